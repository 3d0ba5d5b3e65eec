"""Cheaper things to do than a hybrid, on the same duty, and which choice is worth the most."""

from collections.abc import Sequence
from typing import Literal

from shuntsize.records import Record
from shuntsize.sizing.investment import (
    investment_in,
    old_fuel_kg_per_h,
    old_maintenance_per_h,
    saving_percent,
)
from shuntsize.sizing.limits import exceeded_limits
from shuntsize.sizing.money import Investment, Money, appraise
from shuntsize.sizing.old_engine import OldEngine
from shuntsize.sizing.plant import Plant
from shuntsize.sizing.replay import try_plant
from shuntsize.sizing.shortfalls import shortfalls


class Alternative(Record):
    kind: Literal["stop_start", "new_engine"]
    """The old engine with automatic stop and start, or a new engine without storage."""
    engine: str | None = None
    fuel_kg: float
    saving_percent: float | None
    engine_hours: float
    engine_starts: int
    money: Money | None


class Decision(Record):
    """The choice with the highest net present value, if any has one above zero."""

    action: Literal["retrofit", "stop_start", "new_engine", "keep"]
    net_present_value: float
    retrofit_pays: bool
    """Whether the retrofit beats keeping the locomotive, even if an alternative beats it."""


def alternatives(old: OldEngine) -> tuple[Alternative, ...]:
    """Return the alternatives. A new engine alone is left out if none that fits can do the job."""
    new_engine = _new_engine(old)
    return (_stop_start(old), new_engine) if new_engine else (_stop_start(old),)


def decide(retrofit: Money, others: Sequence[Alternative]) -> Decision:
    values = {"keep": 0.0, "retrofit": retrofit.net_present_value}
    values |= {other.kind: other.money.net_present_value for other in others if other.money}
    action = max(values, key=values.__getitem__)
    return Decision.model_validate(
        {
            "action": action,
            "net_present_value": values[action],
            "retrofit_pays": values["retrofit"] > 0,
        }
    )


def _stop_start(old: OldEngine) -> Alternative:
    problem, economics = old.problem, old.problem.study.economics
    fuel_kg, engine_hours, restarts = old.with_stop_start()
    may_stop = sum(season.share_of_year for season in problem.seasons if not season.keep_running)
    saved_kg_per_h = may_stop * (old.baseline_kg - fuel_kg) / problem.duty.duration_h
    stopped_share = may_stop * (1 - engine_hours / problem.duty.duration_h)
    old_kg_per_h = old_fuel_kg_per_h(problem, old.baseline_kg)
    investment = Investment(
        purchase_price=economics.stop_start_price,
        fuel_kg_per_h=old_kg_per_h - saved_kg_per_h,
        maintenance_per_h=old_maintenance_per_h(economics) * (1 - stopped_share),
        old_fuel_kg_per_h=old_kg_per_h,
        old_maintenance_per_h=old_maintenance_per_h(economics),
    )
    return Alternative(
        kind="stop_start",
        fuel_kg=fuel_kg,
        saving_percent=saving_percent(fuel_kg, old.baseline_kg),
        engine_hours=engine_hours,
        engine_starts=restarts,
        money=appraise(investment, economics),
    )


def _new_engine(old: OldEngine) -> Alternative | None:
    problem, study = old.problem, old.problem.study
    plants = [p for p in map(Plant, study.engines) if not exceeded_limits(p, study.limits)]
    able = [p for p, broken in zip(plants, shortfalls(problem, plants), strict=True) if not broken]
    trials = [trial for plant in able if not (trial := try_plant(problem, plant)).shortfalls]
    best = min(trials, key=lambda trial: trial.fuel_kg, default=None)
    if best is None:
        return None
    investment = investment_in(best.plant, best, old.baseline_kg)
    return Alternative(
        kind="new_engine",
        engine=best.plant.engine.id,
        fuel_kg=best.fuel_kg,
        saving_percent=saving_percent(best.fuel_kg, old.baseline_kg),
        engine_hours=best.ordinary.totals.engine_hours,
        engine_starts=best.ordinary.totals.engine_starts,
        money=investment and appraise(investment, study.economics),
    )
