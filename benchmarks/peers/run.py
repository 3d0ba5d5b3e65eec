"""Size with a general tool, pair by pair: ``python run.py oemof|pypsa PROBLEM.json SECONDS``.

This runs in the peers' own environment. Each pair gets the most storage that fits. The pairs that
cannot do the duty are already left out, and one is skipped if it could not win even at its engine's
best point with no losses. The result is one line of JSON.
"""

import importlib
import json
import math
import sys
import time
from pathlib import Path

GAP = 0.01


def main(peer: str, problem_path: str, time_limit_s: str) -> None:
    deadline_s = time.monotonic() + float(time_limit_s)
    least_fuel_kg = importlib.import_module(f"with_{peer}").least_fuel_kg
    problem = json.loads(Path(problem_path).read_text(encoding="utf-8"))
    demand_kwh = sum(problem["demand_kw"]) * problem["step_h"]
    best = {"fuel_kg": math.inf, "design": None, "solved_pairs": 0, "hit_time_limit": False}
    for pair in sorted(problem["pairs"], key=lambda pair: pair["best_kg_per_kwh"]):
        if demand_kwh * pair["best_kg_per_kwh"] >= best["fuel_kg"] * (1 - GAP):
            continue
        options = {"mip_rel_gap": GAP, "time_limit": deadline_s - time.monotonic(), "threads": 1}
        fuel_kg = least_fuel_kg(problem["demand_kw"], problem["step_h"], pair, options)
        if fuel_kg < best["fuel_kg"]:
            best |= {"fuel_kg": fuel_kg, "design": pair["name"]}
        if time.monotonic() >= deadline_s:
            best["hit_time_limit"] = True
            break
        best["solved_pairs"] += 1
    print(json.dumps(best))


if __name__ == "__main__":
    main(*sys.argv[1:])
