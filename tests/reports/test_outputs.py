import json
from typing import get_args

import numpy as np
import openpyxl
import pytest

from shuntsize import DutyCycle, InputError, simulate, write_report, write_result
from shuntsize.reports import outputs, workbooks
from shuntsize.reports.charts.result import report_figures
from shuntsize.reports.summary import names
from shuntsize.reports.translation.translator import translator
from shuntsize.sizing.decision.chance import UncertainInput
from shuntsize.sizing.dispatch.shortfalls import Rule


@pytest.fixture
def stored(full_result, tmp_path):
    write_result(full_result, tmp_path)
    return tmp_path


def sheet(folder, name):
    return list(openpyxl.load_workbook(folder / "result.xlsx")[name].values)


def test_report_redraws_in_another_language_and_leaves_the_result_alone(cli, stored):
    before = (stored / "result.json").read_bytes()
    run = cli("report", stored, "--lang", "uk")
    assert (run.status, run.out) == (0, f"Звіт: {stored / 'report.html'}\n")
    assert "Економія за рік" in (stored / "report.html").read_text(encoding="utf-8")
    assert sheet(stored, "Підсумок")[1][0] == "Рекомендація"
    assert (stored / "result.json").read_bytes() == before


def test_a_stored_result_gives_the_same_workbook(cli, stored):
    before = sheet(stored, "Options")
    (stored / "result.xlsx").unlink()
    cli("report", stored)
    assert sheet(stored, "Options") == before


@pytest.mark.parametrize(
    ("content", "advice"),
    [('{"format": 1, "du', "is damaged"), (json.dumps({"format": 2}), "Upgrade shuntsize")],
)
def test_a_damaged_or_newer_result_is_refused(cli, tmp_path, content, advice):
    (tmp_path / "result.json").write_text(content)
    run = cli("report", tmp_path)
    assert run.status == 2
    assert advice in run.err
    assert [path.name for path in tmp_path.iterdir()] == ["result.json"]


