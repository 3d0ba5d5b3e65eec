"""The Pyomo model, which picks engine, storage and count from the whole catalog.

Engines and storage types each have their own variables, which are all 0 unless chosen, so its size
is their sum, and does not depend on the duty's length. Every quantity is an average over the duty
(kW, kg/h, shares of the time). No rule cuts off a dispatch that a plant could make, so the optimum
is a lower bound. docs/sizing.md gives each equation beside the function that holds it.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from pyomo.core import (
    Binary,
    Block,
    ConcreteModel,
    ConstraintList,
    Expression,
    NonNegativeIntegers,
    NonNegativeReals,
    Objective,
    Param,
    Var,
    value,
)

from shuntsize.sizing.dispatch.kernel import COOL_LOAD, LEAST_COUNTED_LOAD, PUT_OFF_EFFICIENCY
from shuntsize.sizing.dispatch.reserve import deficits
from shuntsize.sizing.economics.cost_floor import CostFloor, cost_floors
from shuntsize.sizing.optimisation.families import Family
from shuntsize.sizing.optimisation.relaxation import least_switching
from shuntsize.sizing.problem.limits import LIMIT_NAMES
from shuntsize.sizing.problem.plant import ROUNDING, Bank, Gensets, Plant
from shuntsize.sizing.problem.problem import Problem, Season
from shuntsize.units import SECONDS_PER_HOUR

Model = Any
"""A Pyomo model or block. Pyomo has no type annotations."""

_BINS, _SIZE_STEPS = 8, 12


class LoadBin(NamedTuple):
    """A part of the time. Time in gaps makes the shares add up to over 1."""

    time_share: float
    mean_kw: float
    lowest_kw: float
    highest_kw: float
    braking_kw: float
    """The mean on offer."""
    plugged_in: bool


def build_model(problem: Problem, families: Sequence[Family]) -> Model:
    """Return the model without an objective. ``families`` are the state matrix's findings."""
    season, model = problem.ordinary, ConcreteModel()
    model.rules, model.cuts = ConstraintList(), ConstraintList()
    choose_parts(model, problem, families)
    have_enough_modules(model, families)
    fit_in_locomotive(model, problem)
    serve_each_load_bin(model, season)
    run_engines(model, season, is_tuned=problem.controls[0] is None)
    balance_storage(model, season)
    count_starts(model, season, families)
    follow_the_bursts(model, season)
    return model


def choose_parts(model: Model, problem: Problem, families: Sequence[Family]) -> None:
    """One set of gensets, one storage type with a whole count, and one set of further parts.

    No engine, and no storage, are choices like the others.
    """
    plants = list(problem.offers.plants())
    model.engines = _one_of(model, "engine", [plant.gensets for plant in plants])
    model.stores = _one_of(model, "store", [plant.bank.storage for plant in plants])
    model.extras = _one_of(model, "extra", [(plant.charger, plant.braking) for plant in plants])
    for storage, store in model.stores.items():
        most = max((f.most for f in families if f.largest.bank.storage == storage), default=0)
        store.modules, store.one = Var(domain=NonNegativeIntegers), Bank(storage, 1)
        model.rules.add(store.modules <= most * store.chosen)


def have_enough_modules(model: Model, families: Sequence[Family]) -> None:
    """A pair needs the state matrix's fewest modules, and cannot be chosen if no count will do."""
    fewest: dict[Any, dict[Gensets, int]] = {key: {} for key in product(model.stores, model.extras)}
    for family in families:
        plant = family.largest
        fewest[plant.bank.storage, (plant.charger, plant.braking)][plant.gensets] = family.fewest
    for (storage, extra), counts in fewest.items():
        store = model.stores[storage]
        other_choice = 2 - store.chosen - model.extras[extra].chosen
        model.rules.add(sum(model.engines[each].chosen for each in counts) + other_choice >= 1)
        needed = sum(count * model.engines[each].chosen for each, count in counts.items())
        model.rules.add(store.modules >= needed - max(counts.values(), default=0) * other_choice)


