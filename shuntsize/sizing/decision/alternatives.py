"""Cheaper things to do than a hybrid, on the same duty: stop-start, or a new engine alone."""

from collections.abc import Callable, Iterable, Iterator
from typing import Literal, NamedTuple

import numpy as np

from shuntsize.engine_catalog.engine import Engine
from shuntsize.records import Record
from shuntsize.sizing.decision.findings import OldEngine
from shuntsize.sizing.decision.stop_start import Stops, crew_starts, start_fuel_kg
from shuntsize.sizing.dispatch.shortfalls import shortfalls
from shuntsize.sizing.economics.money import Investment, Money, appraise
from shuntsize.sizing.economics.option import (
    old_fuel_kg_per_h,
    old_maintenance_per_h,
    saving_percent,
)
from shuntsize.sizing.problem.limits import exceeded_limits
from shuntsize.sizing.problem.plant import Gensets, Plant, Preheater
from shuntsize.sizing.problem.problem import Season
from shuntsize.units import SECONDS_PER_HOUR, FloatArray


class Offer(Record):
    """Another way to carry out an alternative, which may be the best at other prices."""

    engine: str | None
    preheater: bool
    saving_percent: float | None
    investment: Investment


class Alternative(Record):
    kind: Literal["stop_start", "new_engine"]
    """The old engine, or a new one without storage. Both stop in long waits."""
    engine: str | None = None
    fuel_kg: float
    saving_percent: float | None
    engine_hours: float
    engine_starts: int
    money: Money | None
    engine_kw: float | None = None
    preheater: bool = False
    other_offers: tuple[Offer, ...] = ()


class _Use(NamedTuple):
    """What an engine does on the duty, in one season."""

    fuel_kg: float
    hours: float
    starts: int


def alternatives(old: OldEngine) -> tuple[Alternative, ...]:
    """Return the alternatives. A new engine is left out if none that fits can do the duty."""
    kinds = (list(_stop_start_offers(old)), list(_engine_offers(old, _able_engines(old))))
    return tuple(_best(offers) for offers in kinds if offers)


def same_alternative(alternative: Alternative, old: OldEngine) -> Alternative:
    """Return an alternative with the same hardware, on another duty or against another baseline."""
    engines = [engine for engine in old.problem.offers.engines if engine.id == alternative.engine]
    offers = _engine_offers(old, engines) if engines else _stop_start_offers(old)
    return next(offer for offer in offers if offer.preheater == alternative.preheater)


def _stop_start_offers(old: OldEngine) -> Iterator[Alternative]:
    problem, study, duty = old.problem, old.problem.study, old.problem.duty
    # A low baseline scales the best point down to what no engine reaches, which would flatter.
    kg_per_kwh = max(old.curve.best_kg_per_kwh, study.locomotive.fuel_curve.best_kg_per_kwh)

    def use(season: Season, stops: Stops) -> _Use:
        extra_kg_per_h = season.winter.old_extra_fuel_kg_per_h if season.winter else 0.0
        saved_kg = stops.fuel_saved_kg(
            old.curve, problem.work.traction_kw, problem.ordinary.demand.demand_kw, kg_per_kwh
        )
        saved_kg -= stops.restarts * start_fuel_kg(old.curve, study.stop_start)
        hours = duty.running_h - stops.hours
        return _Use(old.baseline_kg + extra_kg_per_h * hours - saved_kg, hours, stops.restarts)

    upkeep = old_maintenance_per_h(problem) * duty.duration_h / duty.running_h
    return _offers(old, None, study.economics.stop_start_price, upkeep, use)


def _able_engines(old: OldEngine) -> list[Engine]:
    """Return the engines that do the duty and the locomotive's job alone, or else the strongest."""
    problem = old.problem
    plants = [Plant(Gensets(engine, 1)) for engine in problem.offers.engines]
    plants = [plant for plant in plants if not exceeded_limits(plant, problem.study.limits)]
    found = dict(zip(plants, shortfalls(problem.on_standby(), plants), strict=True))
    for_duty = [p for p, broken in found.items() if all(b.rule == "standby_job" for b in broken)]
    strongest_kw = max((plant.peak_kw for plant in for_duty), default=0.0)
    able = [p.gensets.engine for p in for_duty if not found[p] or p.peak_kw == strongest_kw]
    return list(filter(None, able))


