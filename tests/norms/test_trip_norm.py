import pytest

from shuntsize.errors import InputError
from shuntsize.norms.trip import Trip, trip_norm
from shuntsize.records import validated

BY_COLD = {"by": "temperature_c", "at": [-20, 20], "values": [1.2, 1.0]}
DESCENT = {"grade_per_mille": -10, "length_m": 9000, "resistance_n_per_kn": 2}


def norm_of(**trip):
    trip = {"train_t": 1000, "length_km": 90, "time_h": 3} | trip
    return trip_norm(validated(Trip, trip, "trip.toml"))


def test_the_example_is_the_thesis_trip(cli, examples):
    trip = examples / "kovel_sarny_trip.toml"
    norm = cli("norm", "trip", trip, "--json").json
    assert (round(norm["norm_kg_per_10000_t_km"], 2), round(norm["fuel_l"])) == (22.97, 1236)
    text = cli("norm", "trip", trip).out
    assert "1.0366" in text and "1,038 kg" in text


def test_the_base_norm_is_interpolated_by_speed_and_mass():
    norm = norm_of(train_t=1100, time_h=2)
    assert norm.norm_kg_per_10000_t_km == pytest.approx((44.1 + 40.7 + 45.2 + 41.5) / 4)


def test_a_factor_is_read_from_the_users_table():
    norm = norm_of(temperature_c=-10, factors={"temperature": BY_COLD})
    assert norm.fuel_kg == pytest.approx(43.2 * 1.15 * 9)


def test_wagon_types_count_by_their_share_of_the_mass():
    wagons = [{"mass_share": 0.5, "resistance_change": change} for change in (0.3, -0.1)]
    norm = norm_of(wagons=wagons, factors={"locomotive": 0.8})
    assert norm.norm_kg_per_10000_t_km == pytest.approx(43.2 * 1.08)


def test_standing_with_the_engine_stopped_burns_nothing():
    norm = norm_of(time_h=4, standing_h=1, engine_running_share=0.4, factors={"idle_norm": 2})
    assert norm.norm_kg_per_10000_t_km == pytest.approx(43.2 + 0.25 * 0.25 * 0.4 * 2)


@pytest.mark.parametrize(("grade", "expected"), [(3, 1 + 0.1 - 0.2), (-3, -1 + 0.1)])
def test_the_correction_is_left_out_of_a_falling_line(grade, expected):
    elements = [{"grade_per_mille": g, "length_m": m} for g, m in ((grade, 30000), (0, 60000))]
    profile = {"elements": elements, "curve_degrees": 750, "correction_per_mille": 0.2}
    norm = norm_of(profile=profile)
    assert norm.equivalent_grade_per_mille == pytest.approx(expected)
    assert "factors.grade is left out" in norm.warnings[0]


def test_a_steep_descent_warns_that_the_printed_form_gains_by_braking():
    profile, factors = {"rise_m": 0, "harmful_descents": [DESCENT]}, {"grade": 0.3}
    printed = norm_of(profile=profile, factors=factors)
    assert printed.equivalent_grade_per_mille == pytest.approx(-1.2)
    assert "signed_descents = false" in printed.warnings[0]
    by_energy = norm_of(profile=profile | {"signed_descents": False}, factors=factors)
    assert (by_energy.equivalent_grade_per_mille, by_energy.warnings) == (pytest.approx(0.8), ())


@pytest.mark.parametrize(
    ("trip", "complaint"),
    [
        ({"train_t": 4476}, "train_t from 800 to 2400, and this trip has 4476"),
        ({"time_h": 9}, "speed_km_per_h from 20 to 90"),
        ({"standing_h": 3}, "must be less"),
        ({"factors": {"temperature": BY_COLD}}, "Add the trip's temperature_c"),
        ({"temperature_c": 21, "factors": {"temperature": BY_COLD}}, "from -20 to 20"),
        ({"factors": {"stop": BY_COLD | {"values": [1]}}}, "Give one for each"),
        ({"factors": {"stop": BY_COLD | {"valeus": [1]}}}, 'Did you mean "values"'),
        ({"factors": {"stop": "0.9"}}, "is text. Write 0.9"),
        ({"factors": {"stop": -1}}, "0 or more"),
        ({"equivalent_grade_per_mille": -4, "factors": {"grade": 0.5}}, "k_i .* only above 0"),
        ({"profile": {"elements": [{"grade_per_mille": 1, "length_m": 90}]}}, "cover 0.09 km"),
    ],
)
def test_a_trip_outside_the_method_is_refused(trip, complaint):
    with pytest.raises(InputError, match=complaint):
        norm_of(**trip)


def test_a_refusal_names_the_file(cli, tmp_path):
    path = tmp_path / "heavy.toml"
    path.write_text("train_t = 5000\nlength_km = 90\ntime_h = 3\n")
    run = cli("norm", "trip", path)
    assert run.status == 2 and "heavy.toml: factors.base_norm" in run.err


@pytest.mark.parametrize(
    ("trip", "factors", "doubt"),
    [
        ({"time_h": 180}, {}, "speed in km/h is 0.5,"),
        ({"length_km": 90_000}, {}, "speed in km/h is 30,000,"),
        ({"train_t": 100_000}, {}, "in tonnes"),
        ({}, {"axle_load": 0.909}, "k_q is 1.909,"),
        ({}, {"temperature": 20}, "factors.temperature is 20,"),
        ({}, {"condition": 112.6}, "not a percentage"),
    ],
)
def test_a_figure_in_the_wrong_unit_gets_a_warning(trip, factors, doubt):
    (only,) = norm_of(**trip, factors={"base_norm": 20} | factors).warnings
    assert doubt in only
