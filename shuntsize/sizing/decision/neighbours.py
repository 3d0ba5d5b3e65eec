"""The designs around the picks: a map of them, the nearest rivals, and price against fuel."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from shuntsize.messages import joined, message
from shuntsize.records import Record, Text
from shuntsize.sizing.dispatch.replay import Trial
from shuntsize.sizing.dispatch.reserve import least_readiness
from shuntsize.sizing.dispatch.shortfalls import Rule, shortfalls
from shuntsize.sizing.economics.money import Investment
from shuntsize.sizing.economics.option import cost_of, investment_in
from shuntsize.sizing.optimisation.bounds import Bounds
from shuntsize.sizing.optimisation.families import Option, options_that_fit
from shuntsize.sizing.optimisation.picks import find_least_fuel, start_search
from shuntsize.sizing.optimisation.recommended import Recommended
from shuntsize.sizing.optimisation.search import Search
from shuntsize.sizing.problem.limits import (
    LIMIT_NAMES,
    buildable_counts,
    exceeded_limits,
    room_for_modules,
)
from shuntsize.sizing.problem.plant import Bank, Gensets, Plant, PlantName

MORE_ROOM = 1.1
_MAP, _MAP_OF_A_LONG_DUTY = (9, 7), (5, 4)
"""Engines, and counts of modules."""
_TRADE_OFF_EXCESSES = (0.003, 0.02, 0.03, 0.05, 0.08, 0.12, 0.2, 0.5, 10.0)


class Point(PlantName):
    """A design in brief. It has no fuel if it is not allowed, or was not replayed."""

    engine_kw: float
    storage_kwh: float
    price: float | None
    fuel_kg: float | None = None
    lower_bound_kg: float | None = None
    ruled_out: Literal["does_not_fit", "cannot_do_the_job"] | None = None
    reasons: tuple[Text, ...] = ()
    """The keys of the limits that it exceeds, or the sentences of its shortfalls."""
    lifetime_cost: float | None = None
    grid_kwh: float | None = None


class MoreRoom(Record):
    """The least-fuel design with a tenth more of the tightest limit."""

    limit: str
    allowed: float
    design: Point
    fuel_saved_kg: float
    """Beyond the least-fuel design within the present limits."""


def point_of(trial: Trial, **figures: object) -> Point:
    plant = trial.plant
    return plant.named(
        Point,
        price=plant.price,
        fuel_kg=trial.fuel_kg,
        grid_kwh=trial.ordinary.grid_kwh,
        lifetime_cost=None if plant.price is None else cost_of(trial),
        **figures,
    )


def points_of(search: Search, plants: Sequence[Plant]) -> list[Point]:
    """Return each plant replayed, or with the reasons that rule it out of a search."""
    problem, points = search.problem, []
    trials = search.try_plants(plants)
    others = [plant for plant, trial in zip(plants, trials, strict=True) if trial is None]
    fitting = [plant for plant in others if not exceeded_limits(plant, problem.study.limits)]
    broken = dict(zip(fitting, shortfalls(problem, fitting), strict=True))
    for plant, trial in zip(plants, trials, strict=True):
        if trial and not trial.shortfalls:
            points.append(point_of(trial))
        elif trial or plant in broken:
            reasons = [*map(str, trial.shortfalls if trial else broken[plant])]
            points.append(
                plant.named(
                    Point, price=plant.price, ruled_out="cannot_do_the_job", reasons=reasons
                )
            )
        else:
            reasons = [use.limit for use in exceeded_limits(plant, problem.study.limits)]
            points.append(
                plant.named(Point, price=plant.price, ruled_out="does_not_fit", reasons=reasons)
            )
    return points


def design_map(search: Search, around: Plant) -> tuple[Point, ...]:
    """Return a grid of engines and module counts for a design's other parts, past the limits."""
    problem, own = search.problem, around.without_heaters()
    with_storage = (option.largest.bank.storage for option in search.options if option.most)
    storage = own.bank.storage or next(with_storage, problem.offers.storages[0])
    rows, columns = _MAP_OF_A_LONG_DUTY if search.problem.is_long else _MAP
    count = max(own.gensets.count, 1)
    each = [*(Gensets(engine, count) for engine in reversed(problem.offers.engines)), own.gensets]
    by_rating = {gensets.rated_kw: gensets for gensets in each}
    ladder = [by_rating[rated_kw] for rated_kw in sorted(by_rating)]
    steps = np.linspace(0, len(ladder) - 1, rows).round().astype(int).tolist()
    most, _ = room_for_modules(Plant(ladder[0], Bank(storage)), problem.study.limits)
    wanted = np.ceil(np.linspace(0, max(most, 1) * 1.2, columns + 1)[1:].round(6)).astype(int)
    buildable = buildable_counts(storage, problem.study, int(wanted[-1]))
    indices = {min(bisect_left(buildable, n), len(buildable) - 1) for n in wanted.tolist()} - {-1}
    plants = [
        replace(own, gensets=gensets, bank=Bank(storage, modules))
        for n, gensets in enumerate(ladder)
        if n in steps or gensets == own.gensets
        for modules in sorted({*(buildable[index] for index in indices), own.bank.modules} - {0})
    ]
    return tuple(points_of(search, plants))


