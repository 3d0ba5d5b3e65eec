import numpy as np
import pytest
from pytest import approx

from shuntsize import size
from tests.sizing.builders import HOUR, duty, storage, study
from tests.sizing.decision.hand_cases import COLD_DATA, IDLE_THEN_WORK, OLD, PRICED, simulated

# A year is 1,000 of the two-hour duties, and 250 of them are at -20 °C.
COLD = {"extra_auxiliary_kw": 0, "share_of_year": 0.25}
PEAK = duty((150, 360), (0, HOUR))


def test_the_auxiliaries_follow_the_three_states():
    states = {"auxiliary_kw": 10, "standing_auxiliary_kw": 4, "stopped_auxiliary_kw": 1}
    details = {
        "engine_running": np.array([False, True, True, True]),
        "speed_km_per_h": np.array([0.0, 0, 5, 5]),
    }
    stopped_standing_coasting_working = duty(*[(kw, HOUR) for kw in (0, 0, 0, 50)], **details)
    result = simulated(stopped_standing_coasting_working, 1, locomotive=OLD | states)
    by_hour = result.dispatch.groupby(result.dispatch["time_s"] // HOUR)["demand_kw"]
    assert by_hour.min().tolist() == by_hour.max().tolist() == [1, 4, 10, 60]


@pytest.mark.parametrize(("price", "value"), [(5000, 183_500), (7000, 182_500)])
def test_a_preheater_is_fitted_only_where_it_pays(price, value):
    # It turns an hour's idling, on 2 kg and 1 of upkeep, into 0.6 kg: 6,000 in ten years.
    winter = COLD | {"preheater": True, "preheater_price": price}
    design = simulated(IDLE_THEN_WORK, 0, **PRICED, winter=winter).design
    assert design.preheater == (price < 6000)
    assert design.winter.fuel_kg == approx(22.6 if design.preheater else 24)
    assert design.money.net_present_value == approx(value)


def test_the_old_locomotive_is_charged_the_same_preheater_while_it_is_stopped():
    parked = duty(
        (0, HOUR), (0, HOUR), (100, 2 * HOUR), engine_running=np.array([False, True, True])
    )
    winter = COLD | {"preheater": True, "preheater_price": 0}
    design = simulated(parked, 0, **PRICED, winter=winter).design
    assert design.winter.preheater_fuel_kg == approx(2 * 0.6)
    assert design.year.old_fuel_kg == approx(500 * (70 + 0.25 * 0.6))


def test_a_heated_pack_keeps_its_warm_energy_for_its_heaters_power_and_price():
    # The peak takes 5.6 kWh of a module's 10, which the cold would halve.
    tables = PRICED | {"storage": [storage(module_price=100, **COLD_DATA)]}
    assert simulated(PEAK, 1, **tables, winter=COLD).design.winter.status == "failed"
    design = simulated(PEAK, 1, **tables, winter=COLD | {"heated_pack": True}).design
    assert (design.winter.status, design.winter.usable_kwh) == ("passed", 10)
    assert design.winter.pack_heater_kwh == approx(0.010 * 10 * 1.1)
    assert design.price == 1000 + 100 + 20 * 10


@pytest.mark.parametrize(
    ("mass_kg", "winner", "status"), [(100, "tested", "passed"), (900, "silent", "unchecked")]
)
def test_storage_without_cold_data_wins_only_if_none_with_data_fits(mass_kg, winner, status):
    tested = storage(id="tested", module_price=900, module_mass_kg=mass_kg, **COLD_DATA)
    kinds = [storage(id="silent", module_price=1), tested]
    tables = PRICED | {"storage": kinds, "winter": COLD, "requirements": {"peak_kw": 150}}
    picks = size(PEAK, study(**tables)).picks
    assert {(pick.storage, pick.winter.status) for _, pick in picks} == {(winner, status)}


def test_a_new_engine_starts_once_after_a_stop_and_makes_up_what_was_drawn_in_it():
    # 2 kWh, put off and made up at its best 0.22 kg, then an hour at 50 kW and one at 100.
    parked = duty((0, HOUR), (50, HOUR), (100, HOUR), engine_running=np.array([False, True, True]))
    new = simulated(parked, 0, locomotive=OLD | {"stopped_auxiliary_kw": 2}).design
    assert (new.engine_starts, new.engine_hours, new.wait_s) == (1, 2, 0)
    assert new.fuel_kg == approx(2 / 0.9 * 0.22 + 12 + 22)
