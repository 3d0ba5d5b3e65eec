import re
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import plotly.graph_objects as go
import pytest
from openpyxl import load_workbook
from shuntsize.reports.charts.fleet import order_chart, standardising_chart
from shuntsize.reports.summary.fleet_warnings import about_fleet

from shuntsize import InputError, fleet_sweep, write_fleet_report
from shuntsize.reports.summary.figures import chance_percent
from shuntsize.reports.summary.fleet import split
from shuntsize.reports.terminal.fleet import print_fleet
from shuntsize.reports.translation.translator import translator
from shuntsize.sweeps.fleet import load_fleet
from tests.sweeps.fleets import Inline, write, write_duty, write_fleet

ODD_NAME = "=Депо #1 50%/ЧМЭ3 & {co}_2567_реєстратор_травень_2025_друга_зміна.csv"


def swept(place, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fleet_sweep, "Processes", lambda count: Inline())
        fleet_sweep.sweep(place / "fleet", place / "out", **options)
    return place / "out"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    place = tmp_path_factory.mktemp("report")
    folder = write_fleet(place / "fleet")
    write_duty(folder / ODD_NAME, 150)
    write(folder / "north/bad.csv", "time_s,power_kw\n0,10\n120,<b>1</b>\n240,10\n")
    return swept(place, kits=2, budget=340_000)


@pytest.mark.parametrize("width", [1280, 390])
def test_the_page_draws_offline_within_the_screen_and_leads_with_the_plan(out, visit, width):
    (programme,) = load_fleet(out).programmes
    seen = visit(out / "report.html", width)
    assert (seen.errors, len(seen.requests)) == ([], 1)
    assert seen.page.evaluate("document.documentElement.scrollWidth") <= width
    cut = "(tables) => tables.filter((one) => one.scrollWidth > one.clientWidth).length"
    assert seen.page.eval_on_selector_all(".scroll", cut) == 0
    assert seen.page.locator(".chart .main-svg .trace").count() >= 4
    assert 0 < len(programme.conversions) < 4
    assert f"Convert {len(programme.conversions)} of 4 locomotives" in seen.page.inner_text("h1")
    first = seen.page.get_by_role("region", name="What to do, in order").get_by_role("link")
    assert first.all_inner_texts() == [one.name for one in programme.conversions]
    assert seen.page.locator(
        "td[data-label='In the plan']", has_text="stays as it is"
    ).count() == 4 - len(programme.conversions)
    assert "<b>1</b>" in seen.page.inner_text(".message")


def test_every_locomotive_links_to_a_report_that_draws_with_the_shared_script(out, visit):
    seen = visit(out / "report.html", charts=False)
    links = seen.page.eval_on_selector_all(".depot a", "links => links.map(a => a.href)")
    paths = [Path(url2pathname(urlparse(link).path)) for link in links]
    assert len(set(paths)) == 4
    assert all(path.is_file() for path in paths)
    own = visit(out / "duties" / ODD_NAME / "report.html")
    assert own.errors == []
    assert own.requests[1:] == [(out / "plotly.min.js").as_uri()]
    assert own.page.locator(".chart .main-svg").count() > 0


def test_the_charts_are_valid_and_end_at_the_plans_totals(out):
    (programme,) = load_fleet(out).programmes
    line = go.Figure(order_chart(programme, programme.actions, translator())).data[0]
    totals = programme.chosen.totals
    assert (line.x[-1], line.y[-1]) == pytest.approx((totals.outlay, totals.net_present_value))
    gained, lost = go.Figure(standardising_chart(programme, translator())).data
    each = programme.design_for_each.totals.net_present_value
    for gain, loss in zip(gained.x, lost.x, strict=True):
        assert gain + loss == pytest.approx(each)


