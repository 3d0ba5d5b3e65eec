"""The picks against the best of all designs, replayed one by one, and the solver's own picks."""

from pathlib import Path

import shuntsize
from benchmarks.harness import EXAMPLES, FIVE_ENGINES, Row, recorded_shift, synthetic_trace
from shuntsize.sizing.dispatch.replay import Trial, try_plant
from shuntsize.sizing.economics.option import cost_of
from shuntsize.sizing.optimisation.families import allowed_options
from shuntsize.sizing.problem.problem import Problem, problem_of
from shuntsize.sizing.threads import in_parallel

TARGETS_PERCENT = {
    "The least-fuel pick, against the best of all designs": 0.3,
    "The price of the cheapest pick within 1%, against the best of all designs": 2,
    "The lifetime pick, against the best of all designs": 0.5,
    "The recommended design, against the best of all that do the job": 0.5,
    "The solver's pick for fuel, against the final pick": 2,
    "The solver's pick for lifetime cost, against the final pick": 2,
}


def measure(scratch: Path) -> list[Row]:
    few = shuntsize.load_study(FIVE_ENGINES)
    duties = {
        "one shift": (recorded_shift() or synthetic_trace(scratch, 1, "yard", 3), None),
        "24 shifts": (EXAMPLES / "chme3_2567_shifts.csv", few),
        "yard month": (synthetic_trace(scratch, 60, "yard", 3), few),
        "transfer month": (synthetic_trace(scratch, 60, "transfer", 3), few),
    }
    excesses = {name: _excesses_percent(*given) for name, given in duties.items()}
    return [
        {
            "what": what,
            "target": f"within {target}%",
            "measured": ", ".join(f"{name} {found[n]:.2f}%" for name, found in excesses.items()),
            "met": all(found[n] <= target for found in excesses.values()),
        }
        for n, (what, target) in enumerate(TARGETS_PERCENT.items())
    ]


def _excesses_percent(path: Path, study: shuntsize.Study | None) -> list[float]:
    duty = shuntsize.read_duty(path)
    result, problem = shuntsize.size(duty, study, compact=True), problem_of(duty, study)
    picks, proof, trials = result.picks, result.proof, _every_design(problem)
    near_kg = 1.01 * picks.least_fuel.fuel_kg
    standby = _every_design(problem.on_standby(picks.recommended.share_of_job * (1 - 1e-9)))
    ratios = (
        picks.least_fuel.fuel_kg / min(trial.fuel_kg for trial in trials),
        picks.cheapest_near_best.price / min(t.plant.price for t in trials if t.fuel_kg <= near_kg),
        picks.least_lifetime_cost.lifetime_cost / min(map(cost_of, trials)),
        picks.recommended.lifetime_cost / min(map(cost_of, standby)),
        proof.solver_pick.fuel_kg / picks.least_fuel.fuel_kg,
        proof.solver_cost_pick.lifetime_cost / picks.least_lifetime_cost.lifetime_cost,
    )
    return [100 * (ratio - 1) for ratio in ratios]


def _every_design(problem: Problem) -> list[Trial]:
    plants = [o.plant(n) for o in allowed_options(problem) for n in range(len(o.counts))]
    return [t for t in in_parallel(lambda p: try_plant(problem, p), plants) if not t.shortfalls]
