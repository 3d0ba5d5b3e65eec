"""Views of the table around the picks: pairs, a map, price against fuel, and the nearest rivals."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from shuntsize.messages import joined, message
from shuntsize.records import Text
from shuntsize.sizing.decision.ranking import unbeaten
from shuntsize.sizing.decision.table import Fitted, Role, Table, is_like, neighbouring_ratings
from shuntsize.sizing.dispatch.shortfalls import Rule, shortfalls
from shuntsize.sizing.economics.money import Investment
from shuntsize.sizing.economics.option import Option, evaluate, saving_percent
from shuntsize.sizing.optimisation.families import Family, families_that_fit
from shuntsize.sizing.optimisation.search import LEAST_FUEL, Goal
from shuntsize.sizing.problem.limits import (
    LIMIT_NAMES,
    buildable_counts,
    exceeded_limits,
    room_for_modules,
)
from shuntsize.sizing.problem.plant import Bank, Gensets, Plant, PlantName
from shuntsize.sizing.problem.problem import Problem
from shuntsize.units import rough

LosesBy = Rule | Literal["room", "start_delay", "cost", "fuel"]

_MAP_ENGINES, _MAP_COUNTS = 5, 4
_MOST_CANDIDATES = 80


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


class Candidate(Point):
    """A replayed design that may be the one to recommend at other prices."""

    investment: Investment
    saving_percent: float | None = None


class Rival(Point):
    """The next size of storage beside the same engine; otherwise the best design of its kind."""

    role: Role
    rule: LosesBy
    why: Text


def point_of(option: Option, **figures: object) -> Point:
    plant = option.plant
    return plant.named(
        Point,
        price=plant.price,
        fuel_kg=option.fuel_kg,
        grid_kwh=option.ordinary.grid_kwh,
        lifetime_cost=None if plant.price is None else option.lifetime_cost,
        **figures,
    )


def pair_points(fitted: Fitted) -> tuple[Point, ...]:
    """Return each allowed engine and storage pair with its bound, and its best replay if any."""
    families: dict[object, list[Family]] = {}
    for family in fitted.families:
        families.setdefault(_pair(family.largest), []).append(family)
    replayed: dict[object, list[Option]] = {}
    for option in fitted.replayed:
        replayed.setdefault(_pair(option.plant), []).append(option)
    points = []
    for pair, own in families.items():
        family = min(own, key=fitted.family_bounds_kg.__getitem__)
        plant, bound = family.largest, {"lower_bound_kg": fitted.family_bounds_kg[family]}
        best = LEAST_FUEL.best(replayed.get(pair, ()))
        points.append(
            point_of(best, **bound) if best else plant.named(Point, price=plant.price, **bound)
        )
    return tuple(points)


def trade_off(fitted: Fitted) -> tuple[Point, ...]:
    """Return the designs, cheapest first, that no replayed design beats on both price and fuel."""
    curve: list[Option] = []
    for option in sorted(fitted.replayed, key=lambda one: (one.plant.price, one.fuel_kg)):
        if not option.shortfalls and (not curve or option.fuel_kg < curve[-1].fuel_kg):
            curve.append(option)
    return tuple(map(point_of, curve))


def candidates(table: Table) -> tuple[Candidate, ...]:
    baseline_kg = table.problem.baseline.fuel_kg
    return tuple(
        Candidate(
            **dict(point_of(option)),
            investment=option.use,
            saving_percent=saving_percent(option.fuel_kg, baseline_kg),
        )
        for option in unbeaten(_designs(table))[:_MOST_CANDIDATES]
    )


def design_map(table: Table, around: Plant) -> tuple[Point, ...]:
    """Return the replays with a design's other parts, and a grid of what is ruled out."""
    problem, own = table.problem, around.without_heaters()
    with_storage = (family.largest.bank.storage for family in table.families if family.most)
    storage = own.bank.storage or next(with_storage, problem.offers.storages[0])
    own = replace(own, bank=Bank(storage))
    ladder = sorted(problem.offers.engines, key=lambda engine: engine.rated_kw)
    steps = np.linspace(0, len(ladder) - 1, _MAP_ENGINES).round().astype(int).tolist()
    each = [Gensets(ladder[step], max(own.gensets.count, 1)) for step in steps]
    most, _ = room_for_modules(Plant(each[0], Bank(storage)), problem.study)
    wanted = np.ceil(np.linspace(0, max(most, 1) * 1.2, _MAP_COUNTS + 1)[1:].round(6)).astype(int)
    counts = buildable_counts(storage, problem.study, int(wanted[-1]))
    indices = {min(bisect_left(counts, n), len(counts) - 1) for n in wanted.tolist()} - {-1}
    grid = [
        replace(own, gensets=gensets).with_modules(counts[index])
        for gensets in dict.fromkeys([*each, own.gensets])
        for index in sorted(indices)
    ]
    alike = (o for o in _designs(table) if replace(o.plant.bare(), gensets=own.gensets) == own)
    return (*map(point_of, alike), *(point for point, _ in _ruled_out(problem, grid).values()))


