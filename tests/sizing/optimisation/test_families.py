import numpy as np
import pytest
from pytest import approx

from shuntsize import InfeasibleError, size, study_from
from shuntsize.sizing.dispatch.reserve import deficits, hardest_stretch
from shuntsize.sizing.optimisation.families import allowed_families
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
)

LIGHT = duty((50, HOUR))


def deficit(a_duty, a_study, modules=1):
    return deficits(
        problem_of(a_duty, a_study).ordinary, [plant_named(a_study, "e", "s", modules)]
    )[0]


def ranges(a_duty, a_study):
    families = allowed_families(problem_of(a_duty, a_study))
    return [(family.fewest, family.most) for family in families if family.largest.bank.storage]


def test_losses_deepen_the_deficit():
    assert deficit(duty((190, HOUR), (0, 2 * HOUR)), study()) == approx((100, 0))


def test_the_second_run_starts_where_the_first_ended():
    # Each end draws 10 kWh, and the two meet when the duty is repeated.
    assert deficit(duty((190, 360), (0, HOUR), (190, 360)), study()) == approx((20, 0))


@pytest.mark.parametrize(
    ("spells", "stretch"),
    [
        # 10 kWh are drawn and put back. Then 5 and 7.5 are drawn, with 0.9 put back between them.
        ([(190, 360), (0, HOUR), (190, 180), (90, 360), (190, 270), (0, HOUR)], (2, 4)),
        # With 2.7 put back between them, those two go less deep than the first.
        ([(190, 360), (0, HOUR), (190, 180), (70, 360), (190, 270), (0, HOUR)], (0, 0)),
        ([(20, 60), (90, 60), (50, 60)], (1, 1)),
    ],
)
def test_the_hardest_stretch_runs_from_full_to_the_deepest_point_or_is_the_peak(spells, stretch):
    season = problem_of(duty(*spells), study()).ordinary
    assert hardest_stretch(season, plant_named(study(), "e", "s", 2)) == stretch


def test_a_stand_at_the_charger_ends_the_hardest_stretch():
    own = study(charging={"power_kw": 50, "after_standing_s": 0})
    season = problem_of(duty((45, 720), (0, HOUR), (45, 900)), own).ordinary
    plant = plant_named(own, None, "s", 2, charger=True)
    assert hardest_stretch(season, plant) == (2, 2)
    assert hardest_stretch(season, plant, repeated=True) == (2, 0)


def test_braking_and_the_grid_lessen_the_deficit_and_no_engine_runs_in_a_gap():
    # Of 10 kWh, braking puts back 0.9 and the grid 1.8. Then 10 more are drawn.
    charging = {"power_kw": 18, "after_standing_s": 0, "in_gaps": True}
    own = study(braking={"efficiency": 1}, charging=charging, engine=[engine(rated_kw=9)])
    spells = [(99, 360), (0, 36), (None, 400), (99, 360), (0, 2 * HOUR)]
    season = problem_of(duty(*spells, braking_kw=np.array([0.0, 91, 0, 0])), own).ordinary
    plant = plant_named(own, "e", "s", 2, charger=True, braking=True)
    assert deficits(season, [plant])[0] == approx((20 - 0.9 - 1.8, 0))


def test_a_charging_limit_can_make_a_duty_unrepeatable():
    # 100 kWh are drawn; two hours at 20 kW × 0.9 put back 36.
    slow = study(storage=[storage(module_charge_kw=20)])
    assert deficit(duty((190, HOUR), (0, 2 * HOUR)), slow).drift_kwh == approx(64)


