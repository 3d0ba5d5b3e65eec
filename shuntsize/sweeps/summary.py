"""A sweep's rows as one flat table: ``summary.csv``."""

from collections.abc import Iterator

import pandas as pd

from shuntsize.files import csv_text
from shuntsize.records import Record
from shuntsize.sweeps.fleet import (
    SPREADSHEET_SUMMARY_FILE,
    SUMMARY_FILE,
    Fleet,
    Programme,
    SweptDuty,
)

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
_PARTS = ("engines", "charger", "braking")
_ACTION = (
    "fuel_saved_kg_per_year",
    "grid_kwh_per_year",
    "outlay",
    "net_present_value",
    "chance_it_pays",
)
_LATER_COLUMNS = (
    "action",
    *(f"action_{key}" for key in _ACTION),
    *_PARTS,
    *(f"kit_{key}" for key in _PARTS),
    *(f"recommended_{key}" for key in _KIT + _PARTS),
)
_WHOLE_NUMBERS = (
    "order",
    "kit",
    *(f"{of}{key}" for of in ("", "kit_", "recommended_") for key in ("modules", "engines")),
)


def fleet_summary(fleet: Fleet) -> pd.DataFrame:
    """Return a row for each duty: its own least-fuel design, and its part in the chosen plan."""
    planned = {
        (name, repr(programme.variant)): columns
        for programme in fleet.programmes
        for name, columns in _planned(fleet, programme)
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
    columns += _LATER_COLUMNS
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(_WHOLE_NUMBERS, "Int64"))


def summary_files(fleet: Fleet, decimal: str) -> dict[str, bytes]:
    """Return the summary for scripts, and for spreadsheets that write numbers with ``decimal``.

    The second starts with a byte-order mark, without which Excel does not show Cyrillic.
    """
    table = fleet_summary(fleet)
    for name in table.select_dtypes(exclude=["number", "bool"]):
        table[name] = table[name].map(
            lambda cell: csv_text(cell) if isinstance(cell, str) else cell
        )
    separator = ";" if decimal == "," else ","
    local = table.to_csv(index=False, sep=separator, decimal=decimal, lineterminator="\r\n")
    return {
        SUMMARY_FILE: table.to_csv(index=False, lineterminator="\n").encode(),
        SPREADSHEET_SUMMARY_FILE: local.encode("utf-8-sig"),
    }


def _own(duty: SweptDuty) -> dict[str, object]:
    return {
        **dict(duty),
        **duty.variant,
        **_columns("", duty.design, _DESIGN + _PARTS),
        **_columns("recommended_", duty.recommended, _KIT + _PARTS),
        "warnings": " ".join(duty.warnings) or None,
    }


def _planned(fleet: Fleet, programme: Programme) -> Iterator[tuple[str, dict[str, object]]]:
    order = {one.name: number for number, one in enumerate(programme.conversions, start=1)}
    for _, one in fleet.planned(programme):
        columns = {"action": one.action} | _columns("action_", one, _ACTION)
        if one.kit:
            columns |= {"order": order[one.name], "kit": programme.kit_number(one.kit)}
            columns |= _columns("kit_", one.kit, _KIT + _PARTS) | _columns("kit_", one, _CONVERSION)
        yield one.name, columns


def _columns(prefix: str, record: Record | None, keys: tuple[str, ...]) -> dict[str, object]:
    return {prefix + key: getattr(record, key) for key in keys if record}
