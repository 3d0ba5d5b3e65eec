"""Finding the best design: Pyomo picks from the whole catalog, and replays settle the rest.

The replays are led by one best-first branch and bound over size classes. A class is dropped when
its bound is no better than the incumbent. A replay bounds smaller counts of its family too: they
are taken to burn no less and, if they are close, to be no cheaper to run, but for the gap.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count
from typing import NamedTuple

from shuntsize.sizing.economics.option import Option, evaluate
from shuntsize.sizing.optimisation.bounds import Bounds
from shuntsize.sizing.optimisation.families import Family, SizeClass
from shuntsize.sizing.optimisation.highs import Solver, Status
from shuntsize.sizing.problem.plant import Plant
from shuntsize.sizing.problem.problem import Problem
from shuntsize.sizing.threads import in_parallel

_HEURISTICS = ("rins", "rens", "root_reduced_cost", "feasibility_jump")
_SMALL_MODEL = {
    **{f"mip_heuristic_run_{name}": False for name in _HEURISTICS},
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
}
"""Heuristics, cuts, restarts and strong branching cost this model more than they save. An older
HiGHS ignores those that it lacks."""
_SOLVER_GAP, _SOLVER_TOLERANCE = 1e-4, 1e-6
"""Bounds are lowered by the tolerance, which is more than HiGHS's own can add."""
_MOST_SOLVES = 4
_FEWEST_REPLAYS, _MOST_REPLAYS, _SPELLS_TO_REPLAY = 25, 200, 200_000
_REPLAYS_AT_A_TIME = 2


class Goal(NamedTuple):
    """The least fuel, the least lifetime cost, or the least price within so much fuel."""

    for_cost: bool = False
    most_kg: float | None = None

    def measure(self, option: Option) -> float:
        """Return what the bounds are on."""
        if option.shortfalls:
            return math.inf
        return option.cost if self.for_cost else option.fuel_kg

    def score(self, measure: float, plant: Plant) -> float:
        if self.most_kg is None:
            return measure
        return (plant.price or 0.0) if measure <= self.most_kg else math.inf

    def best(self, options: Iterable[Option]) -> Option | None:
        """Return the best of options. Ties go to the one that burns less, then to the lighter."""

        def rank(option: Option) -> tuple[float, float, float]:
            score = self.score(self.measure(option), option.plant)
            return score, option.fuel_kg, option.plant.plant_mass_kg

        return min((one for one in options if rank(one)[0] < math.inf), key=rank, default=None)


LEAST_FUEL, LEAST_COST = Goal(), Goal(for_cost=True)


class Solved(NamedTuple):
    """What the model says of one goal."""

    status: Status
    bound: float
    pick: Option | None


