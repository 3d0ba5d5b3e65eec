import json
import re
import subprocess
import sys

import pandas as pd
import pytest
from pytest import approx

import shuntsize

STUDY = """
[locomotive]
auxiliary_kw = 0
traction_converter_efficiency = 1

[[engine]]
id = "[bold]e"
rated_kw = 100
load_fraction = [0.0, 1.0]
fuel_kg_per_h = [2, 22]
mass_kg = 1000
volume_m3 = 1

[[storage]]
id = "s"
module_kwh = 10
module_mass_kg = 100
module_volume_m3 = 0.1
module_charge_kw = 100
module_discharge_kw = 100
round_trip_efficiency = 0.81

[limits]
storage_mass_kg = 200
"""
DESIGN_KEYS = """engine engine_kw storage modules storage_kwh usable_kwh storage_mass_kg
storage_volume_m3 plant_mass_kg plant_volume_m3 price fuel_kg refill_fuel_kg engine_starts
engine_hours unserved_kwh saving_percent control lifetime_cost payback_years"""


@pytest.fixture
def job(tmp_path, monkeypatch):
    """A trace that needs both modules, with its study, in the working folder."""
    monkeypatch.chdir(tmp_path)
    power_kw = [0, 130, 0, 300, 300] + [0] * 10
    rows = "".join(f"{120 * n},{kw}\n" for n, kw in enumerate(power_kw))
    (tmp_path / "trace.csv").write_text(f"time_s,power_kw\n{rows}")
    (tmp_path / "study.toml").write_text(STUDY)
    return "trace.csv", "--study", "study.toml"


def files(folder):
    return sorted(path.name for path in folder.iterdir())


def test_size_writes_what_it_prints_with_the_promised_keys(cli, job, tmp_path):
    run = cli("size", *job, "--out", "out", "--json")
    assert run.status == 0
    assert run.json == json.loads((tmp_path / "out/result.json").read_text(encoding="utf-8"))
    assert files(tmp_path / "out") == [
        "dispatch.csv",
        "recommended_dispatch.csv",
        "report.html",
        "result.json",
        "result.xlsx",
    ]
    design = run.json["design"]
    assert set(DESIGN_KEYS.split()) <= set(design)
    assert (run.json["format"], design["modules"], run.json["baseline"]["source"]) == (
        1,
        2,
        "model",
    )
    assert all(isinstance(value, int | float) for value in design["control"].values())
    dispatch = pd.read_csv(tmp_path / "out/dispatch.csv")
    assert dispatch.fuel_kg.sum() + design["refill_fuel_kg"] == approx(design["fuel_kg"])
    assert dispatch.duration_s.sum() == approx(1800)


def test_the_solver_prints_nothing_into_the_json(job, tmp_path):
    priced = STUDY.replace("volume_m3 = 1\n", "volume_m3 = 1\nprice = 1\n")
    shuntsize_json = [sys.executable, "-m", "shuntsize", "size", *job, "--json"]
    (tmp_path / "study.toml").write_text(priced.replace("= 0.81", "= 0.81\nmodule_price = 1"))
    printed = subprocess.run(shuntsize_json, capture_output=True, check=True).stdout
    assert json.loads(printed)["picks"]["least_lifetime_cost"]["price"] == 3


def test_the_summary_has_the_essentials_and_nothing_is_written(cli, job, tmp_path):
    out = " ".join(cli("size", *job).out.split())
    for part in ("[bold]e + 2 x s", "Fuel today: modelled", "the nearest gives 22% of its power"):
        assert part in out
    full = " ".join(cli("size", *job, "--full").out.split())
    for part in ("Storage mass, kg 200 200", "Peak traction power, kW 300", "power, kW 761", "gap"):
        assert (part in out, part in full) == (False, True)
    assert files(tmp_path) == ["study.toml", "trace.csv"]


def test_a_design_that_falls_short_exits_with_3_and_still_gives_its_result(cli, job):
    run = cli("simulate", *job, "--engine", "[bold]e", "--storage", "s", "--modules", 1, "--json")
    assert run.status == 3
    assert run.json["design"]["unserved_kwh"] > 0
    assert "peaks at 300.0 kW; the plant gives 200.0 kW" in run.err


