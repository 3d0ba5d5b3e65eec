import csv
import gzip
import json
import struct

import numpy as np
import pytest

from shuntsize import load_fleet, load_study, read_duty, simulate, sweep
from shuntsize.reports.translation.translator import translator
from shuntsize.sweeps import jobs
from shuntsize.sweeps.cases import cases_of
from shuntsize.sweeps.folder import find_locomotives
from tests.sweeps.fleets import STUDY, write, write_duty


def summary(out):
    with (out / "summary.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_a_duty_in_a_sweep_has_the_result_that_size_gives(cli, reference, folder):
    alone = cli("size", folder / "north/heavy.csv", "--study", folder / "study.toml", "--json").json
    assert json.loads((reference / "duties/north/heavy.csv/result.json").read_bytes()) == alone
    row = summary(reference)[0]
    assert (row["name"], row["depot"], row["status"]) == ("north/heavy.csv", "north", "ok")
    assert float(row["fuel_kg"]) == alone["design"]["fuel_kg"]
    assert row["modules"] == str(alone["design"]["modules"])


def test_each_kind_of_failure_costs_one_row(cli, inline, folder, out, monkeypatch):
    write(folder / "north/bad.csv", "time_s,power_kw\n0,10\n120,1 2O5\n240,10\n")
    write_duty(folder / "north/huge.csv", 700)
    write_duty(folder / "north/unlucky.csv", 100)
    write_duty(folder / "west/any.csv", 100)
    write(folder / "west/study.toml", "limits.storage_mas_kg = 1")
    size = jobs.size_with_table

    def size_or_fail(duty, *others, **options):
        if duty.name == "unlucky.csv":
            raise MemoryError("out of memory")
        return size(duty, *others, **options)

    monkeypatch.setattr(jobs, "size_with_table", size_or_fail)
    run = cli("sweep", folder, "--out", out, "--json")
    rows = {duty["name"]: duty for duty in run.json["duties"]}
    assert run.status == 1
    assert {name: row["status"] for name, row in rows.items() if row["design"] is None} == {
        "north/bad.csv": "error",
        "north/huge.csv": "infeasible",
        "north/unlucky.csv": "error",
        "west/any.csv": "error",
    }
    assert rows["north/bad.csv"]["message"].startswith("north/bad.csv, row 3")
    assert "storage_mass_kg" in rows["west/any.csv"]["message"]
    assert run.json["programmes"][0]["design_for_each"]["totals"]["locomotives"] == 3
    assert [(row["name"], row["status"]) for row in summary(out)] == [
        (name, row["status"]) for name, row in rows.items()
    ]

    huge = out / "duties/north/huge.csv"
    assert {path.name for path in huge.glob("[!.]*")} == {"infeasible.json", "report.html"}

    monkeypatch.setattr(jobs, "size_with_table", size)
    inline.done("size_duty")
    assert "no design fits: north/huge.csv: No design" in cli("sweep", folder, "--out", out).out
    assert inline.done("size_duty") == ["north/unlucky.csv"]


def test_a_fleet_in_which_every_duty_fails_still_has_its_summary(cli, inline, tmp_path):
    write(tmp_path / "fleet/=1+1.csv", "")
    assert cli("sweep", tmp_path / "fleet", "--out", tmp_path / "out").status == 1
    assert [row["name"] for row in summary(tmp_path / "out")] == ["'=1+1.csv"]


def test_variants_are_sized_and_planned_apart_and_beat_the_depots_study(cli, inline, tmp_path):
    write_duty(tmp_path / "fleet/a/1.csv", 120)
    write(tmp_path / "fleet/a/study.toml", "locomotive.auxiliary_kw = 30\n" + STUDY)
    out, key = tmp_path / "out", "locomotive.auxiliary_kw"
    numpy_options = {"kits": np.int64(1), "overrides": {"economics.years": np.int64(20)}}
    sweep(tmp_path / "fleet", out, vary={key: np.array([5, 15])}, **numpy_options)
    inline.done("size_duty")
    options = ("--vary", f"{key}=5,15", "--kits", 1, "--json")
    write(tmp_path / "fleet/study.toml", "economics.years = 20")
    run = cli("sweep", tmp_path / "fleet", "--out", out, *options)
    assert inline.done("size_duty") == []  # NumPy's values were the same variants.
    low, high = (duty["design"]["fuel_kg"] for duty in run.json["duties"])
    # 10 kW more for 4 h is 40 kWh, at the engines' 0.23 kg/kWh and a little for losses.
    assert high - low == pytest.approx(40 * 0.23, rel=0.15)
    assert [p["variant"] for p in run.json["programmes"]] == [{key: 5}, {key: 15}]
    assert [(row[key], row["folder"]) for row in summary(out)] == [
        ("5", f"duties/a/1.csv/{key}=5"),
        ("15", f"duties/a/1.csv/{key}=15"),
    ]


def test_joined_files_are_one_duty(cli, inline, tmp_path):
    study = write(tmp_path / "study.toml", STUDY)
    for day in (6, 7):
        write_duty(tmp_path / f"fleet/a/2567/{day}.csv", 120, day=day)
    options = ("--study", study, "--join", "--kits", 0, "--json")
    run = cli("sweep", tmp_path / "fleet", "--out", tmp_path / "out", *options)
    (duty,) = run.json["duties"]
    assert (run.status, duty["name"], duty["depot"], duty["duration_h"]) == (0, "a/2567", "a", 8)
    assert inline.done("try_kits") == []
    assert [one["name"] for one in run.json["programmes"][0]["conversions"]] == ["a/2567"]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--vary", "locomotive.auxilary_kw=5"], 'Did you mean "auxiliary_kw"'),
        (["--vary", "locomotive.auxiliary_kw=5,-1"], "-1 is not allowed"),
        (["--vary", "economics.discount_rate=0,08"], "write a point: 0.08"),
        (["--vary", "economics.years=nan,1e999"], "economics.years"),
        (["--vary", "..=1"], "unknown"),
        ([f"--vary=limits.k{n}=1,2,3,4" for n in range(20)], "the limit is 10,000"),
        (["--study", "missing.toml"], "cannot be read"),
        (["--jobs", 0], "--jobs: 0 is not allowed. It should be greater than or equal to 1"),
        (["--jobs", 2, "--scheduler", "tcp://127.0.0.1:0"], "not both"),
        (["--kits", -1], "--kits: -1 is not allowed"),
        (["--kits", 49], "less than or equal to 48"),
        (["--budget", -1], "--budget: -1.0 is not allowed"),
        (["--budget", "nan"], "--budget: nan is not allowed"),
    ],
)
def test_a_bad_option_ends_the_sweep_before_anything_is_written(
    cli, inline, folder, tmp_path, options, said
):
    run = cli("sweep", folder, "--out", tmp_path / "out", *options)
    assert (run.status, run.out) == (2, "")
    assert said in run.err
    assert not (tmp_path / "out").exists()


