"""Solving the model: the proven bounds, and the solver's own picks for fuel and for cost."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from shuntsize.sizing.optimisation.bounds import Bounds, promising_classes
from shuntsize.sizing.optimisation.families import Option, SizeClass
from shuntsize.sizing.optimisation.highs import Solver, Status
from shuntsize.sizing.optimisation.model import (
    Model,
    add_up_goal,
    build_model,
    count_starts,
    keep_engines_running,
    minimise,
    reach_at_least,
)
from shuntsize.sizing.optimisation.pyomo_names import value
from shuntsize.sizing.problem.plant import Plant

TIE = 0.001
"""Fuel within this share is a tie, and goes to the lower price."""

_SOLVER_TOLERANCE = 1e-6
"""Bounds are lowered by this share, which is more than HiGHS's own tolerances can add."""
_CLASSES_FOR_A_BOUND, _CLASSES_FOR_A_PICK = 3, 5
_EFFORT, _EFFORT_FOR_THE_COST_BOUND = 6000, 400
"""With foresight, many classes cost nearly the same, and telling them apart gains little."""


@dataclass(frozen=True)
class Solved:
    """What the model says of one goal. If the time ran out, the solverless bounds stand."""

    status: Status
    bound: float
    """No allowed design does better, under any control."""
    model_bound: float | None
    """For fuel, the same from the load bins alone, without the order of the spells."""
    controller_bound: float | None
    """No allowed design does better while it keeps the reserve and engines that it needs.
    Not known with a charger on offer."""
    pick: Plant | None


def solve(solver: Solver, options: Sequence[Option], bounds: Bounds) -> Solved:
    """Prove a bound on the goal of ``bounds``, and choose the parts and the size that reach it.

    Only the leading size classes enter the model. The rest have higher bounds of their own.
    """
    problem = bounds.problem
    proof = _Leaders(
        options, Bounds(problem, bounds.economics, any_control=True), _CLASSES_FOR_A_BOUND
    )
    model_bound = None if bounds.economics else proof.solve(solver)[1]
    proof.bring_in_chronology()
    status, bound = proof.solve(solver)

    choice = _Leaders(options, bounds, _CLASSES_FOR_A_PICK, _price_weight(options, bounds))
    choice.bring_in_chronology()
    choice.bring_in_controller()
    pick_status, controller_bound = choice.solve(solver)
    bound = max(bound, proof.least_bound)
    return Solved(
        status=status if status != "optimal" else pick_status,
        bound=bound,
        model_bound=model_bound,
        controller_bound=None
        if choice.price_weight or problem.offers.charger
        else max(controller_bound, bound),
        pick=choice.pick() if pick_status == "optimal" else None,
    )


def _price_weight(options: Sequence[Option], bounds: Bounds) -> float:
    """Return the kg that a unit of price counts for, so that the dearest plant loses a tie."""
    dearest = max(option.largest.price or 0.0 for option in options)
    if bounds.economics or not (dearest and bounds.problem.offers.are_priced):
        return 0.0
    least_kg = min(bounds.of(option.whole) for option in options)
    return TIE * max(least_kg, TIE) / dearest


class _Leaders:
    """The model of the size classes with the lowest bounds."""

    def __init__(
        self, options: Sequence[Option], bounds: Bounds, count: int, price_weight: float = 0.0
    ) -> None:
        self._bounds, self.price_weight = bounds, price_weight
        effort = _EFFORT_FOR_THE_COST_BOUND if bounds.any_control and bounds.economics else _EFFORT
        ranked = list(islice(promising_classes(options, bounds, effort, price_weight), count + 1))
        classes, left_out = ranked[:count], ranked[count:]
        self._left_out_bound = min(map(bounds.of, left_out), default=float("inf"))
        self.least_bound = bounds.of(ranked[0])
        self._unit = max(bounds.of(classes[-1]), TIE)
        self._model = build_model(bounds.problem.ordinary, classes)
        self._blocks: list[tuple[Model, SizeClass]] = list(
            zip(self._model.size_class.values(), classes, strict=True)
        )
        for block, sizes in self._blocks:
            add_up_goal(block, bounds.floors(sizes.option), self._unit)
        minimise(self._model, (block.goal + self._tie(block, s) for block, s in self._blocks))

    def bring_in_chronology(self) -> None:
        for block, sizes in self._blocks:
            reach_at_least(block, self._bounds.of(sizes) / self._unit)

    def bring_in_controller(self) -> None:
        """A pick must work without foresight: it holds a reserve, and may keep engines running."""
        season = self._bounds.problem.ordinary
        for block, sizes in self._blocks:
            kept, window_kwh = self._bounds.restraint(
                season, sizes.option, sizes.largest, is_tight=True
            )
            count_starts(block, sizes.largest, window_kwh)
            if kept:
                keep_engines_running(block, kept, season)

    def solve(self, solver: Solver) -> tuple[Status, float]:
        """Return how the solve ended, and what it proves of all classes, those left out too."""
        status, _ = solver.solve(self._model)
        proven = (solver.bound or 0.0) if status == "optimal" else 0.0
        return status, max(
            0.0, min(proven * self._unit * (1 - _SOLVER_TOLERANCE), self._left_out_bound)
        )

    def pick(self) -> Plant:
        block, sizes = max(self._blocks, key=lambda pair: value(pair[0].chosen))
        if not (self._bounds.economics or self.price_weight):
            return sizes.largest
        season, option = self._bounds.problem.ordinary, sizes.option
        kept, window_kwh = self._bounds.restraint(season, option, sizes.largest, is_tight=True)

        def stops_as_credited(index: int) -> bool:
            """The class was given the engine stops of its largest count, so the pick needs them."""
            own = self._bounds.restraint(season, option, option.plant(index), is_tight=True)
            return own[0] == kept and own[1] >= window_kwh / 2

        indices = range(option.index_of(round(value(block.modules))), sizes.highest)
        return option.plant(indices.start + bisect_left(indices, True, key=stops_as_credited))

    def _tie(self, block: Model, sizes: SizeClass) -> Model:
        if not self.price_weight:
            return 0.0
        bare, one = (sizes.largest.with_modules(n).price or 0.0 for n in (0, 1))
        return (bare * block.chosen + (one - bare) * block.modules) * self.price_weight / self._unit
