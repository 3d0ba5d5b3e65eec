"""The two jobs of a designer: `size` a retrofit, and `simulate` a chosen one."""

from shuntsize import progress
from shuntsize.duty_cycles.duty import Duty
from shuntsize.errors import refusal
from shuntsize.messages import message
from shuntsize.sizing.decision.table import (
    Table,
    alternatives_to_simulation,
    search_fitted,
    search_options,
)
from shuntsize.sizing.economics.option import as_fitted, evaluate
from shuntsize.sizing.problem.problem import problem_of
from shuntsize.sizing.result.assembly import simulation_result, sizing_result, with_further_studies
from shuntsize.sizing.result.result import Result
from shuntsize.sizing.result.stored import with_every_sample
from shuntsize.sizing.result.stored_design import about_other_study, stored_design_on
from shuntsize.study.study import Study


def size(
    duty: Duty, study: Study | None = None, *, full: bool = False, compact: bool = False
) -> Result:
    """Return the table of options, the decision, the design to buy, and the evidence.

    ``full`` adds the slower analyses: unseen shifts, every sensitivity, more room, price against
    fuel, and the parts that the study leaves off. With ``compact``, a row of a dispatch may span
    many equal samples, which saves memory. Raises `InfeasibleError` if no design fits.
    """
    result, _ = size_with_table(duty, study, full)
    return result if compact else with_every_sample(result)


def size_with_table(duty: Duty, study: Study | None, full: bool) -> tuple[Result, Table]:
    """Return a compact result, and the table that it was read from."""
    with progress.step(message("step_sizing", "Sizing")):
        problem = problem_of(duty, study)
        fitted = search_fitted(problem, full)
        table = search_options(problem, fitted.families)
        result = sizing_result(fitted, table, full)
        return (with_further_studies(result, fitted, table) if full else result), table


def simulate(
    duty: Duty,
    study: Study | None = None,
    *,
    engine: str | None = None,
    storage: str | None = None,
    modules: int | None = None,
    full: bool = False,
    engines: int | None = None,
    charger: bool | None = None,
    braking: bool | None = None,
    design: Result | None = None,
    compact: bool = False,
    for_job: bool = False,
) -> Result:
    """Replay one design: named by its catalog ids, or recommended by the result ``design``.

    The first is tuned for fuel on the duty, unless the study has `[control]`. With ``for_job`` it
    holds the job's reserve and is tuned for lifetime cost, as `size` does an option. The second is
    never tuned. The engine "none" is a battery locomotive, and "old" the old engine. A design that
    cannot do the job still has a result: ``result.design.shortfalls`` says why.
    """
    parts = (storage, modules, engines, charger, braking)
    if engine is not None and design is None:
        problem = problem_of(duty, study)
        plant = problem.offers.plant_asked_for(problem.work, engine, *parts)
    elif engine is None and design and not for_job and all(part is None for part in parts):
        problem, plant = stored_design_on(duty, study or Study(), design)
    else:
        raise refusal(
            "simulate_needs_one_design",
            "Name one design: by --engine with its other parts, or by --design alone.",
        )
    with progress.step(message("step_replaying", "Replaying")):
        table = alternatives_to_simulation(problem)
        if design is None:
            option = evaluate(table.problem if for_job else problem, plant)
            result = simulation_result(option, table, full, earlier=())
        else:
            result = simulation_result(as_fitted(problem, plant), table, full, design.inputs)
            warnings = about_other_study(design, plant, problem.study)
            result = result.derived(warnings=(*result.warnings, *warnings))
    return result if compact else with_every_sample(result)
