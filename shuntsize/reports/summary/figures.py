"""Figures as a reader sees them, and the tiles, tables and sections that are made of them.

``figures.toml`` says what each is called, its unit and rounding, and where it is read from. The
terminal, the page, the workbook and the fleet only lay them out.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from typing import Any, Literal, NamedTuple

from shuntsize.records import packaged_toml
from shuntsize.reports.translation.translator import UNKNOWN, Translator

Rounding = int | Literal["rough", "exact", "chance"]
"""Decimals; three significant digits; as it was given; or a share that is never a certainty."""


class Shown(str):
    """A number as a reader sees it. A workbook takes its ``value``, and the what-if its figure."""

    value: float | None
    figure: "Figure"

    def __new__(cls, text: str, value: float | None, figure: "Figure") -> "Shown":
        self = super().__new__(cls, text)
        self.value, self.figure = value, figure
        return self


class Figure(NamedTuple):
    path: str
    """The attributes that lead to it from its subject, as ``money.payback_years``."""
    label: str
    unit: str = ""
    per: float = 1
    """The size of the unit in the stored one, as 1000 for tonnes that are stored as kg."""
    rounding: Rounding = "rough"
    lacking: str = UNKNOWN
    """What is shown where the record that would hold it says None."""
    if_any: bool = False
    """Whether a table leaves it out where it is 0 for every subject."""

    def of(self, subject: object, tr: Translator) -> Shown:
        *parents, name = self.path.split(".")
        record = reduce(lambda record, key: record and getattr(record, key), parents, subject)
        if record is None:
            return Shown(UNKNOWN, None, self)
        return self.shown(getattr(record, name), tr)

    def shown(self, stored: float | None, tr: Translator) -> Shown:
        if stored is None:
            return Shown(tr(self.lacking), None, self)
        value = stored / self.per
        match self.rounding:
            case "chance":
                text = chance_percent(value, tr)
            case "rough":
                text = tr.rough(value)
            case "exact":
                text = tr.exact(round(value, 2) if abs(value) >= 10 else float(f"{value:.4g}"))
            case digits:
                text = tr.number(value, digits)
        return Shown(text, value, self)

    def header(self, tr: Translator, currency: str = "") -> str:
        return ", ".join(filter(None, (tr(self.label), tr(self.unit, currency=currency))))

    def tile(self, subject: object, tr: Translator, currency: str = "", note: str = "") -> "Tile":
        unit = tr(self.unit, currency=currency)
        return Tile(tr(self.label), self.of(subject, tr), unit, note)


class Tile(NamedTuple):
    """A headline figure."""

    label: str
    value: Shown
    unit: str
    note: str = ""


class Grid(NamedTuple):
    """A table for any of the renderings. After a line break, a text goes on in small print."""

    headers: Sequence[str]
    rows: Sequence[Sequence[str]]

    @property
    def numeric(self) -> list[bool]:
        """Whether each column holds numbers."""
        columns = range(len(self.headers))
        return [any(isinstance(row[n], Shown) for row in self.rows) for n in columns]

    def on_its_side(self) -> "Grid":
        headers, *rows = zip(self.headers, *self.rows, strict=True)
        return Grid(headers, rows)


class Section(NamedTuple):
    """A finding, with its sentences, its table, and the name of its chart."""

    title: str
    texts: Sequence[str] = ()
    grid: Grid | None = None
    chart: str = ""

    @property
    def has_facts(self) -> bool:
        return bool(self.grid and self.grid.rows) or any(self.texts)


def by_subject(
    heading: str,
    subjects: Iterable[tuple[str, object]],
    figures: Iterable[Figure],
    tr: Translator,
    currency: str = "",
) -> Grid:
    """Return a row for each named subject, and a column for each figure that any of them has."""
    named = list(subjects)
    columns = [(figure, [figure.of(subject, tr) for _, subject in named]) for figure in figures]
    known = [
        (figure, cells)
        for figure, cells in columns
        if any(cell.value if figure.if_any else cell != UNKNOWN for cell in cells)
    ]
    return Grid(
        [heading, *(figure.header(tr, currency) for figure, _ in known)],
        [[name, *(cells[n] for _, cells in known)] for n, (name, _) in enumerate(named)],
    )


def by_figure(
    subjects: Iterable[tuple[str, Any]],
    figures: Iterable[Figure],
    tr: Translator,
    currency: str = "",
) -> Grid:
    """Return `by_subject` on its side, for many figures of few subjects."""
    return by_subject("", subjects, figures, tr, currency).on_its_side()


def chance_percent(share: float | None, tr: Translator) -> str:
    """Return a chance in whole percent. Cases that were drawn can never show it to be certain."""
    if share is None:
        return UNKNOWN
    percent = round(100 * share, 6)
    return ">99%" if percent > 99 else "<1%" if percent < 1 else tr.percent(percent, 0)


def _figure(path: str, row: dict[str, Any]) -> Figure:
    rounding: Any = next((key for key in ("exact", "chance") if row.pop(key, False)), "rough")
    return Figure(path, rounding=row.pop("decimals", rounding), **row)


_TABLES = packaged_toml(__package__, "figures.toml")
FIGURES_OF: Mapping[str, tuple[Figure, ...]] = {
    subject: tuple(_figure(*row) for row in rows.items()) for subject, rows in _TABLES.items()
}
OPTION = {figure.path.removeprefix("money."): figure for figure in FIGURES_OF["option"]}
"""Of a row of ``Result.table``, by key."""
