"""The report as a reader sees it, in a browser and on paper."""

import re

import numpy as np
import pytest

from shuntsize import DutyCycle, appraise, simulate, write_result
from shuntsize.reports.pages.page import PLOTLY_FILE, plotly_script
from shuntsize.reports.summary.figures import OPTION
from shuntsize.reports.summary.sheet import Sheet
from shuntsize.reports.translation.translator import translator

DRAWN = """() => Object.fromEntries(shownCharts().map((box) => [box.dataset.chart,
    box.querySelectorAll(".point, .js-line, .hm image").length]))"""
SQUEEZED = """() => shownCharts().filter((box) =>
    box.querySelector(".nsewdrag").getBoundingClientRect().width < 90
    ).map((box) => box.dataset.chart)"""
OVERLAPPING = """() => shownCharts().filter((box) => [...box.querySelectorAll(".xtick text")]
    .filter((label) => label.style.visibility !== "hidden")
    .map((label) => label.getBoundingClientRect())
    .some((rect, n, all) => n && rect.left < all[n - 1].right)).map((box) => box.dataset.chart)"""
DISPATCH = "document.querySelector('[data-chart=dispatch]')"
FIELDS = ("fuel_price_per_kg", "carbon_price_per_t", "service_hours_per_year", "discount_rate")


@pytest.fixture
def read(visit, tmp_path):
    """Write a result's report, open it, and at the end check that nothing went wrong in it."""
    visits = []

    def open_report(result, lang="en", width=1280, **device):
        write_result(result, tmp_path, lang=lang)
        visits.append(visit(tmp_path / "report.html", width, **device))
        return visits[-1].page

    yield open_report
    for seen in visits:
        assert seen.errors == []
        assert seen.requests == [(tmp_path / "report.html").as_uri()]


def unfold(page, control="[data-open]"):
    page.click(control)
    page.wait_for_function("shownCharts().length > 1 && shownCharts().every((box) => box.layout)")


def sheets_of_paper(page):
    return len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True)))


def readout_at(page, hour):
    plot = page.locator("[data-chart=dispatch] .nsewdrag").first
    plot.scroll_into_view_if_needed()
    box, (start, end) = plot.bounding_box(), page.evaluate(f"{DISPATCH}.layout.xaxis.range")
    page.mouse.move(box["x"] + box["width"] * (hour - start) / (end - start), box["y"] + 5)
    return page.locator("#readout span").all_text_contents()


def test_every_chart_is_drawn_offline_and_the_page_fits_a_phone(read, full_result):
    page = read(full_result, "uk", 360)
    assert list(page.evaluate(DRAWN)) == ["choices"]
    unfold(page)
    drawn = page.evaluate(DRAWN)
    assert {"winner_map", "frontier", "dispatch", "demand"} <= set(drawn)
    assert all(drawn.values())
    assert page.evaluate(SQUEEZED) == page.evaluate(OVERLAPPING) == []
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    cut = "[...document.querySelectorAll('.scroll')].filter((t) => t.scrollWidth > t.clientWidth)"
    assert page.evaluate(f"{cut}.length") == 0


@pytest.mark.parametrize(("result", "lang"), [("dated_result", "uk"), ("plug_in_result", "en")])
def test_the_page_prints_as_one_sheet_and_so_does_the_specification(read, request, result, lang):
    page = read(request.getfixturevalue(result), lang)
    assert sheets_of_paper(page) == 1
    page.evaluate("window.print = () => {}")
    page.click("[data-print=specification]")
    page.emulate_media(media="print")
    printed = page.inner_text("body")
    assert page.inner_text("#specification").strip() == printed.strip()
    assert "USD" not in printed
    assert sheets_of_paper(page) == 1


def test_a_crowded_sheet_still_prints_as_one_even_from_a_phone(read, full_result):
    caveats = ("A caveat that takes two or three lines of its column to say it all. " * 2,) * 14
    page = read(full_result.derived(caveats=caveats), "uk", 360)
    page.fill("[name=fuel_price_per_kg]", "2")
    assert sheets_of_paper(page) == 1
    assert (
        0.6 < float(page.evaluate("document.documentElement.style.getPropertyValue('--fit')")) < 1
    )
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_what_if_gives_the_librarys_figures_and_reset_undoes_it(read, dated_result):
    page, tr, winners = read(dated_result, "uk"), translator("uk"), set()
    sheet, written = Sheet(dated_result, tr), page.inner_text("#sheet")
    for *values, percent in [(4, 300, 8784, 0), (2.1, 0, 4000, 5), (0.1, 10, 100, 30)]:
        for name, value in zip(FIELDS, (*values, percent), strict=True):
            page.fill(f"[name={name}]", str(value).replace(".", ","))
        changes = dict(zip(FIELDS, (*values, percent / 100), strict=True))
        economics = dated_result.economics.model_copy(update=changes)
        moneys = [appraise(option.money.investment, economics) for option in sheet.options]
        for key in ("net_present_value", "net_present_value_without_grant", "payback_years"):
            cells = page.locator(f'#options [data-figure="{OPTION[key].path}"]').all_inner_texts()
            for cell, money in zip(cells, moneys, strict=True):
                assert not money.outlay or cell == OPTION[key].shown(getattr(money, key), tr)
        own = [pair for pair in zip(sheet.options, moneys, strict=True) if not pair[0].name]
        best, _ = max(own, key=lambda pair: pair[1].net_present_value)
        assert page.inner_text("h1") == sheet.verdict(best)
        winners.add(best.kind)
    assert len(winners) > 1
    assert all(caveat in page.inner_text("#sheet") for caveat in sheet.caveats)
    assert page.locator("#options .first-prices[data-figure=chance_it_pays]").count()
    assert page.locator(".when-changed").is_visible()
    page.click("[type=reset]")
    page.locator(".when-changed").wait_for(state="hidden")
    assert page.inner_text("#sheet") == written

    for hours in ("9000", "0", "", "7,000", "7.000", "1e3"):
        page.fill("[name=service_hours_per_year]", hours)
        assert page.locator("#what-if [role=status]").is_visible()
        assert page.inner_text("#sheet") == written


