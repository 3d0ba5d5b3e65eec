import json
import shutil
from pathlib import Path

import plotly.graph_objects as go
import pytest

from shuntsize import load_result
from shuntsize.sizing.result.stored import json_bytes

PROMISE = Path(__file__).parents[1] / "released" / "316f0cc" / "stored" / "size"


@pytest.fixture
def periods(tmp_path):
    """The options for eight shifts, and for eight in two files that burn 40% less."""

    def write(name, works_kwh, left):
        rows = [f"{n},{kwh},{left * (120 + 0.2 * kwh)}" for n, kwh in enumerate(works_kwh)]
        (tmp_path / name).write_text("\n".join(["shift,work_kwh,fuel_kg", *rows]))
        return tmp_path / name

    return [
        *("--before", write("old.csv", range(400, 1200, 100), 1)),
        *("--after", write("new & 1.csv", range(400, 800, 100), 0.6)),
        *("--after", write("new 2.csv", range(800, 1200, 100), 0.6)),
    ]


def test_the_json_has_the_saving_and_no_verdict_without_a_promise(cli, periods):
    found = cli("trial", *periods, "--json").json
    assert (found["expected_kg"], found["measured_kg"]) == pytest.approx((2160, 1296))
    assert found["low_percent"] < found["saving_percent"] < found["high_percent"]
    assert (found["shifts_needed"], found["promised_percent"], found["verdict"]) == (0, None, None)


@pytest.mark.parametrize(
    ("lang", "headline"),
    [
        ("en", "The promised saving of 35.6% is confirmed."),
        ("uk", "Обіцяну економію 35,6% підтверджено."),
    ],
)
def test_the_terminal_and_the_page_lead_with_the_verdict(cli, periods, tmp_path, lang, headline):
    out = tmp_path / "out"
    run = cli("trial", *periods, "--expect", PROMISE, "--out", out, "--lang", lang)
    page = (out / "report.html").read_text(encoding="utf-8")
    assert run.out.startswith(headline)
    assert str(out / "report.html") in run.out
    assert f"<h1>{headline}</h1>" in page
    assert "new & 1" not in page
    assert json.loads((out / "trial.json").read_bytes())["verdict"] == "confirmed"
    (chart,) = json.loads(page.split('id="chart-data">')[1].split("</script>")[0]).values()
    before, after, expected, _ = go.Figure(chart).data
    assert (before.y[0], expected.y[0]) == pytest.approx((200 / 12, 200 / 12))
    assert after.y[0] == pytest.approx(0.6 * 200 / 12)


def test_advice_to_keep_the_locomotive_is_no_promise_to_confirm(cli, periods, tmp_path):
    stored = load_result(PROMISE)
    kept = tuple(option for option in stored.table if option.kind == "keep")
    (tmp_path / "result.json").write_bytes(json_bytes(stored.derived(options=kept)))
    text = " ".join(cli("trial", *periods, "--expect", tmp_path).out.split())
    assert text.startswith("The locomotive burns less than before.")
    assert "No saving was promised" in text


def test_a_trial_replaces_its_own_files_but_never_the_promise(cli, periods, tmp_path):
    promise = shutil.copytree(PROMISE, tmp_path / "promise")
    assert cli("trial", *periods, "--expect", promise, "--out", promise, "--force").status == 2
    assert (promise / "result.json").exists()
    assert [cli("trial", *periods, "--out", tmp_path / "out").status for _ in range(2)] == [0, 0]
    (tmp_path / "out" / "trial.json").write_text("my notes")
    assert cli("trial", *periods, "--out", tmp_path / "out").status == 2


def test_too_few_shifts_give_a_message_and_no_files(cli, periods, tmp_path):
    run = cli("trial", "--before", periods[3], "--after", periods[5], "--out", tmp_path / "out")
    assert (run.status, run.out) == (2, "")
    assert "new & 1.csv: has too few shifts" in run.err
    assert not (tmp_path / "out").exists()


def test_dated_reports_of_january_and_july_get_a_warning(cli, tmp_path):
    for month in (1, 7):
        rows = [f"2025-0{month}-1{n},{400 + 90 * n},{200 + 18 * n}" for n in range(8)]
        (tmp_path / f"{month}.csv").write_text("\n".join(["date,work_kwh,fuel_kg", *rows]))
    run = cli("trial", "--before", tmp_path / "1.csv", "--after", tmp_path / "7.csv")
    assert "The season differs" in run.err


def test_a_hybrid_may_work_with_its_engine_off(cli, periods, tmp_path):
    """Four shifts of 720 kWh, in which the engine burns 132 kg while the locomotive stands."""
    minutes = ["120,0,0"] * 5 + ["0,1500,0.36666667"] * 5
    rows = [f"{60 * n},{minutes[n % 10]}" for n in range(2880)]
    (tmp_path / "hybrid.csv").write_text("\n".join(["time_s,power_kw,rpm,fuel_kg", *rows]))
    run = cli("trial", *periods[:2], "--after", tmp_path / "hybrid.csv", "--json")
    assert run.json["saving_percent"] == pytest.approx(50)
    assert "hybrid.csv" not in run.err
