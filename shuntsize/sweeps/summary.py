"""A sweep's rows as one flat table: ``summary.csv``."""

from pathlib import Path

import pandas as pd

from shuntsize.files import csv_text, whole_file
from shuntsize.sweeps.result import Fleet, Programme, SweptDuty
from shuntsize.sweeps.stored import SUMMARY_FILE

_DESIGN = (
    "engine",
    "engine_kw",
    "storage",
    "modules",
    "storage_kwh",
    "fuel_kg",
    "saving_percent",
    "price",
    "lifetime_cost",
    "payback_years",
)
_DUTY = (
    "currency",
    "duration_h",
    "mean_kw",
    "synthetic",
    "baseline_source",
    "old_fuel_kg_per_year",
    "best_action",
)
_KIT = ("engine", "storage", "modules")
_CONVERSION = ("fuel_saved_kg_per_year", "outlay", "net_present_value", "payback_years")
_WHOLE_NUMBERS = ("modules", "order", "kit", "kit_modules")


def fleet_summary(fleet: Fleet) -> pd.DataFrame:
    """Return a row for each duty: its own least-fuel design, and its part in the chosen plan."""
    planned = {
        (name, repr(programme.variant)): columns
        for programme in fleet.programmes
        for name, columns in _planned(programme).items()
    }
    rows = [_own(duty) | planned.get((duty.name, repr(duty.variant)), {}) for duty in fleet.duties]
    columns = [
        "name",
        "depot",
        *fleet.duties[0].variant,
        "status",
        *_DESIGN,
        *_DUTY,
        "order",
        "kit",
    ]
    columns += [*(f"kit_{key}" for key in _KIT + _CONVERSION), "folder", "warnings", "message"]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(_WHOLE_NUMBERS, "Int64"))


def store_summary(fleet: Fleet, folder: Path) -> None:
    table = fleet_summary(fleet).astype(object)
    safe = pd.DataFrame(
        [[csv_text(c) if isinstance(c, str) else c for c in row] for row in table.to_numpy()],
        columns=table.columns,
        dtype=object,
    )
    with whole_file(folder / SUMMARY_FILE) as scratch:
        safe.to_csv(scratch, index=False, lineterminator="\n")


def _own(duty: SweptDuty) -> dict[str, object]:
    design = duty.design.model_dump(include=set(_DESIGN)) if duty.design else {}
    return {**dict(duty), **duty.variant, **design, "warnings": " ".join(duty.warnings) or None}


def _planned(programme: Programme) -> dict[str, dict[str, object]]:
    return {
        one.name: {
            "order": order,
            "kit": programme.kit_number(one.kit),
            **{f"kit_{key}": getattr(one.kit, key) for key in _KIT},
            **{f"kit_{key}": getattr(one, key) for key in _CONVERSION},
        }
        for order, one in enumerate(programme.conversions, start=1)
    }
