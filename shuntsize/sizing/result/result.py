"""The result of `size` and `simulate`."""

from typing import Any, Literal

import pandas as pd
from pydantic import Field, InstanceOf

from shuntsize.baseline.estimate import Baseline
from shuntsize.duty_cycles.duty import DutyCycle
from shuntsize.duty_cycles.summary import DutySummary
from shuntsize.records import Document, Record, Text
from shuntsize.sizing.decision.findings import OldEngineTime, Shift
from shuntsize.sizing.decision.frontier import Frontier, StateMatrix
from shuntsize.sizing.decision.further_studies import HoldOut, MoreRoom, Opportunity
from shuntsize.sizing.decision.neighbours import Candidate, LosesBy, Point, Rival
from shuntsize.sizing.decision.ranking import Alternative, Decision, RankedOption, WinnerMap
from shuntsize.sizing.decision.specification import Specification
from shuntsize.sizing.decision.table import RejectedQuote
from shuntsize.sizing.dispatch.audit import Audit
from shuntsize.sizing.economics.money import appraise
from shuntsize.sizing.optimisation.highs import Status
from shuntsize.sizing.optimisation.infeasible import BatteryMiss, Misfit
from shuntsize.sizing.problem.problem import Job
from shuntsize.sizing.result.design import Design
from shuntsize.sizing.result.inputs import Input, RealPrice, Recording
from shuntsize.study.economics import Economics


class Picks(Record):
    """The first three fit the duty that was seen. The second and third are None without prices."""

    least_fuel: Design
    cheapest_near_best: Design | None
    least_lifetime_cost: Design | None
    recommended: Design | None = None
    """The design to buy. None only in a result that an earlier version stored."""


class Proof(Record):
    """How near the fitted picks are to the best possible. It is about plants with a new engine."""

    lower_bound_kg: float
    """No allowed design, under any control, burns less."""
    gap_percent: float | None
    status: Status
    model_bound_kg: float | None = None
    """The Pyomo model's bound, before chronology tightens it."""
    solver_pick: Point | None = None
    allowed_designs: int | None = None
    replayed_designs: int | None = None
    solver_cost_pick: Point | None = None
    lower_bound_cost: float | None = None
    """No allowed design, under any control, costs less over its life."""
    cost_gap_percent: float | None = None
    """Of the pick of least lifetime cost."""
    controller_bound_cost: float | None = None
    """The same for designs that keep the reserve and the running engines that they need."""
    solver_pairs: int | None = None
    """The engine and storage pairs that the Pyomo model chose among."""


class Recommendation(Record):
    """What the recommended design must do, what that costs, and why it is this design."""

    jobs: tuple[Job, ...]
    margin_cost: float | None
    """Its lifetime cost above that of `least_lifetime_cost`. It may be negative."""
    margin_percent: float | None
    engine_rule: LosesBy | None
    storage_rule: LosesBy | None
    """What the next smaller engine, and the next smaller storage, lose by. None if none exists."""
    rivals: tuple[Rival, ...]
    deciding_shift: int
    shifts: tuple[Shift, ...]


class PlantKind(Record):
    """One kind of plant at its own best size, chosen as the recommended design is."""

    kind: str
    design: Design | None
    why_not: Text | None = None
    battery_miss: BatteryMiss | None = None