def test_the_scripts_arithmetic_is_the_librarys(read, dated_result, plug_in_result):
    page, random, cases = read(dated_result), np.random.default_rng(0), []
    investments = [row.money.investment for row in (*dated_result.table, *plug_in_result.table)]
    for investment in investments * 10:
        own = {"wear_adds": bool(random.integers(2)), "grant_share": random.choice([0, 0.4])}
        own |= {"calendar_life_years": random.choice([None, 5.0, 7.3])}
        changes = {
            "fuel_price_per_kg": random.uniform(0, 5),
            "fuel_price_rise": random.uniform(-0.05, 0.05),
            "service_hours_per_year": random.uniform(100, 8784),
            "discount_rate": random.choice([0, 0.125]),
            "old_overhaul_due_years": random.choice([None, 0.0, 2.5, 30.0]),
            "old_engine_years_left": random.choice([None, 0.0, 7.5, 25.0]),
        }
        economics = dated_result.economics.model_copy(update=changes)
        cases.append((investment.model_copy(update=own), economics))
    dumped = [[record.model_dump(mode="json") for record in case] for case in cases]
    found = page.evaluate("(cases) => cases.map((pair) => appraise(...pair))", dumped)
    for case, figures in zip(cases, found, strict=True):
        expected = appraise(*case).model_dump(include=set(figures))
        never = {key: -1 for key, value in figures.items() if value is None}
        expected = {key: -1 if value is None else value for key, value in expected.items()}
        assert figures | never == pytest.approx(expected, rel=1e-9, abs=1e-6)


def test_every_moment_of_the_dispatch_can_be_read_by_the_clock(read, plug_in_result):
    page, rows = read(plug_in_result), plug_in_result.recommended_dispatch
    unfold(page, "#design summary")
    for hour in (0.58, 3.58, 8.58, 11.58):  # Within a sample, since a pixel is not exact.
        clock, *values = readout_at(page, hour)
        row = rows[rows["time_s"] <= hour * 3600].iloc[-1]
        assert clock.startswith(f"01.03 {8 + int(hour):02}:")
        for name, column in {"Demand": "demand_kw", "Grid": "grid_kw"}.items():
            assert f"{name}, kW: {round(row[column], 1):g}" in values
    assert "12:00" in page.locator("[data-chart=dispatch] .xtick").all_text_contents()
    assert "Duty from 1 Mar 2025 08:00 to 1 Mar 2025 20:00." in page.inner_text("header")


def test_a_thinned_dispatch_reads_true_or_not_at_all_and_a_tap_keeps_its_zoom(read, small_study):
    duty = DutyCycle.from_samples(np.random.default_rng(2).uniform(0, 220, 30_000))
    study = small_study(control={"reserve_kwh": 40.0})
    result = simulate(duty, study, engine="diesel-150", storage="cells", modules=25)
    page, shift = read(result, has_touch=True), result.shifts[result.deciding_shift]
    unfold(page, "#design summary")
    opening = page.evaluate(f"{DISPATCH}.layout.xaxis.range")
    assert opening == [shift.start_s / 3600, shift.end_s / 3600]
    for hour in np.linspace(opening[0] + 0.1, opening[1] - 0.1, 5):
        demand, engine, storage = (float(x.split(": ")[1]) for x in readout_at(page, hour)[1:4])
        assert demand == pytest.approx(engine + storage, abs=0.15)
    page.click("[data-view=whole]")
    assert "drawn as means" in readout_at(page, (opening[0] + 500) % 1000)[1]

    page.click("[data-view=closer]")
    for _ in range(2):
        page.locator("[data-chart=dispatch] .nsewdrag").first.tap(force=True)
    page.wait_for_timeout(400)
    assert page.evaluate(f"{DISPATCH}.layout.xaxis.range") == [250, 750]

    page.locator("[data-chart=dispatch] .legendtoggle").first.click()
    page.wait_for_function(f"{DISPATCH}.data[0].visible === 'legendonly'")
    page.click("[type=reset]")
    assert page.evaluate(f"[{DISPATCH}.data[0].visible, {DISPATCH}.layout.xaxis.range]") == [
        None,
        opening,
    ]


def test_markup_in_a_name_is_shown_as_text(read, marked_up_result):
    page, name = read(marked_up_result, "uk"), marked_up_result.duty.name
    page.fill("[name=fuel_price_per_kg]", "5")
    unfold(page)
    assert page.title().endswith(name)
    assert page.locator("img, b:text-is('x')").count() == 0
    assert name in page.locator("[data-chart=frontier] .legendtext").all_text_contents()
    assert name in page.locator("[data-chart=choices] .xtitle").text_content()


def test_reports_can_share_one_copy_of_plotly(visit, full_result, tmp_path):
    (tmp_path / PLOTLY_FILE).write_text(plotly_script(), encoding="utf-8")
    write_result(full_result, tmp_path / "one", plotly_src=f"../{PLOTLY_FILE}")
    seen = visit(tmp_path / "one" / "report.html")
    assert (tmp_path / "one" / "report.html").stat().st_size < 500_000
    assert (seen.errors, seen.page.evaluate(DRAWN)["choices"] > 0) == ([], True)
