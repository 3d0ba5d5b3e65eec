"""Numbers as people and spreadsheets write them, and long columns of them."""

import math
import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from shuntsize.tables.table import Cells, Table, trimmed
from shuntsize.units import FloatArray, IntArray

BAD, BLANK, GOOD, DECIMAL_POINT, DECIMAL_COMMA, DOUBTFUL_POINT, DOUBTFUL_COMMA = range(7)
"""A cell's ``state``. From ``GOOD`` on it has a value. In "1,234" the mark is doubtful."""

_NO_VALUE = frozenset(
    (
        *("", "-", "--", "---", "–", "—", "n/a", "na", "#n/a", "n.a.", "null", "(null)", "none"),
        *("nil", "nan", "-nan", "+nan", "nat", "<na>", "no data", "nodata", "missing", "invalid"),
        *("н/д", "#н/д", "нд", "н.д.", "нет данных", "немає даних", "нема даних"),
        *("undefined", "\\n", "nan(ind)", "-nan(ind)", "1.#qnan", "-1.#ind", "k.a.", "brak danych"),
        *("нет связи", "нет сигнала", "немає зв'язку", "немає сигналу", "no signal"),
    )
)
_DECIMAL = {".": DECIMAL_POINT, ",": DECIMAL_COMMA}
_DOUBTFUL = {".": DOUBTFUL_POINT, ",": DOUBTFUL_COMMA}
_NUMBER = re.compile(
    r"(?P<sign>[-+−–]?) ?"
    r"(?P<whole>\d*|[1-9]\d{0,2}(?P<group>[ '’.,])\d{3}(?:(?P=group)\d{3})*)"
    r"(?:(?P<mark>[.,])(?P<fraction>\d*))?(?P<exponent>[eEеЕ][-+]?\d+)?",
    re.ASCII,
)
_PLAIN = r"^ *-?(\d{1,15}([.,](\d\d?|\d{4,30}))?|(0|\d{4,15})[.,]\d{3})$"
"""Bare digits, with no mark or one that is surely decimal."""
_COMPACT_FROM_ROWS = 500_000


def is_blank(trimmed_cell: str) -> bool:
    return trimmed_cell.lower() in _NO_VALUE


@lru_cache(maxsize=2**14)
def parse_number(cell: str) -> tuple[float, int]:
    """Return a cell's value, NaN if it has none, and its state. A doubtful mark is decimal."""
    text = " ".join(trimmed(cell).split())
    if is_blank(text):
        return math.nan, BLANK
    parts = _NUMBER.fullmatch(text)
    if parts is None or not (parts["whole"] or parts["fraction"]):
        return math.nan, BAD
    sign, whole, group, mark, fraction, exponent = parts.groups("")
    digits = whole.replace(group, "")
    value = float(f"{digits or 0}.{fraction}e{exponent[1:] or 0}")
    if math.isinf(value) or (mark and mark == group):
        return math.nan, BAD
    if not mark or exponent:
        state = GOOD
    elif len(fraction) == 3 and 1 <= len(whole) <= 3 and whole[0] != "0":
        state = _DOUBTFUL[mark]
    else:
        state = _DECIMAL[mark]
    return value if sign in ("", "+") else -value, state


def parse_numbers(
    cells: Sequence[str] | pa.StringArray, words: Mapping[str, float] | None = None
) -> Cells:
    """Return each cell's ``value`` and ``state``. ``words``, in lower case, stand for numbers."""
    texts, values = pa.array(cells, pa.string()), np.empty(len(cells))
    is_plain = np.asarray(pc.match_substring_regex(texts, _PLAIN))
    plain = pc.ascii_ltrim_whitespace(texts.filter(pa.array(is_plain)))
    values[is_plain] = pc.replace_substring(plain, ",", ".").cast(pa.float64())
    has_mark = [np.asarray(pc.match_substring(texts, mark)) for mark in _DECIMAL]
    states = np.select(has_mark, list(_DECIMAL.values()), GOOD).astype(np.int8)
    others = np.flatnonzero(~is_plain)
    for at, cell in zip(others, texts.take(others).to_pylist(), strict=True):
        known = words.get(trimmed(cell).lower().rstrip(".")) if words else None
        values[at], states[at] = parse_number(cell) if known is None else (known, GOOD)
    return {"value": values, "state": states}


def decimal_marks(parsed: Cells) -> set[str]:
    """Return the marks that are surely decimal in some cell."""
    return {mark for mark, state in _DECIMAL.items() if (parsed["state"] == state).any()}


def settled(parsed: Cells, rows: IntArray, table: Table, marks: set[str]) -> FloatArray:
    """Return the values, with each doubtful mark read as ``marks``, the decimal ones, imply."""
    values: FloatArray = parsed["value"]
    if not values.size or parsed["state"].max() < DOUBTFUL_POINT:
        return values
    values = values.astype(float)
    if not marks and table.separator in (",", "none"):
        marks = set() if (parsed["state"] == DOUBTFUL_COMMA).any() else {"."}
    for mark, state in _DOUBTFUL.items():
        doubtful = np.flatnonzero(parsed["state"] == state)
        if doubtful.size and len(marks) != 1:
            value = values[doubtful[0]]
            raise table.refusal(
                "doubtful_decimal",
                '"{cell}" may be {small:g} or {large:.0f}. Name the decimal mark with '
                '--decimal "," or --decimal ".", or write the number with more or fewer decimals.',
                row=rows[doubtful[0]],
                cell=f"{value:.3f}".replace(".", mark),
                small=value,
                large=value * 1000,
            )
        if mark not in marks:
            values[doubtful] = np.round(values[doubtful] * 1000)
    return values


class ColumnStore:
    """The fields of one column. If it is long, they are in single precision while that is exact."""

    def __init__(self, expected_rows: int) -> None:
        self.capacity, self.size = expected_rows, 0
        self.is_compact = expected_rows >= _COMPACT_FROM_ROWS
        self.fields: dict[str, NDArray[Any]] = {}

    def add(self, cells: Cells) -> None:
        end = self.size + len(next(iter(cells.values())))
        if end > self.capacity:
            self.capacity = 2 * end
        for name, values in cells.items() if end > self.size else ():
            kept = self.fields.get(name)
            if self.is_compact and values.dtype == float and (kept is None or kept.dtype != float):
                values = _single_if_exact(values)
            if kept is None or kept.dtype != values.dtype or kept.size < end:
                # Room that is never written takes no memory.
                self.fields[name] = np.empty(self.capacity, values.dtype)
                self.fields[name][: self.size] = 0 if kept is None else kept[: self.size]
            self.fields[name][self.size : end] = values
        self.size = end

    def whole(self) -> Cells:
        return {name: values[: self.size] for name, values in self.fields.items()}


def _single_if_exact(values: NDArray[Any]) -> NDArray[Any]:
    with np.errstate(over="ignore"):
        single = values.astype(np.float32)
    is_exact = (single == values).all() or np.array_equal(single, values, equal_nan=True)
    return single if is_exact else values
