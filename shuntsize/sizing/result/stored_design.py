"""A stored result's design, with its hardware and control, set to work on another duty."""

from collections.abc import Iterator
from dataclasses import replace

from shuntsize.duty_cycles.duty import Duty
from shuntsize.errors import InputError, refusal
from shuntsize.messages import message
from shuntsize.sizing.problem.limits import check_strings
from shuntsize.sizing.problem.plant import Bank, Gensets, Plant
from shuntsize.sizing.problem.problem import Problem, problem_of
from shuntsize.sizing.result.result import Result
from shuntsize.study.old_engine import OldEngine
from shuntsize.study.study import Study

_OF_THE_WORK = {
    "charging": {"after_standing_s", "windows", "in_gaps", "price_per_kwh", "co2_kg_per_kwh"},
    "braking": {"trailing_mass_t"},
}
"""The keys that describe the work and not the hardware. The present study's values win."""


def stored_design_on(duty: Duty, study: Study, stored: Result) -> tuple[Problem, Plant]:
    """Return the problem in which nothing is tuned, and the stored plant."""
    design = stored.recommended
    controls = (design.control, design.winter.control if design.winter else design.control)
    if (parts := design.hardware) is None:
        problem = replace(problem_of(duty, study), controls=controls)
        return problem, problem.offers.plant_named(design)
    if stored.economics and stored.economics.currency != study.economics.currency:
        raise refusal(
            "stored_design_currency",
            "The stored design is priced in {stored}, and the study in {own}. Give the study "
            "that it was sized with, by --study.",
            stored=stored.economics.currency,
            own=study.economics.currency,
        )
    tables = {}
    for name, keys in _OF_THE_WORK.items():
        table, own = getattr(parts, name), getattr(study, name)
        given = {key: getattr(own, key) for key in keys & own.model_fields_set} if own else {}
        tables[name] = table and table.derived(**given)
    problem = replace(problem_of(duty, study.derived(**tables)), controls=controls)
    engine = parts.engine
    if engine and design.kind in ("stop_start", "old_engine_hybrid"):
        engine = OldEngine(**engine.model_dump())
    plant = Plant(
        Gensets(engine, design.engines),
        Bank(parts.storage, design.modules),
        problem.offers.charger,
        problem.offers.braking,
        parts.preheater,
        parts.pack_heater,
    )
    return problem, problem.offers.refitted(plant)


def about_other_study(stored: Result, plant: Plant, study: Study) -> Iterator[str]:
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
    if stored.recommended.winter and not study.winter:
        yield message(
            "stored_design_without_winter",
            "The design was sized for winter, which is not tried here. Give its "
            "study with --study.",
        )
    for kept, entries in (
        (plant.gensets.engine, study.engines),
        (plant.bank.storage, study.storages),
    ):
        for entry in (entry for entry in entries if kept and entry.id == kept.id):
            theirs = kept.model_dump(exclude={"source", "assumed", "caveat"}) if kept else {}
            if keys := [key for key, figure in theirs.items() if figure != getattr(entry, key)]:
                yield message(
                    "stored_hardware_differs",
                    "The study's {name} differs from the stored hardware in {keys}. The stored "
                    "figures are used. For the study's, name the design with --engine and "
                    "--storage.",
                    name=entry.id,
                    keys=", ".join(keys),
                )
    try:
        check_strings(plant, study)
    except InputError as error:
        yield str(error)
