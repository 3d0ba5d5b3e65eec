"""Why the recommended design is the one, and what the study did not compare it with."""

from collections.abc import Iterator

from shuntsize.reports.summary.findings import why_ruled_out
from shuntsize.reports.summary.names import plant_name
from shuntsize.reports.translation.translator import Translator, marked
from shuntsize.sizing.decision.further_studies import Opportunity
from shuntsize.sizing.decision.neighbours import Rival
from shuntsize.sizing.problem.problem import Job
from shuntsize.sizing.result.design import Design
from shuntsize.sizing.result.result import Recommendation, Result

_SECONDS_PER_MINUTE = 60
_RULES = {
    "duty_peak": marked("the duty’s peak power"),
    "duty_energy": marked("the energy of the duty’s heaviest stretch"),
    "repeatable": marked("the duty’s mean power"),
    "not_refilled": marked("how little the stands let it charge"),
    "required_peak": marked("the required peak power"),
    "required_sustained": marked("the required sustained power"),
    "required_train": marked("the required train"),
    "standby_job": marked("the job that it must do whenever it comes"),
    "unserved": marked("demand that it would leave unserved"),
    "room": marked("the room in the locomotive"),
    "start_delay": marked("the power that storage must give while the engine starts"),
    "cost": marked("lifetime cost"),
    "fuel": marked("its fuel"),
}
ROLES = {
    "less_storage": marked("Less storage"),
    "more_storage": marked("More storage"),
    "smaller_engine": marked("A smaller engine"),
    "larger_engine": marked("A larger engine"),
    "other_storage": marked("Another type of storage"),
}
OPPORTUNITIES = {
    "charging": marked("Charging from the grid"),
    "braking": marked("Braking recovery"),
    "second_engine": marked("A second genset"),
}
_TABLES = {"charging": "[charging]", "braking": "[braking]", "second_engine": "[plant] max_engines"}


def job(advice: Recommendation, currency: str, tr: Translator) -> Iterator[str]:
    """Yield what the recommended design must be ready for, and what that costs."""
    if not advice.jobs:
        return
    powers = "; ".join(_power(each, tr) for each in advice.jobs)
    yield tr(
        "It is sized to give {powers} whenever that is asked, even with storage low.", powers=powers
    )
    if advice.margin_cost and advice.margin_cost > 0:
        yield tr(
            "Over its life that costs {cost} {currency} ({share}) more than a design for this "
            "duty alone.",
            cost=tr.rough(advice.margin_cost),
            currency=currency,
            share=tr.percent(advice.margin_percent),
        )
    if advice.jobs[0].source == "top_notch":
        yield tr(
            "That job is assumed: the old top notch. If the locomotive never leaves the yard, set "
            "a lighter one under [requirements]."
        )


def _power(one: Job, tr: Translator) -> str:
    power, minutes = tr.number(one.traction_kw), round(one.duration_s / _SECONDS_PER_MINUTE, 1)
    if not minutes:
        return tr("{power} kW at the peak", power=power)
    return tr("{power} kW for {minutes} min", power=power, minutes=tr.exact(minutes))


def size_rules(advice: Recommendation, design: Design, tr: Translator) -> Iterator[str]:
    """Yield the rule that set the engine, and the one that set the storage."""
    if advice.engine_rule:
        yield tr("What rules out a smaller engine: {rule}.", rule=tr(_RULES[advice.engine_rule]))
    elif design.engine:
        yield tr("No smaller engine is on offer.")
    if advice.storage_rule:
        yield tr("What rules out less storage: {rule}.", rule=tr(_RULES[advice.storage_rule]))


def why_it_lost(rival: Rival, tr: Translator) -> str:
    return " ".join(why_ruled_out(rival, tr)) if rival.rule == "room" else tr.message(rival.why)


def worth(chance: Opportunity, currency: str, tr: Translator) -> str:
    """Return what a part that the study leaves off would add, at its assumed figures."""
    if chance.why_not:
        return tr.message(chance.why_not)
    if chance.design is None or chance.gain is None or chance.gain < 1:
        return tr("It would add nothing.")
    return tr(
        "It would add {gain} {currency}, for a net present value of {value}, with {design}.",
        gain=tr.rough(chance.gain),
        currency=currency,
        value=tr.rough(chance.net_present_value),
        design=plant_name(chance.design, tr),
    )


def not_compared(result: Result, tr: Translator) -> str:
    """Return which kinds of plant a sizing left out, and how to compare them."""
    given = {item.key: item.value for item in result.inputs}
    is_offered = {table: any(key.startswith(f"{table}.") for key in given) for table in _TABLES}
    is_offered["second_engine"] = given.get("plant.max_engines", 1) != 1
    left_off = [kind for kind in OPPORTUNITIES if not is_offered[kind]]
    if result.picks is None or result.opportunities or not left_off:
        return ""
    return tr(
        "Not compared: {parts}. Add {tables} to the study, or run with --full.",
        parts=", ".join(tr(OPPORTUNITIES[kind]).lower() for kind in left_off),
        tables=", ".join(_TABLES[kind] for kind in left_off),
    )