def test_the_example_fleet_is_three_depots_marked_synthetic_and_one_has_its_own_study(
    examples, tmp_path
):
    members, warnings = find_locomotives(
        examples / "fleet", tmp_path, examples / "study.toml", False
    )
    cases = cases_of(members, [{}], {})
    assert {case.member.depot: case.study.locomotive.model for case in cases} == {
        "hump": "ChME3",
        "station": "ChME3",
        "works": "TEM2",
    }
    assert all(case.study.winter and case.read().read().synthetic for case in cases)
    assert warnings == []


def test_the_recorded_shifts_give_four_results_and_one_refusal(cli, inline, recordings, tmp_path):
    study = write(tmp_path / "study.toml", STUDY.replace("= 1200", "= 6000"))
    run = cli(
        "sweep",
        recordings,
        "--study",
        study,
        "--kits",
        0,
        "--no-dispatch",
        "--out",
        tmp_path / "o",
        "--json",
    )
    failed = {duty["name"]: duty for duty in run.json["duties"] if duty["status"] != "ok"}
    assert (run.status, len(run.json["duties"]), list(failed)) == (1, 5, ["dead_power.csv"])
    assert "power_kw" in failed["dead_power.csv"]["message"]
    assert run.json["programmes"][0]["design_for_each"]["totals"]["locomotives"] == 4


def test_the_model_that_a_recorders_file_names_holds_in_both_rounds(inline, tmp_path):
    power_kw = np.resize([0] * 7 + [40, 150, 90], 400)
    readings = (
        struct.pack("<qid", 1_741_075_200_000 + 30_000 * n, 28, kw) for n, kw in enumerate(power_kw)
    )
    name = "2025_1_TEM18DM-707-0-2025-03-04-L_1.gzbin"
    write(tmp_path / "fleet/study.toml", STUDY)
    (tmp_path / "fleet" / name).write_bytes(gzip.compress(b"".join(readings)))
    write_duty(tmp_path / "fleet/heavy.csv", 480)
    fleet = sweep(tmp_path / "fleet", tmp_path / "out", kits=1)
    duty, action = next(pair for pair in fleet.planned(fleet.programmes[0]) if pair[0].name == name)
    assert action.differs_for == "kits" and name in inline.done("try_kits")

    def value(model):
        study = load_study(tmp_path / "fleet/study.toml", overrides={"locomotive.model": model})
        kit = action.kit.model_dump(include={"engine", "storage", "modules"})
        result = simulate(read_duty(tmp_path / "fleet" / name), study, for_job=True, **kit)
        return pytest.approx(result.design.money.net_present_value)

    assert value("ChME3") != action.net_present_value == value("TEM18DM")
    assert "model_from_file" in [text.code for text in duty.warnings]


