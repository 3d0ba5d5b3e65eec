"""What all three renderings say of a recorded duty: its engine's states, and how sure it is."""

from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from shuntsize import DutyCycle, report_figures, simulate, write_report
from shuntsize.duty_cycles.duty import Tank
from shuntsize.reports.terminal.result import print_result

HOURLY_KW = [100, 0, 0, 0, 0, 0, 0, 0, 100, 0, 0, 0]
RUNNING = [1, 1, 1, 0, 0, 0, 0, 1, 1, 1, 0, 1]
"""Two hours of work, five of idling, and stops of four hours and of one."""


@pytest.fixture
def shift():
    running = np.repeat(RUNNING, 6)[:-1]  # Ten minutes short, as a shift with a handover is.
    return DutyCycle.from_samples(
        np.repeat(HOURLY_KW, 6)[:-1], step_s=600, engine_running=running, fuel_kg=2.5 * running
    )


@pytest.fixture
def replayed(small_study):
    return lambda duty: simulate(duty, small_study(), engine="diesel-400")


@pytest.fixture
def renderings(capsys, tmp_path):
    """Return a result's terminal text, its page, and its workbook's summary by item."""

    def render(result):
        print_result(result)
        page = write_report(result, tmp_path).read_text(encoding="utf-8").partition("<footer>")[0]
        rows = openpyxl.load_workbook(tmp_path / "result.xlsx")["Summary"].values
        texts = (" ".join(text.split()) for text in (capsys.readouterr().out, page))
        return *texts, {item: value for item, value, *_ in rows}

    return render


def test_the_three_states_are_given_in_hours(shift, replayed, renderings):
    terminal, page, book = renderings(replayed(shift))
    for text in (terminal, page):
        assert "works 2.0 h, idles 4.8 h and is stopped 5.0 h" in text
    assert (book["Old engine working, h"], book["Old engine stopped, h"]) == pytest.approx((2, 5))
    assert "Duty: recorded" in book


def test_an_engine_whose_state_is_not_logged_is_said_to_run_throughout(shift, replayed, renderings):
    terminal, page, book = renderings(replayed(replace(shift, engine_running=None)))
    for text in (terminal, page):
        assert "idles 9.8 h; stops are not logged" in text
    assert book["Old engine stopped, h"] == "not logged"


def test_the_charts_over_time_shade_the_stops(shift, replayed):
    figures = report_figures(replayed(shift))
    for name in ("demand", "dispatch"):
        (shading,) = figures[name].select_traces({"name": "Old engine stopped"})
        assert sorted(set(shading.x)) == [3, 7, 10, 11]
    assert "Today, stopped<br>5.0 h" in figures["saving"].layout.yaxis.ticktext


@pytest.mark.parametrize(
    ("certainty", "doubt"),
    [
        ({"settled": False, "shifts_to_settle": 7}, "too short to settle this: record about 7"),
        ({"settled": False, "shifts_to_settle": None}, "It is a close call"),
    ],
)
def test_an_unsettled_verdict_says_so_beside_it(shift, replayed, renderings, certainty, doubt):
    result = replayed(shift)
    decision = result.decision.model_copy(update=certainty)
    terminal, page, book = renderings(result.model_copy(update={"decision": decision}))
    assert all(doubt in text for text in (terminal, page, book["Recommendation"]))


def test_the_range_of_the_old_fuel_is_given_with_its_basis(shift, replayed, renderings):
    result = replayed(shift)
    ends = {"low_kg": 101.0, "high_kg": 123.0, "range_basis": "By the scatter."}
    baseline = result.baseline.model_copy(update=ends)
    terminal, page, book = renderings(result.model_copy(update={"baseline": baseline}))
    for text in (terminal, page):
        assert "101 to 123 kg" in text
        assert "By the scatter." in text
    assert book["Basis of that range"] == "By the scatter."


def test_estimated_power_is_never_called_recorded(shift, replayed, renderings):
    terminal, page, book = renderings(replayed(replace(shift, power_estimated=True)))
    for text in (terminal, page, book["Duty: estimated"]):
        assert "estimated from the notch" in text
        assert "as recorded" not in text


def test_all_three_give_one_verdict_on_one_design(full_result, renderings):
    recommended = full_result.picks.recommended
    assert recommended.fuel_kg > full_result.design.fuel_kg + 0.1
    terminal, page, book = renderings(full_result)
    verdict = book["Recommendation"]
    assert terminal.startswith(verdict.replace("’", "'"))
    assert f'">{verdict.partition(".")[0]}.</span>' in page  # A hidden one ends in `hidden>`.
    assert f"({recommended.engine} + {recommended.modules} x cells)" in terminal
    assert f"{recommended.fuel_kg:,.1f} kg of fuel on this duty" in terminal
    assert book["Fuel on this duty, kg"] == pytest.approx(recommended.fuel_kg)
    assert not set(terminal) & set("−×’₂")


def test_the_verdict_comes_with_its_chance_and_an_unchecked_winter(shift, replayed, renderings):
    result = replayed(shift)
    decision = result.decision.model_copy(update={"chance_it_pays": 0.986})
    terminal, page, book = renderings(result.model_copy(update={"decision": decision}))
    for text in (terminal, page):
        assert "pays in 98% of the cases tried" in text
    assert all("Winter is unchecked" in text for text in (terminal, page, book["Recommendation"]))


def test_the_tank_is_drawn_with_its_line_broken_at_a_refuelling(shift, replayed):
    tank = Tank(
        time_s=np.array([0.0, 3600, 7200, 10800]),
        level_kg=np.array([900.0, 930, 2000, 1985]),
        is_calm=np.array([True, False, True, True]),
        stretch=np.array([0, 0, 1, 1]),
        fitted_kg=np.array([900.0, 885, 2000, 1985]),
    )
    figure = report_figures(replayed(replace(shift, tank=tank)))["tank"]
    drawn = {trace.name: trace.y for trace in figure.data}
    assert drawn["Fitted level"] == (900, 885, None, 2000, 1985)
    assert drawn["Unsteady readings, not used"] == (930,)
