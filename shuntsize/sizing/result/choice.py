"""Every design that `size` shows, found so that none of them beats a pick on its own measure."""

from collections.abc import Callable
from dataclasses import dataclass

from shuntsize import progress
from shuntsize.messages import message
from shuntsize.sizing.decision.neighbours import (
    Point,
    Rival,
    design_map,
    pair_points,
    rivals_of,
    search_at_other_prices,
    trade_off,
)
from shuntsize.sizing.dispatch.replay import Trial
from shuntsize.sizing.optimisation.picks import FittedPicks, fitted_picks, solve_model
from shuntsize.sizing.optimisation.recommended import Recommended, Recommender
from shuntsize.sizing.optimisation.search import Search
from shuntsize.sizing.optimisation.solve import Solved
from shuntsize.sizing.problem.plant import Kind
from shuntsize.sizing.problem.problem import Problem

_STAGES = 5


@dataclass(frozen=True)
class Choice:
    search: Search
    for_fuel: Solved
    for_cost: Solved | None
    fitted: FittedPicks
    recommended: Recommended
    rivals: tuple[Rival, ...]
    design_map: tuple[Point, ...]
    kinds: dict[Kind, Trial | None]
    pairs: tuple[Point, ...]
    trade_off: tuple[Point, ...]


def choose(search: Search, full: bool) -> Choice:
    with progress.step(message("step_choosing", "Choosing designs"), total=_STAGES) as advance:
        return _choose(search, full, lambda: advance(1))


def _choose(search: Search, full: bool, stage_done: Callable[[], None]) -> Choice:
    problem = search.problem
    for_fuel, for_cost = solve_model(search)
    stage_done()
    fitted, recommender = fitted_picks(search), Recommender(search)
    stage_done()
    recommended = recommender.best()
    assert recommended, "With no share of the job asked for, a fitted pick does it."
    stage_done()
    if problem.offers.are_priced:
        search_at_other_prices(recommended.search)
    kinds = _kinds_on_offer(problem)

    # Looking at the neighbours replays more designs, of which one may be better still.
    while True:
        rivals = rivals_of(recommended)
        around = design_map(recommended.search, recommended.trial.plant)
        of_kind = {kind: recommender.best_of_kind(kind) for kind in kinds}
        best = recommended.search.best(recommended.search.options, spare=False)
        if best is None or best is recommended.trial:
            break
        recommended = recommended._replace(trial=best)
    stage_done()
    search.try_plants([trial.plant for trial in _challengers(recommended, fitted, search)])
    while True:
        replays = len(search.trials)
        pairs = pair_points(search, for_fuel.bound)
        curve = trade_off(search, fitted.least_fuel) if full and for_cost else ()
        fitted = fitted_picks(search, spare=False)
        if len(search.trials) == replays:
            break
    return Choice(
        search, for_fuel, for_cost, fitted, recommended, rivals, around, of_kind, pairs, curve
    )


def _kinds_on_offer(problem: Problem) -> list[Kind]:
    kinds: list[Kind] = ["several_engines"] if problem.offers.most_engines > 1 else []
    if problem.offers.charger:
        kinds += ["plug_in", "battery"]
    return ["hybrid", *kinds] if kinds else []


def _challengers(recommended: Recommended, fitted: FittedPicks, search: Search) -> list[Trial]:
    """Return the designs that hold a job in reserve, and yet match a pick that need not."""
    cheapest = fitted.least_lifetime_cost
    return [
        trial
        for trial in recommended.search.feasible()
        if trial.fuel_kg < fitted.least_fuel.fuel_kg
        or (cheapest and search.cost(trial) < search.cost(cheapest))
    ]
