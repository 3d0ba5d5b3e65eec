"""A sweep's rows as one flat table: ``summary.csv``."""

from collections.abc import Callable

import pandas as pd

from shuntsize.records import Record
from shuntsize.sweeps.fleet import Fleet, PlannedAction, Programme, SweptDuty

# Scripts rely on these columns' order, so new ones go at the end.
_COLUMNS = """
    status engine engine_kw storage modules storage_kwh fuel_kg saving_percent price lifetime_cost
    payback_years currency duration_h mean_kw synthetic baseline_source old_fuel_kg_per_year
    best_action order kit kit_engine kit_storage kit_modules kit_fuel_saved_kg_per_year kit_outlay
    kit_net_present_value kit_payback_years folder warnings message action
    action_fuel_saved_kg_per_year action_grid_kwh_per_year action_outlay action_net_present_value
    action_chance_it_pays engines charger braking kit_engines kit_charger kit_braking
    recommended_engine recommended_storage recommended_modules recommended_engines
    recommended_charger recommended_braking action_npv_p10 action_npv_p90 action_grant
    new_engine_engine
"""


def fleet_summary(fleet: Fleet, worded: Callable[[str], str] = str) -> pd.DataFrame:
    """Return a row for each duty: its own least-fuel design, and its part in the chosen plan.

    ``worded`` may put each warning and failure into another language.
    """
    planned = {
        id(duty): _in_plan(action, order, programme)
        for programme in fleet.programmes
        for order, (duty, action) in enumerate(fleet.planned(programme), start=1)
    }
    rows = [_own(duty, worded) | planned.get(id(duty), {}) for duty in fleet.duties]
    columns = ["name", "depot", *fleet.duties[0].variant, *_COLUMNS.split()]
    counts = [name for name in _COLUMNS.split() if name.endswith(("modules", "engines"))]
    table = pd.DataFrame(rows, columns=columns)
    return table.astype(dict.fromkeys(["order", "kit", *counts], "Int64"))


def _own(duty: SweptDuty, worded: Callable[[str], str]) -> dict[str, object]:
    cells = _cells("", duty.design) | _cells("recommended_", duty.recommended) | dict(duty)
    cells["warnings"] = " ".join(map(worded, duty.warnings)) or None
    return cells | duty.variant | {"message": duty.message and worded(duty.message)}


def _in_plan(action: PlannedAction, order: int, programme: Programme) -> dict[str, object]:
    cells = _cells("action_", action) | _cells("new_engine_", action.new_engine)
    if action.kit:
        cells |= _cells("kit_", action) | _cells("kit_", action.kit)
        cells["kit"] = programme.kit_number(action.kit)
    return cells | {"action": action.action, "order": None if action.action == "keep" else order}


def _cells(prefix: str, record: Record | None) -> dict[str, object]:
    return {prefix + key: value for key, value in record or ()}
