"""Replayed fuel against the proven bound."""

from pathlib import Path

import shuntsize
from benchmarks.harness import Row, synthetic_trace


def measure(scratch: Path) -> list[Row]:
    return [
        _weeks(scratch, ("yard", "transfer"), step_s=3),
        _weeks(scratch, ("hump", "station", "twin", "switcher"), step_s=120),
    ]


def _weeks(scratch: Path, shapes: tuple[str, ...], step_s: int) -> Row:
    found, gaps = [], []
    for shape in shapes:
        result = shuntsize.size(
            shuntsize.read_duty(synthetic_trace(scratch, 14, shape, step_s)), compact=True
        )
        proof, cheapest = result.proof, result.picks.least_lifetime_cost
        by_fuel = 100 * (proof.solver_pick.fuel_kg / result.design.fuel_kg - 1)
        by_cost = 100 * (proof.solver_cost_pick.lifetime_cost / cheapest.lifetime_cost - 1)
        gaps.append(proof.gap_percent)
        found.append(f"{shape} {gaps[-1]:.2f}% ({by_fuel:.2f}%, {by_cost:.2f}%)")
    return {
        "what": f"Fuel above the proven bound on a week at {step_s} s (the solver's picks above "
        "the final fuel and cost)",
        "target": "at most 3%",
        "measured": ", ".join(found),
        "met": max(gaps) <= 3,
    }
