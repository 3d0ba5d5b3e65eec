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

Rounding = int | Literal["rough", "exact", "chance"]
"""Decimals; three significant digits; as it was given; or a share that is never a certainty."""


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
    return by_subject("", subjects, figures, tr, currency).on_its_side()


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
    Figure("wins_if.price", marked("Level with the best: a quote’s price"), MONEY),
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

PLANT = (
    Figure("engine_kw", marked("Engine power"), KW, 0),
    Figure("storage_kwh", marked("Storage"), KWH, 1),
    Figure("usable_kwh", marked("Usable when worn"), KWH, 1),
    Figure("control.reserve_kwh", marked("Controller’s reserve"), KWH, 1),
    Figure("strings", marked("Strings"), BARE, 0),
    Figure("modules_in_series", marked("Modules in a string"), BARE, 0),
    Figure("plant_mass_kg", marked("Engine and storage mass"), KG, 0),
    Figure("plant_volume_m3", marked("Engine and storage volume"), CUBIC_METRES, 1),
    Figure("capability.peak_kw", marked("Peak traction power"), KW, 0),
    Figure("capability.continuous_kw", marked("On its engine alone"), KW, 0),
    Figure("capability.while_starting_kw", marked("While the engine starts"), KW, 0),
    Figure("one_string_out.held_kw", marked("For 15 min, with a string or module out"), KW, 0),
    Figure("one_engine_failed.held_kw", marked("For 15 min, with a genset failed"), KW, 0),
    Figure("capability.old_kw", marked("The old locomotive’s power"), KW, 0),
    Figure("share_of_job", marked("Share of the job that it does"), SHARE, 0),
    Figure("unserved_kwh", marked("Unserved on this duty"), KWH, 1),
)
PLANT_IN_USE = (
    OPTION["fuel_kg"],
    Figure("winter.fuel_kg", marked("Fuel on this duty in the cold"), KG, 1),
    Figure("grid_kwh", marked("Electricity on this duty"), KWH, 1),
    Figure("braking_use.taken_kwh", marked("Braking recovered"), KWH, 1),
    OPTION["wait_s"],
    Figure("year.engine_hours", marked("Engine running a year"), HOURS, 0),
    Figure("year.engine_starts", marked("Engine starts a year"), BARE, 0),
    Figure("year.storage_life_years", marked("Storage life"), YEARS, 1),
    Figure("money.investment.purchase_price", marked("Price"), MONEY),
    Figure("lifetime_cost", marked("Lifetime cost"), MONEY),
)
"""Of a `Design`. Those of its use are not shown for one that cannot do the job, or does not fit."""

STORAGE = (
    Figure("modules", marked("Modules"), BARE, 0),
    Figure("nameplate_kwh", marked("Nameplate energy"), KWH, 1),
    Figure("usable_kwh", marked("Usable when worn"), KWH, 1),
    Figure("reserve_kwh", marked("Controller’s reserve"), KWH, 1),
    Figure("peak_discharge_kw", marked("Peak discharge"), KW, 0),
    Figure("ten_minute_discharge_kw", marked("Discharge for 10 min"), KW, 0),
    Figure("rms_discharge_kw", marked("RMS discharge"), KW, 0),
    Figure("peak_charge_kw", marked("Peak charge"), KW, 0),
    Figure("ten_minute_charge_kw", marked("Charge for 10 min"), KW, 0),
    Figure("rms_charge_kw", marked("RMS charge"), KW, 0),
    Figure("rms_kw", marked("RMS power, both ways"), KW, 0),
    Figure("peak_c_rate", marked("Peak C-rate, discharging"), BARE, 1),
    Figure("peak_charge_c_rate", marked("Peak C-rate, charging"), BARE, 1),
    Figure("rms_c_rate", marked("RMS C-rate"), BARE, 2),
    Figure("min_v", marked("Lowest voltage of a string or module"), VOLTS, 0),
    Figure("max_v", marked("Highest voltage of a string or module"), VOLTS, 0),
    Figure("peak_current_a", marked("Peak current in a module"), AMPS, 0),
    Figure("rms_current_a", marked("RMS current in a module"), AMPS, 0),
    Figure("throughput_kwh_per_year", marked("Discharged a year"), AS_MWH),
    Figure("mean_heat_kw", marked("Mean heat"), KW, 1),
    Figure("worst_hour_heat_kw", marked("Heat in the worst hour"), KW, 1),
    Figure("coldest_c", marked("The cold that it must bear"), Unit("°C"), 0),
)
CYCLES = (Figure("cycles_per_year", marked("Cycles a year")),)
RUNNING = (Figure("hours_per_year", marked("Engine running a year"), HOURS, 0),)
ENGINE = (
    Figure("count", marked("Gensets"), BARE, 0),
    Figure("rated_kw", marked("Prime electrical power"), KW, 0),
    *RUNNING,
    Figure("starts_per_year", marked("Engine starts a year"), BARE, 0),
    Figure("shortest_run_s", marked("Shortest run"), AS_MINUTES, 0),
    Figure("median_run_s", marked("Median run"), AS_MINUTES, 0),
    Figure("longest_run_s", marked("Longest run"), AS_MINUTES, 0),
    Figure("mean_load", marked("Mean load"), SHARE, 0),
    Figure("max_mean_load", marked("Most mean load allowed"), SHARE, 0),
)
ROOM = (
    Figure("used", marked("Needed"), BARE, "exact"),
    Figure("allowed", marked("Allowed"), BARE, "exact"),
)
MASS = (
    Figure("removed_kg", marked("Removed"), KG, 0),
    Figure("added_kg", marked("Added"), KG, 0),
    Figure("ballast_kg", marked("Ballast to restore the weight"), KG, 0),
    Figure("axle_load_t", marked("Axle load"), TONNES, 1),
    Figure("added_per_axle_t", marked("Added on each axle"), TONNES, 2),
)
"""Of the parts of a specification."""

