"""The outputs in the other programs that users open them with: Firefox and LibreOffice."""

import csv
import json
import os
import re
import subprocess

import pytest

from shuntsize import appraise, sweep, write_result
from shuntsize.reports.translation.translator import translator
from tests.sweeps.fleets import write_duty, write_fleet

OFFLINE_FIREFOX = {
    "browser.dom.window.dump.enabled": True,
    "network.dns.disabled": True,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "app.update.enabled": False,
}
PROBE = """<script>
const errors = [];
addEventListener("error", (event) => errors.push(event.message));
addEventListener("load", () => {
  const field = document.querySelector("[name=fuel_price_per_kg]");
  if (field) {
    field.value = "2,5";
    field.dispatchEvent(new Event("input", { bubbles: true }));
  }
  const value = document.querySelector('#options [data-figure="net_present_value"]');
  for (const fold of document.querySelectorAll("details")) fold.open = true;
  drawCharts();
  dump("PROBE" + JSON.stringify({
    errors,
    drawn: shownCharts().map((box) => box.querySelectorAll(".point, .js-line, .hm image").length),
    overflow: document.documentElement.scrollWidth - innerWidth,
    value: value?.textContent,
  }) + "\\n");
});
</script></body>"""
UKRAINIAN_OFFICE = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Setup/L10N">
<prop oor:name="ooSetupSystemLocale" oor:op="fuse"><value>uk-UA</value></prop></item></oor:items>"""


def run(tmp_path, *command):
    home = {"HOME": str(tmp_path)}
    done = subprocess.run(command, capture_output=True, timeout=180, env=os.environ | home)
    return done.stdout.decode()


@pytest.fixture
def in_firefox(program, tmp_path):
    """Open a page at a phone's width, type a price with a decimal comma, and say what happened."""
    firefox, profile = program("firefox-esr", "firefox"), tmp_path / "profile"
    profile.mkdir()
    prefs = (f'user_pref("{key}", {json.dumps(on)});' for key, on in OFFLINE_FIREFOX.items())
    (profile / "user.js").write_text("\n".join(prefs))

    def visit(page):
        before, _, after = page.read_text(encoding="utf-8").rpartition("</body>")
        page.write_text(before + PROBE + after, encoding="utf-8")
        options = ("--headless", "--offline", "--profile", profile, "--window-size=400,800")
        printed = run(
            tmp_path, firefox, *options, "--screenshot", tmp_path / "page.png", page.as_uri()
        )
        return json.loads(printed.partition("PROBE")[2].splitlines()[0])

    return visit


@pytest.fixture
def in_libreoffice(program, tmp_path):
    """Open a file with a Ukrainian locale, and return its first sheet's cells as they are shown."""
    office, profile = program("soffice"), tmp_path / "office"
    (profile / "user").mkdir(parents=True)
    (profile / "user" / "registrymodifications.xcu").write_text(UKRAINIAN_OFFICE)

    def shown(path, *opening):
        as_shown = "csv:Text - txt - csv (StarCalc):9,34,76,1,,0,false,true,true"
        options = (
            f"-env:UserInstallation={profile.as_uri()}",
            "--headless",
            "--convert-to",
            as_shown,
        )
        run(tmp_path, office, *opening, *options, "--outdir", tmp_path / "shown", path)
        text = (tmp_path / "shown" / f"{path.stem}.csv").read_text("utf-8")
        return list(csv.reader(text.splitlines(), delimiter="\t"))

    return shown


def test_firefox_draws_the_page_and_reads_a_decimal_comma(in_firefox, full_result, tmp_path):
    write_result(full_result, tmp_path / "out", lang="uk")
    seen = in_firefox(tmp_path / "out" / "report.html")
    assert (seen["errors"], len(seen["drawn"]) > 10, all(seen["drawn"])) == ([], True, True)
    assert seen["overflow"] <= 0
    dearer = full_result.economics.model_copy(update={"fuel_price_per_kg": 2.5})
    money = appraise(full_result.table[0].money.investment, dearer)
    assert seen["value"] == translator("uk").rough(money.net_present_value)


def test_libreoffice_shows_numbers_as_numbers_and_names_as_text(
    in_libreoffice, marked_up_result, tmp_path
):
    write_result(marked_up_result, tmp_path / "out", lang="uk")
    rows = in_libreoffice(tmp_path / "out" / "result.xlsx")
    cells = {item: value for item, value, *_ in rows}
    assert cells["Режим роботи"] == marked_up_result.duty.name
    outlay = cells["Вкладення, " + marked_up_result.economics.currency]
    assert re.sub(r"\s", "", outlay) == f"{marked_up_result.table[0].outlay:.0f}"


def test_a_fleets_page_workbook_and_table_open_in_ukrainian(in_firefox, in_libreoffice, tmp_path):
    folder, out = write_fleet(tmp_path / "fleet"), tmp_path / "out"
    write_duty(folder / "Депо.csv", 150)
    fleet = sweep(folder, out, jobs=1, lang="uk")
    seen = in_firefox(out / "report.html")
    assert (seen["errors"], seen["overflow"] <= 0, any(seen["drawn"])) == ([], True, True)
    assert any(
        re.fullmatch(r"-?[\d\s]+,\d", cell)
        for row in in_libreoffice(out / "fleet.xlsx")
        for cell in row
    )

    # Semicolons, quotes, UTF-8 and Ukrainian numbers, as the import dialog offers them.
    header, *rows = in_libreoffice(out / "summary_excel.csv", "--infilter=CSV:59,34,76,1,,1058")
    (shown,) = (dict(zip(header, row, strict=True)) for row in rows if row[0] == "Депо.csv")
    (duty,) = (each for each in fleet.duties if each.name == "Депо.csv")
    assert float(shown["fuel_kg"].replace(",", ".")) == pytest.approx(duty.design.fuel_kg)
