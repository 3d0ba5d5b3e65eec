import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shuntsize.duty_cycles.duty import DutyCycle, ShiftReport
from shuntsize.errors import InputError
from shuntsize.study.loading import study_from
from shuntsize.verification.ranking import estimate_fuel

TWO_NOTCHES = {
    "model": "Works shunter",
    "engine_kw": 300,
    "idle_fuel_kg_per_h": 4,
    "notch_kw": [100, 250],
    "notch_fuel_g_per_kwh": [250, 220],
}
TRACTION_FUEL = {"speed_km_per_h": [0, 10, 30], "fuel_kg_per_h": [[20, 30, 34], [50, 60, 70]]}


def hours(power_kw, **columns):
    return DutyCycle.from_samples(power_kw, step_s=3600, **columns)


def fuel_kg(model, trace, /, **locomotive):
    study = study_from({"locomotive": locomotive})
    return estimate_fuel(trace, study, model=model).models[0].fuel_kg


@pytest.mark.parametrize(
    ("model", "expected_kg"),
    [
        ("notch", 9 + 27.27 + (27.27 + 49.35) / 2),
        ("method-1", 9 + 27.27 + 132.5 * 0.2925),
        ("method-1-printed", 9 + (27.27 + 132.5 * 0.2925) / 0.8),
        ("method-2", 9 + 63 + (63 + 96) / 2),
        ("method-3", 0.28 * 195.8),
        ("method-3-printed", 3 * 9 + 0.28 * 195.8),
        ("method-4", 0.85 * 0.98 * 195.8 / 2.7241),
    ],
)
def test_idling_notch_2_and_halfway_to_notch_3_burn_what_hand_calculation_gives(model, expected_kg):
    assert fuel_kg(model, hours([0, 79.2, 116.6])) == pytest.approx(expected_kg, rel=2e-5)


def test_a_logged_notch_is_used_rather_than_a_derived_one():
    trace = hours([10, 10], notch=[0, 3])
    assert fuel_kg("method-2", trace) == pytest.approx(9 + 96)
    assert fuel_kg("notch-times", trace) == pytest.approx(9 + 49.35)


def test_logged_force_and_speed_give_the_wheel_work():
    one_tf_for_ten_km = hours([50], tractive_force_kn=[9.80665], speed_km_per_h=[10])
    assert fuel_kg("method-4", one_tf_for_ten_km) == pytest.approx(8.5)
    assert fuel_kg("method-4-speed", one_tf_for_ten_km) == pytest.approx(8.92)


def test_below_the_lowest_point_of_its_curve_method_1_keeps_that_specific_fuel():
    assert fuel_kg("method-1", hours([8.8])) == pytest.approx(10 * 0.321)


def test_method_1_reads_the_curve_of_the_logged_notch():
    curves = [
        {"shaft_kw": [50, 100], "fuel_g_per_kwh": [300, 250]},
        {"shaft_kw": [50, 250], "fuel_g_per_kwh": [400, 200]},
    ]
    trace = hours([0, 66, 66], notch=[0, 1, 2])
    burned_kg = fuel_kg("method-1", trace, **TWO_NOTCHES, specific_fuel_curve=curves)
    assert burned_kg == pytest.approx(4 + 75 * 0.275 + 75 * 0.375)


def test_the_traction_rules_interpolate_by_speed_and_idle_off_load():
    trace = hours([0, 88, 220, 220], notch=[0, 1, 2, 2], speed_km_per_h=[45, 5, 20, 30])
    burned_kg = fuel_kg("traction-rules", trace, **TWO_NOTCHES, traction_fuel=TRACTION_FUEL)
    assert burned_kg == pytest.approx(4 + 25 + 65 + 70)


@pytest.mark.parametrize(("model", "notch"), [("notch", None), ("notch-times", [0, 1, 1, 3, 0])])
def test_each_change_of_notch_costs_fuel_but_a_gap_is_no_change(model, notch):
    trace = DutyCycle.from_samples([0, 26.4, 26.4, 154, 0], [0, 60, 120, 180, 9000], notch=notch)
    extra_kg = fuel_kg(model, trace, transition_fuel_kg=0.05) - fuel_kg(model, trace)
    assert extra_kg == pytest.approx(2 * 0.05)


@given(st.lists(st.floats(0, 761), min_size=2, max_size=20))
def test_splitting_every_sample_in_two_changes_no_model(power_kw):
    whole = estimate_fuel(DutyCycle.from_samples(power_kw, step_s=120))
    split = estimate_fuel(DutyCycle.from_samples(np.repeat(power_kw, 2), step_s=60))
    assert len(whole.models) == 7
    assert [m.fuel_kg for m in split.models] == pytest.approx([m.fuel_kg for m in whole.models])


def test_uneven_steps_are_weighted_by_their_length_and_a_gap_burns_nothing():
    trace = DutyCycle.from_samples([0, 79.2, 0, 0], [0, 60, 360, 36000])
    assert fuel_kg("notch", trace) == pytest.approx((9 * 660 + 27.27 * 300) / 3600)


@pytest.mark.parametrize(
    ("model", "trace", "locomotive", "names"),
    [
        ("notch", hours([800]), {}, "power_kw from 0 to 761.2, but the duty reaches 800"),
        ("method-1", hours([880]), {}, "shaft_kw from 0 to 865, but the duty reaches 1000"),
        ("method-2", hours([9], notch=[9]), {}, "notch from 0 to 8"),
        ("method-2", hours([9], notch=[np.nan]), {}, "notch from 0 to 8"),
        ("method-2", hours([9]), {"model": "TEM2"}, "needs notch_fuel_kg_per_h"),
        ("method-4", hours([9], speed_km_per_h=[5], tractive_force_kn=[-9]), {}, "reaches -9"),
        ("method-4-speed", hours([9], speed_km_per_h=[140]), {}, "from 0 to 100"),
        ("method-4-speed", hours([9]), {}, "column speed_km_per_h"),
        ("notch-times", hours([9]), {}, "column notch"),
        ("traction-rules", hours([9]), {}, "needs traction_fuel"),
        (
            "traction-rules",
            hours([88], speed_km_per_h=[31]),
            TWO_NOTCHES | {"traction_fuel": TRACTION_FUEL},
            "from 0 to 30",
        ),
        ("method3", hours([9]), {}, 'Did you mean "method-3"'),
    ],
)
def test_a_model_says_what_it_lacks_or_what_its_range_is(model, trace, locomotive, names):
    with pytest.raises(InputError, match=names):
        fuel_kg(model, trace, **locomotive)


def test_on_a_shift_report_only_the_models_that_need_a_shape_say_that_it_is_synthetic():
    report = ShiftReport(("1",), np.array([600.0]), np.array([12.0]))
    models = estimate_fuel(report).models
    on_totals = {each.model for each in models if "synthetic" not in each.note}
    assert on_totals == {"method-3", "method-3-printed", "method-4"}