def test_the_cause_of_a_failure_keeps_its_code_without_the_workers_folder(cli, inline, tmp_path):
    write(tmp_path / "fleet/heavy.csv", "shift,work_kwh,fuel_kg\n1,9500,2000\n")
    cli("sweep", tmp_path / "fleet", "--out", tmp_path / "out")
    (duty,) = load_fleet(tmp_path / "out").duties
    assert translator("uk").message(duty.message).startswith("heavy.csv, зміна 1: ")


def test_a_users_summary_is_replaced_only_by_force(cli, inline, tmp_path):
    write(tmp_path / "fleet/empty.csv", "")
    mine = write(tmp_path / "out/summary.csv", "mine")
    run = cli("sweep", tmp_path / "fleet", "--out", tmp_path / "out")
    assert (run.status, inline.jobs, mine.read_text()) == (2, [], "mine")
    assert cli("sweep", tmp_path / "fleet", "--out", tmp_path / "out", "--force").status == 1
    assert cli("sweep", tmp_path / "fleet", "--out", tmp_path / "out").status == 1


def test_a_failure_advises_a_study_for_its_folder_and_that_advice_works(cli, inline, tmp_path):
    rows = "".join(f"{120 * n},{n % 3}\n" for n in range(30))
    write(tmp_path / "fleet/north/notches.csv", f"time_s,notch\n{rows}")
    write(tmp_path / "fleet/study.toml", STUDY)
    command = ("sweep", tmp_path / "fleet", "--out", tmp_path / "out", "--kits", 0)
    advised = 'input.power_from = "notch"'
    for lang in ("en", "uk"):
        said = cli(*command, "--lang", lang).out
        assert advised in said and "study.toml" in said and "--power" not in said
    assert advised in summary(tmp_path / "out")[0]["message"]
    write(tmp_path / "fleet/north/study.toml", advised)
    assert cli(*command).status == 0


def test_the_second_summary_suits_a_spreadsheet_of_the_language(cli, inline, folder, out):
    write(folder / "north/bad.csv", "time_s,power_kw\n0,10\n120,1 2O5\n240,10\n")
    fleet = sweep(folder, out)
    cli("report", out, "--lang", "uk")
    assert (out / "summary.csv").read_bytes().startswith(b"name,depot,")
    local = (out / "summary_excel.csv").read_bytes()
    assert local.startswith(b"\xef\xbb\xbfname;depot;")
    bad, good, *_ = csv.DictReader(local.decode().splitlines(), delimiter=";")
    assert good["fuel_kg"] == repr(fleet.duties[1].design.fuel_kg).replace(".", ",")
    assert ", рядок 3" in bad["message"] and ", row 3" in summary(out)[0]["message"]
    assert "The " not in good["warnings"] and "The " in summary(out)[1]["warnings"]


def test_a_file_of_several_locomotives_is_several_and_archives_need_a_flag(cli, inline, tmp_path):
    rows = (f"{who},{120 * n},{50 * (n % 3)}\n" for who in ("7", "../8") for n in range(30))
    text = "locomotive,time_s,power_kw\n" + "".join(rows)
    write(tmp_path / "fleet/both.csv", text)
    write(tmp_path / "fleet/study.toml", STUDY)
    (tmp_path / "fleet/backup.csv.gz").write_bytes(gzip.compress(b"time_s,power_kw\n0,x\n"))
    command = ("sweep", tmp_path / "fleet", "--out", tmp_path / "out", "--kits", 0, "--json")
    run = cli(*command, "--no-dispatch")
    odd, seven = run.json["duties"]
    assert (run.status, seven["name"], seven["duration_h"]) == (0, "both.csv [7]", 1)
    assert odd["name"].startswith("both.csv [.._8 ")
    assert "backup.csv.gz" in run.err and not list((tmp_path / "out").rglob("*dispatch.csv"))
    assert len(cli(*command, "--no-dispatch", "--all-formats").json["duties"]) == 3
