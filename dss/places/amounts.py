"""Reads weights, costs, capacities, probabilities and radii as their headers state them."""

import math
import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pyarrow.compute as pc

from dss.base import units
from dss.base.findings import Findings
from dss.errors import InputError
from dss.messages import Message
from dss.tables.cells import mask
from dss.tables.headers import candidates, fold, header_stem, how_to_choose
from dss.tables.options import Column
from dss.tables.quantities import PROBABILITY, QUANTITIES, Quantity, read_quantity
from dss.tables.statements import Statement, area_unit, length_unit, statement, subject, words_of
from dss.tables.table import Table

_AREA = (
    r"area|flache|superficie|surface|oppervlak|powierzchnia|yuzolcum|площадь|面[積积]|면적|^aland"
    r"|^(?:sq ?)?(?:km2?|mi)$"
)
_PEOPLE = (
    r"(?:total|tot)?(?:population|pop|inhabitants|residents|people|einwohner|habitants|poblacion|人口"
    r"|인구)(?:total)?"
)
_OTHER_MEASURES = (
    r"\(.*?\b(growth|change|rank(?:ing)?|index|log|ln|median|(?:avg|average|mean)\.? (?:size|age)"
    r"|margin of error|moe|per (?:household|dwelling)|rate(?=\)))\b"
)
_SCALE_HEADERS = ("unitmult", "unitmultiplier", "scalarfactor", "unit", "uom", "unitofmeasure", "einheit")
_MOST_UNITS = 50
_TOTAL = r"total|totale|totaal|gesamt|insgesamt|toplam|всего|合計|合计|総数|합계"


def read_amount(table: Table, ours: str, header: str, findings: Findings) -> np.ndarray:
    """Any number of a place but its position and its radii."""
    rule = QUANTITIES[ours]
    said = _said(table, ours, header)
    if rule is PROBABILITY:
        return _probabilities(table, header, said)
    values = read_quantity(table, header, rule)
    if not rule.tally:
        return values
    if ours == "weight" and fold(header) != "weight":
        _refuse_other_measures(table, header, said)
        if said.scale == 1 and (beside := scale_column(table, header)):
            values = _tidy(values * _scales(table, beside))
            findings.note(f"{table.file}: multiplied {header!r} by the scale that {beside!r} gives.")
    scale = _scale(table, ours, header, said, values)
    if scale != 1:
        findings.note(f"{table.file}: multiplied {header!r} by {scale:,}, as its header says.")
        values = _tidy(values * scale)
    if not said.is_rate:
        return values
    base = base_column(table, ours, header)
    if base is None or (
        said.is_share and math.isclose(np.nansum(values), said.per, rel_tol=0.005) and len(table) > 2
    ):
        raise _no_count(table, ours, header, said)
    sizes = read_quantity(table, base, QUANTITIES["weight"]) * statement(table.described(base)).scale
    if said.per_area is not None:
        sizes = sizes * (area_unit(table.described(base)) or math.nan) / said.per_area
    elif said.is_share:
        per = Statement(per=said.per if said.per > 1 or values.max() <= 1 else 100, is_share=True)
        values = _probabilities(table, header, per)
    else:
        sizes = sizes / said.per
    findings.note(f"{table.file}: {header!r} is no count, so the {ours} is worked out from it and {base!r}.")
    return _tidy(values * sizes)


def scale_column(table: Table, weight: str) -> str | None:
    """Where long tables say "thousands": UNIT_MULT in SDMX, SCALAR_FACTOR in Canada, unit at Eurostat."""
    headed = (header for header in table.columns if header != weight and fold(header) in _SCALE_HEADERS)
    return next((header for header in headed if (_scales(table, header) != 1).any()), None)


def _scales(table: Table, header: str) -> np.ndarray:
    encoded = pc.dictionary_encode(table.columns[header].text)
    is_power = fold(header).startswith("unitmult")
    scales = [
        10 ** int(text[0]) if is_power and re.match(r"\d\b", text) else statement(text[:80]).scale
        for text in encoded.dictionary.to_pylist()[:_MOST_UNITS]
    ]
    return np.array([*scales, 1])[np.minimum(encoded.indices.to_numpy(), len(scales))]


def _refuse_other_measures(table: Table, header: str, said: Statement) -> None:
    """A remark, or a % in the cells, may show that a column headed as people holds something else."""
    if (
        said.is_rate
        or not candidates("weight", "demand", [header])
        or header_stem(header).startswith("weight")
    ):
        return
    found = re.search(_OTHER_MEASURES, words_of(table.described(header)))
    cells = table.columns[header]
    if found or (not cells.all_stored and mask(pc.ends_with(cells.text, "%")).all()):
        message = f"It holds no counts, going by {found[1] if found else '%'!r}."
        remedy = "Use a column of counts. " + how_to_choose(table, "weight") + ' Or head this one "weight".'
        raise InputError(table.fault(message, remedy, header))


