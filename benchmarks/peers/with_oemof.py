"""One engine and storage pair as an oemof.solph dispatch problem, with foresight."""

import math
from typing import Any

import pandas as pd
import pyomo.environ as pyomo
from oemof import solph
from pyomo.contrib.appsi.solvers import Highs


def least_fuel_kg(
    demand_kw: list[float], step_h: float, pair: dict[str, Any], options: dict[str, float]
) -> float:
    steps = len(demand_kw)
    times = pd.date_range("2025-01-01", periods=steps + 1, freq=f"{round(step_h * 3600)}s")
    system = solph.EnergySystem(timeindex=times, infer_last_interval=False)
    bus = solph.Bus(label="bus")
    commitment = solph.NonConvex(
        startup_costs=pair["start_fuel_kg"], minimum_uptime=pair["min_run_steps"]
    )
    engine = solph.components.Source(
        label="engine",
        outputs={bus: solph.Flow(nominal_capacity=pair["rated_kw"], nonconvex=commitment)},
    )
    demand = solph.components.Sink(
        label="demand", inputs={bus: solph.Flow(nominal_capacity=1, fix=demand_kw)}
    )
    system.add(bus, engine, demand)
    if pair["usable_kwh"]:
        storage = solph.components.GenericStorage(
            label="storage",
            nominal_capacity=pair["usable_kwh"],
            inputs={bus: solph.Flow(nominal_capacity=pair["charge_kw"])},
            outputs={bus: solph.Flow(nominal_capacity=pair["discharge_kw"])},
            inflow_conversion_factor=pair["efficiency"],
            outflow_conversion_factor=pair["efficiency"],
            initial_storage_level=1,
            balanced=False,
        )
        system.add(storage)

    model = solph.Model(system)
    running = model.NonConvexFlowBlock.status
    model.fuel = pyomo.Var(range(steps), domain=pyomo.NonNegativeReals)
    model.fuel_curve = pyomo.ConstraintList()
    for t in range(steps):
        for no_load_kg_per_h, kg_per_kwh in pair["fuel_lines"]:
            line = (
                no_load_kg_per_h * running[engine, bus, t] + kg_per_kwh * model.flow[engine, bus, t]
            )
            model.fuel_curve.add(model.fuel[t] >= line)
    model.objective.expr += step_h * pyomo.quicksum(model.fuel.values())
    if pair["usable_kwh"]:
        left_kwh = model.GenericStorageBlock.storage_content[storage, steps]
        model.objective.expr += pair["refill_kg_per_kwh"] * (pair["usable_kwh"] - left_kwh)

    solver = Highs()
    solver.config.load_solution = False
    solver.highs_options = options
    return solver.solve(model).best_feasible_objective or math.inf