def rivals_of(table: Table, winner: Option) -> tuple[Rival, ...]:
    """Return the recommended design's nearest rivals, and the rule that each loses by."""
    found = dict(_rivals(table, winner))
    ruled_out = _ruled_out(table.problem, [one for one in found.values() if isinstance(one, Plant)])
    rivals = []
    for role, rival in found.items():
        if isinstance(rival, Option):
            point, (rule, why) = point_of(rival), _loss(winner, rival)
        elif rival in ruled_out:
            point, (rule, why) = ruled_out[rival]
        elif role == "less_storage" and not any(_has(family, rival) for family in table.families):
            rule, why = (
                "start_delay",
                message(
                    "rival_token_storage",
                    "Its storage could not carry the first seconds of a move, while the engine "
                    "starts.",
                ),
            )
            point = rival.named(
                Point, price=rival.price, ruled_out="cannot_do_the_job", reasons=[why]
            )
        else:
            continue
        rivals.append(Rival(**dict(point), role=role, rule=rule, why=why))
    return tuple(rivals)


def _rivals(table: Table, winner: Option) -> Iterator[tuple[Role, Option | Plant]]:
    """Yield each rival as it was replayed, or else the plant that would be that rival."""
    problem, own, designs = table.problem, winner.plant.without_heaters(), _designs(table)
    goal, storage, modules = Goal(problem.offers.are_priced), own.bank.storage, own.bank.modules
    by_plant = {one.plant.without_heaters(): one for one in table.replayed}
    if storage:
        counts = buildable_counts(storage, problem.study, 2 * modules)
        index = bisect_left(counts, modules)
        sizes: dict[Role, int] = {"less_storage": index - 1, "more_storage": index + 1}
        for role, plant in ((r, own.with_modules(counts[n])) for r, n in sizes.items() if n >= 0):
            yield role, by_plant.get(plant, plant)
    engines = [Gensets(engine, max(own.gensets.count, 1)) for engine in problem.offers.engines]
    plants, named = [replace(own.bare(), gensets=gensets) for gensets in engines], [winner]
    for role, rated_kw in neighbouring_ratings(own, plants):
        alike = [plant for plant in plants if is_like(own, plant, rated_kw)]
        if best := goal.best(one for one in designs if one.plant.bare() in alike):
            named.append(best)
        fitting = [family.largest for family in families_that_fit(problem, alike)]
        yield role, best or next(iter(fitting), alike[0].with_modules(modules))
    same_kind = [one for one in designs if one.kind == winner.kind]
    if best := goal.best(o for o in same_kind if o.plant.bank.storage not in (storage, None)):
        named.append(best)
        yield "other_storage", best
    nearest = goal.best(one for one in designs if one.plant.bare() != own.bare())
    if nearest and nearest not in named:
        yield "nearest", nearest


def _loss(winner: Option, rival: Option) -> tuple[LosesBy, str]:
    if rival.shortfalls:
        return rival.shortfalls[0].rule, str(rival.shortfalls[0])
    if not winner.problem.offers.are_priced:
        more_kg = rival.fuel_kg - winner.fuel_kg
        return "fuel", message("rival_burns_more", "It burns {more:,.1f} kg more.", more=more_kg)
    cheaper = winner.use.purchase_price - rival.use.purchase_price
    why = _dearer(rival.cost - winner.cost, cheaper, winner.problem.study.economics.currency)
    if rival.plant.bare() != winner.plant.bare() or cheaper <= 0:
        return "cost", why
    without_job = evaluate(rival.problem.for_job(0.0), rival.plant.without_heaters())
    if without_job.shortfalls or without_job.cost >= winner.cost:
        return "cost", why
    cause = message(
        "rival_reserve", "The reserve for the job leaves too little of its storage to work with."
    )
    return "standby_job", joined([cause, why])


def _ruled_out(
    problem: Problem, plants: Sequence[Plant]
) -> dict[Plant, tuple[Point, tuple[LosesBy, str]]]:
    """Return the plants that do not fit or cannot do the job, with the rule and the reason."""
    found: dict[Plant, tuple[Point, tuple[LosesBy, str]]] = {}
    for plant in plants:
        if keys := [use.limit for use in exceeded_limits(plant, problem.study)]:
            limits = joined((LIMIT_NAMES[key] for key in keys), ", ")
            why = message("rival_too_big", "It exceeds the limit of {key}.", key=limits)
            point = plant.named(Point, price=plant.price, ruled_out="does_not_fit", reasons=keys)
            found[plant] = point, ("room", why)
    fitting = [plant for plant in plants if plant not in found]
    for plant, broken in zip(fitting, shortfalls(problem, fitting), strict=True):
        if reasons := [*map(str, broken)]:
            point = plant.named(
                Point, price=plant.price, ruled_out="cannot_do_the_job", reasons=reasons
            )
            found[plant] = point, (broken[0].rule, reasons[0])
    return found


def _dearer(more: float, cheaper_to_buy: float, currency: str) -> str:
    if cheaper_to_buy > 0:
        return message(
            "rival_dearer_to_run",
            "It is {less:,.0f} {currency} cheaper to buy, but with its energy, upkeep and wear it "
            "costs {more:,.0f} {currency} more over its life.",
            less=rough(cheaper_to_buy),
            more=rough(more),
            currency=currency,
        )
    return message(
        "rival_costs_more",
        "It costs {more:,.0f} {currency} more over its life.",
        more=rough(more),
        currency=currency,
    )


def _designs(table: Table) -> list[Option]:
    """Return the replayed options that could be the recommended design."""
    return [
        option
        for option in table.replayed
        if not (option.shortfalls or option.plant.drives_directly or option.plant.quote)
    ]


def _has(family: Family, plant: Plant) -> bool:
    return family.largest.bare() == plant.bare() and plant.bank.modules in family.counts


def _pair(plant: Plant) -> object:
    return plant.gensets.engine and plant.gensets.engine.id, plant.bank.storage