def pair_points(search: Search, least_kg: float) -> tuple[Point, ...]:
    """Return each allowed engine and storage pair with its bound, and its best replay if any.

    A pair stands with the other parts that promise the least fuel. On a short duty, each engine's
    most promising pair is replayed. ``least_kg`` is the bound that is proven for all.
    """
    bounds = Bounds(search.problem, any_control=True)
    # The most promising come last. Where the grid could replace all fuel, that is the most storage.
    ranked = sorted(search.options, key=lambda o: (-bounds.of(o.whole), o.largest.bank.usable_kwh))
    pairs: dict[object, Option] = dict.fromkeys(map(_pair, search.options), ranked[0])
    pairs |= {_pair(option): option for option in ranked}
    if not search.problem.is_long:
        by_engine = {option.largest.gensets.engine: option.largest for option in ranked}
        search.try_plants(list(by_engine.values()))
    points = []
    for option in pairs.values():
        bound = {"lower_bound_kg": max(bounds.of(option.whole), least_kg)}
        best = min(search.feasible([option]), key=lambda trial: trial.fuel_kg, default=None)
        plant = option.largest
        points.append(
            point_of(best, **bound) if best else plant.named(Point, price=plant.price, **bound)
        )
    return tuple(points)


def trade_off(search: Search, best: Trial) -> tuple[Point, ...]:
    """Return the designs, cheapest first, that no replayed design beats on both price and fuel."""
    # Where the least fuel is next to none, steps of it would show nothing.
    scale_kg = max(best.fuel_kg, max(trial.fuel_kg for trial in search.feasible()) / 4)
    for excess in _TRADE_OFF_EXCESSES:
        search.cheapest_below(best.fuel_kg + scale_kg * excess, spare=False)
    curve: list[Trial] = []
    for trial in sorted(search.feasible(), key=lambda trial: (trial.plant.price, trial.fuel_kg)):
        if not curve or trial.fuel_kg < curve[-1].fuel_kg:
            curve.append(trial)
    return tuple(map(point_of, curve))


def more_room(best: Trial, limit: str) -> MoreRoom:
    allowed = getattr(best.problem.study.limits, limit) * MORE_ROOM
    roomier = find_least_fuel(start_search(best.problem.varied("limits", **{limit: allowed})))
    roomier = min(best, roomier, key=lambda trial: trial.fuel_kg)
    return MoreRoom(
        limit=limit,
        allowed=allowed,
        design=point_of(roomier),
        fuel_saved_kg=best.fuel_kg - roomier.fuel_kg,
    )


def _pair(option: Option) -> object:
    return option.largest.gensets.engine, option.largest.bank.storage


Role = Literal["less_storage", "more_storage", "smaller_engine", "larger_engine", "other_storage"]
LosesBy = Rule | Literal["room", "start_delay", "cost", "fuel"]


class Rival(Point):
    """The next size of storage beside the same engine; otherwise the best design of its kind."""

    role: Role
    rule: LosesBy
    why: Text


def rivals_of(recommended: Recommended) -> tuple[Rival, ...]:
    winner, search = recommended
    plants = dict(_rival_plants(winner.plant.without_heaters(), search))
    points = points_of(search, list(plants.values()))
    rivals = []
    for (role, plant), point in zip(plants.items(), points, strict=True):
        if loss := _loss(winner, search, plant, point):
            rivals.append(Rival(**dict(point), role=role, rule=loss[0], why=loss[1]))
    return tuple(rivals)


def _rival_plants(own: Plant, search: Search) -> Iterator[tuple[Role, Plant]]:
    problem, storage, modules = search.problem, own.bank.storage, own.bank.modules

    def best(is_wanted: Callable[[Plant], bool]) -> Plant | None:
        trial = search.best([o for o in search.options if is_wanted(o.largest)], spare=False)
        return trial.plant.without_heaters() if trial else None

    if storage:
        counts = buildable_counts(storage, problem.study, 2 * modules)
        index = bisect_left(counts, modules)
        if index:
            yield "less_storage", own.with_modules(counts[index - 1])
        yield "more_storage", own.with_modules(counts[index + 1])
    ratings_kw, own_kw = sorted({e.rated_kw for e in problem.offers.engines}), own.gensets.each_kw
    neighbours: dict[Role, list[float]] = {
        "smaller_engine": [kw for kw in ratings_kw if kw < own_kw][-1:],
        "larger_engine": [kw for kw in ratings_kw if kw > own_kw][:1],
    }
    for role, found_kw in neighbours.items():
        plants = [
            replace(own, gensets=Gensets(engine, max(own.gensets.count, 1))).with_modules(0)
            for engine in problem.offers.engines
            if engine.rated_kw in found_kw
        ]
        if rival := best(lambda plant, wanted=plants: plant.with_modules(0) in wanted):  # type: ignore[misc]
            yield role, rival
        elif plants:
            fitting = options_that_fit(problem, plants)
            yield role, fitting[0].largest if fitting else plants[0].with_modules(modules)
    if rival := best(lambda plant: plant.bank.storage not in (storage, None)):
        yield "other_storage", rival


