"""Properties of plants with a charger, braking and several engines, on random duties."""

import numpy as np
import pytest
from pytest import approx

from shuntsize import simulate, size, study_from
from shuntsize.sizing.dispatch.audit import AuditError, audit
from shuntsize.sizing.economics.option import as_fitted
from shuntsize.sizing.optimisation.bounds import Bounds
from shuntsize.sizing.optimisation.families import Family, SizeClass, allowed_families
from shuntsize.sizing.optimisation.highs import Solver
from shuntsize.sizing.optimisation.model import build_model, minimise_fuel
from shuntsize.sizing.problem.problem import problem_of
from tests.sizing.builders import (
    HOUR,
    plant_named,
    random_duty,
    random_parts,
    random_tables,
    with_braking,
    with_stops,
)
from tests.sizing.foresight import foresight_fuel_kg


def random_problem(seed):
    random = np.random.default_rng(seed)
    a_duty = with_braking(random, with_stops(random, random_duty(random)))
    return problem_of(a_duty, study_from(random_tables(random) | random_parts(random)))


def some_options(problem):
    """Yield the smallest and the largest design of every family."""
    for family in allowed_families(problem):
        for index in {0, len(family.counts) - 1}:
            yield SizeClass(family, index, index), as_fitted(problem, family.plant(index))


@pytest.mark.parametrize("seed", range(6))
def test_no_design_stalls_no_energy_is_free_and_no_replay_is_below_its_bounds(seed):
    problem = random_problem(seed)
    fuel = Bounds(problem, False, any_control=True)
    money = Bounds(problem, True, any_control=True)
    demand_kwh = problem.ordinary.mean_demand_kw * problem.duty.duration_h
    for n, (sizes, option) in enumerate(some_options(problem)):
        replay = option.ordinary
        assert replay.totals.unserved_kwh == 0
        if option.shortfalls:
            continue
        made_kwh = option.fuel_kg / (option.plant.gensets.best_kg_per_kwh or 1)
        bought_kwh = replay.grid_kwh * problem.study.charging.efficiency
        assert made_kwh + bought_kwh + replay.totals.braking_kwh >= demand_kwh - 1e-6
        assert audit(replay, replay.dispatch(), max_wait_s=30).recomputed_fuel_kg == approx(
            option.fuel_kg, abs=1e-5
        )
        for bounds, found in ((fuel, option.fuel_kg), (money, option.cost)):
            bounds.screen(sizes)
            bounds.tighten(sizes)
            assert bounds.known(sizes) <= found + 1e-9
        if n % 40 == 0:
            only = Family(option.plant, [option.plant.bank.modules])
            model, solver = build_model(problem, [only]), Solver(10, gap=1e-3)
            minimise_fuel(model, problem.ordinary)
            assert solver.solve(model)[0] == "optimal"
            assert solver.bound * problem.duty.duration_h <= option.fuel_kg + 1e-6


@pytest.mark.parametrize("parts", [{"engines": 2}, {"braking": True}, {"charger": True}])
@pytest.mark.parametrize("seed", range(2))
def test_the_bound_is_below_a_chronological_milp_and_the_replay_is_near_it(seed, parts):
    random = np.random.default_rng(seed)
    a_duty = with_braking(random, random_duty(random, 60, even=True))
    tables = random_tables(random, real_engines=False) | random_parts(random)
    tables["charging"] = {"power_kw": 40, "after_standing_s": 0}
    own = study_from(tables | {"limits": {"storage_mass_kg": 1400}})
    plant, problem = plant_named(own, "e1", "s0", 14, **parts), problem_of(a_duty, own)
    standing = (a_duty.power_kw == 0) & (a_duty.braking_kw == 0)
    found_kg, proven_kg = foresight_fuel_kg(
        a_duty.power_kw / 0.97 + own.locomotive.auxiliary_kw,
        120,
        plant,
        grid_kw=plant.grid_kw * standing,
        braking_kw=np.minimum(0.75 * a_duty.braking_kw, own.braking.max_kw) * ("braking" in parts),
    )
    family = next(o for o in allowed_families(problem) if o.largest.with_modules(14) == plant)
    sizes = SizeClass(family, family.index_of(14), family.index_of(14))
    bounds = Bounds(problem, False, any_control=True)
    bounds.tighten(sizes)
    all_by_engine_kg = a_duty.energy_kwh * plant.gensets.best_kg_per_kwh
    # The bound lets the grid make up what is missing at the end, and this MILP does not.
    refill_kg = (
        plant.bank.usable_kwh
        * plant.gensets.best_kg_per_kwh
        / plant.bank.efficiency
        * ("charger" in parts)
    )
    assert proven_kg - refill_kg - 0.04 * all_by_engine_kg <= bounds.known(sizes) <= found_kg
    assert as_fitted(problem, plant).fuel_kg <= proven_kg + 0.04 * all_by_engine_kg


@pytest.mark.parametrize("seed", range(2))
def test_the_picks_with_every_part_are_near_the_best_of_all_designs(seed):
    problem = random_problem(seed + 10)
    result = size(problem.duty, problem.study)
    families = allowed_families(problem)
    options = (as_fitted(problem, o.plant(n)) for o in families for n in range(len(o.counts)))
    options = [option for option in options if not option.shortfalls]
    least_kg, least_cost = min(t.fuel_kg for t in options), min(one.cost for one in options)
    assert result.proof.lower_bound_kg <= least_kg <= result.design.fuel_kg <= 1.01 * least_kg
    assert result.proof.lower_bound_cost <= least_cost
    assert result.picks.least_lifetime_cost.lifetime_cost == approx(least_cost, rel=5e-3)
    parts = {"engine", "engines", "storage", "modules", "charger", "braking"}
    named = result.design.model_dump(include=parts)
    if named["engine"] is None:
        named |= {"engine": "none", "engines": None}
    assert simulate(problem.duty, problem.study, **named).design.fuel_kg == result.design.fuel_kg

    rows, design = result.dispatch, result.design
    supplied_kw = rows[["engine_kw", "storage_kw", "grid_kw", "braking_kw"]].sum(axis=1)
    assert supplied_kw.to_numpy() == approx(rows["demand_kw"], abs=1e-6)
    assert rows["fuel_kg"].sum() + design.refill_fuel_kg == approx(design.fuel_kg)
    drawn_kw = np.maximum(rows["storage_kw"], 0) / design.hardware.storage.one_way_efficiency
    drawn_kw += np.minimum(rows["storage_kw"], 0) * design.hardware.storage.one_way_efficiency
    stored_kwh = design.usable_kwh - np.cumsum(drawn_kw * rows["duration_s"]) / HOUR
    assert rows["stored_kwh"].to_numpy() == approx(stored_kwh, abs=1e-5)
    assert np.isin(problem.duty.time_s, rows["time_s"]).all()


@pytest.mark.parametrize(
    ("column", "check"),
    [("grid_kw", "grid power"), ("braking_kw", "braking power"), ("engines_running", "count of")],
)
def test_the_audit_catches_power_that_was_not_on_offer(column, check):
    problem = random_problem(0)
    plant = plant_named(problem.study, "e1", "s0", 18, charger=True, braking=True)
    replay = as_fitted(problem, plant).ordinary
    rows = replay.dispatch().copy()
    rows.loc[rows["demand_kw"].idxmax(), column] += 2
    with pytest.raises(AuditError, match=check):
        audit(replay, rows, max_wait_s=30)