def base_column(table: Table, ours: str, header: str) -> str | None:
    """The one column that turns this rate or share into a count: an area, or the people it refers to."""
    said = _said(table, ours, header)
    others = [
        other for other in table.columns if other != header and not statement(table.described(other)).is_rate
    ]
    if said.per_area is not None:
        areas = [h for h in others if re.search(_AREA, words_of(h)) and area_unit(table.described(h))]
        fitting = [] if math.isnan(said.per_area) else [h for h in areas if "water" not in h.lower()]
    elif said.is_share:
        # A share of the whole region is not a share of each place's own total.
        of_whole = re.search(r"of (?:the )?(?:nation|country|region|state)|national", words_of(header))
        fitting = [] if of_whole or ours != "weight" else count_columns(table, others)
    else:
        fitting = [h for h in others if said.per and ours == "weight" and re.fullmatch(_PEOPLE, _stem(h))]
    return fitting[0] if len(fitting) == 1 else None


def count_columns(table: Table, headers: list[str]) -> list[str]:
    """Those that hold all the people of a place."""
    fitting = [header for header in headers if re.fullmatch(f"{_PEOPLE}|{_TOTAL}", _stem(header))]
    return [header for header in fitting if not statement(table.described(header)).is_rate]


def read_radii(table: Table, header: str, rule: Quantity, unit: str) -> np.ndarray:
    """In the unit of travel, also under a header such as "Radius (km)"."""
    own, scale = length_unit(table.described(header))
    values = read_quantity(table, header, rule, own or unit)
    if own and own != unit:
        try:
            scale *= units.factor(own, unit)
        except InputError as error:
            raise InputError(table.fault(error.faults[0].message, error.faults[0].remedy, header)) from None
    if scale == 1:
        return values
    distinct, codes = np.unique(values, return_inverse=True)
    exact = [
        value if math.isnan(value) else float(Fraction(str(value)) * scale) for value in distinct.tolist()
    ]
    return np.array(exact)[codes]


def _stem(header: str) -> str:
    return header_stem(subject(header, "amount"))


def _said(table: Table, ours: str, header: str) -> Statement:
    said = statement(table.described(header))
    # A weight is relative by its very name.
    is_relative = ours == "weight" and re.fullmatch(r"weights? ?\(?(?:%|share)\)?", words_of(header))
    if said.is_share and said.per == 1 and ours != "weight":  # the council's share of a cost is a cost
        return Statement(said.scale)
    return Statement() if is_relative else said


def _scale(table: Table, ours: str, header: str, said: Statement, values: np.ndarray) -> int:
    if said.doubt == "m" and ours == "cost":
        return 10**6
    if said.doubt not in ("", "m") or (said.doubt and (values % 1 > 0).any()):
        message = f"The {said.doubt!r} in its header may be a scale."
        raise InputError(table.fault(message, "Write thousands or millions there, or take it out.", header))
    return said.scale


def _probabilities(table: Table, header: str, said: Statement) -> np.ndarray:
    if said.per <= 1 or "%" in header:
        return read_quantity(table, header, PROBABILITY)
    values = read_quantity(
        table, header, replace(PROBABILITY, most=said.per, remedy=f"Give 0 to {said.per:g}.")
    )
    bare = ~mask(pc.match_substring(table.columns[header].text, "%")) & (values > 0)
    if said.is_share and bare.any() and values[bare].max() <= 1:
        remedy = "Write the % in each cell, or take it out of the header."
        raise InputError(
            table.fault(
                "This may be a percentage or a fraction.", remedy, header, int(bare.argmax()), "doubt"
            )
        )
    return np.where(bare, (values / said.per).round(15), values)


def _no_count(table: Table, ours: str, header: str, said: Statement) -> InputError:
    others = [other for other in table.columns if other != header]
    if said.per_area is None:
        kind = "a share" if said.is_share else "a rate"
        counts = count_columns(table, others) if ours == "weight" else []
        example = counts[0] if counts else "its header"
        remedy: str = Message("Name a column of counts: ", Column(ours, example, table.section), ".")
    elif math.isnan(said.per_area):
        kind, remedy = (
            "a density",
            'Add its unit to the header, as in "(per km2)", and give a column "Area (km2)".',
        )
    else:
        kind, remedy = (
            "a density",
            'Give the table one column of areas with their unit, headed like "Area (km2)".',
        )
    message = f"This is {kind}, which cannot be added up as a {ours}."
    return InputError(
        table.fault(message, remedy + f' To use the figures as they are, head it "{ours}".', header)
    )


def _tidy(values: np.ndarray) -> np.ndarray:
    """1.1 thousand is 1100, and not a hair more."""
    rounded = values.round(6)
    return np.where(np.isclose(values, rounded, rtol=1e-14, atol=0), rounded, values)