def test_nothing_is_written_if_rendering_fails(full_result, tmp_path, monkeypatch):
    monkeypatch.setattr(outputs, "result_workbook", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        write_result(full_result, tmp_path)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", ["report.html", "result.xlsx"])
def test_a_report_replaces_a_users_own_file_only_by_force(full_result, tmp_path, name):
    openpyxl.Workbook().save(tmp_path / name)
    own = (tmp_path / name).read_bytes()
    with pytest.raises(InputError, match=name):
        write_report(full_result, tmp_path)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [own]
    write_report(full_result, tmp_path, force=True)
    assert (tmp_path / name).read_bytes() != own


def test_a_report_without_a_stored_result_can_be_written_again(full_result, tmp_path, monkeypatch):
    with monkeypatch.context() as earlier_version:
        earlier_version.setattr(workbooks, "AUTHOR", "")
        write_report(full_result, tmp_path)
    write_report(full_result, tmp_path).unlink()
    write_report(full_result, tmp_path)
    write_result(full_result, tmp_path)


def test_the_workbook_holds_the_unrounded_numbers(full_result, stored):
    book = openpyxl.load_workbook(stored / "result.xlsx")
    names = "Summary, Options, Designs, Specification, Shifts, Cash flow, Details, Assumptions"
    assert book.sheetnames == names.split(", ")
    place, option = next((n, row) for n, row in enumerate(full_result.table, 1) if row.modules)
    headers, first, money = *list(book["Options"].values)[: place + 1 : place], option.money
    assert first[headers.index("Net present value, USD")] == pytest.approx(money.net_present_value)
    flows = [row for row in book["Cash flow"].values if row[0] == first[0].partition("\n")[0]]
    net = next(n for n, name in enumerate(next(book["Cash flow"].values)) if name.startswith("Net"))
    assert sum(row[net] / 1.08 ** row[1] for row in flows) == pytest.approx(money.net_present_value)
    headers, *shifts = book["Shifts"].values
    work_kwh = sum(row[headers.index("Work, kWh")] for row in shifts)
    assert work_kwh == pytest.approx(full_result.duty.energy_kwh)
    assert ("Auxiliary load, kW", 10, "assumed") in [row[1:4] for row in book["Assumptions"].values]


def test_a_name_that_looks_like_a_formula_stays_text(marked_up_result, tmp_path):
    write_result(marked_up_result, tmp_path)
    book = openpyxl.load_workbook(tmp_path / "result.xlsx")
    assert [row[0] for row in book["Shifts"].values][1:] == [marked_up_result.duty.name, "01.03"]
    assert {cell.data_type for page in book for row in page for cell in row} == {"s", "n"}


def test_a_year_gives_a_report_under_8_mb_with_its_peak_and_deciding_shift(small_study, tmp_path):
    power_kw = np.random.default_rng(2).uniform(0, 120, 365 * 720)
    power_kw[200_000] = 500
    duty = DutyCycle.from_samples(power_kw)
    study = small_study(control={"reserve_kwh": 40.0})
    result = simulate(duty, study, engine="diesel-150", storage="cells", modules=25)
    assert outputs.write_report(result, tmp_path).stat().st_size < 8e6

    demand = report_figures(result)["dispatch"].data[0]
    points = [(x, y) for x, y in zip(demand.x, demand.y, strict=True) if x is not None]
    assert max(y for _, y in points) == pytest.approx(500 / 0.97 + 10, abs=0.05)
    shift = result.shifts[result.deciding_shift]
    in_shift = [x for x, _ in points if shift.start_s <= x * 3600 < shift.end_s]
    assert len(in_shift) >= 355  # Of 360 samples; equal neighbours share a point.


def test_figures_are_valid_plotly_figures_of_the_pick_asked_for(full_result):
    figures = report_figures(full_result, pick="least_fuel", lang="uk")
    released = "saving cash_flow sensitivity room capability choices demand load_duration dispatch"
    released += " shifts frontier state_matrix design_map engine_power trade_off"
    assert set(released.split()) <= set(figures)
    money = full_result.picks.least_fuel.money
    assert figures["cash_flow"].data[1].y[-1] == money.net_present_value
    assert figures["capability"].layout.yaxis.title.text == "Тягова потужність, кВт"


def test_the_steps_of_the_saving_lead_from_the_baseline_to_the_design(full_result):
    steps = report_figures(full_result, pick="least_fuel")["saving"].data[0]
    assert steps.base[1] + steps.x[1] == pytest.approx(full_result.baseline.fuel_kg)
    assert steps.base[-2] + steps.x[-2] == pytest.approx(full_result.design.fuel_kg)


def test_the_lower_bound_is_drawn_against_the_power_of_one_engine(plug_in_result):
    assert any(pair.engines == 2 for pair in plug_in_result.pairs)
    assert set(report_figures(plug_in_result)["engine_power"].data[1].x) <= {0, 60, 150, 400}


def test_an_unknown_pick_is_refused(full_result):
    with pytest.raises(InputError, match="least_fuel"):
        report_figures(full_result, pick="best")


def test_every_input_has_a_plain_name(plug_in_result, marked_up_result, dated_result):
    results = (plug_in_result, marked_up_result, dated_result)
    keys = {item.key for result in results for item in result.inputs}
    assert {key for key in keys if key.endswith(f".{names.input_name(key, translator())}")} == set()
    assert {key.partition(".")[0] for key in keys} <= set(names.NAMES["tables"])
    assert set(get_args(UncertainInput)) <= set(names.NAMES["assumptions"])
    assert {*get_args(Rule), "room", "start_delay", "cost", "fuel"} <= set(names.NAMES["rules"])


def test_the_workbook_sets_electricity_beside_the_diesel(plug_in_result, tmp_path):
    write_result(plug_in_result, tmp_path)
    headers, *rows = sheet(tmp_path, "Options")
    for option, row in zip(plug_in_result.table, rows, strict=True):
        cells = {header: value or 0 for header, value in zip(headers, row, strict=True)}
        grid_kwh = 1000 * cells["Electricity a year, MWh"]
        assert grid_kwh == pytest.approx(option.money.grid_kwh_per_year)
        parts = [value for header, value in cells.items() if header.startswith("Value from")]
        assert (len(parts), sum(parts)) == (4, pytest.approx(option.net_present_value))


def test_the_catalog_lists_both_ratings_and_the_old_engine(cli):
    rows = {line.split()[0]: line.split() for line in cli("catalog").out.splitlines() if line}
    assert rows["diesel-240"][1:3] == ["240", "204"]
    assert rows["old"][1] == "771"  # The top notch's 761 kW, and 10 kW of auxiliaries.