def _loss(winner: Trial, search: Search, plant: Plant, point: Point) -> tuple[LosesBy, str] | None:
    if point.ruled_out == "does_not_fit":
        limits = joined((LIMIT_NAMES[key] for key in point.reasons), ", ")
        return "room", message("rival_too_big", "It exceeds the limit of {key}.", key=limits)
    (trial,) = search.try_plants([plant])
    if point.ruled_out or trial is None:
        broken = trial.shortfalls if trial else shortfalls(search.problem, [plant])[0]
        return (broken[0].rule, str(broken[0])) if broken else None
    if point.lifetime_cost is None:
        more_kg = trial.fuel_kg - winner.fuel_kg
        rule: LosesBy = "fuel"
        why = message("rival_burns_more", "It burns {more:,.1f} kg more.", more=more_kg)
    else:
        more = point.lifetime_cost - search.cost(winner)
        cheaper = (winner.plant.price or 0.0) - (point.price or 0.0)
        rule, why = "cost", _dearer(more, cheaper, search.problem.study.economics.currency)
    if _engines_kept(trial) <= _engines_kept(winner) or not plant.bank.modules:
        return rule, why
    cause = message(
        "rival_cannot_wait",
        "Its storage cannot carry the load during the engine's start delay, so an engine never "
        "stops.",
    )
    return "start_delay", joined([cause, why])


def _dearer(more: float, cheaper_to_buy: float, currency: str) -> str:
    if cheaper_to_buy > 0:
        return message(
            "rival_dearer_to_run",
            "It is {less:,.0f} {currency} cheaper to buy, but with its energy, upkeep and wear it "
            "costs {more:,.0f} {currency} more over its life.",
            less=cheaper_to_buy,
            more=more,
            currency=currency,
        )
    return message(
        "rival_costs_more",
        "It costs {more:,.0f} {currency} more over its life.",
        more=more,
        currency=currency,
    )


def _engines_kept(trial: Trial) -> int:
    """Return how many engines must run in ordinary weather, whatever tuning would prefer."""
    replay = trial.ordinary
    least = least_readiness(trial.problem, replay.season, replay.plant, replay.deficit.deepest_kwh)
    return least.engines_running


_SEARCHED = (
    (0.33, 1500.0, 0.15),
    (1.0, 1500.0, 0.1),
    (0.67, 4000.0, 0.12),
    (1.0, 4000.0, 0.08),
    (2.0, 3000.0, 0.05),
    (2.5, 8760.0, 0.02),
)
"""Multiples of the fuel price, each with service hours and a discount rate."""
_NEAREST_OPTIONS, _CHEAPEST_OPTIONS = 30, 70
"""Only the options with the lowest bounds today, and the cheapest, are searched."""
_REPLAYS_EACH = 12
_MOST_CANDIDATES = 80
_COSTS = (
    "purchase_price",
    "storage_price",
    "charger_price",
    "converter_upkeep_per_year",
    "fuel_kg_per_h",
    "grid_kwh_per_h",
    "maintenance_per_h",
)
_LIVES = ("calendar_life_years", "cycle_life_h")


class Candidate(Point):
    investment: Investment
    saving_percent: float | None = None


def search_at_other_prices(search: Search) -> None:
    """Replay the designs that lead where running costs count for much less, or much more."""
    own = search.problem.study.economics
    bounds = search.cost_bounds()
    nearest = sorted(search.options, key=lambda option: bounds.known(option.whole))
    cheapest = sorted(search.options, key=lambda option: option.plant(0).price or 0.0)
    options = list(dict.fromkeys([*nearest[:_NEAREST_OPTIONS], *cheapest[:_CHEAPEST_OPTIONS]]))
    for times, hours, rate in _SEARCHED:
        price = own.fuel_price_per_kg * times
        economics = own.derived(
            fuel_price_per_kg=price, service_hours_per_year=hours, discount_rate=rate
        )
        search.least_cost(options, economics, spare=False, most_replays=_REPLAYS_EACH)


def candidates(search: Search, baseline_kg: float) -> tuple[Candidate, ...]:
    """Return the replayed designs, cheapest to own first, that no other beats in every way."""
    kept: list[tuple[Trial, Investment]] = []
    for trial in sorted(search.feasible(), key=search.cost):
        investment = investment_in(trial, baseline_kg)
        if investment and not any(_beats(other, investment) for _, other in kept):
            kept.append((trial, investment))
    return tuple(
        Candidate(
            **dict(point_of(trial)),
            investment=investment,
            saving_percent=100 * (1 - trial.fuel_kg / baseline_kg),
        )
        for trial, investment in kept[:_MOST_CANDIDATES]
    )


def _beats(one: Investment, other: Investment) -> bool:
    """Whether one costs no more than the other at any prices, hours and rate."""
    return all(getattr(one, key) <= getattr(other, key) for key in _COSTS) and all(
        (getattr(one, key) or math.inf) >= (getattr(other, key) or math.inf) for key in _LIVES
    )