class Result(Document):
    """Every key after ``warnings`` is optional: empty, or None, if that analysis was not made."""

    format: Literal[1] = 1
    version: str = ""
    duty: DutySummary
    baseline: Baseline
    design: Design
    picks: Picks | None = None
    proof: Proof | None = None
    warnings: tuple[Text, ...]
    full: bool = False
    decision: Decision | None = None
    options: tuple[RankedOption, ...] = ()
    """`size` only: the best of each kind that is possible, and every quote, best first."""
    compared: tuple[RankedOption, ...] = ()
    """`simulate` only: the options without storage, and the design if it fits and copes."""
    rejected_quotes: tuple[RejectedQuote, ...] = ()
    caveats: tuple[Text, ...] = ()
    """What could change the verdict, most important first."""
    winner_map: WinnerMap | None = None
    real_prices: tuple[RealPrice, ...] = ()
    """What such projects have cost, where the conversion's price is assumed."""
    specification: Specification | None = None
    decided_design: Design | None = None
    """The engineering of the option decided on, if that keeps the old engine without storage."""
    alternatives: tuple[Alternative, ...] = ()
    recommendation: Recommendation | None = None
    plant_kinds: tuple[PlantKind, ...] = ()
    """Empty unless the study offers more than one kind."""
    opportunities: tuple[Opportunity, ...] = ()
    hold_out: HoldOut | None = None
    more_room: MoreRoom | None = None
    trade_off: tuple[Point, ...] = ()
    audit: Audit | None = None
    economics: Economics | None = None
    inputs: tuple[Input, ...] = ()
    deciding_shift: int | None = None
    """The index in ``shifts`` of the one that asks the most of the design's storage."""
    shifts: tuple[Shift, ...] = ()
    pairs: tuple[Point, ...] = ()
    design_map: tuple[Point, ...] = ()
    """Around the recommended design, and judged as it is."""
    candidates: tuple[Candidate, ...] = ()
    """The replayed designs that no other beats at all prices."""
    frontier: Frontier | None = None
    state_matrix: StateMatrix | None = None
    old_engine: OldEngineTime | None = None
    recording: Recording | None = None
    control_tuned: bool | None = None
    """Whether the controller's settings were tuned on this duty."""
    dispatch: InstanceOf[pd.DataFrame] | None = Field(default=None, exclude=True, repr=False)
    """The replay of ``design``. It is stored as ``dispatch.csv``, not in the JSON."""
    recommended_dispatch: InstanceOf[pd.DataFrame] | None = Field(
        default=None, exclude=True, repr=False
    )
    trace: InstanceOf[DutyCycle] | None = Field(default=None, exclude=True, repr=False)
    """Given where rows of the dispatches span several samples. They are cut when written."""

    @property
    def recommended(self) -> Design:
        """The design to buy, or the simulated one. A sizing's `design` burns the least."""
        picks = self.picks
        return (picks and (picks.recommended or picks.least_lifetime_cost)) or self.design

    @property
    def table(self) -> tuple[RankedOption, ...]:
        """The options side by side, best first, whichever command or version made the result."""
        return self.options or self.compared or _table_of_early_version(self)


class NoFit(Document):
    """What `size` leaves when no design fits: ``infeasible.json``."""

    format: Literal[1] = 1
    version: str
    duty: DutySummary
    message: Text
    misfit: Misfit
    recording: Recording
    warnings: tuple[Text, ...]


def _table_of_early_version(result: Result) -> tuple[RankedOption, ...]:
    design, duty, economics = result.recommended, result.duty, result.economics
    engine_alone = {"storage": None, "modules": 0, "engine": "old"}
    kept = design.money and economics and appraise(design.money.investment.kept(), economics)
    as_today = {
        "fuel_kg": result.baseline.fuel_kg,
        "engine_hours": duty.running_h or duty.duration_h,
    }
    rows: list[dict[str, Any]] = [
        engine_alone | as_today | {"kind": "keep", "engine_starts": 0, "money": kept},
        *(
            dict(one) | engine_alone | {"engine": one.engine or "old"}
            for one in result.alternatives
        ),
    ]
    if not design.shortfalls:
        kind = "hybrid" if design.modules else "new_engine"
        rows.append(dict(design) | {"kind": kind, "is_simulated": result.picks is None})
    hours = economics.service_hours_per_year if economics else None
    for row in rows:
        row["action"] = "retrofit" if row["modules"] else row["kind"]
        if (money := row.get("money")) and hours:
            use = money.investment
            row["fuel_kg_per_year"] = use.fuel_kg_per_h * hours
            row["saving_percent"] = 100 * (1 - use.fuel_kg_per_h / use.old_fuel_kg_per_h)
            row |= {"outlay": use.purchase_price, "net_present_value": money.net_present_value}
    keys = set(RankedOption.model_fields) - {"wait_s", "coarse_step_kg"}
    table = [RankedOption(**{key: row[key] for key in keys & set(row)}) for row in rows]
    if all(row.money for row in table):
        return tuple(sorted(table, key=lambda row: -(row.net_present_value or 0.0)))
    return tuple(sorted(table, key=lambda row: row.fuel_kg))
