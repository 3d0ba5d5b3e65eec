import pytest

from shuntsize.errors import InputError
from shuntsize.fuel_models.locomotives import Locomotive, locomotive
from shuntsize.records import validated

OWN = {
    "model": "Works shunter",
    "engine_kw": 300,
    "idle_fuel_kg_per_h": 4,
    "notch_kw": [100, 250],
    "notch_fuel_g_per_kwh": [250, 220],
}


def described(**keys):
    return validated(Locomotive, keys, "study.toml")


def test_an_own_locomotive_has_its_own_curve_and_borrows_no_table():
    own = described(**OWN)
    assert own.fuel_curve.power_kw == pytest.approx([0, 88, 220])
    assert own.fuel_curve.fuel_kg_per_h == pytest.approx([4, 25, 55])
    assert own.notch_fuel_kg_per_h is None
    assert own.work_fuel_coefficients is None
    assert {"auxiliary_kw", "traction_converter_efficiency", "mass_t"} <= set(own.assumed)


@pytest.mark.parametrize(
    ("model", "force_kn", "engine_kg", "is_assumed"),
    [("ChME3", 362, 18_000, True), ("TEM2", 373, 21_700, False), ("TEM18DM", 319, 21_700, True)],
)
def test_a_built_in_locomotive_has_its_force_and_masses(model, force_kn, engine_kg, is_assumed):
    found = locomotive(model)
    assert (found.starting_force_kn, found.engine_mass_kg, found.axles) == (force_kn, engine_kg, 6)
    assert ("engine_mass_kg" in found.assumed) == is_assumed


def test_another_rating_scales_the_notches_and_marks_them_assumed():
    halved = described(engine_kw=496.5)
    assert halved.notch_kw[-1] == pytest.approx(432.5)
    assert "notch_kw" in halved.assumed


@pytest.mark.parametrize("keys", [{"engine_kw": 500}, {"notch_kw": [1, 2, 3, 4, 5, 6, 7, 800]}])
def test_the_hourly_table_is_not_kept_for_other_notches(keys):
    assert locomotive().notch_fuel_kg_per_h[0] == 31
    assert described(**keys).notch_fuel_kg_per_h is None


def test_a_figure_from_the_study_is_not_credited_to_a_paper():
    changed = described(idle_fuel_kg_per_h=7, auxiliary_kw=12)
    assert changed.source.endswith("From the study: idle_fuel_kg_per_h, auxiliary_kw.")
    assert changed.assumed == (
        "traction_converter_efficiency",
        "motor_efficiency",
        "engine_mass_kg",
    )


@pytest.mark.parametrize("keys", [{}, {"model": "TEM2"}, {"engine_kw": 500}, OWN])
def test_a_locomotive_survives_being_saved(keys):
    first = described(**keys)
    assert Locomotive.model_validate_json(first.model_dump_json()) == first


@pytest.mark.parametrize(
    ("keys", "names"),
    [
        ({"model": "ChME33"}, 'Did you mean "ChME3"'),
        ({"model": "TGM4", "engine_kw": 550}, "add idle_fuel_kg_per_h, notch_kw, notch_fuel_g"),
        ({"engine_kw": "big"}, "engine_kw"),
        ({"notch_kw": [100, 200]}, "notch_fuel_g_per_kwh has 8 entries and notch_kw has 2"),
        (OWN | {"notch_kw": [250, 100]}, "notch_kw must rise"),
        (OWN | {"notch_kw": [], "notch_fuel_g_per_kwh": []}, "notch_kw"),
        (OWN | {"notch_kw": [100, 400]}, "above engine_kw"),
        (OWN | {"notch_fuel_g_per_kwh": [0.25, 0.22]}, "grams per kWh"),
        (OWN | {"idle_fuel_kg_per_h": 4000}, "kg an hour"),
        (OWN | {"notch_fuel_kg_per_h": [25]}, "notch_fuel_kg_per_h has 1"),
        (
            OWN | {"specific_fuel_curve": [{"shaft_kw": [100], "fuel_g_per_kwh": [250]}]},
            "specific_fuel_curve has 1",
        ),
        (
            OWN | {"traction_fuel": {"speed_km_per_h": [0, 9], "fuel_kg_per_h": [[1, 2], [3]]}},
            r"fuel_kg_per_h\[2\] has 1",
        ),
    ],
)
def test_an_impossible_locomotive_is_refused_by_key(keys, names):
    with pytest.raises(InputError, match=names):
        described(**keys)


@pytest.mark.parametrize(
    ("typed", "model"), [("ЧМЭ3", "ChME3"), ("чме3", "ChME3"), ("ТЕМ2", "TEM2")]
)
def test_a_model_may_be_named_in_cyrillic(typed, model):
    assert locomotive(typed) == locomotive(model)
