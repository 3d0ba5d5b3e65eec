from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pytest import approx

from shuntsize import simulate, size, study_from
from shuntsize.sizing.optimisation.bounds import Bounds
from shuntsize.sizing.optimisation.families import Family, allowed_families
from shuntsize.sizing.optimisation.highs import Solver
from shuntsize.sizing.optimisation.model import build_model, minimise_fuel
from shuntsize.sizing.optimisation.search import Goal, Search
from shuntsize.sizing.problem.problem import problem_of
from tests.sizing.builders import (
    HOUR,
    duty,
    engine,
    every_design,
    plant_named,
    random_duty,
    random_tables,
    storage,
    study,
    with_stops,
)
from tests.sizing.foresight import foresight_fuel_kg


def test_the_model_of_a_steady_load_worked_by_hand():
    # The engine runs at 100 kW for a share x: 0.81 × 80x = 20(1 − x), so x = 0.2358.
    # That is 5.189 kg/h, against 6 kg/h if it followed the load.
    proof = size(duty((20, 1000 * HOUR)), study()).proof
    assert proof.model_bound_kg == approx(22 * 20 / 84.8 * 1000, rel=1e-4)


def test_the_model_pays_for_the_starts_that_small_storage_forces():
    # As above, and 20(1 − x) = 15.28 kW come from 10 kWh of storage: 1.528 starts an hour.
    own = study(engine=[engine(start_fuel_kg=0.1)], limits={"storage_mass_kg": 100})
    proof = size(duty((20, 1000 * HOUR)), own).proof
    assert proof.model_bound_kg == approx((22 * 20 / 84.8 + 0.1528) * 1000, rel=1e-3)


def test_no_load_fuel_follows_the_chosen_engine():
    # At 50 kW the first burns 12 kg/h and the second, though better at the margin, 19.
    engines = [engine(), engine(id="thirsty idler", rated_kw=200, fuel_kg_per_h=[14, 34])]
    result = size(duty((50, HOUR)), study(engine=engines, limits={"storage_mass_kg": 0}))
    assert (result.design.engine, result.design.storage, result.design.modules) == ("e", None, 0)
    assert result.proof.solver_pick.engine == "e"
    assert result.proof.model_bound_kg == approx(12, rel=1e-5)


def test_no_big_number_cuts_off_an_optimum_far_from_the_usual_sizes():
    tiny = storage(module_kwh=1e-3, module_mass_kg=0.01, module_volume_m3=1e-6)
    result = size(duty((190, HOUR), (0, 2 * HOUR)), study(storage=[tiny]))
    assert result.design.modules == result.proof.solver_pick.modules == 100_000


def test_the_model_sees_how_bursty_a_duty_is():
    # Ten bursts, each a start of 0.01 kg, since the 600 s between them would idle 0.33 kg away.
    bursts = duty(*[(100, 360), (0, 600)] * 10)
    own = study(engine=[engine(start_fuel_kg=0.01)], limits={"storage_mass_kg": 0})
    assert size(bursts, own).proof.model_bound_kg == approx(22.1, rel=3e-3)


def test_the_model_has_every_engine_and_storage_type_and_grows_with_their_sum():
    def variables(engines, storages, hours=1):
        own = study(
            engine=[engine(id=f"e{n}") for n in range(engines)],
            storage=[storage(id=f"s{n}") for n in range(storages)],
        )
        problem = problem_of(duty(*[(20, HOUR / 2), (90, HOUR / 2)] * hours), own)
        return build_model(problem, allowed_families(problem)).nvariables()

    assert variables(9, 6) - variables(9, 1) == variables(2, 6) - variables(2, 1) > 0
    assert variables(2, 2, hours=100) == variables(2, 2)


def test_an_infeasible_model_reports_it_and_does_not_raise():
    problem = problem_of(duty((500, HOUR)), study())
    model = build_model(problem, [Family(plant_named(problem.study, "e", None, None), counts=[0])])
    minimise_fuel(model, problem.ordinary)
    assert Solver(10).solve(model) == ("infeasible", False)


def test_a_pick_that_fails_its_replay_is_cut_off_and_the_model_solved_again():
    # With no reserve, 90 kW drain the storage just before 290 kW need it. Only "big" copes.
    engines = [engine(), engine(id="big", rated_kw=300, fuel_kg_per_h=[20, 90])]
    own = study(engine=engines, limits={"storage_mass_kg": 200}, control={"reserve_kwh": 0})
    assert size(duty((90, 700), (290, 120), (0, HOUR)), own).proof.solver_pick.engine == "big"


def test_sizings_in_several_threads_do_not_hang():
    with ThreadPoolExecutor(4) as pool:
        jobs = [pool.submit(size, duty((kw, HOUR)), study()) for kw in (100, 100, 100, 100)]
        assert [job.result(timeout=120).design.fuel_kg for job in jobs] == approx([22] * 4)


def test_hitting_the_time_limit_is_said_and_the_answer_stands():
    random = np.random.default_rng(0)
    a_duty, tables = random_duty(random), random_tables(random)
    hurried = size(a_duty, study_from(tables | {"solver": {"time_limit_s": 1e-9}}))
    assert hurried.proof.status == "time_limit"
    assert hurried.proof.solver_pick is None
    assert any("time limit" in warning for warning in hurried.warnings)
    assert hurried.proof.lower_bound_kg <= hurried.design.fuel_kg
    assert hurried.design.fuel_kg == approx(
        size(a_duty, study_from(tables)).design.fuel_kg, rel=3e-3
    )


