"""The design to buy does its job from the reserve, and can be tried on other work."""

import numpy as np
import pytest
from pytest import approx

from shuntsize import InputError, load_result, simulate, size, study_from, write_result
from shuntsize.sizing.economics.option import as_fitted
from shuntsize.sizing.optimisation.families import (
    able_families,
    allowed_families,
    families_for_options,
)
from shuntsize.sizing.problem.problem import problem_of
from tests.sizing.builders import HOUR, duty, engine, random_duty, random_tables, storage, study
from tests.sizing.decision.hand_cases import PRICED

LIGHT = duty((45, 720), (0, HOUR))
DEAR_STORAGE = PRICED | {"storage": [storage(module_price=20_000)]}


@pytest.fixture(scope="module")
def sized():
    return size(LIGHT, study(**DEAR_STORAGE))


def test_without_requirements_the_job_is_the_top_notch_for_15_minutes(sized):
    # 440 kW less the engine's 100, for a quarter of an hour, take 94.4 kWh.
    design, why = sized.picks.recommended, sized.recommendation
    assert (design.modules, design.control.reserve_kwh) == (10, approx(340 / 4 / 0.9))
    assert (design.share_of_job, why.storage_rule) == (1, "standby_job")
    assert sized.picks.least_lifetime_cost.modules == 0
    least_cost = sized.picks.least_lifetime_cost.lifetime_cost
    assert why.margin_cost == approx(design.lifetime_cost - least_cost)
    assert sized.decision.retrofit_pays == (design.money.net_present_value > 0)


def test_the_job_may_come_when_storage_is_lowest(sized):
    surprise = duty((5, 3599), (440, 900), (0, 2 * HOUR))
    result = simulate(surprise, study(**DEAR_STORAGE), design=sized)
    assert result.design.control == sized.picks.recommended.control
    assert (result.design.unserved_kwh, result.control_tuned) == (0, False)
    assert not any("tuned" in text for text in result.warnings)


def test_a_stall_is_told_in_a_railways_terms():
    # Full storage gives its 90 kWh in 952.9 s. Then 340 kW are missing, to be made up at 100.
    heavy, own = duty((0, 600), (440, 1200), (0, 2 * HOUR)), study(control={"reserve_kwh": 100})
    result = simulate(heavy, own, engine="e", storage="s", modules=10)
    stall, short_s = result.design.stall, 1200 - 90 / 340 * HOUR
    assert (stall.first_s, stall.asked_kw, stall.given_kw) == approx((1800 - short_s, 440, 100))
    assert stall.minutes_late == approx(3.4 * short_s / 60)
    assert any("14.0 minutes late" in text for text in result.warnings)


def test_a_stored_design_brings_its_own_hardware(sized, cli, tmp_path):
    write_result(sized, tmp_path)
    other = study(**PRICED | {"engine": [engine(fuel_kg_per_h=[9, 99], price=1)]})
    again = simulate(LIGHT, other, design=load_result(tmp_path)).design
    assert again.fuel_kg == sized.picks.recommended.fuel_kg
    (tmp_path / "duty.csv").write_text("time_s,power_kw\n0,45\n120,0\n")
    assert (
        cli("simulate", tmp_path / "duty.csv", "--design", tmp_path, "--json").json["design"][
            "modules"
        ]
        == 10
    )


def test_an_older_result_gives_its_lifetime_pick_with_the_studys_hardware(sized):
    cheapest = sized.picks.least_lifetime_cost.derived(hardware=None)
    older = sized.derived(picks=sized.picks.derived(recommended=None, least_lifetime_cost=cheapest))
    assert simulate(LIGHT, study(**DEAR_STORAGE), design=older).design.fuel_kg == cheapest.fuel_kg


def test_judging_a_stored_design_against_another_locomotive_is_warned_of(sized):
    warnings = simulate(LIGHT, design=sized).warnings
    assert any("sized for a own, and is judged here against a ChME3" in text for text in warnings)


def test_a_design_is_named_in_one_way_only(sized):
    with pytest.raises(InputError, match="Name one design"):
        simulate(LIGHT, study(), engine="e", design=sized)


def test_tuning_in_a_simulation_is_said():
    result = simulate(LIGHT, study(), engine="e", storage="s", modules=1)
    assert result.control_tuned and any("was tuned" in text for text in result.warnings)


def test_a_token_battery_is_not_offered_beside_an_engine_with_a_start_delay():
    tables = PRICED | {
        "engine": [engine(price=1000, rated_kw=450, start_delay_s=18, fuel_kg_per_h=[90, 150])],
        "storage": [storage(module_price=50_000)],
    }
    a_duty = duty((300, 60), *[(0, 500), (20, 30)] * 12)
    result = size(a_duty, study(**tables | {"stop_start": {}}))
    assert (result.picks.least_lifetime_cost.modules, result.recommended.modules) == (1, 3)
    assert result.recommendation.storage_rule == "start_delay"


def test_if_nothing_does_the_job_the_largest_share_of_it_is_recommended():
    # Five modules give 45 kWh: 180 kW for 15 minutes, and 280 kW with the engine.
    result = size(LIGHT, study(**DEAR_STORAGE, limits={"storage_mass_kg": 500}))
    design = result.picks.recommended
    assert (design.modules, design.share_of_job) == (5, approx(280 / 440))
    assert any("63% of its power" in text for text in result.warnings)


def test_without_prices_it_is_the_least_fuel_that_does_the_job():
    result = size(LIGHT, study(requirements={"sustained_kw": 190, "sustained_s": 720}))
    assert result.picks.recommended.control.reserve_kwh >= 20 - 1e-9
    assert result.recommendation.margin_cost is None


@pytest.mark.parametrize("seed", range(4))
def test_it_is_the_cheapest_that_does_the_job_and_no_shown_design_beats_a_pick(seed):
    random = np.random.default_rng(seed)
    job = {"sustained_kw": 380, "sustained_s": 600}
    a_duty, own = random_duty(random), study_from(random_tables(random) | {"requirements": job})
    result, problem = size(a_duty, own), problem_of(a_duty, own).for_job()
    families = able_families(problem, families_for_options(problem, allowed_families(problem)))
    options = [as_fitted(problem, o.plant(n)) for o in families for n in range(len(o.counts))]
    picks = result.picks
    assert picks.recommended.lifetime_cost == approx(min(one.cost for one in options), rel=3e-3)
    assert (
        result.proof.solver_cost_pick.lifetime_cost
        <= 1.04 * picks.least_lifetime_cost.lifetime_cost
    )
    for point in filter(lambda point: point.fuel_kg, result.pairs):
        assert picks.least_fuel.fuel_kg <= 1.001 * point.fuel_kg
        assert picks.least_lifetime_cost.lifetime_cost <= point.lifetime_cost
    for point in filter(lambda point: point.fuel_kg, (*result.design_map, *result.candidates)):
        assert picks.recommended.lifetime_cost <= point.lifetime_cost

    # Whenever the job comes, after the storage has had time to recover, it is done.
    for wait_s in random.uniform(0, 3 * HOUR, 5):
        surprise = duty((15, wait_s), (380, 600))
        assert simulate(surprise, own, design=result).design.unserved_kwh == 0