def fit_in_locomotive(model: Model, problem: Problem) -> None:
    for key in LIMIT_NAMES:
        used = sum(getattr(Plant(each), key) * e.chosen for each, e in model.engines.items())
        used += sum(
            getattr(Plant(Gensets(), s.one), key) * s.modules for s in model.stores.values()
        )
        model.rules.add(used <= getattr(problem.study.limits, key) * (1 + ROUNDING))


def serve_each_load_bin(model: Model, season: Season) -> None:
    """Meet each bin's demand from the engines, the grid, braking and storage."""
    bins, add = load_bins(season), model.rules.add
    rated_kw = sum(each.rated_kw * engine.chosen for each, engine in model.engines.items())
    grid_kw = sum(c.power_kw * extra.chosen for (c, _), extra in model.extras.items() if c)
    takes_braking = sum(extra.chosen for (_, braking), extra in model.extras.items() if braking)
    model.bin = Block(range(len(bins)))
    for load, part in zip(bins, model.bin.values(), strict=True):
        _add_amounts(part, "on_time engine_kw off_kw assist_kw charge_kw outside_kw")
        part.demand, off_time = load, load.time_share - part.on_time
        part.is_helped = load.plugged_in or load.braking_kw > 0
        from_storage_kw = part.off_kw + part.assist_kw - part.charge_kw
        add(part.engine_kw + from_storage_kw + part.outside_kw == load.mean_kw * load.time_share)
        add(part.on_time <= load.time_share)
        add(part.engine_kw <= rated_kw * load.time_share)
        add(part.assist_kw <= load.highest_kw * part.on_time)
        offer_kw = grid_kw if load.plugged_in else load.braking_kw * takes_braking
        add(part.outside_kw <= offer_kw * load.time_share)
        if not part.is_helped:
            # The off time and the on time each have their own mean load, within the bin's edges.
            on_kw = load.mean_kw * load.time_share - part.off_kw
            for kw, time in ((part.off_kw, off_time), (on_kw, part.on_time)):
                add(kw >= load.lowest_kw * time)
                add(kw <= load.highest_kw * time)
    model.grid_refill_kw = Var(domain=NonNegativeReals)
    in_stands_kw = sum(part.outside_kw for part in model.bin.values() if part.demand.plugged_in)
    model.grid_kw = Expression(expr=model.grid_refill_kw + in_stands_kw)
    add(model.grid_kw <= grid_kw * season.plugged_in_share)


def run_engines(model: Model, season: Season, is_tuned: bool) -> None:
    """Split an engine's time among the points of its curve, within its maker's rules."""
    add, crews_per_h = model.rules.add, season.crew_starts / season.duration_h
    grid_kw = max((charger.power_kw for charger, _ in model.extras if charger), default=0.0)
    helped_kw = season.mean_braking_kw + grid_kw * season.plugged_in_share
    for gensets, block in model.engines.items():
        _add_amounts(block, "any_on_time starts_per_h own_starts_per_h owed_kw")
        add(block.any_on_time <= block.chosen * min(gensets.count, 1))
        add(block.owed_kw <= 4 * season.peak_demand_kw * block.chosen * min(gensets.count, 1))
        if (engine := gensets.engine) is None:
            block.time = block.output_kw = block.fuel_kg_per_h = 0 * block.chosen
            block.starts_per_h.fix(0)
            continue
        loads = np.unique([*engine.load_fraction, COOL_LOAD, LEAST_COUNTED_LOAD]).tolist()
        block.time_at = Var(loads, domain=NonNegativeReals)
        times, kg_per_h = block.time_at.items, engine.fuel_curve.hourly_kg
        block.time = sum(block.time_at.values())
        block.output_kw = sum(load * engine.rated_kw * time for load, time in times())
        block.fuel_kg_per_h = (
            sum(float(kg_per_h(load * engine.rated_kw)) * time for load, time in times())
            + engine.start_fuel_kg * block.starts_per_h
            + gensets.best_kg_per_kwh * block.owed_kw
        )
        # The balance implies this, but here it keeps the solver from blending engines.
        add(block.output_kw + block.owed_kw >= (season.mean_demand_kw - helped_kw) * block.chosen)
        add(block.time >= block.any_on_time)
        if gensets.count > 1:  # Without storage they all run together.
            add(block.time >= gensets.count * (block.any_on_time + model.stores[None].chosen - 1))
        add(block.time <= gensets.count * block.any_on_time)
        counted = sum(max(load, LEAST_COUNTED_LOAD) * time for load, time in times())
        add(counted <= (gensets.max_mean_load if is_tuned else 1) * block.time)
        # The crew's starts have no price, and as many stops need no least run and no cool-down.
        add(
            block.starts_per_h
            <= block.own_starts_per_h + gensets.count * crews_per_h * block.chosen
        )
        add(block.own_starts_per_h <= gensets.count * SECONDS_PER_HOUR * block.chosen)
        add(block.time >= engine.min_run_s / SECONDS_PER_HOUR * block.own_starts_per_h)
        cool_h = min(engine.cool_down_s, engine.min_run_s) / SECONDS_PER_HOUR
        add(
            sum(time for load, time in times() if load <= COOL_LOAD)
            >= cool_h * block.own_starts_per_h
        )
    add(_total(model.engines, "any_on_time") == _total(model.bin, "on_time"))
    add(_total(model.engines, "output_kw") == _total(model.bin, "engine_kw"))


