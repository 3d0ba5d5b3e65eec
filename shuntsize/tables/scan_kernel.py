"""The compiled loop that parses the plain lines of a large delimited text.

It reads only what has one sure meaning: a bare decimal number, or a cell that fits a known
pattern. Any other line is handed back, for the general reader to judge.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shuntsize.compiled import compiled, inner
from shuntsize.units import FloatArray, IntArray

Bytes = NDArray[np.uint8]
Words = NDArray[np.uint64]

# The states of `numbers`, repeated so that the cache notices a change; a test compares them.
BLANK, GOOD, DECIMAL_POINT, DECIMAL_COMMA, DOUBTFUL_POINT, DOUBTFUL_COMMA = range(1, 7)
NO_NUMBERS = 99
"""The least state of a column whose cells can only fit patterns."""
LEAST, SPAN, WEIGHT, FRACTION_WEIGHT = range(4)
"""What a pattern holds for each place: the bytes allowed, and what a digit there is worth."""
SECOND, MINUTE, HOUR, DATE = 1, 2**7, 2**14, 2**31
"""The weights that pack a stamp's fields into one integer."""
LENGTH, DATE_BASE, PM_HOURS, FRACTION_SCALE, LATEST_S = range(5)
"""A pattern's own figures. ``PM_HOURS`` is -1 on a clock of 24 hours."""

_LF, _CR, _SPACE, _QUOTE, _COMMA, _MINUS, _POINT, _ZERO = b'\n\r ",-.0'
_POWERS_OF_TEN = 10.0 ** np.arange(23)


class Format(NamedTuple):
    """How the lines are parsed. Each column that is wanted has a slot, its row in the arrays."""

    separator: int
    needed: int
    """The fewest cells of a plain line."""
    tail: int
    """From this column on, a line often repeats the one before, and need not be parsed again."""
    slots: IntArray
    """Each column's slot, or -1. Slots rise with the columns."""
    least_states: IntArray
    """What a slot's number must reach."""
    counts: IntArray
    """How many patterns a slot has."""
    patterns: IntArray
    figures: IntArray


class Outputs(NamedTuple):
    values: FloatArray
    dates: NDArray[np.int32]
    kinds: NDArray[np.int8]
    """A number's state, or -1 less the index of the pattern that the cell fits."""
    lines: NDArray[np.int32]
    odd: IntArray
    """Each odd line's number, start and end."""
    recent: IntArray
    """For each slot's last cell that fitted: its pattern, start, packed fields and fraction."""


@compiled
def scan_lines(text: Bytes, words: Words, form: Format, out: Outputs) -> tuple[int, int]:
    """Parse whole lines, and return how many were plain and how many odd.

    ``words`` shows the eight bytes from each place of ``text`` as one number.
    """
    out.recent[:, 1] = -1
    return _scan_lines(text, words, form, out)


@inner
def _scan_lines(text: Bytes, words: Words, form: Format, out: Outputs) -> tuple[int, int]:
    at, plain, others, last_tail, last_size = 0, 0, 0, 0, 0
    first_of_tail = 0
    for slot in form.slots[: form.tail]:
        first_of_tail += slot >= 0
    while at < text.size:
        start, column, is_plain, byte, tail = at, 0, True, form.separator, -1
        while is_plain and byte == form.separator:
            if column == form.tail:
                tail = at
                if (
                    0 < last_size <= text.size - at
                    and _alike(text, words, at, last_tail, last_size) == last_size
                ):
                    _repeat(out, first_of_tail, plain)
                    at, byte, column = at + last_size, _LF, form.needed
                    break
            at, is_plain = _cell(text, words, at, column, form, out, plain)
            at, byte, column = at + 1, _byte(text, at), column + 1
        if byte == _CR:
            at, byte = at + 1, _byte(text, at)
        if is_plain and byte == _LF and column >= form.needed:
            out.lines[plain] = plain + others
            plain, last_tail, last_size = plain + 1, tail, (at - tail) * (tail >= 0)
            continue
        at = start
        while _byte(text, at) != _LF:
            at += 1
        at += 1
        out.odd[others, 0], out.odd[others, 1], out.odd[others, 2] = plain + others, start, at
        others += 1
    return plain, others


@inner
def _cell(
    text: Bytes, words: Words, at: int, column: int, form: Format, out: Outputs, row: int
) -> tuple[int, bool]:
    """Parse one cell into a row of the outputs. Return where it ends, and whether it is plain."""
    while _byte(text, at) == _SPACE:
        at += 1
    is_quoted = _byte(text, at) == _QUOTE
    first, end_mark = at + is_quoted, _QUOTE if is_quoted else form.separator
    slot = form.slots[np.uint64(column)] if column < form.slots.size else -2
    if slot < 0:
        at = _end_of_cell(text, first, end_mark)
        is_plain = slot == -1 or at == first
    else:
        own, place, is_plain = np.uint64(slot), np.uint64(row), True
        at, value, kind = _number(text, first, end_mark)
        if kind < form.least_states[own] or not _ends_cell(_byte(text, at), end_mark):
            index, value, date = _fitting(text, words, first, end_mark, form, out.recent, slot)
            at = first + (form.figures[own, index, LENGTH] if index >= 0 else 0)
            is_plain, kind, out.dates[own, place] = index >= 0, -1 - index, date
        out.values[own, place], out.kinds[own, place] = value, kind
    is_closed = is_quoted and _byte(text, at) == _QUOTE
    return at + is_closed, is_plain and is_closed == is_quoted


