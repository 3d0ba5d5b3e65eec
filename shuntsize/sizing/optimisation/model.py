"""The Pyomo model. docs/sizing.md gives each equation beside the function that holds it.

Every size class has its own copy of the variables, which are all 0 unless it is chosen. So there
is no big-M, and no-load fuel can only be the chosen engine's. Terms that are bilinear in the count
of modules take the class's largest, which keeps the optimum a lower bound. Every quantity is an
average over the duty (kW, kg/h, shares of the time), so a year is as well scaled as a shift.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from shuntsize.sizing.economics.cost_floor import CostFloor
from shuntsize.sizing.optimisation.families import SizeClass
from shuntsize.sizing.optimisation.pyomo_names import (
    Binary,
    Block,
    ConcreteModel,
    Constraint,
    ConstraintList,
    Expression,
    NonNegativeIntegers,
    NonNegativeReals,
    Objective,
    Var,
)
from shuntsize.sizing.optimisation.relaxation import LoadBin, load_bins
from shuntsize.sizing.problem.plant import Plant
from shuntsize.sizing.problem.problem import Season
from shuntsize.units import SECONDS_PER_HOUR

Model = Any
"""A Pyomo model or block. Pyomo has no type annotations."""


def build_model(season: Season, classes: Sequence[SizeClass]) -> Model:
    """Return the model, with each class's use of fuel, engines, grid and storage. No objective."""
    if "bins" not in season.known:
        season.known["bins"] = load_bins(season.demand, season.duration_h)
    bins: list[LoadBin] = season.known["bins"]
    model = ConcreteModel()
    model.size_class = Block(range(len(classes)))
    for block, sizes in zip(model.size_class.values(), classes, strict=True):
        largest = sizes.largest
        count_modules(block, sizes)
        run_engines(block, largest, bins)
        take_grid_and_braking(block, largest, bins)
        serve_each_load_bin(block, largest, bins)
        balance_storage(block, largest, season.duration_h)
        count_starts(block, largest, largest.bank.usable_kwh)
        limit_starts(block, largest, season)
        add_up_fuel(block, largest)
    choose_one_class(model)
    return model


def choose_one_class(model: Model) -> None:
    model.one_class = Constraint(expr=sum(b.chosen for b in model.size_class.values()) == 1)


def minimise(model: Model, terms: Iterable[Any]) -> None:
    model.del_component("objective")
    model.objective = Objective(expr=sum(terms))


def count_modules(block: Model, sizes: SizeClass) -> None:
    """A count within the class, all of whose counts do the job and fit."""
    block.chosen = Var(domain=Binary)
    block.modules = Var(domain=NonNegativeIntegers)
    fewest, most = sizes.smallest.bank.modules, sizes.largest.bank.modules
    block.does_the_job = Constraint(expr=block.modules >= fewest * block.chosen)
    block.fits_in_locomotive = Constraint(expr=block.modules <= most * block.chosen)


def run_engines(block: Model, largest: Plant, bins: Sequence[LoadBin]) -> None:
    """Split each bin's engine time among the points of the curve: its lower convex hull."""
    engine, count, each_bin = largest.gensets.engine, largest.gensets.count, range(len(bins))
    points = range(len(engine.load_fraction) if engine else 0)
    block.time_at = Var(each_bin, points, domain=NonNegativeReals)
    block.any_on_time = Var(each_bin, domain=NonNegativeReals)
    block.engine_time = Expression(expr=sum(block.time_at.values()))
    block.engine_rules = rules = ConstraintList()
    for b, load in enumerate(bins):
        engine_time = sum(block.time_at[b, k] for k in points)
        rules.add(block.any_on_time[b] <= load.time_share * block.chosen)
        rules.add(block.any_on_time[b] <= engine_time)
        if count:
            rules.add(engine_time <= count * block.any_on_time[b])


def take_grid_and_braking(block: Model, largest: Plant, bins: Sequence[LoadBin]) -> None:
    """Take no more than is on offer. The grid's part of the refill counts against its offer."""
    block.grid_kw = Var(range(len(bins)), domain=NonNegativeReals)
    block.braking_kw = Var(range(len(bins)), domain=NonNegativeReals)
    block.grid_refill_kw = Var(domain=NonNegativeReals)
    block.offers = rules = ConstraintList()
    for b, load in enumerate(bins):
        block.grid_kw[b].setub(load.time_share * load.plugged_in * largest.grid_kw)
        braking_kw = load.time_share * load.braking_kw if largest.braking else 0.0
        if braking_kw:
            rules.add(block.braking_kw[b] <= braking_kw * block.chosen)
        block.braking_kw[b].setub(braking_kw)
    block.all_grid_kw = Expression(expr=sum(block.grid_kw.values()) + block.grid_refill_kw)
    grid_kw = largest.grid_kw * sum(load.time_share for load in bins if load.plugged_in)
    rules.add(block.all_grid_kw <= grid_kw * block.chosen)


def serve_each_load_bin(block: Model, largest: Plant, bins: Sequence[LoadBin]) -> None:
    """Meet each bin's demand, from storage with the engines off or on, within its power."""
    engine, bank, each_bin = largest.gensets.engine, largest.bank, range(len(bins))
    points_kw = engine.fuel_curve.power_kw.tolist() if engine else []
    block.off_kw = Var(each_bin, domain=NonNegativeReals)
    block.assist_kw = Var(each_bin, domain=NonNegativeReals)
    block.charge_kw = Var(each_bin, domain=NonNegativeReals)
    block.bin_rules = rules = ConstraintList()
    for b, load in enumerate(bins):
        time, on_time = load.time_share * block.chosen, block.any_on_time[b]
        engine_kw = sum(kw * block.time_at[b, k] for k, kw in enumerate(points_kw))
        from_storage_kw = block.off_kw[b] + block.assist_kw[b] - block.charge_kw[b]
        outside_kw = block.grid_kw[b] + block.braking_kw[b]
        rules.add(engine_kw + from_storage_kw + outside_kw == load.mean_kw * time)
        rules.add(block.assist_kw[b] <= min(bank.discharge_kw, load.highest_kw) * on_time)
        if (largest.charger and load.plugged_in) or (largest.braking and load.braking_kw):
            rules.add(block.charge_kw[b] <= bank.charge_kw * time)
            continue
        rules.add(block.charge_kw[b] <= min(bank.charge_kw, largest.gensets.rated_kw) * on_time)
        for rule in _loads_within_bin(block.off_kw[b], load, time, on_time, bank.discharge_kw):
            rules.add(rule)