def test_the_parts_of_the_plans_value_add_up_to_it(out):
    (programme,) = load_fleet(out).programmes
    parts = re.findall(
        r"[-+]\d+", split(programme, translator()).replace(",", "").replace("−", "-")
    )
    assert len(parts) == 3
    assert sum(map(int, parts)) == pytest.approx(programme.chosen.overall.net_present_value, abs=2)


def test_a_chance_is_never_rounded_to_a_certainty():
    shown = [chance_percent(share, translator()) for share in (0, 0.001, 0.57, 0.999, 1, None)]
    assert shown == ["<1%", "<1%", "57%", ">99%", ">99%", "–"]


def test_the_workbook_holds_real_numbers_and_names_as_text(out):
    fleet, book = load_fleet(out), load_workbook(out / "fleet.xlsx")
    header, *rows = book["Plan"].values
    assert [row[header.index("Outlay")] for row in rows] == [
        one.outlay for one in fleet.programmes[0].actions
    ]
    names = {cell.value: cell.data_type for cell in book["Duties"]["A"][1:]}
    assert names == {duty.name: "s" for duty in fleet.duties}


def test_report_redraws_a_sweep_in_ukrainian_without_the_duties(cli, out, tmp_path, visit):
    (tmp_path / "fleet.json").write_bytes((out / "fleet.json").read_bytes())
    assert cli("report", tmp_path, "--lang", "uk").status == 0
    seen = visit(tmp_path / "report.html")
    assert seen.errors == []
    assert seen.page.inner_text("h1").startswith("Модернізувати")
    assert "У розрізі депо" in load_workbook(tmp_path / "fleet.xlsx").sheetnames

    write(tmp_path / "fleet.json", "{")
    run = cli("report", tmp_path)
    assert (run.status, "is damaged" in run.err) == (2, True)


@pytest.mark.parametrize("name", ["report.html", "fleet.xlsx", "plotly.min.js"])
def test_a_fleets_report_replaces_its_own_files_and_no_others(out, tmp_path, name):
    fleet = load_fleet(out)
    (tmp_path / "duties").mkdir()
    write_fleet_report(fleet, tmp_path)
    write_fleet_report(fleet, tmp_path)
    write(tmp_path / name, "my own")
    with pytest.raises(InputError, match=name):
        write_fleet_report(fleet, tmp_path)
    assert (tmp_path / name).read_text() == "my own"


def test_variants_are_compared_and_each_draws_its_charts_when_opened(tmp_path, visit):
    folder = write_fleet(tmp_path / "fleet")
    for name in ("heavy", "light"):
        (folder / f"north/{name}.csv").unlink()
    out = swept(tmp_path, vary={"economics.conversion_price": [1e9, 0]})
    seen = visit(out / "report.html")
    never, free = seen.page.locator(".programme > summary").all()
    assert never.inner_text().endswith("Convert no locomotive")
    free.click()
    seen.page.wait_for_selector("[data-chart=order-1] .main-svg")
    assert seen.errors == []


def test_the_terminal_says_how_short_the_duties_are_and_skips_plans_that_add_nothing(out, capsys):
    fleet = load_fleet(out)
    (programme,) = fleet.programmes
    no_better = programme.chosen.model_copy(update={"most_kits": 3, "standardising_costs": 0.0})
    programmes = (programme.model_copy(update={"plans": (*programme.plans, no_better)}),)
    print_fleet(fleet.model_copy(update={"programmes": programmes}), out)
    printed = " ".join(capsys.readouterr().out.split())
    assert "less than a week, from which a whole year is scaled: 4 of 4" in printed
    assert "1 kit" in printed and "3 kits" not in printed and "standardising" not in printed


def test_a_locomotive_counts_once_whatever_the_number_of_variants(out):
    fleet = load_fleet(out)
    twice = (*fleet.duties, *(duty.derived(variant={"x": 2}) for duty in fleet.duties))
    tr = translator()
    assert list(about_fleet(fleet.derived(duties=twice), tr)) == list(about_fleet(fleet, tr))
