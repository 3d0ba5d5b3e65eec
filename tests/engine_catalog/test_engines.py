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


def test_an_engine_of_variable_speed_has_the_marine_curve_and_costs_a_fifth_more():
    one, twin = ENGINES["diesel-vs-240"], ENGINES["diesel-240"]
    assert g_per_kwh(one.id) == approx(np.array([261, 213, 213, 209, 212, 209]) / 0.9)
    assert one.fuel_kg_per_h[0] == approx(0.027 * 240 * 0.209 / 0.9)
    assert (one.mass_kg, one.volume_m3, one.price) == (twin.mass_kg, twin.volume_m3, 96_000)
    assert g_per_kwh("diesel-vs-30") == approx(g_per_kwh(one.id) * 1.15)


def test_the_continuous_rating_is_assumed_for_built_in_engines_only():
    # The QSK23-G3 gives 537 of its 701 kW continuously, and the 6BT5.9-G6 56 of 97.
    assert ENGINES["diesel-630"].continuous_kw == approx(630 * 537 / 701, abs=0.2)
    assert ENGINES["diesel-75"].continuous_kw == approx(75 * 56 / 97, abs=0.1)
    assert "continuous_kw" in ENGINES["diesel-240"].assumed
    assert study_from({"engine": [engine()]}).engines[0].continuous_kw is None


@pytest.mark.parametrize(
    ("loads", "fuels", "no_load"),
    [
        ([0.25, 0.5, 1], [10, 18, 35], 2.8),  # 8% of 35; the line through the first two gives 2.
        ([0.25, 0.5, 1], [12, 18, 35], 6.0),  # The line gives more than 8%.
        ([0.04, 0.5, 1], [2, 18, 35], 2.0),  # 8% would be more than the lightest load burns.
    ],
)
def test_a_curve_without_no_load_is_completed_and_says_so(loads, fuels, no_load):
    (one,) = study_from({"engine": [engine(load_fraction=loads, fuel_kg_per_h=fuels)]}).engines
    assert one.load_fraction == (0, *loads)
    assert one.fuel_kg_per_h == approx((no_load, *fuels))
    assert f"{no_load:g} kg/h is assumed" in one.caveat
    assert study_from({"engine": [one.model_dump()]}).engines[0].caveat == one.caveat


def test_a_whole_curve_has_no_caveat():
    assert not study_from({"engine": [engine()]}).engines[0].caveat


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"load_fraction": [0.25, 0.75]}, "must rise to 1.0"),
        ({"load_fraction": [1], "fuel_kg_per_h": [20]}, "at least two loads"),
        ({"load_fraction": [0.5, 0.5], "fuel_kg_per_h": [9, 20]}, "must rise to 1.0"),
        ({"load_fraction": [0.5, 1], "fuel_kg_per_h": [250, 210]}, "use the key g_per_kwh"),
        ({"load_fraction": [0.5, 1], "fuel_kg_per_h": [9, "x"]}, r"fuel_kg_per_h\[2\]"),
        ({"rated_kw": 100, "continuous_kw": 101}, "above rated_kw"),
        ({"load_fraction": [0, 0.5, 1]}, "one fuel for each load"),
        ({"fuel_kg_per_h": [250, 210]}, "use the key g_per_kwh"),
        ({"rated_kw": 0}, r"engine\[1\].rated_kw"),
        ({"max_starts_per_hour": 0}, "max_starts_per_hour"),
    ],
)
def test_an_impossible_engine_is_refused(wrong, message):
    with pytest.raises(InputError, match=message):
        study_from({"engine": [engine(**wrong)]})


@pytest.mark.parametrize("loads", [[0.5, 1], [0, 0.5, 1]])
def test_a_data_sheets_grams_become_hourly_fuel(loads):
    sheet = {"id": "e", "rated_kw": 200, "mass_kg": 1, "volume_m3": 1, "load_fraction": loads}
    found = study_from({"engine": [sheet | {"g_per_kwh": [220, 200]}]}).engines[0]
    assert found.fuel_kg_per_h == pytest.approx((4, 22, 40))
    with pytest.raises(InputError, match="one value for each load_fraction above 0"):
        study_from({"engine": [sheet | {"g_per_kwh": [220]}]})