def balance_storage(model: Model, season: Season) -> None:
    """What is drawn and not put back, and what is put off, is owed by the engine or the grid."""
    add, mean_kw, owed_kw = model.rules.add, season.mean_demand_kw, 0.0
    for store in model.stores.values():
        _add_amounts(store, "delivered_kw charged_kw missing_kw")
        efficiency = store.one.efficiency
        store.drawn_kw = Expression(expr=store.delivered_kw / efficiency)
        add(store.delivered_kw <= mean_kw * store.chosen * int(store.one.kwh > 0))
        add(store.missing_kw == store.drawn_kw - efficiency * store.charged_kw)
        add(store.missing_kw <= store.one.usable_kwh / season.duration_h * store.modules)
        owed_kw += store.missing_kw / efficiency

    _add_amounts(model, "waiting_kw resting_kw")
    model.put_off_kw, alone = model.waiting_kw + model.resting_kw, model.stores[None].chosen
    starting_s = sum(each.start_delay_s * e.own_starts_per_h for each, e in model.engines.items())
    add(model.waiting_kw <= season.peak_demand_kw * starting_s / SECONDS_PER_HOUR)
    stoppable = season.stoppable_s * ~season.work.in_gap / (season.duration_h * SECONDS_PER_HOUR)
    add(model.resting_kw <= float(stoppable @ season.demand.demand_kw) * alone)
    add(_total(model.bin, "on_time") >= (1 - float(stoppable.sum())) * alone)

    given_kw = _total(model.bin, "off_kw") + _total(model.bin, "assist_kw")
    add(_total(model.stores, "delivered_kw") + model.put_off_kw == given_kw)
    add(_total(model.stores, "charged_kw") == _total(model.bin, "charge_kw"))
    owed_kw += model.put_off_kw / PUT_OFF_EFFICIENCY
    add(_total(model.engines, "owed_kw") + model.grid_refill_kw == owed_kw)

    stores = [store for store in model.stores.values() if store.one.storage]
    most_kw = max(each.rated_kw for each in model.engines)
    by_engine_kw = sum(part.charge_kw for part in model.bin.values() if not part.is_helped)
    model.charging = _within_product(
        model,
        (by_engine_kw, mean_kw / min(store.one.efficiency for store in stores) ** 2),
        (sum(store.one.charge_kw * store.modules for store in stores), most_kw),
        sum(part.on_time for part in model.bin.values() if not part.is_helped),
    )


