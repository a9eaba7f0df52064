"""Reads latitudes and longitudes as people write them: signed, with a hemisphere, or with minutes."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dss.base.findings import Findings
from dss.errors import InputError
from dss.tables.cells import mask
from dss.tables.numerals import with_ascii_digits
from dss.tables.statements import hemispheres, words_of
from dss.tables.table import Table

SIDES = {"lat": ("N", "S"), "lon": ("E", "W")}  # the positive one first
_NAMES = {"N": "north", "S": "south", "E": "east", "W": "west"}
_PART = r"\d{1,3}(?:[.,]\d+)?"
_MARK = r"""[°º˚'′’‘´`"″”:\s\-DM度分秒도분초]"""
_WRITTEN = (
    rf"^(?P<lead>[NSEWO]?)\s*(?P<sign>[-+−]?)\s*(?P<degrees>{_PART})"
    rf"(?:{_MARK}+(?P<minutes>{_PART})(?:{_MARK}+(?P<seconds>{_PART}))?)?{_MARK}*(?P<trail>[NSEWO]?)\.?$"
)
_RESPELT = (
    (r"NORTH|NORTE|NORD|北[緯纬]|북위|С\.? ?Ш", "N"),
    (r"SOUTH|SUR|SUL|S[UÜ]D|南[緯纬]|남위|Ю\.? ?Ш", "S"),
    (r"WEST|OESTE|OUEST|西[経經经]|서경|З\.? ?Д", "W"),
    (r"EAST|L?ESTE?|OST|[東东][経經经]|동경|В\.? ?Д", "E"),
    (r"DEG(?:REES)?", "D"),
    (r"(\d\s*M\s*[\d.,]+)\s*S", r"\1"),  # the s of 12d 30m 15s is no hemisphere
    (r"^(\d{2,3})(\d\d)(\d\d(?:\.\d+)?\s*[NSEW])$", r"\1 \2 \3"),
    (r"^(\d{2,3})(\d\d(?:\.\d+)?\s*[NSEW])$", r"\1 \2"),
)
_PACKED = {"ddmmss": 1, "ddmm": 100, "dd.mm": 10_000}  # the factor that gives DDMMSS


def written_degrees(text: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """The value of each text such as 12°30'15"S, NaN if it is none, and its letter, which is not applied."""
    text = pc.utf8_upper(with_ascii_digits(text))
    if pc.any(pc.match_substring_regex(text, r"\pL[.\pL]|M|^\d{4}")).as_py():
        for pattern, plain in _RESPELT:
            text = pc.replace_substring_regex(text, pattern, plain)
    found = pc.extract_regex(text, _WRITTEN)
    lead, sign, *parts, trail = (pc.struct_field(found, at).fill_null("") for at in range(6))
    degrees, minutes, seconds = (
        pc.if_else(pc.equal(part, ""), None, pc.replace_substring(part, ",", "."))
        .cast(pa.float64())
        .to_numpy(zero_copy_only=False)
        for part in parts
    )
    values = degrees + np.nan_to_num(minutes) / 60 + np.nan_to_num(seconds) / 3600
    unsound = (minutes >= 60) | (seconds > 60) | ((degrees % 1 > 0) & (minutes >= 0))
    unsound |= ((minutes % 1 > 0) & (seconds >= 0)) | mask(
        pc.and_(pc.not_equal(lead, ""), pc.not_equal(trail, ""))
    )
    negative = mask(pc.match_substring_regex(sign, "[-−]"))
    letters = pc.if_else(pc.equal(lead, ""), trail, lead).to_numpy(zero_copy_only=False).astype("U1")
    return np.where(unsound, np.nan, np.where(negative, -values, values)), letters


def read_degrees(table: Table, header: str, axis: str, findings: Findings) -> np.ndarray:
    """Signed degrees, NaN where blank. Whether they are in range is left to the caller."""
    values, wrong = table.numbers(header, small=True)
    letters = np.full(len(values), "", dtype="U1")
    if not table.settled:
        values = _as_stated(table, header, values, findings)
    if wrong.any():
        values = values.copy()
        values[wrong], letters[wrong] = written_degrees(table.columns[header].text.filter(wrong))
    if (unread := wrong & np.isnan(values)).any():
        remedy = """Give degrees, such as -12.51 or 12°30'36"S, with minutes and seconds below 60."""
        raise InputError(*table.faults(header, unread, "Not a number.", remedy))
    if table.settled:
        return values
    if wrong.any():
        findings.note(f"{table.file}: read degrees written with minutes or letters as decimal degrees.")
    if (beside := hemisphere_column(table, axis)) is not None:
        given = pc.utf8_upper(table.columns[beside].text).to_numpy(zero_copy_only=False).astype("U1")
        letters = np.where(letters == "", given, letters)
    return _signed(table, header, axis, values, letters, findings)


def hemisphere_column(table: Table, axis: str) -> str | None:
    """A column that holds just the N or S, or the E or W, of each coordinate."""
    first, second = (side.lower() for side in SIDES[axis])
    heads = rf"hemis|^{first}\W*(?:or )?{second}$|^(?:gps )?{axis}"
    for header, cells in table.columns.items():
        if not cells.all_stored and re.search(heads, words_of(header)) and not cells.blank.all():
            letters = pa.array(["", first, second, *SIDES[axis]], pa.large_string())
            if pc.all(pc.is_in(cells.text, letters)).as_py():
                return header
    return None


def _as_stated(table: Table, header: str, values: np.ndarray, findings: Findings) -> np.ndarray:
    """Plain numbers under a header that says they are not decimal degrees."""
    text = words_of(table.described(header))
    if not (np.abs(values) > 0).any():
        return values
    if packed := next((form for form in _PACKED if form in text), None):
        size = np.abs(values) * _PACKED[packed]
        if packed == "ddmm" or "dd.mm.m" in text:
            minutes, seconds = size % 10_000 / 100, np.zeros(len(size))
        else:
            minutes, seconds = size.round(6) % 10_000 // 100, size.round(6) % 100
        if (unsound := (minutes >= 60) | (seconds >= 60)).any():
            remedy = f"Mend it, or take {packed.upper()} out of the header if these are decimal degrees."
            raise InputError(*table.faults(header, unsound, "Its minutes or seconds reach 60.", remedy))
        values, form = (
            np.sign(values) * (size.round(6) // 10_000 + minutes / 60 + seconds / 3600),
            packed.upper(),
        )
    elif re.search(r"\bdms\b|\bdeg\w*\W+(?:and )?min", text):
        remedy = (
            "Head it with its form, such as (DD.MMSS) or (DDMMSS), or with none if these are decimal degrees."
        )
        raise InputError(table.fault("The header speaks of minutes, over plain numbers.", remedy, header))
    elif re.search(r"\brad(?:ians?)?\b", text):
        values, form = np.degrees(values), "radians"
    elif (power := re.search(r"(?:e|10 ?\^) ?([5-7])\b|micro", text)) and np.nanmax(np.abs(values)) > 360:
        values, form = values / 10 ** int(power[1] or 6), f"degrees × 10^{power[1] or 6}"
    else:
        return values
    findings.note(f"{table.file}: read {header!r} as {form}.")
    return values


def _signed(
    table: Table, header: str, axis: str, values: np.ndarray, letters: np.ndarray, findings: Findings
) -> np.ndarray:
    positive, negative = SIDES[axis]
    text = words_of(table.described(header))
    named = hemispheres(table.described(header)) & {positive, negative}
    headed_o = axis == "lon" and not named and bool(re.search(r"\bo\b", text))
    if axis == "lon" and (headed_o or (letters == "O").any()):
        # O is Ost and oost, but also ouest and oeste.
        side = "E" if re.search("lange|lengte", text) else "W" if "longitud" in text else ""
        if not side:
            raise InputError(table.fault("O may mean east or west.", "Write E or W in its place.", header))
        letters, named = np.where(letters == "O", side, letters), {side} if headed_o else named
    crossed = ~np.isin(letters, ["", positive, negative])
    faults = table.faults(
        header, crossed, f"A {axis} is {positive} or {negative}.", "Are lat and lon swapped?"
    )
    against = (letters == positive) & (values < 0)
    faults += table.faults(header, against, "Its sign and its letter disagree.", "Keep one of them.")
    if faults:
        raise InputError(*faults)
    bare = letters == ""
    values = np.where(letters == negative, -np.abs(values), values)
    explains_sign = re.search(r"neg|minus|[(,= ][-−] ?(?:[),=]|for|[sw]\b|south|west)", text)
    if named != {negative} or explains_sign:
        return values
    # Stand-ins such as -999 say nothing of the sign in use.
    meant = bare & (np.abs(values) <= (90 if axis == "lat" else 180))
    if not re.search(r"posit|\+", text) and (below := meant & (values < 0)).any():
        if not (meant & (values > 0)).any():
            return values
        message = f"The header says {_NAMES[negative]}, and only some values have a minus."
        remedy = f"Give them all the same sign, or write {positive} or {negative} after each."
        raise InputError(table.fault(message, remedy, header, int(below.argmax()), "doubt"))
    findings.note(f"{table.file}: read {header!r} as degrees {_NAMES[negative]}, which are negative.")
    return np.where(meant, -values, values)
