"""Solving the model: a lower bound for every option, and the solver's own pick."""

from collections.abc import Sequence
from dataclasses import dataclass

from shuntsize.sizing.highs import Solver, Status
from shuntsize.sizing.model import Model, build_model, minimise, relax_to_each_option
from shuntsize.sizing.options import Option
from shuntsize.sizing.plant import Plant
from shuntsize.sizing.problem import Problem
from shuntsize.sizing.pyomo_names import value

_SOLVER_TOLERANCE = 1e-6
"""Bounds are lowered by this share, which is more than HiGHS's own tolerances can add."""
_SAME_BOUND = 1e-3
_STORAGE_PREFERENCE = 1e-4


@dataclass(frozen=True)
class Optimum:
    """No design of an option, under any control, burns or costs less than its bound."""

    status: Status
    fuel_bounds_kg: dict[Option, float]
    cost_bounds: dict[Option, float]
    pick: Plant | None


def optimise(problem: Problem, options: Sequence[Option]) -> Optimum:
    """Bound every option by the model's relaxation, then choose among those left in the running.

    If the time runs out, the bounds that need no solver stand, and the status says so.
    """
    hours = problem.duty.duration_h
    demand_kwh = problem.ordinary.demand_kw(problem.duty.mean_kw) * hours
    fuel_kg = {
        option: demand_kwh * option.largest.engine.fuel_curve.best_kg_per_kwh for option in options
    }
    cost = dict.fromkeys(options, 0.0)
    solver = Solver(problem.study.solver.time_limit_s)
    model = build_model(problem, options)
    relax_to_each_option(model)

    pick = None
    status, least_kg_per_h = _bound_each(solver, model, "fuel_kg_per_h")
    if status == "optimal":
        fuel_kg = {o: kg_per_h * hours for o, kg_per_h in zip(options, least_kg_per_h, strict=True)}
    if status == "optimal" and problem.is_priced:
        status, least_cost = _bound_each(solver, model, "lifetime_cost")
        cost |= zip(options, least_cost, strict=False)
    if status == "optimal":
        cut_off_kg = min(fuel_kg.values()) * (1 + _SAME_BOUND)
        status, pick = _choose(solver, problem, [o for o in options if fuel_kg[o] <= cut_off_kg])
    return Optimum(status, _lowered(fuel_kg), _lowered(cost), pick)


def _bound_each(solver: Solver, model: Model, goal: str) -> tuple[Status, list[float]]:
    terms = [getattr(block, goal) for block in model.option.values()]
    minimise(model, terms)
    status, _ = solver.solve(model)
    return status, [float(value(term)) for term in terms] if status == "optimal" else []


def _choose(solver: Solver, problem: Problem, options: list[Option]) -> tuple[Status, Plant | None]:
    model = build_model(problem, options)
    blocks = list(zip(model.option.values(), options, strict=True))
    # The model has no chronology, so it undervalues storage: of equal designs, take the largest.
    largest_kwh = max(option.largest.usable_kwh for option in options) or 1.0
    reward = _STORAGE_PREFERENCE / largest_kwh
    minimise(
        model,
        (
            block.fuel_kg_per_h - reward * option.largest.with_modules(1).usable_kwh * block.modules
            for block, option in blocks
        ),
    )
    status, found = solver.solve(model)
    if not found:
        return status, None
    block, option = max(blocks, key=lambda pair: value(pair[0].chosen))
    return status, option.largest.with_modules(round(value(block.modules)))


def _lowered(bounds: dict[Option, float]) -> dict[Option, float]:
    return {option: max(0.0, bound * (1 - _SOLVER_TOLERANCE)) for option, bound in bounds.items()}