def count_starts(model: Model, season: Season, families: Sequence[Family]) -> None:
    """Each stop of the engines draws at most the window, net of what else charges storage.

    The window is the usable energy or, where the model ``keeps_reserve``, what is above that.
    """
    reserve_kwh: dict[Gensets, float] = {}
    plants = [family.largest for family in families]
    for plant, deficit in zip(plants, deficits(season, plants), strict=True):
        known_kwh = reserve_kwh.get(plant.gensets, np.inf)
        reserve_kwh[plant.gensets] = min(known_kwh, deficit.deepest_kwh * bool(plant.gensets.count))
    model.keeps_reserve = Param(initialize=0, mutable=True)
    held_kwh = sum(kwh * model.engines[each].chosen for each, kwh in reserve_kwh.items())
    usable_kwh = sum(store.one.usable_kwh * store.modules for store in model.stores.values())
    drawn_kw = _total(model.bin, "off_kw") - model.put_off_kw - _total(model.bin, "outside_kw")
    model.stops = _within_product(
        model,
        (drawn_kw - _total(model.stores, "missing_kw"), season.mean_demand_kw),
        (usable_kwh - model.keeps_reserve * held_kwh, max(p.bank.usable_kwh for p in plants)),
        _total(model.engines, "starts_per_h"),
    )


def follow_the_bursts(model: Model, season: Season) -> None:
    """The bins lack the order of the spells, so say what running through its bursts takes."""
    weights = np.array(list(product((0.5, 1, 2, 4, 8), (30, 120, 480))))
    on_kw = season.mean_demand_kw * weights[:, 0]
    start_kwh = on_kw * weights[:, 1] / SECONDS_PER_HOUR
    least_kw = least_switching(season.demand, on_kw, start_kwh) / season.duration_h
    off_kw = sum(part.off_kw for part in model.bin.values() if not part.is_helped)
    on_time, starts = _total(model.bin, "on_time"), _total(model.engines, "starts_per_h")
    for kw, kwh, least in np.column_stack([on_kw, start_kwh, least_kw]).tolist():
        model.rules.add(off_kw + kw * on_time + kwh * starts >= least * (1 - ROUNDING))


def minimise_fuel(model: Model, season: Season) -> float:
    """Set the objective, for any control. Return the kg on the duty that one unit of it is."""
    _minimise(model, _total(model.engines, "fuel_kg_per_h"), keeps_reserve=False)
    return season.duration_h


def minimise_cost(model: Model, problem: Problem, families: Sequence[Family]) -> float:
    """Set the objective, for a controller that keeps its reserve. Return the money in one unit."""
    grant = max(getattr(problem.study.grants, family.largest.kind, 0.0) for family in families)

    def floors(**parts: Any) -> list[CostFloor]:
        return cost_floors(problem, replace(Plant(Gensets()), **parts), grant)

    (bare,) = floors()
    unit = problem.ordinary.mean_demand_kw * bare.rates.fuel_kg / 100 + bare.fixed / 100 + 1
    peak_kw = problem.ordinary.peak_demand_kw or 1.0
    cost = bare.rates.wait_s * SECONDS_PER_HOUR / peak_kw * model.waiting_kw
    for gensets, block in model.engines.items():
        ((fixed, _, rates),) = floors(gensets=gensets)
        cost += fixed * block.chosen + rates.fuel_kg * block.fuel_kg_per_h
        cost += rates.engine_h * block.time + rates.start * block.own_starts_per_h
    for (charger, braking), extra in model.extras.items():
        cost += (floors(charger=charger, braking=braking)[0].fixed - bare.fixed) * extra.chosen
    cost += floors(charger=problem.offers.charger)[0].rates.grid_kwh * model.grid_kw
    for store in model.stores.values():
        store.cost = Var(domain=NonNegativeReals)
        for _, per_module, rates in floors(bank=store.one):
            owning = per_module * store.modules + rates.drawn_kwh * store.drawn_kw
            model.rules.add(store.cost >= owning / unit)
    _minimise(model, cost / unit + _total(model.stores, "cost"), keeps_reserve=True)
    return float(unit)


def pick_of(model: Model, families: Sequence[Family]) -> Plant:
    """Return the solved model's plant, with its count rounded up.

    That is to whole strings, and to the window that its starts were credited with. For fuel alone
    no module does harm, so it has all that fit.
    """
    gensets, storage, extra = (
        max(choices, key=lambda key: value(choices[key].chosen))
        for choices in (model.engines, model.stores, model.extras)
    )
    family = next(
        family
        for family in families
        if ((p := family.largest).gensets, p.bank.storage, (p.charger, p.braking))
        == (gensets, storage, extra)
    )
    if storage is None or not value(model.keeps_reserve):
        return family.largest
    stops, modules = model.stops, value(model.stores[storage].modules)
    lacking_kwh = value(stops.whole) / max(value(stops.times), 1e-3) - value(stops.size)
    index = family.index_of(round(modules + max(lacking_kwh, 0.0) / storage.module_usable_kwh))
    return family.plant(min(index, len(family.counts) - 1))


