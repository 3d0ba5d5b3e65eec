"""Numbers as people and spreadsheets write them."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shuntsize.messages import message
from shuntsize.tables.table import Table, trimmed
from shuntsize.units import FloatArray, IntArray

Parsed = NDArray[Any]
"""A structured array with one entry for each cell. Its ``state`` is one of those below."""

Cells = dict[str, NDArray[Any]]
"""The fields of `Parsed` as arrays of their own, as whole columns are kept."""

BAD, BLANK, GOOD, DECIMAL_POINT, DECIMAL_COMMA, DOUBTFUL_POINT, DOUBTFUL_COMMA = range(7)
"""From ``GOOD`` on, a cell has a value. In "1,234" it is doubtful what the mark means."""

NUMBER = np.dtype([("value", "f8"), ("state", "i1")])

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
_NOT_PLAIN = re.compile(r"[^-0-9.,\n]")
_SURELY_DECIMAL = re.compile(r"[.,](?!\d{3}$)|^-?(?:0|\d{4,})[.,]", re.MULTILINE)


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


def parse_numbers(cells: Sequence[str]) -> Parsed:
    """Return the `NUMBER` of each cell."""
    text = "\n".join(cells)
    marks = [mark for mark in _DECIMAL if mark in text]
    is_plain = not _NOT_PLAIN.search(text) and text.count("\n") == len(cells) - 1
    if is_plain and (not marks or (len(marks) == 1 and _SURELY_DECIMAL.search(text))):
        with suppress(ValueError):
            parsed = np.empty(len(cells), NUMBER)
            parsed["value"] = np.array(text.replace(",", ".").split("\n"), dtype=float)
            parsed["state"] = _DECIMAL[marks[0]] if marks else GOOD
            if np.isfinite(parsed["value"]).all():
                return parsed
    return np.array(list(map(parse_number, cells)), NUMBER)


def parser_with_words(words: Mapping[str, float]) -> Callable[[Sequence[str]], Parsed]:
    """Return a `parse_numbers` that also knows the values of some lower-case words."""

    def parse(cells: Sequence[str]) -> Parsed:
        known = {cell: words.get(trimmed(cell).lower().rstrip(".")) for cell in set(cells)}
        return parse_numbers([c if known[c] is None else f"{known[c]:g}" for c in cells])

    return parse


def decimal_marks(parsed: Parsed | Cells) -> set[str]:
    """Return the marks that are surely decimal in some cell."""
    if parsed["state"].size and not parsed["state"].strides[0]:  # All are one.
        parsed = {"state": parsed["state"][:1]}
    return {mark for mark, state in _DECIMAL.items() if (parsed["state"] == state).any()}


def settled(parsed: Parsed | Cells, rows: IntArray, table: Table, marks: set[str]) -> FloatArray:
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
            raise table.error(
                message(
                    "doubtful_decimal",
                    '"{cell}" may be {small:g} or {large:.0f}. Name the decimal mark with '
                    '--decimal "," or --decimal ".", or write the number with more or fewer '
                    "decimals.",
                    cell=f"{value:.3f}".replace(".", mark),
                    small=value,
                    large=value * 1000,
                ),
                rows[doubtful[0]],
            )
        if mark not in marks:
            values[doubtful] = np.round(values[doubtful] * 1000)
    return values
