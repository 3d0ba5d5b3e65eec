import numpy as np
import pytest
from pytest import approx

from shuntsize import InputError, simulate, size
from tests.sizing.builders import duty, storage, study
from tests.sizing.decision.hand_cases import PRICED

BRAKING = {"efficiency": 0.5, "max_kw": 80, "min_speed_kmh": 5, "price": 100}
# After 10 kWh are drawn: 10 kWh at the wheels too slowly, then 20 fast enough.
DOWNHILL = duty(
    (45, 720),
    (0, 360),
    (0, 360),
    braking_kw=np.array([0.0, 100, 200]),
    speed_km_per_h=np.array([20.0, 3, 20]),
)


def braked(a_duty, **tables):
    own = study(braking=BRAKING, control={"reserve_kwh": 0}, **tables)
    return simulate(a_duty, own, engine="e", storage="s", modules=2).design


def test_the_braking_energy_is_accounted_for_from_the_wheels_to_storage():
    design = braked(DOWNHILL, storage=[storage(module_charge_kw=25)])
    use = design.braking_use
    assert (use.at_wheels_kwh, use.too_slow_kwh, use.conversion_loss_kwh) == approx((30, 10, 10))
    assert (use.above_converter_kwh, use.above_storage_power_kwh) == approx((2, 3))
    assert (use.on_offer_kwh, design.braking_kwh, use.limited_by) == (8, approx(5), "min_speed")
    assert design.fuel_kg == approx((10 - 4.5) / 0.9 * 0.22)


def test_full_storage_takes_nothing_but_the_auxiliaries_do():
    a_duty = duty((0, 360), braking_kw=np.array([100.0]))
    design = braked(a_duty, locomotive={"auxiliary_kw": 10})
    assert (design.braking_kwh, design.braking_use.storage_full_kwh) == approx((1, 4))
    assert (design.fuel_kg, design.braking_use.limited_by) == (0, "storage_full")


@pytest.mark.parametrize(("price", "is_bought"), [(100, True), (1e6, False)])
def test_the_converter_is_bought_where_it_pays(price, is_bought):
    result = size(DOWNHILL, study(**PRICED, braking=BRAKING | {"price": price}))
    assert result.picks.least_lifetime_cost.braking == is_bought
    assert result.proof.solver_cost_pick.braking == is_bought


def test_a_duty_with_neither_braking_nor_speed_is_refused():
    with pytest.raises(InputError, match="neither a braking_kw column nor a speed"):
        braked(duty((45, 720)))
