import pytest


def test_fuel_lists_the_models_beside_the_measurement(cli, examples):
    run = cli("fuel", examples / "chme3_2567_shifts.csv")
    assert run.status == 0
    for expected in ("4,720.0 kg, measured", "4,791.2", "+56.4%", "needs traction_fuel"):
        assert expected in run.out
    assert "synthetic" in run.err


def test_one_model_can_be_asked_for(cli, examples):
    run = cli("fuel", examples / "chme3_2567_shifts.csv", "--model", "method-3", "--json")
    (model,) = run.json["models"]
    assert model["fuel_kg"] == pytest.approx(0.28 * 17111.6)


def test_a_model_that_lacks_its_inputs_is_bad_input(cli, examples):
    run = cli("fuel", examples / "chme3_2567_shifts.csv", "--model", "method-4-speed")
    assert (run.status, run.out) == (2, "")
    assert "speed_km_per_h" in run.err


def test_every_model_runs_on_a_full_trace_and_an_own_locomotive(cli, examples):
    study = examples / "own_locomotive.toml"
    result = cli("fuel", examples / "hump_push_trace.csv", "--study", study, "--json").json
    assert result["skipped"] == []
    fuel_kg = {each["model"]: each["fuel_kg"] for each in result["models"]}
    minutes_by_notch = (11, 3, 5, 2, 2, 1)
    hourly_kg = (5, 10, 25, 43, 63, 88)
    expected_kg = sum(m * kg for m, kg in zip(minutes_by_notch, hourly_kg, strict=True)) / 60
    assert fuel_kg["method-2"] == pytest.approx(expected_kg)
