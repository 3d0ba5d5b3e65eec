import pytest

from shuntsize.errors import InputError
from shuntsize.norms.shunting import WorkPlan, shunting_norm
from shuntsize.records import validated

# The base point of range 1: each half-run takes 0.00446 h and 0.5613 kWh, a mean of 125.85 kW.
AT_BASE = {"count": 10, "cars": 10, "speed_km_per_h": 8, "loaded_half_runs": 8}


def surface(kw, rpm):
    return 300 - 0.3 * kw + 0.0003 * kw**2 - 0.1 * rpm + 0.0001 * rpm**2 + 0.0001 * kw * rpm


def engine_test(**changes):
    points = [(kw, rpm) for kw in (50, 200, 400) for rpm in (350, 500, 750)]
    engine_map = {
        "power_kw": [kw for kw, _ in points],
        "rpm": [rpm for _, rpm in points],
        "fuel_g_per_kwh": [surface(*point) for point in points],
    }
    test = {"generator_kw": [100, 200], "rpm": [400, 500], "fuel_kg_per_h": [30.36, 59.25]}
    return test | {"map": engine_map} | changes


def norm_of(operations=None, **plan):
    plan = {"local_trains": [AT_BASE | (operations or {})]} | plan
    return shunting_norm(validated(WorkPlan, plan, "plan.toml"))


def test_a_plan_at_the_base_point_gives_the_norm_worked_by_hand():
    norm = norm_of()
    assert (norm.half_runs, norm.load_h) == pytest.approx((80, 0.3568))
    assert (norm.wheel_kwh, norm.diesel_kwh) == pytest.approx((44.91, 63.79), abs=0.01)
    assert (norm.least_kg, norm.upper_kg) == pytest.approx((131.48, 142.48), abs=0.01)
    assert norm.in_service_kg == norm.least_kg
    # 178.8 kW at the shaft is 3.8% of the way from notch 3 (49.35 kg/h) to notch 4 (65.41 kg/h).
    assert norm.by_notches_kg == pytest.approx(49.96 * 0.3568 + 9 * 11.6432, abs=0.01)


def test_every_kind_of_work_counts_eight_half_runs():
    kinds = ("through_groups", "mail_groups", "repair_cars", "trains_to_wash")
    others = {kind: [AT_BASE | {"count": 1, "loaded_half_runs": 3}] for kind in kinds}
    assert norm_of(**others).half_runs == 8 * 14


def test_observed_load_scales_the_work_and_cold_time_the_hourly_norm():
    norm = norm_of(observed_load_h=2 * 0.3568, cold_standing_h=3)
    assert norm.in_service_kg == pytest.approx((10 + 0.015 * 2 * 63.79) * 9, abs=0.01)


def test_an_engine_test_gives_the_losses_of_each_notch():
    # The surface has 253 and 237 g/kWh there, so the fuel is that of 120 and 250 kW.
    norm = norm_of(engine_test=engine_test())
    assert norm.notch_loss_kw == pytest.approx((20, 50))
    assert norm.loss_kwh == pytest.approx((20 + 0.2586 * 30) * 0.3568, abs=0.01)


@pytest.mark.parametrize(
    ("operations", "plan", "warning"),
    [
        ({"axle_load_kn": 120}, {}, "kinetic energy"),
        ({"speed_km_per_h": 20}, {}, "cannot be repaired"),
        ({"speed_km_per_h": 20, "cars": 25}, {"as_printed": True}, "understated"),
    ],
)
def test_a_doubtful_part_of_the_model_is_warned_of(operations, plan, warning):
    (only,) = norm_of(operations, **plan).warnings
    assert warning in only


@pytest.mark.parametrize("temperature_c", [-30, 30])
def test_the_ends_of_the_temperature_range_are_allowed(temperature_c):
    assert norm_of(temperature_c=temperature_c).half_runs == 80


ONE_LINE = {"power_kw": [50, 100, 150, 200, 250, 300], "rpm": [400, 450, 500, 550, 600, 650]}


@pytest.mark.parametrize(
    ("operations", "plan", "complaint"),
    [
        ({"cars": 31}, {}, r"local_trains\[1\].cars: 31 is outside .* 1 to 30"),
        ({"cars": 19.5}, {}, "valid integer"),
        ({"speed_km_per_h": 33}, {}, "33 is outside .* 2 to 32"),
        ({"speed_km_per_h": float("nan")}, {}, "speed_km_per_h: nan is not allowed"),
        ({"light_speed_km_per_h": 1}, {}, "1 is outside .* 2 to 32"),
        ({"axle_load_kn": 114}, {}, "114 is outside .* 115 to 169"),
        ({"count": 0}, {}, "has no work"),
        ({"count": 200}, {}, "holds for 0 to 1,000"),
        ({"count": 400}, {}, "a shift has 12 h"),
        ({}, {"temperature_c": -31}, "-30 to 30"),
        ({}, {"observed_load_h": 5, "cold_standing_h": 8}, "more than the shift"),
        ({"speed_km_per_h": 16}, {"engine_test": engine_test()}, "covers 0 to 200 kW"),
        ({}, {"engine_test": engine_test(rpm=[300, 500])}, "outside the map, 350 to 750"),
        ({}, {"engine_test": engine_test(fuel_kg_per_h=[20, 60])}, "notch 1 .* burns less"),
        (
            {},
            {"engine_test": engine_test(map=ONE_LINE | {"fuel_g_per_kwh": [250] * 6})},
            "second-order surface",
        ),
    ],
)
def test_a_plan_outside_the_method_is_refused(operations, plan, complaint):
    with pytest.raises(InputError, match=complaint):
        norm_of(operations, **plan)


def test_the_example_plan_brackets_the_stations_measured_fuel(cli, examples):
    plan = examples / "station_plan.toml"
    norm = cli("norm", "shunting", plan, "--json").json
    assert norm["half_runs"] == 120 and norm["least_kg"] < 191.82 < norm["upper_kg"]
    assert f"{norm['in_service_kg']:.1f} kg" in cli("norm", "shunting", plan).out


def test_an_observed_time_that_leaves_the_range_is_named_as_the_cause():
    with pytest.raises(InputError, match=r"observed_load_h is 20\.0 times .* 1,276 kWh"):
        norm_of(observed_load_h=20 * 0.3568)
