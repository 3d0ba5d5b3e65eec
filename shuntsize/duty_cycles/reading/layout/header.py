"""Find a table's header among its titles, and join the header's rows."""

from dataclasses import dataclass
from itertools import groupby, pairwise, zip_longest

from shuntsize.duty_cycles.reading.vocabulary import Meaning, is_unit, meaning_of
from shuntsize.messages import message
from shuntsize.tables.stamps import is_value
from shuntsize.tables.table import Row, Table

_MOST_ROWS = 4


@dataclass(frozen=True)
class Header:
    rows: list[Row]
    """Empty if the table has no header."""
    titles: list[Row]
    sample: list[Row]
    """The first rows of values."""
    last_row: int
    """The body starts below this row."""
    names: list[str]
    meanings: list[Meaning]

    def cells(self, index: int) -> list[str]:
        """Return the first cells of a column that are not empty."""
        return [row.cells[index] for row in self.sample if any(row.cells[index : index + 1])]


def find_header(table: Table, first_row: int | None) -> Header:
    """Return the rows above values that name the most known columns, or those at ``first_row``."""
    runs = [list(rows) for is_data, rows in groupby(table.head, _is_data) if not is_data]
    if first_row is None:
        last = table.head[-1]
        # Text below the last values is a footer, unless the table has no values at all.
        runs = [run for run in runs if run[-1] is not last or run[0] is table.head[0]]
        rows = max(map(_header_in, runs), key=_known_roles, default=[])
        if not _known_roles(rows)[1]:
            rows = _unknown_header(table.head)
    elif first_row:
        below = [row for row in table.head if row.number >= first_row]
        if not below or below[0].number != first_row:
            raise table.error(
                message(
                    "bad_header_row", "is empty or too far down for a header. Mend --header-row."
                ),
                first_row,
            )
        rows = [below[0], *_continuation(below[1:])]
    else:
        rows = []
    sample = [r for r in table.head if _is_data(r) and (not rows or r.number > rows[-1].number)]
    if rows and sample and _numbers_merged_columns(sample[0], rows[-1]):
        rows.append(sample.pop(0))
    last_row = rows[-1].number if rows else _end_of_titles(table.head)
    if rows and sample and is_column_numbering(sample[0].cells, len(rows[0].cells)):
        last_row = sample.pop(0).number
    parts = _parts(rows)
    parts += [[]] * (max((len(row.cells) for row in sample), default=0) - len(parts))
    return Header(
        rows=rows,
        titles=[row for row in table.head if row.number <= last_row and row not in rows],
        sample=sample,
        last_row=last_row,
        names=[" ".join(" ".join(part).split()) for part in parts],
        meanings=[_meaning(part) for part in parts],
    )


def is_column_numbering(cells: list[str], width: int) -> bool:
    """Return whether a row is the 1, 2, 3 that printed forms carry below their header."""
    written = [cell for cell in cells if cell]
    return len(written) >= max(3, width - 1) and written == [
        str(n + 1) for n in range(len(written))
    ]


def _numbers_merged_columns(row: Row, above: Row) -> bool:
    """Return whether a row is the 1, 2 that tell apart the columns below one merged heading."""
    pairs = list(zip_longest(above.cells, row.cells, fillvalue=""))
    return (
        [cell for cell in row.cells if cell] in (["1", "2"], ["1", "2", "3"])
        and any(upper and not lower for upper, lower in pairs)
        and ("", "2") in pairs
    )


def roles_in(cells: list[str]) -> set[str]:
    return {role for cell in cells if cell and (role := meaning_of(cell).role)}


def _is_data(row: Row) -> bool:
    words = [cell for cell in row.cells if cell and not is_value(cell)]
    values = _written(row) - len(words)
    return values > 0 and len(roles_in(words)) <= values and not _is_comment(row)


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith("# ")


def _written(row: Row) -> int:
    return sum(map(bool, row.cells))


def _header_in(run: list[Row]) -> list[Row]:
    """Return the header among rows of text: the most telling row, and those that complete it."""
    at = max(range(len(run)), key=lambda i: (_telling(run[i]), i))
    rows = [run[at], *_continuation(run[at + 1 :])]
    while at and len(rows) < _MOST_ROWS and _completes(run[at - 1], rows[0]):
        at -= 1
        rows.insert(0, run[at])
    return rows


def _telling(row: Row) -> int:
    return len(roles_in([cell for cell in row.cells if not is_unit(cell)]))


def _continuation(below: list[Row]) -> list[Row]:
    """Return the rows of units and sub-headings; a lone first cell heads a section instead."""
    rows = []
    for row in below[: _MOST_ROWS - 1]:
        is_lone = _written(row) == 1 and bool(row.cells[0]) and not is_unit(row.cells[0])
        if is_lone or _is_data(row) or any(cell[:1].isdigit() for cell in row.cells):
            break
        rows.append(row)
    return rows


def _completes(above: Row, row: Row) -> bool:
    is_title = _written(above) == 1 and bool(above.cells[0]) and len(above.cells[0].split()) > 2
    return (
        above.number == row.number - 1
        and not (is_title or _is_comment(above))
        and any(
            upper and meaning_of(upper).role and not meaning_of(lower).role
            for upper, lower in zip_longest(above.cells, row.cells, fillvalue="")
        )
    )


def _unknown_header(head: list[Row]) -> list[Row]:
    """Return the row just above the values, if it has a word for each of their columns."""
    first = next((i for i, row in enumerate(head) if _is_data(row)), None)
    if first is None:
        return [max(head, key=_written)]
    above = head[first - 1]
    is_title = _written(above) == 1 and len("".join(above.cells).split()) > 1
    is_header = first and _written(above) >= _written(head[first]) and not is_title
    return [above] if is_header else []


def _end_of_titles(head: list[Row]) -> int:
    return next((row.number - 1 for row in head if _is_data(row)), 0)


def _parts(rows: list[Row]) -> list[list[str]]:
    """Return each column's cells from the top, with a merged cell repeated over its columns."""
    grid = [list(cells) for cells in zip_longest(*(row.cells for row in rows), fillvalue="")]
    for left, column in pairwise(grid):
        for level in range(len(rows) - 1):
            if column[level] or not (any(column[level + 1 :]) and any(left[level + 1 :])):
                break
            column[level] = left[level]
    return [[cell for cell in column if cell] for column in grid]


def _meaning(parts: list[str]) -> Meaning:
    """Return the meaning of all the parts, unless the lower ones name another role."""
    whole = meaning_of(" ".join(parts))
    lower = meaning_of(" ".join(parts[1:]))
    is_qualifier = lower.role in (None, whole.role) or is_unit(" ".join(parts[1:]))
    if is_qualifier or (whole.role == "fuel" and lower.role in ("time", "end", "shift")):
        return whole
    return lower


def _known_roles(rows: list[Row]) -> tuple[bool, int]:
    roles = {_meaning(part).role for part in _parts(rows)} - {None}
    return bool(roles & {"power", "voltage", "work"}), len(roles)