def cut_off(model: Model, plant: Plant) -> None:
    """Rule out the parts of a pick that failed its replay."""
    chosen = model.engines[plant.gensets].chosen + model.stores[plant.bank.storage].chosen
    model.cuts.add(chosen + model.extras[plant.charger, plant.braking].chosen <= 2)


def load_bins(season: Season) -> list[LoadBin]:
    """Return the duty in bins of demand. Idling, braking and stands at a charger have their own."""
    demand = season.demand
    # Most of the energy is at low load, where the choice between engine and storage is made.
    edges_kw = (
        demand.demand_kw.min() + np.ptp(demand.demand_kw) * np.linspace(0, 1, _BINS)[:-1] ** 2
    )
    index = np.searchsorted(edges_kw, demand.demand_kw)
    index[demand.braking_kw > 0] = _BINS
    index[demand.plugged_in] = _BINS + 1
    bins = []
    for inside in (np.flatnonzero(index == n) for n in range(_BINS + 2)):
        if inside.size:
            kw, seconds = demand.demand_kw[inside], demand.duration_s[inside]
            low, high = float(kw.min()), float(kw.max())
            bins.append(
                LoadBin(
                    time_share=float(seconds.sum()) / SECONDS_PER_HOUR / season.duration_h,
                    mean_kw=min(max(float(np.average(kw, weights=seconds)), low), high),
                    lowest_kw=low,
                    highest_kw=high,
                    braking_kw=float(np.average(demand.braking_kw[inside], weights=seconds)),
                    plugged_in=bool(demand.plugged_in[inside[0]]),
                )
            )
    return bins


def _one_of(model: Model, name: str, choices: Sequence[Any]) -> dict[Any, Model]:
    """Return a block for each distinct choice, of which exactly one is ``chosen``."""
    distinct = list(dict.fromkeys(choices))
    model.add_component(name, blocks := Block(range(len(distinct))))
    for block in blocks.values():
        block.chosen = Var(domain=Binary)
    model.rules.add(_total(blocks, "chosen") == 1)
    return dict(zip(distinct, blocks.values(), strict=True))


def _within_product(
    model: Model, amount: tuple[Any, float], size: tuple[Any, float], times: Any
) -> Model:
    """Return a block that keeps an amount within a size times a count, all three being variables.

    The size is put in one of a few steps, and credited with that step's top. ``amount`` and
    ``size`` each come with the most that they can be.
    """
    tops = (max(size[1], ROUNDING) * np.geomspace(1 / 64, 1, _SIZE_STEPS)).tolist()
    block = Block(concrete=True)
    block.in_step = Var(range(_SIZE_STEPS), domain=Binary)
    block.amount = Var(range(_SIZE_STEPS), domain=NonNegativeReals)
    block.whole, block.size, block.times = (Expression(expr=x) for x in (amount[0], size[0], times))
    add = model.rules.add
    add(sum(block.in_step.values()) == 1)
    add(size[0] >= sum(top * block.in_step[n + 1] for n, top in enumerate(tops[:-1])))
    add(sum(block.amount.values()) >= amount[0])
    add(sum(block.amount[n] / top for n, top in enumerate(tops)) <= times)
    for n in range(_SIZE_STEPS):
        add(block.amount[n] <= amount[1] * block.in_step[n])
    return block


def _minimise(model: Model, goal: Any, keeps_reserve: bool) -> None:
    model.keeps_reserve.set_value(int(keeps_reserve))
    model.del_component("objective")
    model.objective = Objective(expr=goal)


def _add_amounts(block: Model, names: str) -> None:
    for name in names.split():
        block.add_component(name, Var(domain=NonNegativeReals))


def _total(blocks: Any, name: str) -> Any:
    return sum(getattr(block, name) for block in blocks.values())
