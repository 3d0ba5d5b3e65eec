import pytest

from shuntsize.fuel_models import locomotives, methods
from shuntsize.records import packaged_toml
from shuntsize.verification import published, ranking
from shuntsize.verification.published import PublishedFigure


def failed(run):
    return [check["name"] for check in run.json["checks"] if check["status"] == "failed"]


def test_every_published_figure_is_reproduced_or_an_explained_erratum(cli):
    run = cli("verify", "--json")
    assert (run.status, failed(run)) == (0, [])
    checks = {check["name"]: check for check in run.json["checks"]}
    assert len(checks) == len(run.json["checks"])
    assert all(check["note"] for check in checks.values() if check["status"] == "erratum")
    misprint = checks["State matrix: the recursion as printed, kWh"]
    assert (misprint["computed"], misprint["published"]) == pytest.approx((20, 17.667), abs=1e-3)
    assert "0 failed" in cli("verify").out


def test_every_recomputed_figure_is_held_against_a_published_one():
    tables = packaged_toml("shuntsize.verification", "checks.toml")
    computed = {topic: sorted(key for key, _ in run()) for topic, run in published.TOPICS.items()}
    assert computed == {topic: sorted(rows) for topic, rows in tables.items()}


def test_printed_results_are_counted_apart_from_our_own_working(cli):
    printed = [
        c["name"] for c in cli("verify", "--json").json["checks"] if c["reference"] == "printed"
    ]
    assert "Trip norm: fuel, kg" in printed
    # The state matrix's paper prints no number at all.
    assert not [name for name in printed if name.startswith("State matrix")]
    assert f"{len(printed)} match a result that a paper prints" in cli("verify").out


@pytest.mark.parametrize(
    ("module", "constant"),
    [
        (methods, "TRANSMISSION_EFFICIENCY"),
        (methods, "WHEEL_KW_PER_GENERATOR_KW"),
        (methods, "FUEL_KG_PER_GENERATOR_KWH"),
        (methods, "FUEL_KG_PER_TF_KM"),
        (methods, "KWH_PER_TF_KM"),
        (methods, "KM_PER_H_PER_M_PER_S"),
        (locomotives, "GENERATOR_KW_PER_SHAFT_KW"),
    ],
)
@pytest.mark.parametrize("factor", [0.99, 1.01])
def test_changing_a_constant_by_one_percent_fails(cli, monkeypatch, module, constant, factor):
    monkeypatch.setattr(module, constant, getattr(module, constant) * factor)
    run = cli("verify", "--json")
    assert run.status == 1
    assert failed(run)


@pytest.mark.parametrize(
    ("model", "key", "index"),
    [
        ("ChME3", "idle_fuel_kg_per_h", None),
        ("TEM2", "idle_fuel_kg_per_h", None),
        ("ChME3", "notch_kw", 5),
        ("ChME3", "notch_fuel_g_per_kwh", 0),
        ("ChME3", "notch_fuel_kg_per_h", 7),
        *((model, "work_fuel_coefficients", i) for model in ("ChME3", "TEM2") for i in range(3)),
    ],
)
def test_changing_a_locomotives_figure_fails(cli, monkeypatch, model, key, index):
    entry = locomotives._built_in()[model]
    if index is None:
        changed = entry[key] * 1.02
    else:
        changed = [value * 1.02 if i == index else value for i, value in enumerate(entry[key])]
    monkeypatch.setitem(entry, key, changed)
    assert cli("verify").status == 1


def test_an_erratum_fails_when_its_corrected_value_moves(cli, monkeypatch):
    monkeypatch.setattr(methods, "FUEL_KG_PER_GENERATOR_KWH", 0.281)
    monkeypatch.setattr(ranking, "CRITICAL_Z", 2.58)
    state_matrix_kwh = published.state_matrix_kwh
    monkeypatch.setattr(
        published, "state_matrix_kwh", lambda *given: 0.9 * state_matrix_kwh(*given)
    )
    assert set(failed(cli("verify", "--json"))) >= {
        "24 shifts: fuel by method 3, kg",
        "17 trains: methods accepted",
        "State matrix: the recursion as printed, kWh",
    }


def test_an_erratum_fails_when_the_misprint_is_reproduced_and_nan_always_fails():
    misprint = PublishedFigure(name="x", published=8.47, corrected=10.64, tolerance=0.01)
    assert [misprint.check(value).status for value in (10.64, 8.47)] == ["erratum", "failed"]
    check = PublishedFigure(name="x", published=1, tolerance=1).check(float("nan"))
    assert (check.status, check.computed) == ("failed", None)


def test_the_real_shifts_accept_only_method_3_without_idle_fuel(cli, examples):
    report = examples / "chme3_2567_shifts.csv"
    best, *others = cli("verify", report, "--json").json["models"]
    assert (best["model"], best["verdict"]) == ("method-3", "accepted")
    assert best["error_percent"] == pytest.approx(10.5, abs=0.05)
    assert {each["verdict"] for each in others} == {"rejected"}
    text = cli("verify", report).out
    assert "method-3 is the best accepted" in text
    assert "Shift 24 is suspect" in text


def test_a_duty_without_fuel_cannot_be_verified(cli, examples):
    run = cli("verify", examples / "hump_push_trace.csv")
    assert run.status == 2
    assert "hump_push_trace.csv: has no measured fuel" in run.err


def test_a_study_without_a_duty_is_not_silently_ignored(cli, examples):
    assert cli("verify", "--study", examples / "own_locomotive.toml").status == 2