@pytest.mark.parametrize("seed", range(10))
def test_the_deficit_equals_two_runs_stepped_through(seed):
    random = np.random.default_rng(seed)
    own = study_from(random_tables(random))
    season, plant = problem_of(random_duty(random), own).ordinary, plant_named(own, "e0", "s0", 4)
    depth_kwh, depths_kwh = 0.0, []
    for kw, seconds in (
        list(zip(season.demand.demand_kw, season.demand.duration_s, strict=True)) * 2
    ):
        spare_kw = min(plant.gensets.engine.rated_kw - kw, plant.bank.charge_kw)
        stored_kw = (
            spare_kw * plant.bank.efficiency if spare_kw > 0 else spare_kw / plant.bank.efficiency
        )
        depth_kwh = max(0.0, depth_kwh - stored_kw * seconds / HOUR)
        depths_kwh.append(depth_kwh)
    drift_kwh = depths_kwh[-1] - depths_kwh[len(depths_kwh) // 2 - 1]
    assert deficits(season, [plant])[0] == approx((max(depths_kwh), drift_kwh), abs=1e-9)


def test_a_big_battery_cannot_hide_a_weak_engine():
    with pytest.raises(
        InfeasibleError, match=r"(?s)No amount of storage.*mean demand of 110\.0 kW"
    ):
        size(duty((110, 600)), study())


def test_an_exact_fit_is_a_fit():
    exact = study(limits={"storage_volume_m3": 0.3})
    assert ranges(duty((190, 1080), (0, HOUR)), exact) == [(3, 3)]


def test_a_bigger_engine_costs_battery():
    engines = [engine(), engine(id="heavy", mass_kg=1400)]
    assert ranges(LIGHT, study(engine=engines, limits={"plant_mass_kg": 1800})) == [(1, 8), (1, 4)]


def test_requirements_are_turned_into_demand():
    # 400 / 0.8 + 10 = 510 kW takes 5 modules.
    # (200 / 0.8 + 10 − 100) × 0.5 h / 0.9 = 88.9 kWh takes 9.
    locomotive = {"auxiliary_kw": 10, "traction_converter_efficiency": 0.8}
    peak, sustained = {"peak_kw": 400}, {"sustained_kw": 200, "sustained_s": 1800}
    assert ranges(LIGHT, study(locomotive=locomotive, requirements=peak)) == [(5, 10)]
    assert ranges(LIGHT, study(locomotive=locomotive, requirements=sustained)) == [(9, 10)]


def test_a_synthetic_duty_must_meet_the_locomotives_requirements():
    # 400 kW for 900 s: 300 kW × 0.25 h / 0.9 = 83.3 kWh. 700 kW alone would take 6 modules.
    made_up = duty((50, HOUR), synthetic=True)
    assert ranges(made_up, study()) == [(9, 10)]
    assert ranges(made_up, study(requirements={"sustained_kw": 0})) == [(6, 10)]


@pytest.mark.parametrize("seed", range(5))
def test_the_ranges_hold_exactly_the_designs_that_work(seed):
    random = np.random.default_rng(seed)
    problem = problem_of(random_duty(random), study_from(random_tables(random)))
    allowed = {
        family.largest.with_modules(modules)
        for family in allowed_families(problem)
        for modules in range(family.fewest, family.most + 1)
    }
    assert allowed == {one.plant for one in every_design(problem)}


def test_when_nothing_fits_the_remedy_is_enough():
    heavy = duty((190, HOUR), (0, 2 * HOUR))
    with pytest.raises(InfeasibleError, match=r"storage_mass_kg binds: raise it from 450 to 1000 "):
        size(heavy, study(limits={"storage_mass_kg": 450}))
    assert size(heavy, study(limits={"storage_mass_kg": 1000})).design.modules == 10


def test_an_impossible_requirement_says_how_far_off_it_is():
    says = r"(?s)peak is 1,250\.0 kW.*1,100\.0 kW, 150\.0 kW too.*lower requirements\.peak_kw"
    with pytest.raises(InfeasibleError, match=says):
        size(LIGHT, study(requirements={"peak_kw": 1250}))


def test_an_engine_that_does_not_fit_is_named_with_its_limit():
    with pytest.raises(InfeasibleError, match=r"(?s)No engine fits.*plant_mass_kg.*900 to 1000"):
        size(LIGHT, study(limits={"plant_mass_kg": 900}))


def test_fixed_settings_that_stall_every_design_are_named_as_the_cause():
    # With no reserve, 90 kW drain the storage just before 290 kW need it.
    a_duty = duty((90, 700), (290, 120), (0, HOUR))
    fixed = study(limits={"storage_mass_kg": 200}, control={"reserve_kwh": 0})
    with pytest.raises(
        InfeasibleError, match=r"settings of \[control\].*Raise control.reserve_kwh"
    ):
        size(a_duty, fixed)


def test_the_cold_is_named_where_it_is_the_cause_and_its_cure_works():
    frozen = storage(
        cold_temperature_c=[-20],
        cold_energy_fraction=[1],
        cold_charge_fraction=[0],
        cold_discharge_fraction=[1],
    )
    heavy = duty((190, 360), (0, HOUR))
    with pytest.raises(InfeasibleError, match=r"(?s)The cold is the cause.*195 kW.*heated_pack"):
        size(heavy, study(storage=[frozen], winter={}))
    assert size(heavy, study(storage=[frozen], winter={"heated_pack": True})).design.heated_pack
    assert size(heavy, study(storage=[frozen], winter={}, engine=[engine(rated_kw=195)])).design


def test_the_cap_on_modules_is_named_where_it_is_the_cause_and_its_cure_works():
    def tiny(times):
        figures = {"module_kwh": 2e-6, "module_mass_kg": 1e-5, "module_volume_m3": 1e-8}
        return study(storage=[storage(**{key: x * times for key, x in figures.items()})])

    heavy = duty((190, 360), (0, HOUR))
    with pytest.raises(InfeasibleError, match=r"1,000,000 modules.*describe 10 of its modules"):
        size(heavy, tiny(1))
    assert size(heavy, tiny(10)).design.modules >= 500_000


def test_a_heated_pack_may_be_too_big_for_its_engine_and_a_smaller_one_will_do():
    # The engine has 4 kW to spare, and each module takes 0.1 kW of heating: 39 leave a little.
    winter = {"heated_pack": True, "extra_auxiliary_kw": 0}
    own = study(winter=winter, limits={"storage_mass_kg": 10_000, "storage_volume_m3": 20})
    assert ranges(duty((96, 10 * HOUR), (150, 10)), own) == [(1, 39)]
