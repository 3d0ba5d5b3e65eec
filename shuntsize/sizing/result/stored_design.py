"""A stored result's design, with its hardware and control, set to work on another duty."""

from collections.abc import Iterator
from dataclasses import replace

from shuntsize.duty_cycles.duty import Duty
from shuntsize.errors import InputError
from shuntsize.messages import message
from shuntsize.sizing.problem.plant import Bank, Gensets, Plant
from shuntsize.sizing.problem.problem import Problem, problem_of
from shuntsize.sizing.result.design import Design
from shuntsize.sizing.result.result import Result
from shuntsize.study.study import Study

_OF_THE_WORK = {
    "charging": {"after_standing_s", "windows", "in_gaps", "price_per_kwh", "co2_kg_per_kwh"},
    "braking": {"trailing_mass_t"},
}
"""The keys that describe the work and not the hardware. The present study's values win."""


def design_to_buy(result: Result) -> Design:
    """Return the recommended design. An older result has only its fitted picks."""
    picks = result.picks
    return (picks and (picks.recommended or picks.least_lifetime_cost)) or result.design


def stored_design_on(duty: Duty, study: Study, stored: Result) -> tuple[Problem, Plant]:
    """Return the problem in which nothing is tuned, and the stored plant."""
    design = design_to_buy(stored)
    controls = (design.control, design.winter.control if design.winter else design.control)
    if (parts := design.hardware) is None:
        problem = replace(problem_of(duty, study), controls=controls)
        return problem, problem.offers.plant_named(design)
    if stored.economics and stored.economics.currency != study.economics.currency:
        raise InputError(
            message(
                "stored_design_currency",
                "The stored design is priced in {stored}, and the study in {own}. Give the study "
                "that it was sized with, by --study.",
                stored=stored.economics.currency,
                own=study.economics.currency,
            )
        )
    tables = {}
    for name, keys in _OF_THE_WORK.items():
        table, own = getattr(parts, name), getattr(study, name)
        given = {key: getattr(own, key) for key in keys & own.model_fields_set} if own else {}
        tables[name] = table and table.derived(**given)
    problem = replace(problem_of(duty, study.derived(**tables)), controls=controls)
    return problem, Plant(
        Gensets(parts.engine, design.engines),
        Bank(parts.storage, design.modules),
        problem.offers.charger,
        problem.offers.braking,
        parts.preheater,
        parts.pack_heater,
    )


def about_other_study(stored: Result, study: Study) -> Iterator[str]:
    """Warn where the design is judged by other assumptions than those it was sized by."""
    sized_for = stored.old_engine.model if stored.old_engine else ""
    if sized_for and sized_for != study.locomotive.model:
        yield message(
            "stored_design_other_locomotive",
            "The design was sized for a {stored}, and is judged here against a {model}. If that is "
            "not meant, give its study with --study.",
            stored=sized_for,
            model=study.locomotive.model,
        )
    if design_to_buy(stored).winter and not study.winter:
        yield message(
            "stored_design_without_winter",
            "The design was sized for winter, which is not tried here. Give its "
            "study with --study.",
        )