def _engine_offers(old: OldEngine, engines: Iterable[Engine]) -> Iterator[Alternative]:
    problem, economics = old.problem, old.problem.study.economics
    levels = {season: _running_levels(season) for season in problem.seasons}
    starts = crew_starts(problem.work)

    def offers(engine: Engine) -> Iterator[Alternative]:
        curve = engine.fuel_curve
        start_kg = max(engine.start_fuel_kg, start_fuel_kg(curve, problem.study.stop_start))

        def use(season: Season, stops: Stops) -> _Use:
            running_kw, running_s, parked_kwh = levels[season]
            demand_kw, best = season.demand.demand_kw, curve.best_kg_per_kwh
            fuel_kg = float(curve.burned_kg(running_kw, running_s).sum()) + parked_kwh * best
            fuel_kg -= stops.fuel_saved_kg(curve, demand_kw, demand_kw, best)
            hours, count = problem.duty.running_h - stops.hours, starts + stops.restarts
            return _Use(fuel_kg + count * start_kg, hours, count)

        price = None if engine.price is None else engine.price + economics.conversion_price
        return _offers(old, engine, price, economics.maintenance_per_engine_hour, use)

    return (offer for engine in engines for offer in offers(engine))


def _running_levels(season: Season) -> tuple[FloatArray, FloatArray, float]:
    """Return each demand while the old engine ran, its seconds, and the kWh of the other time."""
    demand, parked = season.demand, season.demand.parked
    levels_kw, level = np.unique(demand.demand_kw[~parked], return_inverse=True)
    parked_kwh = float(demand.demand_kw[parked] @ demand.duration_s[parked]) / SECONDS_PER_HOUR
    return levels_kw, np.bincount(level, demand.duration_s[~parked]).astype(float), parked_kwh


def _offers(
    old: OldEngine,
    engine: Engine | None,
    price: float | None,
    upkeep_per_engine_hour: float,
    use_in: Callable[[Season, Stops], _Use],
) -> Iterator[Alternative]:
    """Yield an engine's alternative without a preheater, and with the one on offer."""
    problem, hours = old.problem, old.problem.duty.duration_h

    def use(season: Season, preheater: Preheater | None) -> _Use:
        if not (season.winter and season.winter.keeps_engines_running):
            return use_in(season, old.stops)
        if preheater is None:
            return use_in(season, Stops.none())
        warm = use_in(season, old.stops)
        return warm._replace(fuel_kg=warm.fuel_kg + preheater.fuel_kg_per_h * (hours - warm.hours))

    for preheater in dict.fromkeys([None, problem.offers.preheater]):
        uses = [use(season, preheater) for season in problem.seasons]
        shares = [season.share_of_year / hours for season in problem.seasons]
        fuel_kg_per_h, running_share, _ = np.dot(shares, uses).tolist()
        money = None
        if price is not None:
            investment = Investment(
                purchase_price=price + (preheater.price if preheater else 0.0),
                engine_price=(engine and engine.price) or 0.0,
                fuel_kg_per_h=fuel_kg_per_h,
                maintenance_per_h=upkeep_per_engine_hour * running_share,
                old_fuel_kg_per_h=old_fuel_kg_per_h(problem, old.baseline_kg, preheater),
                old_maintenance_per_h=old_maintenance_per_h(problem),
            )
            money = appraise(investment, problem.study.economics)
        yield Alternative(
            kind="new_engine" if engine else "stop_start",
            engine=engine and engine.id,
            engine_kw=engine and engine.rated_kw,
            fuel_kg=uses[0].fuel_kg,
            saving_percent=saving_percent(uses[0].fuel_kg, old.baseline_kg),
            engine_hours=uses[0].hours,
            engine_starts=uses[0].starts,
            money=money,
            preheater=preheater is not None,
        )


def _best(offers: list[Alternative]) -> Alternative:
    """Return the offer of least lifetime cost or, if any has no price, of least fuel."""
    priced = [(offer, offer.money) for offer in offers if offer.money]
    if len(priced) < len(offers):
        return min(offers, key=lambda offer: offer.fuel_kg)
    (best, money), *others = sorted(priced, key=lambda entry: entry[1].lifetime_cost)
    kept, unbeaten = [_costs(money.investment)], []
    for offer, money in others:
        costs = _costs(money.investment)
        if not any((known <= costs).all() for known in kept):
            kept.append(costs)
            figures = {
                key: getattr(offer, key) for key in ("engine", "preheater", "saving_percent")
            }
            unbeaten.append(Offer(**figures, investment=money.investment))
    return best.derived(other_offers=tuple(unbeaten))


def _costs(investment: Investment) -> FloatArray:
    return np.array(
        [investment.purchase_price, investment.fuel_kg_per_h, investment.maintenance_per_h]
    )
