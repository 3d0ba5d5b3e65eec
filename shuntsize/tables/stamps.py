"""Dates and times of day as they are written, before the order of day and month is known.

Cells that differ only in their digits have one shape. A shape is matched once, and its fields are
then cut from all of its cells together, so every form is as fast as any other.
"""

import datetime
import re
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import TypeVar

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from shuntsize.tables.numbers import BAD, BLANK, GOOD, is_blank, parse_number
from shuntsize.tables.table import Cells, trimmed
from shuntsize.units import FloatArray, IntArray

NO_OFFSET = -(2**15)

_Packed = TypeVar("_Packed", int, IntArray)

# A date is packed into the decimal digits K AA BB CCCC: its kind, then its three fields.
_DAY_MONTH_YEAR, _DOTTED, _SLASHED = 1, 2, 3
_ZEROS = str.maketrans("123456789\xa0\u202f", "000000000  ")
_ZERO_BYTES = bytes.maketrans(b"123456789", b"000000000")
_LONGEST = 100
_ZONES_H = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "msk": 3}
_ZONES_H |= {"мск": 3, "mez": 1, "mesz": 2}
_ZONES_H |= {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_WORD = r"[^\W\d_]{3,}"
_DATES = (
    r"(?P<year>0000)[-./](?P<month>00?)[-./](?P<day>00?)",
    r"(?P<first>00?)(?P<mark>[-./])(?P<second>00?)(?P=mark)(?P<year>0000|00)",
    rf"(?P<day>00?)[-./ ](?P<name>{_WORD})\.?,?[-./ ](?P<year>0000|00)",
    rf"(?P<name>{_WORD})\.? (?P<day>00?)(?:st|nd|rd|th)?,? (?P<year>0000)",
)
_HALF_AND_ZONE = (
    r"(?: ?(?P<half>[ap])\.?m\.?)?"
    rf" ?(?P<zone>{'|'.join(_ZONES_H)})?(?: ?(?P<sign>[-+])(?P<zone_h>00?)(?::?(?P<zone_min>00))?)?"
)
_FRACTION = r"(?:[.,](?P<fraction>0{1,9}))?"
_CLOCK = rf"(?P<h>0{{1,5}}):(?P<min>00?)(?::(?P<s>00?){_FRACTION})?{_HALF_AND_ZONE}"
_CLOCK_AFTER_DATE = rf"(?P<h>00?)[-:.](?P<min>00?)(?:[-:.](?P<s>00?){_FRACTION})?{_HALF_AND_ZONE}"
_WEEKDAY = r"(?:[^\W\d_]['’ʼ`]?[^\W\d_]+\.?,? +)??"
_AT = r"(?:t|_|:|,? +(?:(?:at|@|в|о|об|\([^\W\d_]+\.?\)) )?)"
_ZONE_NAME = r"(?: ?\([^()0]+\)|\[[^0]+\])?"
_FORMS = (
    rf"{_WEEKDAY}(?P<name>{_WORD}) +(?P<day>00?) {_CLOCK_AFTER_DATE} (?P<year>0000)",
    *(rf"{_WEEKDAY}{d}(?: ?[гр]\.?)?(?:{_AT}{_CLOCK_AFTER_DATE}{_ZONE_NAME})?" for d in _DATES),
    _CLOCK,
    rf"(?P<h>00?):(?P<min>00)(?::(?P<s>00))?,? +{_DATES[1]}",
    rf"(?P<min>00?):(?P<s>00){_FRACTION}",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)"
    rf"(?:[t_ ]?(?P<h>00)(?P<min>00)(?P<s>00)?{_HALF_AND_ZONE})?",
)


def is_stamp(cell: str) -> bool:
    return _form(cell.translate(_ZEROS)) is not None


def is_value(cell: str) -> bool:
    """Return whether a cell is a number, a date or a time."""
    return parse_number(cell)[1] >= GOOD or is_stamp(trimmed(cell))


def parse_stamps(cells: Sequence[str] | pa.StringArray) -> Cells:
    """Return each cell's fields. ``date`` is 0 and ``clock_s`` is NaN where it has none."""
    parsed = {
        "date": np.zeros(len(cells), np.int32),
        "clock_s": np.full(len(cells), np.nan),
        "has_seconds": np.zeros(len(cells), bool),
        "offset_min": np.full(len(cells), NO_OFFSET, np.int16),
        "state": np.full(len(cells), BAD, np.int8),
    }
    # The copy has buffers of its own, where a slice has those of its whole block.
    _, offsets, data = pa.concat_arrays([pa.array(cells, pa.string())]).buffers()
    zeroed = pa.py_buffer(data.to_pybytes().translate(_ZERO_BYTES))
    shapes = pa.StringArray.from_buffers(len(cells), offsets, zeroed).dictionary_encode()
    codes, starts = shapes.indices.to_numpy(), np.frombuffer(offsets, np.int32, len(cells))
    texts = shapes.dictionary.to_pylist()
    parsed["state"][np.array([is_blank(trimmed(text)) for text in texts], bool)[codes]] = BLANK
    for code, shape in enumerate(texts):
        if form := _form(trimmed(shape).translate(_ZEROS)):
            at = np.flatnonzero(codes == code)
            places = [place for place, byte in enumerate(shape.encode()) if byte == ord("0")]
            written, firsts = np.frombuffer(data, np.uint8), starts[at].astype(np.intp)
            _fill(parsed, at, [written[place:].take(firsts) - ord("0") for place in places], form)
    return parsed


