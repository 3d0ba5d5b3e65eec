import numpy as np
import pytest
from pytest import approx

from shuntsize import InputError, catalog, study_from
from tests.sizing.builders import engine

ENGINES = {entry.id: entry for entry in catalog().engines}


def g_per_kwh(name):
    curve = ENGINES[name].fuel_curve
    return 1000 * curve.fuel_kg_per_h[1:] / curve.power_kw[1:]


def test_a_rating_beside_a_data_sheet_has_its_curve():
    # The QSX15-G8 gives 444 × 0.9 = 399.6 kW.
    assert g_per_kwh("diesel-400") == approx(np.array([232, 210, 201, 198]) / 0.9, rel=1e-3)


def test_the_smallest_rating_burns_15_percent_more_than_the_smallest_sheet():
    assert g_per_kwh("diesel-30") == approx(np.array([245, 228, 217, 211]) / 0.9 * 1.15)


def test_the_assumed_figures_follow_their_rules_and_are_marked():
    one = ENGINES["diesel-400"]
    assert (one.mass_kg, one.volume_m3, one.price) == approx((4100, 7.9, 120_000))
    assert (one.fuel_kg_per_h[0], one.start_fuel_kg) == approx((0.08 * 88, 88 / 360), rel=1e-3)
    assert {"mass_kg", "price", "start_delay_s"} <= set(one.assumed)


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"load_fraction": [0.25, 1]}, "must rise from 0.0"),
        ({"load_fraction": [0, 0.5, 1]}, "one fuel for each load"),
        ({"fuel_kg_per_h": [250, 210]}, "not g per kWh"),
        ({"rated_kw": 0}, r"engine\[1\].rated_kw"),
        ({"max_starts_per_hour": 0}, "max_starts_per_hour"),
    ],
)
def test_an_impossible_engine_is_refused(wrong, message):
    with pytest.raises(InputError, match=message):
        study_from({"engine": [engine(**wrong)]})
