import csv
import re
import shutil
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import plotly.graph_objects as go
import pytest
from openpyxl import load_workbook

from shuntsize import InputError, fleet_sweep, load_fleet, write_fleet_report
from shuntsize.reports.pages.fleet import PLACE_OF_NOTE, order_chart
from shuntsize.reports.summary.fleet import FleetWords
from shuntsize.reports.terminal.fleet import print_fleet
from shuntsize.reports.translation.translator import translator
from shuntsize.sizing.result.inputs import RealPrice
from tests.sweeps.fleets import Inline, write, write_duty, write_fleet

ODD_NAME = "=Депо #1 50%/ЧМЭ3 & {co}_2567_реєстратор_травень_2025_друга_зміна.csv"
BUDGET = 340_000


def swept(place, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fleet_sweep, "Processes", lambda count: Inline())
        fleet_sweep.sweep(place / "fleet", place / "out", **options)
    return place / "out"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """A plan with kits, stop-start, a locomotive that the budget leaves out, and a bad file."""
    place = tmp_path_factory.mktemp("report")
    folder = write_fleet(place / "fleet")
    write_duty(folder / ODD_NAME, 150)
    write_duty(folder / "west/idle.csv", 150, busy=0.03)
    write(
        folder / "west/study.toml", "[economics]\nstop_start_price = 1000\nconversion_price = 5e5"
    )
    write(folder / "north/bad.csv", "time_s,power_kw\n0,10\n120,<b>1</b>\n240,10\n")
    return swept(place, kits=2, budget=BUDGET)


def sheet_of(book, name):
    header, *rows = book[name].values
    return [dict(zip(header, row, strict=True)) for row in rows]


def with_actions(fleet, change):
    (programme,) = fleet.programmes
    changed = programme.derived(actions=tuple(map(change, programme.actions)))
    return fleet.derived(programmes=(changed,))


def printed(capsys, fleet, **options):
    print_fleet(fleet, Path("out"), **options)
    return " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize("width", [1280, 390])
def test_the_page_draws_offline_within_the_screen_and_leads_with_the_plan(out, visit, width):
    (programme,) = load_fleet(out).programmes
    seen, converted = visit(out / "report.html", width), len(programme.conversions)
    assert 0 < converted < 4
    assert seen.page.inner_text("h1") == (
        f"Of 5 locomotives: convert {converted} to hybrid, fit stop-start to 1, "
        f"leave {4 - converted} unchanged."
    )
    seen.page.click("[data-open]")
    seen.page.wait_for_selector(".chart .main-svg .trace")
    assert (seen.errors, len(seen.requests)) == ([], 1)
    assert seen.page.evaluate("document.documentElement.scrollWidth") <= width
    cut = "(tables) => tables.filter((one) => one.scrollWidth > one.clientWidth).length"
    assert seen.page.eval_on_selector_all(".scroll", cut) == 0
    assert "<b>1</b>" in seen.page.inner_text("#failed")

    order = seen.page.get_by_role("region", name="What to do, in order").get_by_role("link")
    with (out / "summary.csv").open(encoding="utf-8") as file:
        numbered = {int(row["order"]): row["name"] for row in csv.DictReader(file) if row["order"]}
    assert order.all_inner_texts() == [numbered[n + 1].lstrip("'") for n in range(converted + 1)]


