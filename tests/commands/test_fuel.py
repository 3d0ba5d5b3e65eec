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


@pytest.mark.parametrize(
    ("command", "text"),
    [
        ("fuel", None),
        ("fuel --model method-9 FILE", "time_s,power_kw\n0,50\n120,0"),
        ("fuel --model notch-times FILE", "time_s,power_kw\n0,50\n120,0"),
        ("fuel --twin-unit FILE", "state,duration_s\n12,60"),
        ("fuel --twin-unit FILE", "state,duration_s\n1,60\n2,60"),
        ("verify --shift-h 8", None),
        ("verify FILE", "time_s,power_kw\n0,50\n120,0"),
        ("norm shunting FILE", "temperature_c = 5"),
        ("norm shunting FILE", "[[local_trains]]\ncount = 900\ncars = 9\nspeed_km_per_h = 9"),
        ("norm trip FILE", "train_t = 9000\nlength_km = 100\ntime_h = 2"),
        ("norm trip FILE", "train_t = 900\nlength_km = 100\ntime_h = 2\nstanding_h = 3"),
    ],
)
def test_the_errors_of_the_published_methods_come_in_ukrainian(cli, tmp_path, command, text):
    path = tmp_path / ("a.toml" if "norm" in command else "a.csv")
    path.write_text(text or "")
    run = cli(*(path if word == "FILE" else word for word in command.split()), "--lang", "uk")
    assert (run.status, run.err[:8]) == (2, "помилка:")
    assert not {"the", "is", "of", "a", "to", "has"} & set(run.err.lower().split())


@pytest.mark.parametrize(
    ("command", "figure"),
    [
        ("fuel chme3_2567_shifts.csv", "4 720,0 кг"),
        ("fuel --twin-unit", "297,9"),
        ("verify", "0,0062"),
        ("verify chme3_2567_shifts.csv", "10,5%"),
        ("norm shunting station_plan.toml", "163,7 кг"),
        ("norm trip kovel_sarny_trip.toml", "1 038 кг"),
    ],
)
def test_the_answers_of_the_published_methods_come_in_ukrainian(cli, examples, command, figure):
    words = (examples / word if "." in word else word for word in command.split())
    text = cli(*words, "--lang", "uk").out
    assert figure in text
    assert not {"the", "is", "of", "a", "to", "by", "at", "fuel,", "kg"} & set(text.lower().split())
