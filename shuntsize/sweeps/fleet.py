"""The result of `sweep`, and the names of its files."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from shuntsize.records import Document, Record, Text
from shuntsize.sizing.decision.chance import Span
from shuntsize.sizing.decision.ranking import RankedOption
from shuntsize.sizing.economics.money import ValueSplit
from shuntsize.sizing.optimisation.highs import Status
from shuntsize.sizing.problem.plant import Action, PlantName
from shuntsize.sizing.result.design import Design
from shuntsize.sizing.result.inputs import RealPrice
from shuntsize.sizing.result.stored import REPORT_FILE, load_document

Goal = Literal["fuel", "cost"]
Value = bool | int | float | str
Variant = dict[str, Value]
"""One value for each varied study key. Empty if nothing is varied."""

TOP = "."
"""The path of the fleet's own folder, as a depot or as a joined locomotive."""


class Kit(PlantName):
    """A plant that several locomotives may be given. With the old engine, it has no rating."""

    hardware: str
    """A digest of the entries without their prices: depots may give one id to different things."""

    @property
    def pair(self) -> "Kit":
        """This kit without its count of modules: what all its sizes have in common."""
        return self.derived(modules=0, storage_kwh=None)


class Gains(Record):
    """Against keeping the locomotives as they are. The money is None if a kit has no price."""

    fuel_saved_kg_per_year: float
    co2_saved_kg_per_year: float
    outlay: float | None
    """After the grant."""
    net_present_value: float | None
    grid_kwh_per_year: float = 0.0
    """The electricity that takes the place of some of the saved fuel."""
    grant: float | None = None
    money_saved_per_year: float | None = None

    @staticmethod
    def total(parts: Sequence["Gains"]) -> "Gains":
        """Return the sums. One is unknown if any of its parts is."""
        columns = {key: [getattr(part, key) for part in parts] for key in Gains.model_fields}
        return Gains(**{k: None if None in x else math.fsum(x) for k, x in columns.items()})

    @property
    def net_present_value_without_grant(self) -> float | None:
        value = self.net_present_value
        return None if value is None else value - (self.grant or 0.0)

    def gain(self, goal: Goal) -> float:
        return self.fuel_saved_kg_per_year if goal == "fuel" else self.net_present_value or 0.0

    def return_on_outlay(self, goal: Goal) -> float:
        """Return the gain for each unit of money; without an outlay, the gain."""
        return self.gain(goal) / (self.outlay or 1.0)


class PlannedAction(Gains):
    """What a plan does with one locomotive: a view of one of its options."""

    name: str
    depot: str
    action: Action = "keep"
    kit: Kit | None = None
    new_engine: PlantName | None = None
    preheater: bool = False
    heated_pack: bool = False
    payback_years: float | None = None
    split: ValueSplit | None = None
    differs_for: Literal["goal", "budget", "kits"] | None = None
    """Why this is not the best choice of the locomotive's own report; None if it is."""
    chance_it_pays: float | None = None
    npv_p10: float | None = None
    npv_p90: float | None = None
    warnings: tuple[Text, ...] = ()
    caveats: tuple[Text, ...] = ()
    """What could change the choice of this action, most important first."""

    @property
    def is_unlikely_to_pay(self) -> bool:
        return self.chance_it_pays is not None and self.chance_it_pays < 0.5


class Assignment(Gains):
    """A conversion that a plan makes: an action with a kit."""

    kit: Kit
    payback_years: float | None
    name: str
    depot: str


class SweptDuty(Record):
    """One locomotive in one variant. It has either a ``message``, or all the keys after that."""

    name: str
    depot: str
    variant: Variant
    status: Literal["ok", "infeasible", "error"]
    message: Text | None = None
    design: Design | None = None
    """The least-fuel design. Its analyses are in the duty's own result."""
    folder: str | None = None
    """Where that result is, below the sweep's folder. A duty that nothing fits has one too."""
    duration_h: float | None = None
    mean_kw: float | None = None
    synthetic: bool | None = None
    baseline_source: Literal["measured", "calibrated", "model"] | None = None
    old_fuel_kg_per_year: float | None = None
    currency: str | None = None
    assumed_prices: bool | None = None
    best_action: Action | None = None
    """Its own report's decision, like ``best_net_present_value``. The plan may differ."""
    warnings: tuple[Text, ...] = ()
    recommended: PlantName | None = None
    best_net_present_value: float | None = None
    settled: bool | None = None
    """Whether ``best_action`` wins over the whole of the baseline's range."""
    has_winter: bool | None = None
    """Whether its study has `[winter]`."""
    options: tuple[RankedOption, ...] = ()
    """Its own table, best first, without quotes and without each row's ``money``."""
    advice: Text | None = None
    """What to measure first."""
    real_price: RealPrice | None = None
    """What real conversions have cost, if its study assumes that price."""


