"""From a problem to the picks fitted to its duty: options, then the model, then replays."""

from dataclasses import dataclass

from shuntsize.sizing.dispatch.replay import Trial
from shuntsize.sizing.optimisation.families import allowed_options
from shuntsize.sizing.optimisation.highs import Solver
from shuntsize.sizing.optimisation.infeasible import control_fails, nothing_fits
from shuntsize.sizing.optimisation.search import NEAR_BEST, Search
from shuntsize.sizing.optimisation.solve import Solved, solve
from shuntsize.sizing.problem.problem import Problem


@dataclass(frozen=True)
class FittedPicks:
    """The last two are None without prices."""

    least_fuel: Trial
    cheapest_near_best: Trial | None
    least_lifetime_cost: Trial | None


def start_search(problem: Problem) -> Search:
    """Return a search of the allowed designs. Raises `InfeasibleError` if there are none."""
    if not (options := allowed_options(problem)):
        raise nothing_fits(problem)
    return Search(problem, options)


def solve_model(search: Search) -> tuple[Solved, Solved | None]:
    """Let Pyomo pick for fuel and, with prices, for lifetime cost. The replays start from those."""
    problem = search.problem
    solver = Solver(problem.study.solver.time_limit_s)
    for_fuel, for_cost = solve(solver, search.options, search.fuel_bounds), None
    if problem.offers.are_priced:
        for_cost = solve(solver, search.options, search.cost_bounds())
    search.try_plants([each.pick for each in (for_fuel, for_cost) if each and each.pick])
    return for_fuel, for_cost


def find_least_fuel(search: Search, *, spare: bool = True) -> Trial:
    if (best := search.least_fuel(search.options, spare=spare)) is None:
        raise control_fails(search.trials)
    return best


def fitted_picks(search: Search, *, spare: bool = True) -> FittedPicks:
    """Return the three picks. The search for one may find a better design for another."""
    while True:
        best = find_least_fuel(search, spare=spare)
        if not search.problem.offers.are_priced:
            return FittedPicks(best, None, None)
        replays = len(search.trials)
        near = search.cheapest_below(best.fuel_kg * (1 + NEAR_BEST), spare=spare)
        cheapest = search.least_cost(search.options, spare=spare)
        if len(search.trials) == replays:
            return FittedPicks(best, near, cheapest)
        spare = False