@pytest.mark.parametrize("lang", ["en", "uk"])
def test_the_sheet_of_a_large_and_doubtful_fleet_prints_on_one_page(out, tmp_path, visit, lang):
    fleet = load_fleet(out)
    (programme,) = fleet.programmes
    pairs = [
        (duty.derived(name=f"{duty.name}{n}"), one.derived(name=f"{one.name}{n}"))
        for duty, one in fleet.planned(programme)
        for n in range(12)
    ]
    doubts = tuple(f"{n} " + "A long sentence that warns of something. " * 4 for n in range(9))
    actions = tuple(
        one.derived(outlay=one.outlay and one.outlay + n // 2, chance_it_pays=0.4, caveats=doubts)
        for n, (_, one) in enumerate(pairs)
    )
    large = fleet.derived(
        duties=(*(duty for duty, _ in pairs), *fleet.failed),
        programmes=(programme.derived(actions=actions),),
    )
    page = visit(write_fleet_report(large, tmp_path, lang=lang)).page
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == 1
    # What does not fit is one row, so the rows still add up to the total.
    *rows, total = map(int, page.locator("#sheet td:nth-of-type(2)").all_inner_texts())
    assert (len(rows), sum(rows)) == (8, total)


def test_every_locomotive_links_to_a_report_that_draws_with_the_shared_script(out, visit):
    seen = visit(out / "report.html")
    links = seen.page.eval_on_selector_all("th a", "links => links.map(a => a.href)")
    paths = {Path(url2pathname(urlparse(link).path)) for link in links}
    assert len(paths) == 5
    assert all(path.is_file() for path in paths)
    own = visit(out / "duties" / ODD_NAME / "report.html")
    assert own.errors == []
    assert own.requests[1:] == [(out / "plotly.min.js").as_uri()]
    assert own.page.locator(".chart .main-svg").count() > 0


def test_the_chart_is_valid_and_ends_at_the_plans_totals(out):
    (plan,) = FleetWords(load_fleet(out), translator()).plans
    line, totals = go.Figure(order_chart(plan)).data[0], plan.programme.chosen.overall
    assert (line.x[-1], line.y[-1]) == pytest.approx((totals.outlay, totals.net_present_value))


def test_what_to_buy_prices_the_whole_plan_and_the_workbook_holds_real_numbers(out):
    fleet, book = load_fleet(out), load_workbook(out / "fleet.xlsx")
    (programme,) = fleet.programmes
    *lines, total = sheet_of(book, "What to buy")
    assert (lines[-1]["For"], lines[-1]["Price each, USD"]) == ("west/idle.csv", 1000)
    bought = sum(line["How many"] * line["Price each, USD"] for line in lines)
    assert bought == total["Outlay, USD"] == programme.chosen.overall.outlay
    for row, action in zip(sheet_of(book, "Plan"), programme.actions, strict=False):
        parts = [value for header, value in row.items() if header.startswith("Value from")]
        assert sum(parts) == pytest.approx(action.net_present_value)
    for row, plan in zip(sheet_of(book, "Plans"), programme.plans[:1], strict=False):
        assert row["Chance that it pays"] == plan.certainty.chance_it_pays
        assert row["Value in a bad case, 1 in 10, USD"] == pytest.approx(plan.certainty.npv_p10)
    names = {cell.value: cell.data_type for cell in book["Duties"]["A"][1:]}
    assert names == {duty.name: "s" for duty in fleet.duties if duty.status == "ok"}


def test_the_workbook_names_what_each_locomotive_should_buy(out):
    rows = {row["Locomotive"]: row for row in sheet_of(load_workbook(out / "fleet.xlsx"), "Duties")}
    for duty in load_fleet(out).duties:
        if duty.best_action == "retrofit":
            own = rows[duty.name]["Its own best choice"]
            assert f"{duty.recommended.storage_kwh:.0f}\xa0kWh" in own
    assert rows["west/idle.csv"]["In the plan"] == "Stop-start on the old engine"


def test_a_plan_that_differs_takes_the_headline_and_keeps_it_when_redrawn(cli, out, tmp_path):
    out = shutil.copytree(out, tmp_path / "out")
    (programme,) = load_fleet(out).programmes
    left_out = out / "duties" / programme.actions[-1].name

    def headline():
        return re.search("<h1.*?>(.*?)</h1>", (left_out / "report.html").read_text("utf-8"))[1]

    assert headline() == "In the fleet’s plan: Keep the locomotive as it is."
    note = PLACE_OF_NOTE.search((left_out / "report.html").read_text("utf-8"))[0]
    assert f"has only {BUDGET - programme.chosen.overall.outlay:,.0f}\xa0USD to spare" in note
    cli("report", left_out, "--lang", "uk")
    assert headline().startswith("У плані для парку: ")


def test_an_action_that_is_less_likely_than_not_to_pay_is_flagged(out, capsys):
    fleet = load_fleet(out)
    likely = with_actions(fleet, lambda one: one.derived(chance_it_pays=0.5))
    assert "likely than not" not in printed(capsys, likely)
    one_doubtful = with_actions(
        likely, lambda one: one.derived(chance_it_pays=0.45) if one.action == "stop_start" else one
    )
    said = printed(capsys, one_doubtful)
    assert "Less likely than not to pay: west/idle.csv. That is 1,000 USD of the outlay" in said


def test_a_plan_that_is_less_likely_than_not_to_pay_is_held_back_and_says_why(out, capsys):
    fleet = load_fleet(out)
    (programme,) = fleet.programmes

    def at(chance):
        sure = programme.certainty.derived(chance_it_pays=chance)
        return printed(capsys, fleet.derived(programmes=(programme.derived(certainty=sure),)))

    assert at(0.5).startswith("Of 5 locomotives: ")
    assert at(0.45).startswith("Do not order yet. Of 5 locomotives: ")
    assert "pays in only 45% of cases" in at(0.45) and "The widest doubt: " in at(0.45)


def test_real_prices_stand_beside_a_conversions_price_only_if_that_is_assumed(out, capsys):
    given = load_fleet(out)
    real = RealPrice(what="A conversion", low=6e5, high=12e5, year="2006", source="")
    assumed = given.derived(duties=tuple(duty.derived(real_price=real) for duty in given.duties))
    assert "real ones" not in printed(capsys, given)
    assert "real ones cost USD 600,000-1,200,000 in 2006" in printed(capsys, assumed)


def test_a_budget_is_set_against_the_best_choices_only_if_those_were_stored(out, capsys):
    fleet = load_fleet(out)
    best = sum(duty.options[0].outlay for duty in fleet.duties if duty.options)
    assert f"best choice would cost {translator().rough(best)} USD" in printed(capsys, fleet)
    earlier = fleet.derived(duties=tuple(duty.derived(options=()) for duty in fleet.duties))
    assert "Without a budget" not in printed(capsys, earlier)


def test_report_redraws_a_sweep_in_ukrainian_without_the_duties(cli, out, tmp_path):
    (tmp_path / "fleet.json").write_bytes((out / "fleet.json").read_bytes())
    assert cli("report", tmp_path, "--lang", "uk").status == 0
    assert "гібридна модернізація\xa0—" in (tmp_path / "report.html").read_text("utf-8")
    assert "У розрізі депо" in load_workbook(tmp_path / "fleet.xlsx").sheetnames

    write(tmp_path / "fleet.json", "{")
    run = cli("report", tmp_path)
    assert (run.status, "is damaged" in run.err) == (2, True)


def test_a_varied_model_is_named_in_ukrainian(out):
    fleet = load_fleet(out)
    varied = fleet.duties[0].derived(variant={"locomotive.model": "ChME3"})
    assert FleetWords(fleet, translator("uk")).variant(varied).endswith("= ЧМЕ3")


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


def test_variants_are_compared_with_their_chance_and_range(tmp_path, visit):
    folder = write_fleet(tmp_path / "fleet")
    for name in ("heavy", "light"):
        (folder / f"north/{name}.csv").unlink()
    out = swept(tmp_path, vary={"economics.conversion_price": [1e9, 0]}, kits=0)
    seen, sure = visit(out / "report.html"), load_fleet(out).programmes[1].certainty
    never, free = seen.page.locator("#sheet tbody tr").all()
    assert "Keep the locomotives as they are." in never.inner_text()
    low, high, chance = free.locator("td").all_inner_texts()[-3:]
    assert [low, high] == [translator().rough(sure.npv_p10), translator().rough(sure.npv_p90)]
    assert chance.endswith("%") and seen.errors == []


def test_the_terminal_gives_the_sheet_and_with_full_only_the_plans_that_add_something(out, capsys):
    fleet = load_fleet(out)
    (programme,) = fleet.programmes
    no_better = programme.chosen.derived(most_kits=3)
    fleet = fleet.derived(programmes=(programme.derived(plans=(*programme.plans, no_better)),))
    sheet, full = printed(capsys, fleet), printed(capsys, fleet, full=True)
    assert "measured fuel: 0 of 5" in sheet and "The shortest duty, 4.0 h" in sheet
    assert sheet.count("comes from a published model") == 1 and "1 kit" not in sheet
    assert "1 kit" in full and "3 kits" not in full
