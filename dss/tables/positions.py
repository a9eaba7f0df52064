"""Gives a table two columns of coordinates where it has them in one (WKT, "lat, lon") or in six."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dss.base.findings import Findings
from dss.errors import InputError
from dss.messages import Key, Message
from dss.tables.cells import Cells, mask
from dss.tables.degrees import written_degrees
from dss.tables.headers import find_header, match_columns
from dss.tables.numerals import with_ascii_digits
from dss.tables.statements import words_of
from dss.tables.table import Table, name_columns

_SAMPLED = 200
_SRID = r"(?i)^(?:SRID=(\d+);\s*)?"
_WKT = _SRID + r"(?:MULTI)?(?:POINT|POLYGON|LINESTRING)\s*(?:ZM?|M)?\s*\("
_WKB = r"^(?:\\x)?(?:010[1-6]0000[028aA]0|00[028aA]000000[1-6])[0-9a-fA-F]{32,}$"  # as PostGIS dumps it
_GEOJSON = r'^\{.*"coordinates"\s*:\s*\['  # as Earth Engine exports it
_SHAPE = f"{_WKT}|{_WKB}|{_GEOJSON}"
_POINT = r"(?i)^(?:SRID=\d+;\s*)?POINT\s*(?:ZM?|M)?\s*\(\s*(?P<x>{0})\s+(?P<y>{0})[^,()]*\)$".format(
    r"[-+]?\d+\.?\d*(?:e[-+]?\d+)?"
)
_HOLDS_PAIRS = (
    r"coord|koord|geo|gps|loca[tlc]|posi[tcz]|\bpoint|centroid|lat.*(?:lon|lng)|(?:lon|lng).*lat|\bx\W*y\b"
    r"|wgs|standort|ubicacion|konum|координ|座標|坐标|좌표|位置|위치|[緯纬経經经]度?[緯纬経經经]度|위경도"
)
_FINE_PAIR = r"^\(?-?\d{1,3}\.\d{4,}, ?-?\d{1,3}\.\d{4,}\)?$"  # a position under any header
_LON_FIRST = r"(?:lon|lng).*lat|\bx\W*y\b|[経經经]度?[緯纬]"
_LAT_FIRST = r"lat.*(?:lon|lng)|[緯纬]度?[経經经]|위경도"
# The first of these that fits a cell splits it.
_PAIRS = (
    r"^(?P<a>[^;/|]+?)\s*[;/|]\s*(?P<b>[^;/|]+)$",
    r"^(?P<a>[^,]+?)\s*,\s*(?P<b>[^,]+)$",
    r"^(?P<a>[NSEW][^NSEW]+?),?\s*(?P<b>[NSEW][^NSEW]+)$",
    r"^(?P<a>[^NSEW]+[NSEW]),?\s*(?P<b>[^NSEW]+[NSEWO])$",
    r"^(?P<a>\S+?),?\s+(?P<b>\S+)$",
    r"^(?P<a>-?\d+,\d+),(?P<b>-?\d+,\d+)$",
    r"^(?P<a>-?\d+\.\d+)[, ]\s*(?P<b>-?\d+\.\d+)[, ][-\d. ]+$",  # and a height
)
_PARTS = (r"d|deg\w*|grad\w*", r"m|min\w*", r"sec\w*|sek\w*|seg\w*|s")


def with_positions(table: Table, role: str, findings: Findings, *, planar: bool = False) -> Table:
    """`planar` asks for WKT as x and y, since its coordinate system is named."""
    table = _with_parts_joined(table, findings)
    for axes in (("lon", "lat"), ("x", "y")):
        one, other = (table.chosen.get(axis) for axis in axes)
        if one and one == other and (header := find_header(one, table.columns)):
            unchosen = replace(table, chosen={k: v for k, v in table.chosen.items() if k not in axes})
            if _share(table.columns[header], _SHAPE):
                return _from_shapes(unchosen, header, planar or axes[0] == "x", findings)
            return _from_pairs(unchosen, header, findings)
    matched, _ = match_columns(table, role)
    declined = "" in (table.chosen.get("lat"), table.chosen.get("lon"))
    if declined or {"lat", "lon"} <= matched.keys() or {"x", "y"} <= matched.keys():
        return table
    texts = {header: cells for header, cells in table.columns.items() if not cells.all_stored}
    if shapes := [header for header, cells in texts.items() if _share(cells, _SHAPE) > 0.5]:
        points = (header for header in shapes if _share(texts[header], _POINT) > 0.5)
        return _from_shapes(table, next(points, shapes[0]), planar, findings)
    pairs = [h for h, cells in texts.items() if re.search(_HOLDS_PAIRS, words_of(h)) and _holds_pairs(cells)]
    pairs = pairs or [header for header, cells in texts.items() if _share(cells, _FINE_PAIR) > 0.9]
    if len(pairs) > 1:
        both = Key("columns", {"lat": pairs[0], "lon": pairs[0]}, table.section)
        message = f"Both {pairs[0]!r} and {pairs[1]!r} hold positions, so neither is read."
        findings.note(Message(f"{table.file}: {message} To choose, set ", both, "."))
    return _from_pairs(table, pairs[0], findings) if len(pairs) == 1 else table


def stated_crs(table: Table) -> str | None:
    """The coordinate system that extended WKT names, as in SRID=27700;POINT(...)."""
    for cells in table.columns.values():
        if len(cells) and (found := re.match(_WKT, cells.at(0))) and found[1] not in (None, "0"):
            return f"EPSG:{found[1]}"
    return None


def _sample(cells: Cells) -> pa.Array:
    return cells.take(np.flatnonzero(~cells.take(slice(10 * _SAMPLED)).blank)[:_SAMPLED]).text


def _share(cells: Cells, pattern: str) -> float:
    fits = mask(pc.match_substring_regex(_sample(cells), pattern))
    return float(fits.mean()) if len(fits) else 0


def _holds_pairs(cells: Cells) -> bool:
    """Two whole numbers are more likely a grid square or a house number, and 50,1 is one number."""
    text = _sample(cells)
    fine = mask(pc.match_substring_regex(with_ascii_digits(text), r"\d\.\d|[°º度]|\d,\d.*\d,\d|\d ?[NS]"))
    first, second = (np.abs(written_degrees(half)[0]) for half in _halves(text))
    return bool(len(text)) and (fine & (first <= 180) & (second <= 180)).mean() >= 0.5


def _halves(text: pa.Array) -> tuple[pa.Array, pa.Array]:
    """A cell that cannot be split stays whole in both, to be reported as no number."""
    # Open-data portals put the address first, and the position last in brackets.
    text = pc.replace_substring_regex(text, r"(?s)^.*\s(\(-?\d+\.\d+, ?-?\d+\.\d+\))$", r"\1")
    text = pc.utf8_upper(with_ascii_digits(text))
    labels = r"""^GEO:|["']?\b(?:LAT(?:ITUDE)?|LO?NG?(?:ITUDE)?)\b["']?\s*[:=]?|^C\("""
    text = pc.utf8_trim(pc.replace_substring_regex(text, labels, ""), "()[]{} ")
    halves, left = [text, text], mask(pc.not_equal(text, ""))
    for pattern in _PAIRS:
        if left.any():
            found = pc.extract_regex(text, pattern)
            fits = left & mask(found.is_valid())
            halves = [pc.if_else(fits, pc.struct_field(found, at), half) for at, half in enumerate(halves)]
            left = left & ~fits
    return pc.utf8_trim_whitespace(halves[0]), pc.utf8_trim_whitespace(halves[1])


def _from_pairs(table: Table, header: str, findings: Findings) -> Table:
    cells, words = table.columns[header], words_of(table.described(header))
    first, second = _halves(cells.text)
    (one, letters), (other, _) = (written_degrees(_sample(Cells(half))) for half in (first, second))
    if (letters != "").any():
        lon_first = bool(np.isin(letters, ["E", "W"]).any())
    elif re.search(f"{_LAT_FIRST}|{_LON_FIRST}", words):
        lon_first = re.search(_LON_FIRST, words) is not None
    elif (beyond := [np.mean(np.abs(half) > 90) > 0.5 for half in (one, other)])[0] != beyond[1]:
        lon_first = bool(beyond[0])
    else:
        lon_first = _share(cells, r"(?i)^c\(|^\W*lo?n") > 0.5
    order = ("lon", "lat") if lon_first else ("lat", "lon")
    findings.note(
        f"{table.file}: read {header!r} as {order[0]}, {order[1]}. "
        f'If it is the other way round, head it "{order[1]} {order[0]}".'
    )
    return _with_columns(table, dict(zip(order, (Cells(first), Cells(second)), strict=True)), [header])


def _from_shapes(table: Table, header: str, planar: bool, findings: Findings) -> Table:
    text = pc.replace_substring(table.columns[header].text, "\xa0", " ")
    found = pc.extract_regex(text, _POINT)
    positions = np.column_stack(
        [pc.struct_field(found, at).cast(pa.float64()).to_numpy(zero_copy_only=False) for at in (0, 1)]
    )
    empty = mask(pc.match_substring_regex(text, r"(?i)^(?:|null|na|none|.* empty)$"))
    if (others := np.isnan(positions[:, 0]) & ~empty).any():
        positions[others] = _inside(table, header, text.filter(others), findings)
    unread = np.isnan(positions[:, 0]) & ~empty
    remedy = "Export it again: a spreadsheet cuts long cells short."
    findings.warnings += table.faults(
        header, unread, "This is not a shape, so the row has no position.", remedy
    )
    planar = planar or (np.abs(positions) > 180).any(axis=1).mean() > 0.5
    axes = ("x", "y") if planar else ("lon", "lat")
    findings.note(f"{table.file}: read {header!r} as {axes[0]} and {axes[1]}.")
    columns = {axis: Cells.from_arrow(pa.array(positions[:, at])) for at, axis in enumerate(axes)}
    return _with_columns(table, columns, [header])


def _inside(table: Table, header: str, text: pa.Array, findings: Findings) -> np.ndarray:
    try:
        import shapely
    except ImportError:
        remedy = Message(
            'Run pip install --prefer-binary ".[geo]" in a clone of Coverfront, or set ',
            Key("columns", {"lat": "", "lon": ""}),
            ".",
        )
        raise InputError(
            table.fault("Shapes other than WKT points need the geo extra.", remedy, header)
        ) from None
    bare = pc.replace_substring_regex(text, _SRID, "").to_numpy(zero_copy_only=False)
    shapes = np.full(len(bare), None)
    for pattern, read in (
        (_WKT, shapely.from_wkt),
        (_WKB, shapely.from_wkb),
        (_GEOJSON, shapely.from_geojson),
    ):
        fits = mask(pc.match_substring_regex(text, pattern))
        shapes[fits] = read(
            np.array([cell.removeprefix("\\x") for cell in bare[fits]], dtype=object), on_invalid="ignore"
        )
    if (shapely.get_dimensions(shapes) > 0).any():
        findings.note(f"{table.file}: each shape is represented by a point inside it.")
    return shapely.bounds(shapely.point_on_surface(shapes))[:, :2]


def _with_parts_joined(table: Table, findings: Findings) -> Table:
    """Degrees, minutes and seconds in a column each, as in lat_deg, lat_min, lat_sec."""
    words = {header: " ".join(re.findall(r"\w+", words_of(header))) for header in table.columns}
    for axis, stem in (("lat", r"lat(?:itude?)?"), ("lon", r"(?:long?|longitude?|lng)")):
        degrees, minutes, seconds = (
            next((h for h in words if re.fullmatch(rf"{stem} ?(?:{part})|(?:{part}) {stem}", words[h])), None)
            for part in _PARTS
        )
        if not (degrees and minutes) or table.chosen.get(axis, axis) not in (axis, degrees):
            continue
        if any(re.fullmatch(stem, text) for text in words.values()):
            continue
        parts = [header for header in (degrees, minutes, seconds) if header]
        space = pa.scalar(" ", pa.large_string())
        joined = pc.binary_join_element_wise(*(table.columns[header].text for header in parts), space)
        findings.note(f"{table.file}: read {', '.join(map(repr, parts))} as {axis}.")
        table = _with_columns(table, {axis: Cells.from_arrow(joined)}, parts)
    return table


def _with_columns(table: Table, columns: dict[str, Cells], sources: list[str]) -> Table:
    named = [
        (f"{name} attribute" if name in columns else name, cells) for name, cells in table.columns.items()
    ]
    return replace(
        table,
        columns=name_columns([*named, *columns.items()])[0],
        chosen=table.chosen | {axis: axis for axis in columns},
        spent=(*table.spent, *sources),
    )
