import numpy as np
from pytest import approx

from shuntsize import simulate
from tests.sizing.builders import HOUR, duty, study
from tests.sizing.decision.hand_cases import PRICED


def test_the_year_and_the_upkeep_of_a_battery_locomotive_worked_by_hand():
    # 8.1 kWh of work take 10 at the bus and 12.5 at the meter, a thousand times a year.
    a_duty = duty((8.1, HOUR), (0, HOUR), braking_kw=np.zeros(2))
    charging = {"after_standing_s": 0, "efficiency": 0.8, "charger_price": 1000}
    own = study(**PRICED, charging=charging, braking={"price": 2000})
    design = simulate(
        a_duty, own, engine="none", storage="s", modules=1, charger=True, braking=True
    ).design
    old_fuel_kg = 1000 * (2 * 10 + 0.2 * 8.1)
    assert design.year.grid_kwh == approx(12_500)
    assert design.year.co2_saved_kg == approx(3.186 * old_fuel_kg - 0.25 * 12_500)
    assert design.money.split.electricity == approx(-10 * 0.15 * 12_500)
    assert design.money.split.maintenance == approx(10 * (2000 * 1.5 - 0.015 * 3000))
