"""One engine and storage pair as a PyPSA unit-commitment problem, with foresight."""

import math
from typing import Any

import pypsa


def least_fuel_kg(
    demand_kw: list[float], step_h: float, pair: dict[str, Any], options: dict[str, float]
) -> float:
    network = pypsa.Network()
    network.set_snapshots(range(len(demand_kw)))
    network.snapshot_weightings = network.snapshot_weightings * step_h
    network.add("Bus", "bus")
    network.add("Load", "demand", bus="bus", p_set=demand_kw)
    network.add(
        "Generator",
        "engine",
        bus="bus",
        p_nom=pair["rated_kw"],
        committable=True,
        start_up_cost=pair["start_fuel_kg"],
        min_up_time=pair["min_run_steps"],
        up_time_before=0,
    )
    if pair["usable_kwh"]:
        network.add(
            "StorageUnit",
            "storage",
            bus="bus",
            p_nom=pair["discharge_kw"],
            p_min_pu=-pair["charge_kw"] / pair["discharge_kw"],
            max_hours=pair["usable_kwh"] / pair["discharge_kw"],
            efficiency_store=pair["efficiency"],
            efficiency_dispatch=pair["efficiency"],
            state_of_charge_initial=pair["usable_kwh"],
        )
    model = network.optimize.create_model()
    power_kw, running = model["Generator-p"], model["Generator-status"]
    fuel_kg_per_h = model.add_variables(lower=0, coords=power_kw.coords, name="fuel")
    for no_load_kg_per_h, kg_per_kwh in pair["fuel_lines"]:
        model.add_constraints(fuel_kg_per_h >= no_load_kg_per_h * running + kg_per_kwh * power_kw)
    objective = model.objective.expression + step_h * fuel_kg_per_h.sum()
    if pair["usable_kwh"]:
        # The solver's gap is relative, so the refill is a variable and not a constant offset.
        missing_kwh = model.add_variables(lower=0, name="missing")
        left_kwh = model["StorageUnit-state_of_charge"].isel(snapshot=[-1]).sum()
        model.add_constraints(missing_kwh + left_kwh == pair["usable_kwh"])
        objective += pair["refill_kg_per_kwh"] * missing_kwh
    model.add_objective(objective, overwrite=True)
    model.solve(solver_name="highs", io_api="direct", output_flag=False, **options)
    fuel_kg = model.objective.value
    return fuel_kg if fuel_kg and math.isfinite(fuel_kg) else math.inf
