"""The two jobs of a designer: `size` a retrofit, and `simulate` a chosen one."""

from shuntsize import progress
from shuntsize.duty_cycles.duty import Duty
from shuntsize.errors import InputError
from shuntsize.messages import message
from shuntsize.sizing.dispatch.replay import try_plant
from shuntsize.sizing.economics.option import try_with_best_heaters
from shuntsize.sizing.optimisation.picks import start_search
from shuntsize.sizing.problem.asked_plant import asked_plant
from shuntsize.sizing.problem.problem import problem_of
from shuntsize.sizing.result.assembly import Evidence, sizing_result, with_slow_analyses
from shuntsize.sizing.result.choice import choose
from shuntsize.sizing.result.result import Result
from shuntsize.sizing.result.result_warnings import about_simulation
from shuntsize.sizing.result.stored import with_every_sample
from shuntsize.sizing.result.stored_design import about_other_study, stored_design_on
from shuntsize.study.study import Study


def size(
    duty: Duty, study: Study | None = None, *, full: bool = False, compact: bool = False
) -> Result:
    """Return the design to buy and the designs that fit the duty best, with the evidence.

    ``full`` adds the slower analyses: unseen shifts, every sensitivity, more room, price against
    fuel, and the parts that the study leaves off. With ``compact``, a row of a dispatch may span
    many equal samples, which saves memory. Raises `InfeasibleError` if no design fits.
    """
    with progress.step(message("step_sizing", "Sizing")):
        problem = problem_of(duty, study)
        evidence = Evidence(problem, full)
        choice = choose(start_search(problem), full)
        result = sizing_result(choice, evidence)
        if full:
            result = with_slow_analyses(result, choice, evidence)
    return result if compact else with_every_sample(result)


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
) -> Result:
    """Replay one design: named by its catalog ids, or recommended by the result ``design``.

    The first is tuned on the duty unless the study has `[control]`; the second never is. The engine
    "none" is a battery locomotive. A design that cannot do the job still has a result:
    ``result.design.shortfalls`` says why.
    """
    parts = (storage, modules, engines, charger, braking)
    if engine is not None and design is None:
        problem = problem_of(duty, study)
        trial = try_with_best_heaters(problem, asked_plant(problem, engine, *parts))
    elif engine is None and design is not None and all(part is None for part in parts):
        problem, plant = stored_design_on(duty, study or Study(), design)
        trial = try_plant(problem, plant)
    else:
        raise InputError(
            message(
                "simulate_needs_one_design",
                "Name one design: by --engine with its other parts, or by --design alone.",
            )
        )
    with progress.step(message("step_replaying", "Replaying")):
        result = Evidence(problem, full).result(trial, trial)
    warnings = (*result.warnings, *about_simulation(trial))
    warnings += tuple(about_other_study(design, problem.study)) if design else ()
    result = result.derived(warnings=warnings, recommended_dispatch=None)
    return result if compact else with_every_sample(result)