@inner
def _repeat(out: Outputs, first_slot: int, row: int) -> None:
    place, above = np.uint64(row), np.uint64(row - 1)
    for slot in range(first_slot, out.values.shape[0]):
        own = np.uint64(slot)
        out.values[own, place], out.kinds[own, place] = (
            out.values[own, above],
            out.kinds[own, above],
        )


@inner
def _alike(text: Bytes, words: Words, at: int, earlier: int, size: int) -> int:
    """Return how many bytes from two places are the same, up to ``size``."""
    same = 0
    while same + 8 <= size and words[np.uint64(at + same)] == words[np.uint64(earlier + same)]:
        same += 8
    while same < size and _byte(text, at + same) == _byte(text, earlier + same):
        same += 1
    return same


@inner
def _byte(text: Bytes, at: int) -> int:
    """An unsigned index spares the test for a negative one. The text ends in a line feed."""
    return np.int64(text[np.uint64(at)])  # type: ignore[return-value]


@inner
def _is_digit(byte: int) -> bool:
    return (byte >= _ZERO) & (byte <= _ZERO + 9)


@inner
def _ends_cell(byte: int, end_mark: int) -> bool:
    return (byte == end_mark) | (byte == _LF) | (byte == _CR)


@inner
def _end_of_cell(text: Bytes, at: int, end_mark: int) -> int:
    while not _ends_cell(_byte(text, at), end_mark):
        at += 1
    return at


@inner
def _fitting(
    text: Bytes, words: Words, at: int, end_mark: int, form: Format, recent: IntArray, slot: int
) -> tuple[int, float, int]:
    """Return the pattern that a cell fits, or -1, with its time of day and its packed date."""
    own, count, last = np.uint64(slot), form.counts[slot], recent[slot, 0]
    for tried in range(last, last + count):
        index = tried if tried < count else tried - count
        size = form.figures[own, np.uint64(index), LENGTH]
        if at + size >= text.size or not _ends_cell(_byte(text, at + size), end_mark):
            continue
        # A time differs from the one before in its last digits, so only those are looked at.
        earlier = recent[own, 1] if tried == last else -1
        packed, fraction = (recent[own, 2], recent[own, 3]) if earlier >= 0 else (0, 0)
        pattern, is_unfit = form.patterns[own, np.uint64(index)], False
        for each in range(_alike(text, words, at, earlier, size) if earlier >= 0 else 0, size):
            place, byte = np.uint64(each), _byte(text, at + each)
            least = pattern[LEAST, place]
            is_unfit |= (byte < least) | (byte > least + pattern[SPAN, place])
            rise = byte - (_byte(text, earlier + each) if earlier >= 0 else least)
            packed += rise * pattern[WEIGHT, place]
            fraction += rise * pattern[FRACTION_WEIGHT, place]
        clock_s, date = _moment(packed, fraction, form.figures[own, np.uint64(index)])
        if date >= 0 and not is_unfit:
            recent[own, 0], recent[own, 1], recent[own, 2], recent[own, 3] = (
                index,
                at,
                packed,
                fraction,
            )
            return index, clock_s, date
    return -1, 0.0, 0


@inner
def _number(text: Bytes, at: int, end_mark: int) -> tuple[int, float, int]:
    """Return where a number ends, its value and its state, which is 0 if it is no plain number."""
    start = at
    is_negative = _byte(text, at) == _MINUS
    at += is_negative
    first, mantissa = at, 0
    while _is_digit(_byte(text, at)):
        mantissa = 10 * mantissa + _byte(text, at) - _ZERO
        at += 1
    whole, mark = at - first, _byte(text, at)
    if whole == 0 or whole > 15:
        return at, np.nan, BLANK if at == start else 0
    if mark == end_mark or (mark != _POINT and mark != _COMMA):
        return at, -float(mantissa) if is_negative else float(mantissa), GOOD
    at += 1
    decimals = 0
    while _is_digit(_byte(text, at)):
        if mantissa < 10**17 and decimals < 22:
            mantissa = 10 * mantissa + _byte(text, at) - _ZERO
            decimals += 1
        at += 1
    is_doubtful = decimals == 3 and whole <= 3 and text[first] != _ZERO
    state = (DOUBTFUL_POINT if is_doubtful else DECIMAL_POINT) + (mark == _COMMA)
    value = mantissa / _POWERS_OF_TEN[decimals]
    return at, -value if is_negative else value, state


@inner
def _moment(packed: int, fraction: int, figures: IntArray) -> tuple[float, int]:
    """Return the time of day and the packed date, or a date of -1 if the clock is impossible."""
    hours, minutes, seconds = packed % DATE // HOUR, packed % HOUR // MINUTE, packed % MINUTE
    is_good = minutes < 60 and seconds <= 60
    if figures[PM_HOURS] >= 0:
        is_good, hours = is_good and hours <= 12, hours % 12 + figures[PM_HOURS]
    clock_s = hours * 3600 + minutes * 60 + seconds + fraction / figures[FRACTION_SCALE]
    is_good = is_good and clock_s <= figures[LATEST_S]
    return clock_s, figures[DATE_BASE] + packed // DATE if is_good else -1