class Search:
    """The designs that a problem allows, and the replays made of them so far."""

    def __init__(self, problem: Problem, families: Sequence[Family]) -> None:
        self.problem, self.families = problem, families
        self._bounds = {for_cost: Bounds(problem, for_cost) for for_cost in (False, True)}
        self._tried: dict[Family, dict[int, Option]] = {family: {} for family in families}
        self._family_of = {family.largest.bare(): family for family in families}
        solver, spells = problem.study.solver, problem.ordinary.excerpt().time_s.size
        self.gap = solver.gap_percent / 100
        self.budget = solver.replays or min(
            max(_SPELLS_TO_REPLAY // spells, _FEWEST_REPLAYS), _MOST_REPLAYS
        )

    def options(self, families: Iterable[Family] | None = None) -> list[Option]:
        chosen = self.families if families is None else families
        return [option for family in chosen for option in self._tried[family].values()]

    def replayed(self, plant: Plant) -> Option:
        """Return an allowed design as an option, replaying it if need be."""
        family = self._family_of[plant.bare()]
        self._replay([(family, index := family.index_of(plant.bank.modules))])
        return self._tried[family][index]

    def solve_model(self) -> tuple[Solved, Solved | None]:
        """Let Pyomo pick for fuel and, with prices, for lifetime cost. Its picks are replayed."""
        # Pyomo takes a second to import, which a replay or a stored result should not pay.
        from shuntsize.sizing.optimisation import model as milp

        problem, model = self.problem, milp.build_model(self.problem, self.families)
        solver = Solver(problem.study.solver.time_limit_s, _SOLVER_GAP, **_SMALL_MODEL)

        def solved(unit: float) -> Solved:
            status, is_found = solver.solve(model)
            bound = max((solver.bound or 0.0) * unit * (1 - _SOLVER_TOLERANCE), 0.0)
            for _ in range(_MOST_SOLVES):
                pick = self.replayed(milp.pick_of(model, self.families)) if is_found else None
                if not (pick and pick.shortfalls):
                    return Solved(status, bound, pick)
                milp.cut_off(model, pick.plant)
                _, is_found = solver.solve(model)
            return Solved(status, bound, None)

        for_fuel = solved(milp.minimise_fuel(model, problem.ordinary))
        if not problem.offers.are_priced:
            return for_fuel, None
        model.cuts.clear()
        return for_fuel, solved(milp.minimise_cost(model, problem, self.families))

    def best(
        self, goal: Goal, families: Sequence[Family] | None = None, budget: int | None = None
    ) -> Option | None:
        """Return the best design of some families; None if none does the duty under its control.

        Each set of further parts has its own budget, so an offer takes none from plainer plants.
        """
        families = self.families if families is None else families
        groups: dict[object, list[Family]] = defaultdict(list)
        for family in families:
            plant = family.largest
            groups[plant.gensets.count > 1, bool(plant.charger), bool(plant.braking)].append(family)
        incumbent = goal.best(self.options(families))
        for group in groups.values():
            incumbent = self._branch_and_bound(goal, group, incumbent, budget or self.budget)
        return incumbent

    def _branch_and_bound(
        self, goal: Goal, families: Sequence[Family], incumbent: Option | None, budget: int
    ) -> Option | None:
        bounds, order = self._bounds[goal.for_cost], count()
        heap = sorted((self._bound(goal, f.whole), next(order), f.whole) for f in families)
        while True:
            batch = self._beside(incumbent)
            to_beat = (
                goal.score(goal.measure(incumbent), incumbent.plant) if incumbent else math.inf
            )
            waiting: list[tuple[float, int, SizeClass]] = []
            while heap and heap[0][0] < to_beat and len(batch) < _REPLAYS_AT_A_TIME:
                if incumbent and budget <= 0:
                    break
                known, _, sizes = heapq.heappop(heap)
                parts, is_tried = [sizes], sizes.highest in self._tried[sizes.family]
                if self._bound(goal, sizes) > known or bounds.screen(sizes):
                    pass
                elif is_tried or not bounds.is_narrow(sizes):
                    parts = list(sizes.halves()) if sizes.lowest < sizes.highest else []
                elif self.problem.is_long or not bounds.tighten(sizes):
                    batch.append((sizes.family, sizes.highest))
                    waiting, parts = [*waiting, (known, next(order), sizes)], []
                for part in parts:
                    heapq.heappush(heap, (self._bound(goal, part), next(order), part))
            if not batch:
                return incumbent
            budget -= len(batch)
            incumbent = goal.best(filter(None, [incumbent, *self._replay(batch)]))
            for entry in waiting:
                heapq.heappush(heap, entry)

    def _bound(self, goal: Goal, sizes: SizeClass) -> float:
        bounds, (family, lowest, highest) = self._bounds[goal.for_cost], sizes
        bound, tried = bounds.known(sizes), self._tried[family]
        above = min((index for index in tried if index >= highest), default=None)
        if above is not None and bounds.is_narrow(sizes._replace(highest=above)):
            per_module = max(floor.per_module for floor in bounds.floors(family))
            saved = per_module * (family.counts[above] - family.counts[lowest])
            bound = max(bound, goal.measure(tried[above]) * (1 - self.gap) - saved)
        return bound if goal.most_kg is None else goal.score(bound, sizes.smallest)

    def _beside(self, option: Option | None) -> list[tuple[Family, int]]:
        """Return the untried counts next to an incumbent's. Replays are slightly erratic."""
        if option is None:
            return []
        family = self._family_of[option.plant.bare()]
        index = family.index_of(option.plant.bank.modules)
        near = (n for n in (index - 1, index + 1) if 0 <= n < len(family.counts))
        return [(family, n) for n in near if n not in self._tried[family]]

    def _replay(self, places: Iterable[tuple[Family, int]]) -> list[Option]:
        new = [(f, index) for f, index in dict.fromkeys(places) if index not in self._tried[f]]
        plants = [family.plant(index) for family, index in new]
        found = in_parallel(lambda plant: evaluate(self.problem, plant), plants)
        for (family, index), option in zip(new, found, strict=True):
            self._tried[family][index] = option
        return found
