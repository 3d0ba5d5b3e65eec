"""Print how far the design for the 24 real shifts moves with the synthetic shape and seed.

Run ``python benchmarks/synthesis_spread.py``; the table belongs in docs/synthetic-duties.md.
"""

from collections.abc import Sequence
from pathlib import Path

import shuntsize
from shuntsize.duty_cycles.synthesis.shapes import SHAPES

REPORT = Path(__file__).parent.parent / "examples" / "chme3_2567_shifts.csv"
SEEDS = range(5)


def span(values: Sequence[float], digits: int = 0) -> str:
    low, high = (f"{value:z,.{digits}f}" for value in (min(values), max(values)))
    return low if low == high else f"{low} to {high}"


def main() -> None:
    report = shuntsize.read_duty(REPORT)
    print("| shape | engine, kW | storage | storage, kWh | fuel, kg | saving, % |")
    print("| --- | --- | --- | --- | --- | --- |")
    for shape in SHAPES:
        studies = [
            shuntsize.load_study(overrides={"synthesis.shape": shape, "synthesis.seed": seed})
            for seed in SEEDS
        ]
        designs = [shuntsize.size(report, study).design for study in studies]
        cells = (
            f"`{shape}`",
            span([design.engine_kw for design in designs]),
            ", ".join(sorted({design.storage or "none" for design in designs})),
            span([design.storage_kwh for design in designs]),
            span([design.fuel_kg for design in designs]),
            span([design.saving_percent for design in designs], 1),
        )
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
