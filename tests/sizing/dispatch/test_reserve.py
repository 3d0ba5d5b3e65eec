"""What a plant holds from its reserve, and the reserve that it needs, worked by hand.

Two engines of 100 kW take 36 s, a hundredth of an hour, to come up to load. Storage gives 0.9 of
what it holds, at 100 kW for each module of 10 kWh.
"""

from dataclasses import replace

import pytest
from pytest import approx

from shuntsize.sizing.dispatch.reserve import Readiness, held_kw, job_kwh, least_readiness
from shuntsize.sizing.problem.plant import PackHeater
from shuntsize.sizing.problem.problem import Job, problem_of
from tests.sizing.builders import HOUR, duty, engine, plant_named, study

ENGINES = [engine(start_delay_s=36)]
PLANT = plant_named(study(engine=ENGINES), "e", "s", 4, engines=2)
HEATED = replace(PLANT, pack_heater=PackHeater(kw_per_kwh=0.25, price_per_kwh=0))
"""Its heater takes 10 kW."""


def problem(peak_kw=50, **tables):
    return problem_of(duty((peak_kw, 36), (0, HOUR)), study(engine=ENGINES, **tables))


@pytest.mark.parametrize(
    ("stored_kwh", "running", "duration_s", "expected_kw"),
    [
        # What storage cannot give in the wait is put off, so the peak is that of the whole plant.
        (40, 0, 0, 200 + 400),
        (40, 0, 360, 200 + (36 - 4) / 0.09),
        (0, 0, 360, 200),
        (2, 1, 0, 100 + 1.8 / 0.01),
        (10, 0, 360, 200 + (9 - 2) / 0.1),
        (10, 1, 360, 200 + (9 - 1) / 0.1),
        (10, 2, 360, 200 + 9 / 0.1),
    ],
)
def test_storage_stands_in_for_the_engines_that_have_to_start(
    stored_kwh, running, duration_s, expected_kw
):
    season, start = problem().ordinary, Readiness(stored_kwh, running)
    assert held_kw(season, PLANT, duration_s, start) == approx(expected_kw)
    assert held_kw(season, HEATED, duration_s, start) == approx(expected_kw - 10)


@pytest.mark.parametrize(
    ("plant", "job_kw", "duration_s", "running", "given_kwh"),
    [
        (PLANT, 290, 360, 0, 290 * 0.01 + 90 * 0.09),
        (PLANT, 290, 360, 1, 190 * 0.01 + 90 * 0.09),
        (HEATED, 280, 360, 2, 90 * 0.1),
        (PLANT, 290, 0, 0, 290 * 0.01),
        (PLANT, 500, 0, 0, 400 * 0.01),
        (PLANT, 150, 360, 1, 0),
        (PLANT, 50, 360, 1, 0),
    ],
)
def test_a_job_takes_from_storage_what_the_engines_do_not_give(
    plant, job_kw, duration_s, running, given_kwh
):
    job = Job(source="sustained", traction_kw=job_kw, duration_s=duration_s)
    assert job_kwh(problem().ordinary, plant, job, running) == approx(given_kwh / 0.9)


@pytest.mark.parametrize(
    ("plant", "peak_kw", "deepest_kwh", "expected"),
    [
        # The wait for the peak, and then the wait for the second engine.
        (PLANT, 80, 3, (3 + (80 + 100) * 0.01 / 0.9, 0)),
        (HEATED, 70, 3, (3 + (80 + 100) * 0.01 / 0.9, 0)),
        # Storage is 50 kW short of the peak, which one engine makes up.
        (PLANT, 450, 3, (3 + (200 + 100) * 0.01 / 0.9, 1)),
        (HEATED, 395, 3, (3 + (200 + 100) * 0.01 / 0.9, 1)),
        # Storage has no energy left for a wait, so no engine may stop.
        (PLANT, 80, 39, (40, 2)),
    ],
)
def test_the_reserve_and_the_kept_engines_cover_the_wait(plant, peak_kw, deepest_kwh, expected):
    own = problem(peak_kw)
    assert least_readiness(own, own.ordinary, plant, deepest_kwh) == approx(expected)


@pytest.mark.parametrize(("job_kw", "expected"), [(290, (11 / 0.9, 0)), (550, (35 / 0.9, 2))])
def test_the_reserve_of_the_recommended_design_holds_all_of_its_job(job_kw, expected):
    own = problem(requirements={"sustained_kw": job_kw, "sustained_s": 360}).for_job()
    assert least_readiness(own, own.ordinary, PLANT, 0) == approx(expected)


@pytest.mark.parametrize(("job_kw", "reserve_kwh"), [(290, (9 + 2) / 0.9), (550, 0.8 * 40)])
def test_another_design_holds_its_requirement_up_to_four_fifths_of_storage(job_kw, reserve_kwh):
    own = problem(requirements={"sustained_kw": job_kw, "sustained_s": 360})
    assert least_readiness(own, own.ordinary, PLANT, 0) == approx((reserve_kwh, 0))


def test_a_battery_locomotives_reserve_is_what_the_duty_leaves():
    own = problem(charging={})
    battery = plant_named(own.study, None, "s", 4, charger=True)
    assert least_readiness(own, own.ordinary, battery, 15) == (25, 0)


def test_fixed_settings_cannot_stop_an_engine_that_the_cold_keeps_running():
    own = problem(winter={}, control={"reserve_kwh": 99})
    found = [least_readiness(own, season, PLANT, 0) for season in own.seasons]
    assert found == [(40, 0), (40, 2)]
