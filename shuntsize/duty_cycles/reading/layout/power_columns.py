"""Choose among several columns of power: a mean beside its extremes, or three phases."""

import re

from shuntsize.duty_cycles.reading.layout.column import Column
from shuntsize.duty_cycles.reading.vocabulary import has_word, normal

_PHASES = [
    [normal(name) for name in names]
    for names in (
        *(("L1", "L2", "L3"), ("PL1", "PL2", "PL3"), ("Pa", "Pb", "Pc")),
        *("123", "abc", "абв", "rst", "ryb", "uvw"),
    )
]


def whole_power(columns: list[Column]) -> list[Column] | None:
    """Return the columns that add up to the power, or None if the headers leave that open."""
    means = [c for c in columns if not has_word("extreme", c.name)] or columns
    if len(means) == 1:
        return means
    totals = [column for column in means if has_word("whole", column.name)]
    if len(totals) == 1 and _are_phases([c for c in means if c not in totals]):
        return totals
    return means if _are_phases(means) else None


def _are_phases(columns: list[Column]) -> bool:
    """Return whether three headers differ only in the name of a phase."""
    names = [normal(column.name) for column in columns]
    for phases in _PHASES if len(names) == 3 else []:
        if phases[0] == "1" and not all(has_word("phase", column.name) for column in columns):
            continue  # Power 1, 2 and 3 may as well be three locomotives.
        rests = [
            {re.sub(rf"(?<!\S){phase}(?!\S)", "", name, count=1) for name in names} - set(names)
            for phase in phases
        ]
        if set.intersection(*rests):
            return True
    return False