@pytest.mark.parametrize("seed", range(10))
def test_no_replay_is_below_its_bounds(seed):
    random = np.random.default_rng(seed)
    winter = {"winter": {"temperature_c": -20}} if seed % 2 else {}
    a_duty = with_stops(random, random_duty(random)) if seed > 4 else random_duty(random)
    problem = problem_of(a_duty, study_from(random_tables(random) | winter))
    families = allowed_families(problem)
    designs = every_design(problem)
    for any_control in (True, False):
        for for_cost in (False, True):
            bounds, goal = Bounds(problem, for_cost, any_control=any_control), Goal(for_cost)
            for family in families:
                own = [one for one in designs if one.plant.bare() == family.largest.bare()]
                least = min(map(goal.measure, own))
                for refine in (bounds.screen, bounds.tighten):
                    refine(family.whole)
                    assert 0.5 * least < bounds.known(family.whole) <= least
    for_fuel, for_cost = Search(problem, families).solve_model()
    assert for_fuel.bound <= min(one.fuel_kg for one in designs)
    assert for_cost.bound <= min(one.cost for one in designs)


@pytest.mark.parametrize("seed", range(6))
def test_looser_limits_never_raise_the_bound(seed):
    random = np.random.default_rng(seed)
    a_duty, tables = random_duty(random), random_tables(random)
    looser = tables | {"limits": {key: 1.5 * value for key, value in tables["limits"].items()}}
    tight, loose = (size(a_duty, study_from(one)).proof for one in (tables, looser))
    assert loose.model_bound_kg <= tight.model_bound_kg * 1.003  # The solver's gap is 0.2%.
    assert loose.lower_bound_kg <= tight.lower_bound_kg * 1.003


@pytest.mark.parametrize(("seed", "samples"), [*enumerate([200, 360, 360, 700, 700, 2000, 5000])])
def test_the_picks_are_near_the_best_of_all_designs(seed, samples):
    random = np.random.default_rng(seed)
    a_duty, own = random_duty(random, samples), study_from(random_tables(random))
    result, designs = size(a_duty, own), every_design(problem_of(a_duty, own))
    least_kg = min(one.fuel_kg for one in designs)
    assert least_kg <= result.design.fuel_kg <= 1.003 * least_kg
    assert least_kg <= result.proof.solver_pick.fuel_kg <= 1.02 * least_kg
    assert result.proof.lower_bound_kg <= least_kg
    near = [one.plant.price for one in designs if one.fuel_kg <= 1.01 * result.design.fuel_kg]
    assert result.picks.cheapest_near_best.price == min(near)
    assert result.picks.least_lifetime_cost.lifetime_cost == approx(
        min(one.cost for one in designs), rel=5e-3
    )


@pytest.mark.parametrize("seed", range(5))
def test_an_optimum_with_foresight_lies_between_the_bound_and_the_replay(seed):
    random = np.random.default_rng(seed)
    a_duty = random_duty(random, 90, even=True)
    own = study_from(random_tables(random, real_engines=False))
    result = size(a_duty, own)
    design, demand_kw = result.design, a_duty.power_kw / 0.97 + own.locomotive.auxiliary_kw
    plant = plant_named(own, design.engine, design.storage, design.modules)
    found_kg, proven_kg = foresight_fuel_kg(demand_kw, 120, plant)
    assert result.proof.lower_bound_kg <= found_kg
    assert design.fuel_kg <= 1.03 * proven_kg


def test_a_tie_goes_to_the_lower_price():
    dear = engine(id="dear", fuel_kg_per_h=[2, 21.99], price=2000)
    own = study(engine=[dear, engine(price=1000)], storage=[storage(module_price=1)])
    design = size(duty((100, HOUR)), own).design
    assert (design.engine, design.modules) == ("e", 0)


def test_without_prices_there_is_one_pick_and_no_money():
    result = size(duty((20, 10 * HOUR)), study())
    assert result.picks.least_fuel == result.design
    assert result.picks.cheapest_near_best is result.picks.least_lifetime_cost is None
    assert result.design.price is result.design.lifetime_cost is result.decision is None


@pytest.mark.parametrize("seed", range(4))
def test_simulating_a_pick_gives_its_fuel_also_with_its_settings_fixed(seed):
    random = np.random.default_rng(seed)
    a_duty, tables = random_duty(random), random_tables(random)
    picks = size(a_duty, study_from(tables)).picks
    for pick in (picks.least_fuel, picks.cheapest_near_best, picks.least_lifetime_cost):
        named = pick.model_dump(include={"engine", "storage", "modules"})
        for control in ({}, {"control": pick.control.model_dump()}):
            again = simulate(a_duty, study_from(tables | control), **named).design
            assert again.fuel_kg == pick.fuel_kg


def test_a_duty_with_no_demand_burns_nothing():
    result = size(duty((0, HOUR)), study())
    assert result.design.fuel_kg == result.proof.lower_bound_kg == 0
    assert result.proof.gap_percent == 0


def test_the_lifetime_pick_is_found_where_the_least_storage_wears_the_least():
    random = np.random.default_rng(101)
    a_duty = random_duty(random, 5000, even=True)
    own = study_from(random_tables(random, real_engines=False))
    best = min(every_design(problem_of(a_duty, own)), key=lambda one: one.cost)
    assert size(a_duty, own).picks.least_lifetime_cost.modules == best.plant.bank.modules == 1
