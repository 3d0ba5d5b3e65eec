"""The table of figures: what each is called, its unit and rounding, and where it is read from.

The terminal, the page, the workbook and the fleet only lay these out. A new figure is one row here
and its translation.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from typing import Any, Literal, NamedTuple

from shuntsize.reports.translation.translator import UNKNOWN, Translator, marked
from shuntsize.units import SECONDS_PER_HOUR

Rounding = int | Literal["rough", "chance"]
"""Decimals; three significant digits; or a share in whole percent that is never a certainty."""


class Unit(NamedTuple):
    name: str
    size: float = 1
    """In the unit that the result holds, as 1000 for tonnes that are stored as kg."""


BARE, PERCENT, SHARE = Unit(""), Unit("%"), Unit("%", 0.01)
MONEY, PER_KG = Unit(marked("{currency}")), Unit(marked("{currency}/kg"))
PER_TONNE = Unit(marked("{currency}/t"))
KG, TONNES, AS_TONNES = Unit(marked("kg")), Unit(marked("t")), Unit(marked("t"), 1000)
KW, KWH, AS_MWH = Unit(marked("kW")), Unit(marked("kWh")), Unit(marked("MWh"), 1000)
HOURS, YEARS = Unit(marked("h")), Unit(marked("years"))
AS_MINUTES, AS_HOURS = Unit(marked("min"), 60), Unit(marked("h"), SECONDS_PER_HOUR)
VOLTS, AMPS, CUBIC_METRES = Unit(marked("V")), Unit(marked("A")), Unit(marked("m³"))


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
    unit: Unit = BARE
    rounding: Rounding = "rough"
    lacking: str = UNKNOWN
    """What is shown where the record that would hold it says None."""

    def of(self, subject: object, tr: Translator) -> Shown:
        *parents, name = self.path.split(".")
        record = reduce(lambda record, key: record and getattr(record, key), parents, subject)
        if record is None:
            return Shown(UNKNOWN, None, self)
        return self.shown(getattr(record, name), tr)

    def shown(self, stored: float | None, tr: Translator) -> Shown:
        if stored is None:
            return Shown(tr(self.lacking), None, self)
        value = stored / self.unit.size
        if self.rounding == "chance":
            return Shown(chance_percent(value, tr), value, self)
        text = tr.rough(value) if self.rounding == "rough" else tr.number(value, self.rounding)
        return Shown(text, value, self)

    def header(self, tr: Translator, currency: str = "") -> str:
        return ", ".join(filter(None, (tr(self.label), tr(self.unit.name, currency=currency))))

    def tile(self, subject: object, tr: Translator, currency: str = "", note: str = "") -> "Tile":
        unit = tr(self.unit.name, currency=currency)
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


class Section(NamedTuple):
    """A finding, with its sentences, its table, and the name of its chart."""

    title: str
    texts: Sequence[str] = ()
    grid: Grid | None = None
    chart: str = ""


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
    known = [(figure, cells) for figure, cells in columns if any(c != UNKNOWN for c in cells)]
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
    grid = by_subject("", subjects, figures, tr, currency)
    headers, *rows = zip(grid.headers, *grid.rows, strict=True)
    return Grid(headers, rows)


def chance_percent(share: float | None, tr: Translator) -> str:
    """Return a chance in whole percent. Cases that were drawn can never show it to be certain."""
    if share is None:
        return UNKNOWN
    percent = round(100 * share, 6)
    whole = math.floor(percent) if percent > 50 else math.ceil(percent)
    return ">99%" if percent > 99 else "<1%" if percent < 1 else tr.percent(whole, 0)


def _by_key(*figures: Figure) -> Mapping[str, Figure]:
    return {figure.path.removeprefix("money."): figure for figure in figures}


OPTION = _by_key(
    Figure("outlay", marked("Outlay"), MONEY),
    Figure("money.grant", marked("Grant"), MONEY),
    Figure("money.money_saved_per_year", marked("Saved a year"), MONEY),
    Figure("net_present_value", marked("Net present value"), MONEY),
    Figure("money.net_present_value_without_grant", marked("Value without the grant"), MONEY),
    Figure("npv_p10", marked("Value in a bad case, 1 in 10"), MONEY),
    Figure("npv_p90", marked("Value in a good case, 1 in 10"), MONEY),
    Figure("money.payback_years", marked("Payback"), YEARS, 1, marked("never")),
    Figure("chance_it_pays", marked("Chance that it pays"), BARE, "chance"),
    Figure("chance_it_is_best", marked("Chance that it is best"), BARE, "chance"),
    Figure("money.split.fuel", marked("Value from fuel"), MONEY),
    Figure("money.split.electricity", marked("Value from electricity"), MONEY),
    Figure("money.split.maintenance", marked("Value from maintenance"), MONEY),
    Figure("money.split.equipment", marked("Value from equipment"), MONEY),
    Figure(
        "money.break_even_fuel_price_per_kg",
        marked("Break-even fuel price against keeping the locomotive"),
        PER_KG,
        2,
    ),
    Figure("wins_if.fuel_price_per_kg", marked("Level with the best: fuel price"), PER_KG, 2),
    Figure("wins_if.carbon_price_per_t", marked("Level with the best: CO₂ price"), PER_TONNE),
    Figure("wins_if.grant_share", marked("Level with the best: grant"), SHARE, 0),
    Figure("wins_if.outlay", marked("Level with the best: outlay"), MONEY),
    Figure("saving_percent", marked("Diesel saved"), PERCENT, 0),
    Figure("saving_low_percent", marked("Diesel saved in a bad case"), PERCENT, 0),
    Figure("saving_high_percent", marked("Diesel saved in a good case"), PERCENT, 0),
    Figure("money.fuel_saved_kg_per_year", marked("Diesel saved a year"), AS_TONNES, 1),
    Figure("fuel_kg_per_year", marked("Diesel a year"), AS_TONNES, 1),
    Figure("money.grid_kwh_per_year", marked("Electricity a year"), AS_MWH, 1),
    Figure("co2_kg_per_year", marked("CO₂ a year"), AS_TONNES),
    Figure("nox_kg_per_year", marked("NOx a year"), KG),
    Figure("pm_kg_per_year", marked("Soot (PM) a year"), KG),
    Figure("money.outlay_per_t_co2", marked("Cost of CO₂ avoided"), PER_TONNE),
    Figure("money.outlay_per_t_nox", marked("Cost of NOx avoided"), PER_TONNE),
    Figure("money.outlay_per_t_pm", marked("Cost of soot avoided"), PER_TONNE),
    Figure("fuel_kg", marked("Fuel on this duty"), KG, 1),
    Figure("engine_hours", marked("Engine running on this duty"), HOURS, 1),
    Figure("engine_starts", marked("Engine starts on this duty"), BARE, 0),
    Figure("wait_s", marked("Driver’s waits on this duty"), AS_MINUTES, 1),
)
"""Of a row of ``Result.table``."""
