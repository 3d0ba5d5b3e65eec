"""How far to trust an answer: what was measured, and what was made up or assumed."""

from typing import NamedTuple

from shuntsize.baseline.estimate import Baseline
from shuntsize.duty_cycles.duty import SHIFT_H
from shuntsize.reports.summary.duty import old_engine_hours
from shuntsize.reports.translation.translator import Translator
from shuntsize.sizing.result.design import Design
from shuntsize.sizing.result.result import Result

_WHOLE_SHIFT_H = 0.9 * SHIFT_H
"""A recorded shift lacks the minutes of the handover."""


class Evidence(NamedTuple):
    """One thing that the answer rests on."""

    subject: str
    is_firm: bool
    status: str
    reason: str
    details: tuple[str, ...] = ()
    """What the page says further down, beside its charts."""


def evidence_for(result: Result, design: Design, tr: Translator) -> tuple[Evidence, ...]:
    duty, fit = result.duty, result.baseline.old_engine
    mean = tr("{name} averages {mean} kW.", name=duty.name, mean=tr.number(duty.mean_kw, 1))
    work = f"{mean} {old_engine_hours(result, tr)}".strip()
    basis = (result.baseline.range_basis, *([fit.description] if fit else []))
    is_firm, status, reason = _duty(result, tr)
    return (
        Evidence(
            tr("Duty"), is_firm, status, f"{reason} {_locomotive(result, tr)}".strip(), (work,)
        ),
        Evidence(tr("Fuel today"), *_baseline(result, tr), details=tuple(map(tr.message, basis))),
        Evidence(tr("Prices"), *_prices(result, design, tr)),
        Evidence(tr("Winter"), *_winter(design, tr)),
    )


Finding = tuple[bool, str, str]


def _locomotive(result: Result, tr: Translator) -> str:
    model = result.old_engine.model if result.old_engine else ""
    return model and tr("The locomotive is taken to be a {model}.", model=model)


def _duty(result: Result, tr: Translator) -> Finding:
    duty = result.duty
    hours = tr.number(duty.duration_h, 1 if duty.duration_h >= 1 else 2)
    if result.duty.synthetic_totals:
        return (
            False,
            tr("synthetic"),
            tr("{hours} h of made-up work, not a recording.", hours=hours),
        )
    if duty.kind == "shift_report":
        reason = tr.plural(
            "The totals of {count} shift are recorded; the power over time is made up.",
            "The totals of {count} shifts are recorded; the power over time is made up.",
            duty.samples,
        )
        return False, tr("partly synthetic"), reason
    if duty.power_estimated:
        reason = tr("{hours} h of power estimated from the notch, not measured.", hours=hours)
        return False, tr("estimated"), reason
    if duty.duration_h < _WHOLE_SHIFT_H:
        return False, tr("under one shift"), tr("{hours} h of logged power.", hours=hours)
    return True, tr("recorded"), tr("{hours} h of logged power.", hours=hours)


def fuel_range(baseline: Baseline, tr: Translator) -> str:
    digits = 0 if baseline.fuel_kg >= 20 else 2
    low, high = (tr.number(kg, digits) for kg in (baseline.low_kg, baseline.high_kg))
    return tr("On this duty it may be {low} to {high} kg.", low=low, high=high)


def _baseline(result: Result, tr: Translator) -> Finding:
    baseline = result.baseline
    reason = fuel_range(baseline, tr)
    if baseline.source == "model":
        return False, tr("modelled"), tr("None was measured.") + " " + reason
    if baseline.source == "calibrated":
        return True, tr("calibrated"), tr("A model fitted to measured shifts.") + " " + reason
    if result.duty.synthetic_totals:
        return False, tr("synthetic"), tr("It comes with the made-up duty.")
    if result.decision and result.decision.shifts_to_settle:
        return False, tr("measured, but roughly"), reason
    return True, tr("measured"), reason


def _prices(result: Result, design: Design, tr: Translator) -> Finding:
    if design.money is None:
        return False, tr("missing"), tr("Give each engine a price, and storage a module_price.")
    prices = [
        item
        for item in result.inputs
        if any(word in item.key.rpartition(".")[2] for word in ("price", "maintenance"))
    ]
    assumed = sum(item.basis == "assumed" for item in prices)
    if prices and not assumed:
        return True, tr("from the study"), tr("None is a default.")
    if assumed == len(prices):
        return False, tr("assumed"), tr("Planning figures. Get quotations before you buy.")
    reason = tr(
        "Assumed: {assumed} of {count}. Get quotations.", assumed=assumed, count=len(prices)
    )
    return False, tr("partly assumed"), reason


def _winter(design: Design, tr: Translator) -> Finding:
    winter = design.winter
    if winter is None:
        return False, tr("unchecked"), tr("Add [winter] to the study to check it.")
    cold = tr.exact(winter.temperature_c)
    if winter.status == "passed":
        return True, tr("passed"), tr("It does the whole duty at {cold} °C.", cold=cold)
    if winter.status == "failed":
        return False, tr("failed"), tr("It cannot do the job at {cold} °C.", cold=cold)
    return False, tr("unchecked"), tr("This storage has no data at {cold} °C.", cold=cold)
