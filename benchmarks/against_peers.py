"""shuntsize beside oemof.solph and PyPSA, on the same study, with the same solver."""

import json
import math
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from pathlib import Path
from typing import Any

import shuntsize
from benchmarks.harness import FIVE_ENGINES, Row, run_shuntsize, synthetic_trace
from shuntsize.sizing.optimisation.families import allowed_families
from shuntsize.sizing.problem.plant import Plant
from shuntsize.sizing.problem.problem import problem_of

PEERS = {"oemof": "oemof.solph", "pypsa": "PyPSA"}
TIME_LIMIT_S = 420
_OVERRUN_S = 10
"""HiGHS can overrun its limit. A peer that takes this much longer is stopped."""


def measure(scratch: Path, peers_python: Path) -> list[Row]:
    return [
        *_compare(scratch, peers_python, step_s=120, target=100),
        *_compare(scratch, peers_python, step_s=30, target=100),
    ]


def _compare(scratch: Path, python: Path, step_s: int, target: float) -> list[Row]:
    trace = synthetic_trace(scratch, shifts=14, step_s=step_s)
    ours = run_shuntsize("size", trace, "--study", FIVE_ENGINES, "--json")
    result = json.loads(ours.output)
    problem = write_problem(trace, scratch / f"problem_{step_s}.json")
    # Each peer solves on one thread, so on two cores they can run side by side.
    with ThreadPoolExecutor(2) as pool:
        outcomes = list(pool.map(lambda peer: _run_peer(python, peer, problem), PEERS))
    faster = min(outcomes, key=lambda outcome: outcome["seconds"])
    ratio = faster["seconds"] / ours.seconds
    fuel = f"{result['design']['fuel_kg']:,.0f} kg, bound {result['proof']['lower_bound_kg']:,.0f}"
    return [
        {
            "what": f"A week at {step_s} s, 5 engines and 2 storage types, against the faster peer",
            "target": f"{target} × faster",
            "measured": f"{'at least ' * faster['hit_time_limit']}{ratio:.0f} ×. shuntsize "
            f"{ours.seconds:.1f} s, {fuel}; " + "; ".join(map(_describe, outcomes)),
            "met": ratio >= target,
        }
    ]


def _run_peer(python: Path, peer: str, problem: Path) -> dict[str, Any]:
    command = [python, Path(__file__).parent / "peers" / "run.py", peer, problem, str(TIME_LIMIT_S)]
    started_s = time.perf_counter()
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, check=True, timeout=TIME_LIMIT_S + _OVERRUN_S
        )
        outcome = json.loads(done.stdout.splitlines()[-1])
    except subprocess.TimeoutExpired:
        outcome = {"fuel_kg": math.inf, "hit_time_limit": True, "solved_pairs": None}
    seconds = min(time.perf_counter() - started_s, TIME_LIMIT_S)
    return {**outcome, "name": PEERS[peer], "seconds": seconds}


def _describe(outcome: dict[str, Any]) -> str:
    took = f"{outcome['seconds']:.0f} s"
    if outcome["hit_time_limit"]:
        took = f"stopped at {took}"
    if outcome["solved_pairs"] is not None:
        took += f" ({outcome['solved_pairs']} pairs solved)"
    fuel = f"{outcome['fuel_kg']:,.0f} kg" if outcome["fuel_kg"] < math.inf else "no answer"
    return f"{outcome['name']} {took}, {fuel}"


def write_problem(trace: Path, path: Path) -> Path:
    """Write the demand and the feasible pairs as plain numbers. The peers get these for free."""
    problem = problem_of(shuntsize.read_duty(trace), shuntsize.load_study(FIVE_ENGINES))
    step_s = problem.duty.step_s
    document = {
        "step_h": step_s / 3600,
        "demand_kw": problem.ordinary.demand_kw(problem.duty.power_kw).tolist(),
        "pairs": [_pair(family.largest, step_s) for family in allowed_families(problem)],
    }
    path.write_text(json.dumps(document), encoding="utf-8")
    return path


def _pair(plant: Plant, step_s: float) -> dict[str, Any]:
    engine, curve = plant.gensets.engine, plant.gensets.engine.fuel_curve
    points = list(zip(curve.power_kw.tolist(), curve.fuel_kg_per_h.tolist(), strict=True))
    chords = [
        (low_kg - (slope := (high_kg - low_kg) / (high_kw - low_kw)) * low_kw, slope)
        for (low_kw, low_kg), (high_kw, high_kg) in combinations(points, 2)
    ]
    ratings = ("usable_kwh", "charge_kw", "discharge_kw", "efficiency")
    return {
        "name": str(plant),
        "rated_kw": engine.rated_kw,
        "best_kg_per_kwh": curve.best_kg_per_kwh,
        "start_fuel_kg": engine.start_fuel_kg,
        "min_run_steps": math.ceil(engine.min_run_s / step_s),
        # The lower convex hull of the curve: the chords that no point lies below.
        "fuel_lines": [(a, b) for a, b in chords if all(a + b * p <= f + 1e-9 for p, f in points)],
        "refill_kg_per_kwh": curve.best_kg_per_kwh / plant.bank.efficiency,
        **{name: getattr(plant.bank, name) for name in ratings},
    }
