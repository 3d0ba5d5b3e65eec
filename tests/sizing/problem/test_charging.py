"""Plug-in hybrids and battery locomotives, on duties that are solved by hand."""

from datetime import datetime

import numpy as np
import pytest
from pytest import approx

from shuntsize import InputError, simulate, size
from tests.sizing.builders import HOUR, duty, study
from tests.sizing.decision.hand_cases import PRICED

CHARGING = {"power_kw": 50, "efficiency": 0.8, "after_standing_s": 600, "charger_price": 1000}
# 45 kW for 0.2 h take 10 kWh from storage, which 11.1 kWh at the bus put back.
WORK = (45, 720)


def run(a_duty, engine="e", modules=2, **charging):
    own = study(**PRICED, charging=CHARGING | charging, control={"reserve_kwh": 0})
    return simulate(a_duty, own, engine=engine, storage="s", modules=modules)


def charging_rows(result):
    return result.dispatch.query("grid_kw > 0")[["time_s", "duration_s"]].to_numpy().tolist()


def test_the_grid_charges_once_the_locomotive_has_stood_long_enough():
    result = run(duty(WORK, (0, HOUR)))
    assert charging_rows(result) == [approx([1320, 800])]
    assert (result.design.fuel_kg, result.design.grid_kwh) == approx((0, 10 / 0.9 / 0.8))


def test_electricity_has_its_price_and_its_co2():
    # 1.2 h in 2,000: 13.9 kWh are 23,148 a year, against 21 kg of fuel in each run.
    design = run(duty(WORK, (0, HOUR)), price_per_kwh=0.1, co2_kg_per_kwh=0.5).design
    kwh = 10 / 0.9 / 0.8 * 2000 / 1.2
    assert design.money.split.electricity == approx(-10 * 0.1 * kwh)
    assert design.year.co2_saved_kg == approx(3.186 * 13.8 * 2000 / 1.2 - 0.5 * kwh)
    assert design.price == 1000 + 200 + 1000


def test_a_coasting_locomotive_is_not_standing():
    a_duty = duty(WORK, (0, 1000), (0, 1000), speed_km_per_h=np.array([9.0, 9, 0]))
    assert charging_rows(run(a_duty)) == [approx([2320, 400])]


def test_the_refill_is_the_grids_as_far_as_a_second_run_draws_more():
    # The stand gives 5 kWh at the bus in the second run and none in the first: 4.5 of the 10.
    design = run(duty((0, 960), WORK)).design
    assert design.grid_kwh == approx(5 / 0.8)
    assert design.fuel_kg == design.refill_fuel_kg == approx(5.5 / 0.9 * 0.22)


def test_a_battery_locomotive_must_be_refilled_by_its_stands():
    assert not run(duty((0, HOUR), WORK), engine="none").design.shortfalls
    result = run(duty((0, 960), WORK), engine="none")
    assert any("A charger of 120 kW would cure" in text for text in result.warnings)
    design = result.design
    assert (design.engine, design.engines, design.engine_kw, design.fuel_kg) == (None, 0, 0, 0)
    assert "5.5 kWh more than the charger" in design.shortfalls[0]


def test_windows_follow_the_clock_past_midnight():
    a_duty = duty(WORK, (0, 3 * HOUR), started_at=datetime(2025, 1, 1, 23, 0))
    result = run(a_duty, windows=["23:55-00:05", "01:00-02:00"])
    assert charging_rows(result) == [approx([3300, 600]), approx([7200, 200])]


def test_windows_follow_a_change_of_summer_time():
    details = {"started_at": datetime(2025, 3, 30, 2, 0), "clock_changes": ((HOUR, HOUR),)}
    result = run(duty(WORK, (0, 3 * HOUR), **details), windows=["03:10-03:20", "04:30-04:35"])
    assert charging_rows(result) == [approx([1.5 * HOUR, 300])]


@pytest.mark.parametrize(("in_gaps", "rows"), [(False, []), (True, [[1320, 800]])])
def test_a_gap_is_a_stand_only_if_the_study_says_so(in_gaps, rows):
    result = run(duty(WORK, (None, HOUR), (0, 500)), in_gaps=in_gaps)
    assert charging_rows(result) == [approx(row) for row in rows]
    assert result.duty.duration_h == approx(1220 / HOUR)


def test_no_fuel_is_a_tie_that_the_cheapest_plant_wins_with_a_gap_of_zero():
    result = size(duty(WORK, (0, HOUR)), study(**PRICED, charging=CHARGING))
    assert (result.design.engine, result.design.modules, result.design.fuel_kg) == (None, 1, 0)
    assert result.proof.gap_percent == result.proof.lower_bound_kg == 0
    assert [kind.kind for kind in result.plant_kinds] == ["hybrid", "plug_in", "battery"]


def test_a_charger_that_does_not_pay_is_not_bought():
    own = study(**PRICED, charging=CHARGING | {"charger_price": 1e6})
    picks = size(duty(WORK, (0, HOUR)), own).picks
    assert (picks.least_fuel.charger, picks.least_lifetime_cost.charger) == (True, False)


def test_the_cure_for_a_battery_locomotive_works_when_it_is_followed():
    def battery(a_duty, **charging):
        tables = {"charging": CHARGING | charging, "requirements": {"peak_kw": 45}}
        return size(a_duty, study(**PRICED, **tables)).plant_kinds[-1]

    # 50 kWh need 55.6 at the bus, and the stand is half an hour at the charger.
    spells = [(0, 2400), (45, HOUR)]
    miss = battery(duty(*spells)).battery_miss
    assert (miss.stretch_s, miss.charger_kw) == ((2400, 6000), 120)
    assert miss.extra_stand_s == approx(600 + 27.5 / 45 * HOUR)
    assert battery(duty(*spells), power_kw=120).design
    assert battery(duty(spells[0], (45, 1800), (0, miss.extra_stand_s + 1), (45, 1800))).design


@pytest.mark.parametrize(
    ("charging", "words"),
    [
        ({"windows": ["07:00-08:00"]}, "no clock times"),
        ({"windows": ["7-8"]}, "is not a window"),
        ({"windows": ["07:00-07:00"]}, "ends as it begins"),
        ({"windows": []}, "no window allows"),
    ],
)
def test_a_table_that_cannot_be_followed_is_refused(charging, words):
    with pytest.raises(InputError, match=words):
        run(duty(WORK), **charging)


def test_a_battery_locomotive_needs_the_table():
    with pytest.raises(InputError, match=r"needs \[charging\]"):
        simulate(duty(WORK), study(), engine="none", storage="s", modules=2)
