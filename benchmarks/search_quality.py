"""The picks against the best of all designs, replayed one by one, and the solver's own picks."""

from pathlib import Path

import shuntsize
from benchmarks.harness import EXAMPLES, FIVE_ENGINES, Row, recorded_shift, synthetic_trace
from shuntsize.sizing.economics.option import Option, evaluate
from shuntsize.sizing.optimisation.families import (
    Family,
    allowed_families,
    doing_most_of_job,
    families_for_options,
)
from shuntsize.sizing.problem.problem import Problem, problem_of
from shuntsize.sizing.threads import in_parallel

TARGETS_PERCENT = {
    "The least-fuel pick, against the best of all designs": 0.3,
    "The price of the cheapest pick within 1%, against the best of all designs": 2,
    "The lifetime pick, against the best of all designs": 0.5,
    "The best option of each kind with storage, against the best of all of that kind": 0.5,
    "The solver's pick for fuel, against the final pick": 2,
    "The solver's pick for lifetime cost, against the final pick": 4,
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
    picks, proof, families = result.picks, result.proof, allowed_families(problem)
    fitted, near_kg = _every_design(problem, families), 1.01 * picks.least_fuel.fuel_kg
    options = _every_design(
        *next(doing_most_of_job(problem, families_for_options(problem, families)))
    )
    ratios = (
        picks.least_fuel.fuel_kg / min(one.fuel_kg for one in fitted),
        picks.cheapest_near_best.price / min(o.plant.price for o in fitted if o.fuel_kg <= near_kg),
        picks.least_lifetime_cost.lifetime_cost / min(one.cost for one in fitted),
        max(
            row.money.lifetime_cost / min(one.cost for one in options if one.kind == row.kind)
            for row in result.options
            if row.modules
        ),
        proof.solver_pick.fuel_kg / picks.least_fuel.fuel_kg,
        proof.solver_cost_pick.lifetime_cost / picks.least_lifetime_cost.lifetime_cost,
    )
    return [100 * (ratio - 1) for ratio in ratios]


def _every_design(problem: Problem, families: list[Family]) -> list[Option]:
    plants = [family.plant(n) for family in families for n in range(len(family.counts))]
    options = in_parallel(lambda plant: evaluate(problem, plant), plants)
    return [option for option in options if not option.shortfalls]
