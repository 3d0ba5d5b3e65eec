import html
import os
import re
import shutil
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
import openpyxl
import pytest
from playwright.sync_api import Page, sync_playwright

from shuntsize import DutyCycle, ShiftReport, Study, size, write_report
from shuntsize.reports.terminal.result import print_result

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-gpu",
]


@dataclass
class Visit:
    page: Page
    errors: list[str] = field(default_factory=list)
    requests: list[str] = field(default_factory=list)
    """Everything that the page asked for, itself included."""


@pytest.fixture(scope="session")
def program():
    """Find a program by any of its names. Without it a test skips, except in CI."""

    def find(*names):
        if found := next(filter(None, map(shutil.which, names)), None):
            return found
        give_up = pytest.fail if os.environ.get("SHUNTSIZE_REQUIRE_BROWSER") else pytest.skip
        return give_up(f"This test needs `{names[0]}` on the PATH.")

    return find


@pytest.fixture(scope="module")
def browser(program):
    # Not for the session: Playwright's event loop must end before other tests start theirs.
    chromium = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def visit(browser):
    """Open a local file, offline. The charts in view are drawn by the time that it returns."""
    contexts = []

    def open_file(path, width=1280, **device):
        contexts.append(browser.new_context(offline=True, **device))
        seen = Visit(contexts[-1].new_page())
        seen.page.set_viewport_size({"width": width, "height": 800})
        seen.page.on("pageerror", lambda error: seen.errors.append(str(error)))
        seen.page.on("console", lambda line: line.type == "error" and seen.errors.append(line.text))
        seen.page.on("request", lambda request: seen.requests.append(request.url))
        seen.page.goto(path.as_uri())
        return seen

    yield open_file
    for context in contexts:
        context.close()


@pytest.fixture(scope="session")
def small_study():
    """Return a function that gives a study which sizes in a moment."""

    def study(engine="diesel", storage="cells", priced=True, **tables):
        engines = [
            {
                "id": f"{engine}-{kw}",
                "rated_kw": kw,
                "load_fraction": [0.0, 0.5, 1.0],
                "fuel_kg_per_h": [0.025 * kw, 0.115 * kw, 0.22 * kw],
                "mass_kg": 10 * kw,
                "volume_m3": 0.02 * kw,
                "start_fuel_kg": 0.1,
            }
            | ({"price": 30_000 + 200 * kw} if priced else {})
            for kw in (60, 150, 400)
        ]
        cells = {
            "id": storage,
            "module_kwh": 5.0,
            "module_mass_kg": 100,
            "module_volume_m3": 0.1,
            "module_charge_kw": 15,
            "module_discharge_kw": 25,
            "round_trip_efficiency": 0.9,
            "cycle_life": 9000,
            "calendar_life_years": 10,
            "module_price": 5000,
        }
        limits = {"storage_mass_kg": 3000}
        return Study.model_validate(
            {"engine": engines, "storage": [cells], "limits": limits, **tables}
        )

    return study


@pytest.fixture(scope="session")
def light_duty():
    """Seven shifts of 10-minute samples: idling, with a move in every fifth or so."""
    random = np.random.default_rng(1)
    samples = 7 * 72
    power_kw = random.uniform(20, 250, samples) * (random.random(samples) < 0.2)
    return DutyCycle.from_samples(power_kw, step_s=600, name="yard.csv")


@pytest.fixture(scope="session")
def full_result(light_duty, small_study):
    return size(light_duty, small_study(winter={"temperature_c": -10}), full=True)


@pytest.fixture(scope="session")
def plug_in_result(small_study):
    """One shift with every part on offer. Power changes only on the hour, and the grid is cheap."""
    duty = DutyCycle.from_samples(
        np.repeat([0, 0, 0, 120, 0, 0, 0, 0, 60, 0, 0, 0], 6),
        step_s=600,
        braking_kw=np.repeat([0, 0, 0, 0, 20, 0, 0, 0, 0, 0, 0, 0], 6),
        name="yard.csv",
        started_at=datetime(2025, 3, 1, 8),
    )
    study = small_study(
        requirements={"peak_kw": 200},
        plant={"max_engines": 2},
        charging={"power_kw": 40, "price_per_kwh": 0.02, "charger_price": 1000},
        braking={"price": 100},
        winter={"preheater": True, "heated_pack": True},
    )
    return size(duty, study)


@pytest.fixture(scope="session")
def marked_up_result(small_study):
    """A result in which every name that a user can give is markup, or a formula."""
    name = '=1+1<b>x</b></script><img src=x onerror="alert(1)">{0}%{y}'
    report = ShiftReport(
        shifts=(name, "01.03"),
        work_kwh=np.array([200.0, 300.0]),
        duration_h=np.array([12.0, 12.0]),
        fuel_kg=np.array([20.0, 170.0]),
        name=name,
    )
    study = small_study(
        engine=name, storage=name, economics={"currency": name, "currency_per_usd": 1.0}
    )
    return size(report, study, full=True)


@pytest.fixture(scope="session")
def dated_result(light_duty, small_study):
    """A hybrid that wins by a grant, dear exhaust and a worn engine, beside three quotes."""
    economics = {
        "fuel_price_rise": 0.02,
        "carbon_price_per_t": 50,
        "nox_price_per_t": 12_000,
        "pm_price_per_t": 45_000,
        "old_overhaul_due_years": 2,
        "old_engine_years_left": 8,
    }
    plant = {"engine": "diesel-150", "storage": "cells"}
    quotes = [
        {"name": "Alfa", "modules": 20, "price": 900_000, **plant},
        {"name": "Beta", "modules": 24, "price": 950_000, **plant},
        {"name": "Gamma", "modules": 1, "price": 100_000, **plant},
    ]
    tables = {"economics": economics, "grants": {"hybrid": 0.6}, "quote": quotes}
    return size(light_duty, small_study(requirements={"peak_kw": 450}, **tables))


@pytest.fixture
def renderings(capsys, tmp_path):
    """Return a result's terminal text, its page's text, and its workbook's rows by sheet."""

    def render(result, lang="en"):
        print_result(result, lang=lang)
        page = write_report(result, tmp_path, lang=lang).read_text(encoding="utf-8")
        main = page.partition("<main>")[2].partition("</main>")[0]
        texts = (capsys.readouterr().out, html.unescape(re.sub("<[^>]*>", " ", main)))
        book = openpyxl.load_workbook(tmp_path / "result.xlsx")
        return *(" ".join(text.split()) for text in texts), {s.title: list(s.values) for s in book}

    return render