def test_an_exceeded_limit_is_only_a_warning_in_simulate(cli, job):
    run = cli("simulate", *job, "--engine", "[bold]e", "--storage", "s", "--modules", 3)
    assert run.status == 0
    assert "over the limit on storage mass: it takes 300 of 200 kg" in run.err
    assert "raise limits.storage_mass_kg" in run.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--engine", "diesel240"], 'Did you mean "diesel-240"'),
        (["--engine", "diesel-240", "--storage", "lto"], "--storage and --modules together"),
        (["--engine", "diesel-240", "--storage", "lto", "--modules", -1], "whole number from 0"),
    ],
)
def test_a_design_that_is_not_in_the_catalog_is_refused(cli, job, arguments, message):
    run = cli("simulate", "trace.csv", *arguments)
    assert (run.status, run.out) == (2, "")
    assert message in run.err


@pytest.mark.parametrize(
    ("old", "new", "status", "message"),
    [
        ("storage_mass_kg = 200", "storage_mass_kg = 150", 3, "raise it from 150 to 200"),
        ("storage_mass_kg", "storage_mas_kg", 2, 'Did you mean "storage_mass_kg"'),
        ("auxiliary_kw = 0", "auxiliary_kw = -1", 2, "study.toml, locomotive.auxiliary_kw"),
    ],
)
def test_a_study_that_cannot_work_gives_no_result(cli, job, tmp_path, old, new, status, message):
    (tmp_path / "study.toml").write_text(STUDY.replace(old, new))
    run = cli("size", *job, "--out", "out")
    assert (run.status, run.out) == (status, "")
    assert message in run.err
    written = {path.name for path in tmp_path.glob("out/*")}
    assert written == ({"report.html", "infeasible.json"} if status == 3 else set())
    assert (tmp_path / "out").exists() == (status == 3)


def test_frontier_takes_the_engine_powers_asked_for(cli, job):
    run = cli("frontier", *job, "--engine-kw", 100, "--engine-kw", 300, "--json")
    assert [point["storage_kwh"] for point in run.json["points"]] == approx([40 / 3, 0])
    assert "kne-3" in cli("frontier", *job, "--catalog", "kne").out


def test_catalog_lists_the_hardware_with_its_assumptions(cli, job):
    out = cli("catalog").out
    assert all(part in out for part in ("diesel-240", "flywheel", "TEM2", "kne-5", "Assumed:"))
    assert [e["id"] for e in cli("catalog", *job[1:], "--json").json["engines"]] == ["[bold]e"]


def test_init_writes_the_defaults_and_keeps_an_existing_study(cli, tmp_path):
    path = tmp_path / "new.toml"
    assert cli("init", path).status == 0
    heaters = {"preheater": True, "heated_pack": True}
    assert shuntsize.load_study(path) == shuntsize.study_from({"winter": heaters})
    path.write_text(re.sub(r"(?m)^# (?=\[|\w+ = )", "", path.read_text()))
    uncommented = shuntsize.load_study(path)
    assert (uncommented.engine[0].id, uncommented.limits) == ("small", shuntsize.Study().limits)
    defaults = shuntsize.Study().economics.model_dump(exclude={"assumed"}, exclude_none=True)
    assert defaults.items() <= uncommented.economics.model_dump().items()
    tables = shuntsize.study_from({"charging": {}, "braking": {}})
    assert uncommented.charging.derived(windows=None) == tables.priced(tables.charging)
    assert uncommented.braking == tables.priced(tables.braking)
    assert cli("init", path).status == 2
    assert shuntsize.load_study(path) == uncommented


@pytest.mark.parametrize(
    ("name", "source", "least_percent", "most_percent"),
    [("chme3_2567_shifts.csv", "measured", -5, 10), ("station_trace.csv", "model", 35, 60)],
)
def test_the_examples_come_within_5_percent_of_their_bound(
    cli, examples, name, source, least_percent, most_percent
):
    result = cli("size", examples / name, "--json").json
    assert (result["duty"]["synthetic"], result["baseline"]["source"]) == (True, source)
    assert 0 < result["proof"]["gap_percent"] < 5
    assert least_percent < result["design"]["saving_percent"] < most_percent


def test_help_loads_no_heavy_library():
    script = "import sys, shuntsize.cli; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert "typer" in loaded.split()
    assert not {"numpy", "pandas", "numba", "pyomo", "scipy", "plotly"} & set(loaded.split())