class Totals(Gains):
    locomotives: int
    converted: int
    old_fuel_kg_per_year: float
    """Of all the locomotives, whatever is done with them."""
    stop_start: int = 0
    new_engines: int = 0

    @property
    def changed(self) -> int:
        return self.converted + self.stop_start + self.new_engines

    @property
    def saving_percent(self) -> float:
        return 100 * self.fuel_saved_kg_per_year / self.old_fuel_kg_per_year


class Certainty(Record):
    """How sure a plan's money is, when the uncertain inputs vary together."""

    chance_it_pays: float
    npv_p10: float
    npv_p90: float


class Plan(Record):
    """The best use of at most ``most_kits`` kits; if that is None, of a design for each."""

    most_kits: int | None
    status: Status
    gap_percent: float | None
    """How much more than this plan the solver's bound allows."""
    kits: tuple[Kit, ...]
    """The most used first."""
    totals: Totals
    """Of the kits alone."""
    standardising_costs: float = 0.0
    """Against a design for each: kg of fuel a year, or net present value, as the goal is."""
    action_totals: Totals | None = None
    """Of the kits, stop-start and new engines. None in a plan that an earlier version stored."""
    certainty: Certainty | None = None

    @property
    def overall(self) -> Totals:
        return self.action_totals or self.totals


class Terms(Record):
    """The main figures of `[economics]` that a net present value rests on."""

    years: int
    discount_rate: float
    fuel_price_per_kg: float
    service_hours_per_year: float


class Programme(Record):
    """What to do with the sized locomotives of one variant that share a currency."""

    variant: Variant
    currency: str
    goal: Goal
    budget: float | None
    candidates: int
    """How many kits were compared."""
    plans: tuple[Plan, ...]
    """For 1, 2, ... kits. The last is the chosen plan or, if there is none, the next is."""
    design_for_each: Plan
    conversions: tuple[Assignment, ...]
    """The chosen plan's actions with a kit, the best use of money first."""
    depots: dict[str, Totals]
    """Of the kits alone."""
    actions: tuple[PlannedAction, ...] = ()
    """One for each locomotive, the best use of money first."""
    depot_action_totals: dict[str, Totals] | None = None
    least_useful_outlay: float | None = None
    """The price of the cheapest action that gains anything, whatever the budget."""
    terms: tuple[Terms, ...] = ()
    """Several, if the depots' studies differ in them."""
    certainty: Certainty | None = None
    break_even_fuel_price_per_kg: float | None = None
    """Above this price in every depot, the plan beats keeping the locomotives."""
    widest_doubt: Span | None = None
    """The input that moves the plan's value the most."""

    @property
    def unspent(self) -> float | None:
        return self.budget and self.budget - (self.chosen.overall.outlay or 0.0)

    @property
    def chosen(self) -> Plan:
        return self.plans[-1] if self.plans else self.design_for_each

    @property
    def is_proven(self) -> bool:
        return all(plan.status == "optimal" for plan in (*self.plans, self.design_for_each))

    def covers(self, duty: SweptDuty) -> bool:
        return (duty.variant, duty.currency) == (self.variant, self.currency)

    def kit_number(self, kit: Kit) -> int:
        return self.chosen.kits.index(kit) + 1


class Fleet(Document):
    """The result of a sweep: a row for each duty, and a plan for each variant and currency."""

    format: Literal[1] = 1
    version: str
    name: str
    duties: tuple[SweptDuty, ...]
    programmes: tuple[Programme, ...]
    warnings: tuple[Text, ...]

    @property
    def failed(self) -> tuple[SweptDuty, ...]:
        return tuple(duty for duty in self.duties if duty.status != "ok")

    def planned(self, programme: Programme) -> list[tuple[SweptDuty, PlannedAction]]:
        """Return each locomotive of a programme with its action, the best use of money first."""
        duties = {duty.name: duty for duty in self.duties if programme.covers(duty)}
        actions = list(programme.actions)
        if not actions:  # An earlier version stored the conversions alone.
            made = {one.name: dict(one, action="retrofit") for one in programme.conversions}
            for name in dict.fromkeys([*made, *duties]):
                duty, figures = duties[name], made.get(name) or dict(Gains.total([]))
                own = {"name": name, "depot": duty.depot, "warnings": duty.warnings}
                actions.append(PlannedAction(**figures | own))
        return [(duties[action.name], action) for action in actions]


FLEET_FILE, FLEET_WORKBOOK = "fleet.json", "fleet.xlsx"
SUMMARY_FILE, SPREADSHEET_SUMMARY_FILE = "summary.csv", "summary_excel.csv"
FLEET_FILES = (SUMMARY_FILE, SPREADSHEET_SUMMARY_FILE, FLEET_WORKBOOK, REPORT_FILE, FLEET_FILE)
DUTIES_FOLDER = "duties"


def load_fleet(folder: str | Path) -> Fleet:
    """Return the result of the sweep that wrote a folder."""
    return load_document(Path(folder) / FLEET_FILE, Fleet)
