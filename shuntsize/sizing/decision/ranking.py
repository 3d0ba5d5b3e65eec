"""Which action is worth the most, and how sure that is."""

import math
from collections.abc import Sequence

import numpy as np

from shuntsize.duty_cycles.duty import SHIFT_H
from shuntsize.records import Record
from shuntsize.sizing.decision.alternatives import Alternative, same_alternative
from shuntsize.sizing.decision.chance import Action, Chance, chance_of, of_alternative, of_retrofit
from shuntsize.sizing.decision.findings import OldEngine
from shuntsize.sizing.decision.sensitivity import Sensitivity
from shuntsize.sizing.dispatch.replay import Trial
from shuntsize.sizing.economics.money import Investment, Money, Response, present_hours

_MOST_SHIFTS = 60
"""A month of service. Choices that more would be needed to tell apart are simply close."""


class Decision(Record):
    """The choice with the highest net present value, if any has one above zero."""

    action: Action
    net_present_value: float
    retrofit_pays: bool
    """Whether the retrofit beats keeping the locomotive, even if an alternative beats it."""
    settled: bool | None = None
    """Whether the same action wins over the whole of the baseline's range."""
    shifts_to_settle: int | None = None
    """About how many measured shifts would narrow the range enough, if more shifts would."""
    chance_it_pays: float | None = None
    """The share of cases in which the action ``chance.about`` has a positive net present value."""
    npv_p10: float | None = None
    npv_p90: float | None = None
    """That value's 10th and 90th percentiles."""
    chance: Chance | None = None


def decide(retrofit: Money, others: Sequence[Alternative]) -> Decision:
    values = _values(retrofit, others)
    action = max(values, key=values.__getitem__)
    return Decision(
        action=action, net_present_value=values[action], retrofit_pays=values["retrofit"] > 0
    )


def settled_decision(retrofit: Money, others: Sequence[Alternative], old: OldEngine) -> Decision:
    """Return the decision, saying whether it holds over the baseline's range."""
    baseline, duty, economics = old.baseline, old.problem.duty, old.problem.study.economics
    decision, values = decide(retrofit, others), _values(retrofit, others)
    per_kg = economics.fuel_price_per_kg * present_hours(economics) / duty.duration_h
    share_that_holds = 1.0
    for end_kg in (baseline.low_kg, baseline.high_kg):
        gain = (end_kg - baseline.fuel_kg) * per_kg
        at_end = {action: value + gain for action, value in values.items()}
        stopping = same_alternative(others[0], old.burning(end_kg)).money
        at_end["keep"], at_end["stop_start"] = 0.0, stopping.net_present_value if stopping else 0.0
        for action, value in values.items():
            lead = values[decision.action] - value
            if (lost := lead - (at_end[decision.action] - at_end[action])) > lead:
                share_that_holds = min(share_that_holds, lead / lost)
    # Each shift is read at its own two ends, so the range narrows as the root of their number.
    shifts = max(duty.duration_h / SHIFT_H, 1) / max(share_that_holds, 1e-9) ** 2
    is_from_gauge = baseline.source == "measured" and duty.fuel_error_kg is not None
    would_settle = is_from_gauge and share_that_holds < 1 and shifts <= _MOST_SHIFTS
    return decision.derived(
        settled=share_that_holds == 1, shifts_to_settle=math.ceil(shifts) if would_settle else None
    )


def with_chance(
    decision: Decision,
    trial: Trial,
    retrofit: Money,
    others: Sequence[Alternative],
    sensitivity: Sensitivity,
) -> Decision:
    """Return the decision with the chance that it pays, when all uncertain inputs vary together."""
    investments: dict[Action, Investment] = {"retrofit": retrofit.investment}
    responses: dict[Action, tuple[Response, ...]] = {
        "retrofit": of_retrofit(trial, retrofit.investment, sensitivity)
    }
    for other in others:
        if other.money:
            investments[other.kind] = other.money.investment
            responses[other.kind] = of_alternative(other, other.money.investment, sensitivity)
    chance, values = chance_of(
        decision.action, investments, responses, trial.problem.study, sensitivity.old.baseline
    )
    low, high = np.percentile(values, (10, 90)).tolist()
    return decision.derived(
        chance_it_pays=float(np.mean(values > 0)), npv_p10=low, npv_p90=high, chance=chance
    )


def _values(retrofit: Money, others: Sequence[Alternative]) -> dict[Action, float]:
    values: dict[Action, float] = {"keep": 0.0, "retrofit": retrofit.net_present_value}
    for other in others:
        if other.money:
            values[other.kind] = other.money.net_present_value
    return values
