"""The result of `size` and `simulate`. docs/results.md describes every key."""

from typing import Literal

import pandas as pd
from pydantic import Field, InstanceOf

from shuntsize.baseline.estimate import Baseline
from shuntsize.duty_cycles.duty import DutyCycle
from shuntsize.duty_cycles.summary import DutySummary
from shuntsize.records import Document, Record, Text
from shuntsize.sizing.decision.alternatives import Alternative
from shuntsize.sizing.decision.findings import OldEngineTime, Shift
from shuntsize.sizing.decision.frontier import Frontier, StateMatrix
from shuntsize.sizing.decision.further_studies import HoldOut, Opportunity
from shuntsize.sizing.decision.neighbours import Candidate, LosesBy, MoreRoom, Point, Rival
from shuntsize.sizing.decision.ranking import Decision
from shuntsize.sizing.dispatch.audit import Audit
from shuntsize.sizing.optimisation.highs import Status
from shuntsize.sizing.optimisation.infeasible import BatteryMiss, Misfit
from shuntsize.sizing.problem.plant import Kind
from shuntsize.sizing.problem.problem import Job
from shuntsize.sizing.result.design import Design
from shuntsize.sizing.result.inputs import Input, Recording
from shuntsize.study.economics import Economics


class Picks(Record):
    """The first three fit the duty that was seen. The second and third are None without prices."""

    least_fuel: Design
    cheapest_near_best: Design | None
    least_lifetime_cost: Design | None
    recommended: Design | None = None
    """The design to buy. None only in a result that an earlier version stored."""


class Proof(Record):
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


class Recommendation(Record):
    """What the recommended design must do, what that costs, and why it is this design."""

    jobs: tuple[Job, ...]
    margin_cost: float | None
    """Its lifetime cost above that of the pick of least lifetime cost."""
    margin_percent: float | None
    engine_rule: LosesBy | None
    storage_rule: LosesBy | None
    """What the next smaller engine, and the next smaller storage, lose by. None if none exists."""
    rivals: tuple[Rival, ...]
    deciding_shift: int
    shifts: tuple[Shift, ...]


class PlantKind(Record):
    """One kind of plant at its own best size, chosen as the recommended design is."""

    kind: Kind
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
    """About the recommended design, or the simulated one, and the alternatives."""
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
    """The designs that may be the one to recommend at other prices."""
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


class NoFit(Document):
    """What `size` leaves when no design fits: ``infeasible.json``."""

    format: Literal[1] = 1
    version: str
    duty: DutySummary
    message: Text
    misfit: Misfit
    recording: Recording
    warnings: tuple[Text, ...]