def _loads_within_bin(
    off_kw: Any, load: LoadBin, time: Any, on_time: Any, discharge_kw: float
) -> Iterator[Any]:
    """The off time and the on time each have their own mean load, within the bin's edges."""
    on_kw = load.mean_kw * time - off_kw
    yield off_kw >= load.lowest_kw * (time - on_time)
    yield off_kw <= min(load.highest_kw, discharge_kw) * (time - on_time)
    if load.lowest_kw < load.highest_kw:
        yield on_kw >= load.lowest_kw * on_time
        yield on_kw <= load.highest_kw * on_time


def balance_storage(block: Model, largest: Plant, duration_h: float) -> None:
    """What is drawn and not put back, with losses both ways, is missing at the end."""
    efficiency = largest.bank.efficiency
    delivered_kw = sum(block.off_kw.values()) + sum(block.assist_kw.values())
    block.drawn_kw = Expression(expr=delivered_kw / efficiency)
    block.missing_kw = Var(domain=NonNegativeReals)
    block.energy_balance = Constraint(
        expr=block.missing_kw == block.drawn_kw - efficiency * sum(block.charge_kw.values())
    )
    module_kwh = largest.with_modules(1).bank.usable_kwh
    block.no_emptier_than_empty = Constraint(
        expr=block.missing_kw <= module_kwh / duration_h * block.modules
    )
    block.fuel_refill_kw = Var(
        domain=NonNegativeReals, bounds=(0, None if largest.gensets.count else 0)
    )
    block.refill = Constraint(
        expr=block.fuel_refill_kw + efficiency * block.grid_refill_kw == block.missing_kw
    )


def count_starts(block: Model, largest: Plant, window_kwh: float) -> None:
    """Each stop of the engines draws at most the window, net of what else charges storage.

    The window is the usable energy; for a pick it is stated again, without the reserve. Only the
    last stop may end without a start. A gap does not end a stop.
    """
    if block.component("starts_per_h") is None:
        block.starts_per_h = Var(domain=NonNegativeReals)
    efficiency = largest.bank.efficiency
    outside_kw = sum(block.grid_kw.values()) + sum(block.braking_kw.values())
    block.del_component("enough_starts")
    block.enough_starts = Constraint(
        expr=sum(block.off_kw.values()) / efficiency - efficiency * outside_kw
        <= window_kwh * block.starts_per_h + block.missing_kw
    )


def limit_starts(block: Model, largest: Plant, season: Season) -> None:
    """Each start brings a least run, and an hour has only so many. A gap lifts both rules."""
    engine = largest.gensets.engine
    segments_per_h = int(season.demand.starts_segment.sum()) / season.duration_h
    if engine is None:
        block.starts_per_h.setub(0)
        return
    if engine.min_run_s:
        bound_starts_per_h = block.starts_per_h - segments_per_h * block.chosen
        block.least_run = Constraint(
            expr=block.engine_time >= engine.min_run_s / SECONDS_PER_HOUR * bound_starts_per_h
        )
    if engine.max_starts_per_hour:
        most_per_h = largest.gensets.count * engine.max_starts_per_hour * (1 + segments_per_h)
        block.most_starts = Constraint(expr=block.starts_per_h <= most_per_h * block.chosen)


def keep_engines_running(block: Model, engines: int, season: Season) -> None:
    """So many engines run at least whenever the old one did."""
    running_h = float(season.demand.duration_s @ ~season.demand.parked) / SECONDS_PER_HOUR
    least_time = engines * running_h / season.duration_h
    block.always_on = Constraint(expr=block.engine_time >= least_time * block.chosen)


def add_up_fuel(block: Model, largest: Plant) -> None:
    engine = largest.gensets.engine
    if engine is None:
        block.fuel_kg_per_h = Expression(expr=0 * block.chosen)
        return
    running = sum(engine.fuel_kg_per_h[k] * time for (_, k), time in block.time_at.items())
    block.fuel_kg_per_h = Expression(
        expr=running
        + engine.start_fuel_kg * block.starts_per_h
        + largest.refill_kg_per_kwh * block.fuel_refill_kw
    )


def add_up_goal(block: Model, floors: Sequence[CostFloor], unit: float) -> None:
    """The goal, which is fuel or lifetime cost in multiples of ``unit``, is above each floor."""
    block.goal = Var(domain=NonNegativeReals)
    block.goal_floors = ConstraintList()
    for fixed, per_module, rates in floors:
        use = rates.fuel_kg * block.fuel_kg_per_h + rates.engine_h * block.engine_time
        use += rates.grid_kwh * block.all_grid_kw + rates.drawn_kwh * block.drawn_kw
        total = fixed * block.chosen + per_module * block.modules + use
        block.goal_floors.add(block.goal >= total / unit)


def reach_at_least(block: Model, bound: float) -> None:
    """Bring in the bound from the order of the spells and from winter, which the bins lack."""
    block.chronology = Constraint(expr=block.goal >= bound * block.chosen)