TRAIN = (
    Figure("speed_kmh", marked("Speed"), Unit(marked("km/h")), "exact"),
    Figure("mass_t", marked("After the change"), TONNES),
    Figure("old_mass_t", marked("Today"), TONNES),
)
SPAN = (
    Figure("low", marked("From, times"), BARE, 2),
    Figure("high", marked("To, times"), BARE, 2),
    Figure("spread_without", marked("Width of the value’s range if this were certain"), MONEY),
)
VARIATION = (
    Figure("low.factor", marked("From, times"), BARE, 2),
    Figure("high.factor", marked("To, times"), BARE, 2),
    Figure("low.fuel_saved_kg_per_year", marked("Diesel saved a year if lower"), AS_TONNES, 1),
    Figure("high.fuel_saved_kg_per_year", marked("Diesel saved a year if higher"), AS_TONNES, 1),
    Figure("low.net_present_value", marked("Value if lower"), MONEY),
    Figure("high.net_present_value", marked("Value if higher"), MONEY),
)
OPPORTUNITY = (Figure("gain", marked("It would add"), MONEY), OPTION["net_present_value"])
OLD_ENGINE = (
    Figure("working_h", marked("Old engine working"), HOURS, 1),
    Figure("idling_h", marked("Old engine idling"), HOURS, 1),
    Figure("stopped_h", marked("Old engine stopped"), HOURS, 1, marked("not logged")),
)
FUEL_MODEL = (OPTION["fuel_kg"], Figure("bias_percent", marked("Against measured"), PERCENT, 0))
SHIFT = (
    Figure("start_s", marked("Start"), AS_HOURS, 1),
    Figure("end_s", marked("End"), AS_HOURS, 1),
    Figure("work_kwh", marked("Work"), KWH, 1),
    Figure("old_fuel_kg", marked("Fuel today"), KG, 1),
    Figure("lowest_stored_kwh", marked("Lowest stored energy"), KWH, 1),
    Figure("unserved_kwh", marked("Unserved"), KWH, 1),
)
SHIFT_IN_USE = (
    Figure("fuel_kg", marked("Fuel after the retrofit"), KG, 1),
    Figure("grid_kwh", marked("Electricity"), KWH, 1),
    Figure("braking_kwh", marked("Braking recovered"), KWH, 1),
)
CASH_FLOW = (
    Figure("year", marked("Year"), BARE, 0),
    Figure("fuel", marked("Fuel saved"), MONEY),
    Figure("electricity", marked("Electricity"), MONEY),
    Figure("maintenance", marked("Maintenance saved"), MONEY),
    Figure("equipment", marked("Equipment"), MONEY),
    Figure("net", marked("Net"), MONEY),
    Figure("cumulative_present_value", marked("Discounted total"), MONEY),
)
