import pytest


@pytest.mark.parametrize(
    ("fault", "status", "said"),
    [
        (KeyError("odd"), 70, "(KeyError: 'odd', in commands/catalog.py:"),
        (MemoryError(), 2, "ran out of memory"),
        (PermissionError(13, "Permission denied", "a.csv"), 2, "a.csv: cannot be used"),
    ],
)
def test_no_exception_reaches_the_user_raw(cli, monkeypatch, fault, status, said):
    def fail(_study):
        raise fault

    monkeypatch.delenv("SHUNTSIZE_TRACEBACK", raising=False)
    monkeypatch.setattr("shuntsize.study.catalog.catalog", fail)
    run = cli("catalog")
    assert (run.status, run.out) == (status, "")
    assert said in run.err and ("Please report it" in run.err) == (status == 70)


def test_report_draws_a_stored_trial_again_in_another_language(cli, examples, tmp_path):
    shifts = examples / "chme3_2567_shifts.csv"
    assert cli("trial", "--before", shifts, "--after", shifts, "--out", tmp_path).status == 0
    stored = (tmp_path / "trial.json").read_bytes()
    assert cli("report", tmp_path, "--lang", "uk").status == 0
    assert '<html lang="uk"' in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert (tmp_path / "trial.json").read_bytes() == stored


def test_a_sizing_in_which_nothing_fits_names_its_report(cli, examples, tmp_path):
    (study := tmp_path / "s.toml").write_text("[limits]\nplant_mass_kg = 1")
    run = cli("size", examples / "station_trace.csv", "--study", study, "--out", tmp_path / "out")
    assert run.status == 3
    assert run.err.endswith(f"Report: {tmp_path / 'out' / 'report.html'}\n")