def date_of(packed: int, order: str) -> datetime.date | None:
    """Return a stamp's date with its fields in ``order`` (dmy, mdy or ymd), if that is a date."""
    kind, first, second, third = _unpacked(packed)
    fields = dict(
        zip("dmy" if kind == _DAY_MONTH_YEAR else order, (first, second, third), strict=True)
    )
    year = fields["y"]
    if kind != _DAY_MONTH_YEAR and year < 100:
        year += 1900 if year >= 69 else 2000  # The POSIX rule for two-digit years.
    try:
        return datetime.date(year, fields["m"], fields["d"])
    except ValueError:
        return None


def date_text(packed: int) -> str:
    kind, first, second, third = _unpacked(packed)
    if kind == _DAY_MONTH_YEAR:
        return f"{third:04}-{second:02}-{first:02}"
    return ("." if kind == _DOTTED else "/").join(f"{n:02}" for n in (first, second, third))


def as_clock_s(packed: IntArray) -> FloatArray:
    """Return what was taken for dates as times of day, such as 08.30.00; NaN where they are not."""
    kind, hours, minutes, seconds = _unpacked(packed)
    is_clock = (kind > _DAY_MONTH_YEAR) & (hours <= 24) & (minutes < 60) & (seconds < 60)
    return np.where(is_clock, hours * 3600 + minutes * 60 + seconds, np.nan)


def is_slashed(packed: int) -> bool:
    """Return whether a date is written as both Europe and America write theirs."""
    return _unpacked(packed)[0] == _SLASHED


def _unpacked(packed: _Packed) -> tuple[_Packed, _Packed, _Packed, _Packed]:
    return packed // 10**8, packed // 10**6 % 100, packed // 10**4 % 100, packed % 10**4


@lru_cache(maxsize=4096)
def _form(shape: str) -> re.Match[str] | None:
    if len(shape) > _LONGEST or shape.count("0") < 2:
        return None
    for pattern in _FORMS:
        if form := re.fullmatch(pattern, shape, re.IGNORECASE):
            name = form.groupdict().get("name")
            return None if name and name[:3].lower() not in _months() else form
    return None


@cache
def _months() -> dict[str, int]:
    """Return the months' numbers by the first three letters of their names."""
    from babel.dates import get_month_names

    return {
        name[:3].lower(): number
        for language in ("en", "ru", "uk")
        for context in ("format", "stand-alone")
        for number, name in get_month_names("wide", context, language).items()
    }


def _fill(
    parsed: Cells, at: IntArray, digits: list[NDArray[np.uint8]], form: re.Match[str]
) -> None:
    """Parse the cells of one shape, given their first digits, their second digits and so on."""
    has = {name: text for name, text in form.groupdict().items() if text}

    def field(name: str) -> NDArray[np.int32]:
        first = form.string.count("0", 0, form.start(name)) if name in has else 0
        values = np.zeros(at.size, np.int32)
        for digit in digits[first : first + len(has.get(name, ""))]:
            values = 10 * values + digit
        return values

    if "first" in has:
        kind = _DOTTED if has["mark"] == "." else _SLASHED
        parsed["date"][at] = (
            kind * 10**4 + field("first") * 100 + field("second")
        ) * 10**4 + field("year")
    elif "year" in has:
        month = _months()[has["name"][:3].lower()] if "name" in has else field("month")
        year = field("year") + (2000 if len(has["year"]) == 2 else 0)
        parsed["date"][at] = (_DAY_MONTH_YEAR * 10**4 + field("day") * 100 + month) * 10**4 + year
    hours, minutes, seconds = field("h"), field("min"), field("s")
    is_good = (minutes < 60) & (seconds <= 60)
    if "half" in has:
        is_good &= hours <= 12
        hours = hours % 12 + (12 if has["half"].lower() == "p" else 0)
    if "min" in has:
        fraction = field("fraction") / 10 ** len(has.get("fraction", ""))
        clock_s = hours * 3600 + minutes * 60 + seconds + fraction
        is_good &= (clock_s <= 86_400) | ("year" not in has)
        parsed["clock_s"][at] = clock_s
        parsed["has_seconds"][at] = "s" in has
    if "sign" in has or "zone" in has:
        named_h = 0 if "sign" in has else _ZONES_H[has["zone"].casefold()]
        offset_min = (named_h + field("zone_h")) * 60 + field("zone_min")
        is_good &= offset_min <= 14 * 60
        parsed["offset_min"][at] = -offset_min if has.get("sign") == "-" else offset_min
    parsed["state"][at] = np.where(is_good, GOOD, BAD)
