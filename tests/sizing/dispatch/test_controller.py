"""Each rule of docs/controller.md, worked by hand.

Storage is 10 kWh and 100 kW, without losses, so 36 kW moves 1 kWh in 100 s.
"""

import numpy as np
import pytest

from shuntsize.sizing.dispatch.audit import audit
from shuntsize.sizing.economics.option import as_fitted
from shuntsize.sizing.problem.problem import problem_of
from tests.sizing.builders import duty, engine, plant_named, storage, study

CHARGER = {"charging": {"power_kw": 18, "after_standing_s": 0}}
BRAKING = {"braking": {"efficiency": 1}}


def replayed(a_duty, control, engines=1, tables=None, parts=None, **engine_changes):
    own = study(
        engine=[engine(**engine_changes)],
        storage=[storage(round_trip_efficiency=1)],
        control={"reserve_kwh": 0} | control,
        **(tables or {}),
    )
    parts = parts or {"charger": bool(own.charging), "braking": bool(own.braking)}
    plant = plant_named(own, "e", "s", 1, engines=engines, **parts)
    replay = as_fitted(problem_of(a_duty, own), plant).ordinary
    audit(replay, replay.dispatch(), own.operation.max_wait_s)
    return replay


def course(*given, **named):
    """Return each row's seconds, its engines running and their kW."""
    rows = replayed(*given, **named).dispatch()
    return list(map(tuple, rows[["duration_s", "engines_running", "engine_kw"]].values.round(3)))


@pytest.mark.parametrize("level", ["start_below_kwh", "reserve_kwh"])
def test_heavy_demand_starts_the_engine_at_the_higher_of_two_levels(level):
    control = {"start_kw": 50, "run_kw": 72, level: 8}
    assert course(duty((72, 300)), control) == [(100, 0, 0), (200, 1, 72)]


def test_light_demand_does_not_start_the_engine_early():
    assert course(duty((36, 300)), {"start_kw": 50, "start_below_kwh": 8}) == [(300, 0, 0)]


@pytest.mark.parametrize(("start_kw", "heavy_kw"), [(50, 70), (500, 150)])
def test_full_storage_does_not_stop_the_engine_in_heavy_demand(start_kw, heavy_kw):
    a_duty = duty((heavy_kw, 100), (heavy_kw + 10, 100), (36, 100))
    found = course(a_duty, {"start_kw": start_kw, "start_below_kwh": 10}, rated_kw=200)
    assert found == [(100, 1, heavy_kw), (100, 1, heavy_kw + 10), (100, 0, 0)]


@pytest.mark.parametrize(
    ("control", "running_s"),
    [
        ({"stop_kw": 40, "stop_above_kwh": 8}, 300),
        ({"stop_kw": 30, "stop_above_kwh": 8}, 500),
        ({"stop_kw": 40, "stop_above_kwh": 5, "cover_s": 200}, 200),
    ],
)
def test_the_engine_stops_early_only_in_light_demand_that_storage_covers(control, running_s):
    found = course(duty((36, 600 + running_s)), {"reserve_kwh": 5, "run_kw": 72} | control)
    assert found == [(500, 0, 0), (running_s, 1, 72), (100, 0, 0)]


def test_the_engine_follows_demand_between_two_outputs_and_beyond_if_storage_cannot():
    a_duty = duty((90, 120), (45, 100), (12, 100), (180, 36))
    found = course(a_duty, {"keep_running": 1, "run_kw": 30, "follow_kw": 60})
    assert found == [(120, 1, 60), (100, 1, 45), (100, 1, 30), (36, 1, 80)]


def test_the_engine_holds_the_reserve_and_gives_all_that_it_has_below_it():
    control = {"reserve_kwh": 9, "keep_running": 1, "run_kw": 0, "follow_kw": 0}
    found = course(duty((36, 200), (136, 100), (28, 100)), control)
    assert found == [(100, 1, 0), (100, 1, 36), (100, 1, 100), (50, 1, 100), (50, 1, 28)]


def test_a_kept_engine_stops_while_parked_and_then_starts_without_delay():
    running = np.array([True, True, False, True])
    a_duty = duty((36, 100), (20, 100), (0, 100), (36, 100), engine_running=running)
    found = course(a_duty, {"keep_running": 1}, start_delay_s=20)
    assert found == [(100, 1, 36), (100, 1, 20), (100, 0, 0), (100, 1, 36)]


def test_only_the_first_start_after_parking_has_no_delay():
    running = np.array([False, True, True, True])
    a_duty = duty((0, 100), (60, 100), (0, 100), (60, 100), engine_running=running)
    control = {"start_kw": 50, "start_below_kwh": 10, "run_kw": 0}
    found = course(a_duty, control, start_delay_s=20)
    assert found == [(100, 0, 0), (100, 1, 60), (100, 0, 0), (20, 1, 0), (80, 1, 60)]


def test_on_the_grid_the_engine_gives_nothing_and_stops_as_soon_as_it_may():
    found = course(duty((136, 100), (0, 150)), {}, tables=CHARGER, min_run_s=150)
    assert found == [(100, 1, 100), (50, 1, 0), (100, 0, 0)]


def test_the_second_engine_does_not_run_on_to_charge_storage():
    assert course(duty((236, 100), (64, 50)), {}, engines=2) == [(100, 2, 200), (50, 1, 100)]


def test_the_second_engine_does_not_start_while_the_first_comes_up_to_load():
    # The wait takes 0.9 kWh from the reserve, and 10 kW would need 324 s to put that back.
    a_duty = duty((110, 10), (0, 10), (90, 300))
    found = course(
        a_duty, {"reserve_kwh": 5}, 2, {"operation": {"max_wait_s": 36}}, start_delay_s=36
    )
    assert found[-3:] == [(200, 0, 0), (36, 1, 0), (64, 1, 100)]


def test_an_engine_that_has_demand_to_meet_runs_on_to_charge_storage():
    assert course(duty((136, 100), (0, 50)), {}) == [(100, 1, 100), (36, 1, 100), (14, 0, 0)]
    found = course(duty((236, 100), (128, 50)), {"start_kw": 500}, engines=2)
    assert found == [(100, 2, 200), (50, 2, 200)]


def test_each_parking_spares_one_start_its_delay():
    running = np.array([True, False, True, False, True])
    spells = [(60, 100), (0, 100), (60, 100), (0, 100), (60, 100)]
    control = {"start_kw": 50, "start_below_kwh": 10, "run_kw": 0}
    found = course(duty(*spells, engine_running=running), control, start_delay_s=20)
    assert found == [(100, kw > 0, kw) for kw, _ in spells]


def test_a_start_is_seen_through_its_delay():
    a_duty = duty((60, 10), (0, 10), (60, 10), (5, 50))
    control = {"start_kw": 50, "start_below_kwh": 10, "stop_kw": 10, "stop_above_kwh": 0}
    found = course(a_duty, control, start_delay_s=30)
    assert found == [(10, 1, 60), (10, 0, 0), (10, 1, 0), (20, 1, 0), (30, 0, 0)]


def test_the_least_run_and_the_starts_an_hour_both_hold():
    a_duty = duty(*[(60, 60), (0, 540)] * 8)
    control = {"start_kw": 50, "start_below_kwh": 10}
    rows = replayed(a_duty, control, min_run_s=120, max_starts_per_hour=3).dispatch()
    switches = rows["time_s"][np.diff(rows["engine_on"], prepend=0) != 0]
    # The crew's start does not count. The third of its own holds it until an hour after the first.
    assert switches.tolist() == [0, 120, 600, 720, 1200, 1320, 1800, 4260]


def test_braking_comes_before_the_engine_in_what_storage_can_take():
    a_duty = duty((172, 200), (0, 36), braking_kw=np.array([0.0, 70]))
    assert course(a_duty, {}, tables=BRAKING) == [(200, 1, 100), (36, 1, 30)]
    without_converter = course(a_duty, {}, tables=BRAKING, parts={"braking": False})
    assert without_converter == [(200, 1, 100), (36, 1, 100)]


def test_braking_is_no_demand_that_starts_the_engine():
    a_duty = duty((0, 100), braking_kw=np.array([70.0]))
    assert course(a_duty, {"start_kw": 50, "start_below_kwh": 10}, tables=BRAKING) == [(100, 0, 0)]


def test_a_grid_that_does_not_cover_the_auxiliaries_leaves_the_rest_to_the_engine():
    tables = CHARGER | {"locomotive": {"auxiliary_kw": 54}}
    assert course(duty((0, 100)), {"keep_running": 1}, tables=tables) == [(100, 1, 36)]


def test_a_gap_at_the_charger_has_no_engine_and_no_rows_once_storage_is_full():
    tables = {"charging": CHARGER["charging"] | {"in_gaps": True}}
    found = course(duty((136, 100), (None, 5000), (36, 100)), {"keep_running": 1}, tables=tables)
    assert found == [(100, 1, 100), (200, 0, 0), (100, 1, 36)]


def test_wear_counts_all_that_was_drawn_though_it_was_put_back():
    replay = replayed(duty((172, 100), (28, 100), (136, 100)), {})
    assert (replay.totals.drawn_kwh, replay.totals.end_kwh) == pytest.approx((3, 9))


def test_an_engine_cools_down_at_a_tenth_of_its_rating_before_it_stops():
    # Storage is full 36 s after the peak. Then it gives 36 kW of the 46 until the engine is cool.
    found = course(duty((136, 100), (0, 36), (46, 200)), {}, cool_down_s=180)
    assert found == [(100, 1, 100), (36, 1, 100), (180, 1, 10), (20, 0, 0)]


def test_a_cool_down_ends_at_once_if_the_engine_is_needed_and_overlaps_the_least_run():
    a_duty = duty((136, 100), (0, 136), (136, 100), (0, 1000))
    found = course(a_duty, {}, cool_down_s=180, min_run_s=600)
    assert [row[1:] for row in found] == [
        (1, 100),
        (1, 100),
        (1, 0),
        (1, 100),
        (1, 100),
        (1, 0),
        (1, 0),
        (0, 0),
    ]
    assert sum(seconds for seconds, running, _ in found if running) == 600


def test_an_engine_may_stop_with_the_crew_while_it_is_hot():
    a_duty = duty((60, 100), (0, 100), engine_running=np.array([True, False]))
    control = {"start_kw": 50, "start_below_kwh": 10}
    assert course(a_duty, control, cool_down_s=180, min_run_s=600) == [(100, 1, 60), (100, 0, 0)]


def test_the_mean_load_counts_light_loads_as_30_percent():
    replay = replayed(duty((90, 100), (10, 300)), {"keep_running": 1})
    assert replay.totals.mean_load == pytest.approx((0.9 + 3 * 0.3) / 4)
