import errno
import os
from pathlib import Path

import pytest

import shuntsize
from shuntsize.errors import InputError, ShuntsizeError
from shuntsize.fleet_sweep import sweep
from shuntsize.sizing.optimisation.highs import Solver
from shuntsize.study.loading import load_study
from shuntsize.sweeps import pipeline
from shuntsize.sweeps.checkpoints import digest
from tests.sweeps.fleets import STUDY, results_in, write, write_duty

ALL = ["north/heavy.csv", "north/light.csv", "south/middling.csv"]


def test_a_finished_sweep_does_nothing_again(inline, folder, out, reference, monkeypatch):
    write(folder / "study.toml", f"# A comment changes nothing.\n{STUDY}")
    monkeypatch.delattr(pipeline, "plan_programme")
    (programme,) = sweep(folder, out).programmes
    assert inline.jobs == []
    assert results_in(out) == results_in(reference)
    assert programme.actions[0].caveats[0].code == "caveat_modelled"  # So it can be translated.


def test_a_duty_is_redone_if_a_byte_changes_though_its_size_and_date_do_not(inline, folder, out):
    path = folder / "north/light.csv"
    before = path.stat()
    path.write_bytes(path.read_bytes().replace(b",120.0", b",290.0"))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    sweep(folder, out)
    assert inline.done("size_duty") == ["north/light.csv"]
    sweep(folder, out.with_name("afresh"))
    assert results_in(out) == results_in(out.with_name("afresh"))


def test_a_depots_study_redoes_that_depot_alone(inline, folder, out):
    write(folder / "south/study.toml", "locomotive.auxiliary_kw = 12")
    sweep(folder, out)
    assert inline.done("size_duty") == ["south/middling.csv"]


def test_a_study_differs_if_a_file_that_it_names_does_or_a_default_is_given(tmp_path):
    def study(text, fuel_kg=200):
        write(tmp_path / "shifts.csv", f"shift,work_kwh,fuel_kg\n1,600,{fuel_kg}\n2,700,230\n")
        return digest(load_study(write(tmp_path / "study.toml", text)))

    named = 'baseline.shift_report = "shifts.csv"'
    assert study(named) == study(named) != study(named, fuel_kg=201)
    assert study("") != study("limits.storage_mass_kg = 8000")


@pytest.mark.parametrize(
    "options", [{"lang": "uk"}, {"full": True}, {"overrides": {"input.average_s": 240}}]
)
def test_an_option_that_shapes_a_result_redoes_it(inline, folder, out, options):
    for name in ALL[1:]:
        (folder / name).unlink()
    sweep(folder, out, **options)
    assert inline.done("size_duty") == ALL[:1]


def test_another_version_redoes_everything(inline, folder, out, monkeypatch):
    monkeypatch.setattr(shuntsize, "__version__", "99")
    sweep(folder, out)
    assert inline.done("size_duty") == ALL and "north/light.csv" in inline.done("try_kits")


def test_missing_and_damaged_files_are_made_again(inline, folder, out, reference):
    def garble(path):
        path.write_bytes(path.read_bytes().replace(b"1", b"2"))

    garble(out / "duties/north/heavy.csv/result.json")
    (out / "duties/north/light.csv/dispatch.csv").unlink()
    garble(out / "duties/south/middling.csv/.sized")
    garble(next((out / ".programmes").iterdir()))
    garble(out / "summary.csv")
    sweep(folder, out)
    assert inline.done("size_duty") == ALL
    assert results_in(out) == results_in(reference)


def test_a_removed_duty_leaves_the_summary_and_a_broken_one_loses_its_result(inline, folder, out):
    (folder / "north/light.csv").unlink()
    write(folder / "north/heavy.csv", "")
    fleet = sweep(folder, out)
    assert [one.name for one in fleet.programmes[0].conversions] == ["south/middling.csv"]
    assert "light" not in (out / "summary.csv").read_text()
    page = (out / "duties/north/light.csv/report.html").read_text(encoding="utf-8")
    assert "no longer in the fleet’s plan" in page and "In the fleet’s plan" not in page
    assert not list((out / "duties/north/heavy.csv").glob("[!.]*"))


def test_a_duty_that_changes_during_the_sweep_is_not_mixed_with_its_old_self(
    inline, folder, tmp_path
):
    def change(step):
        if (step.round, step.done) == ("kits", 0):
            write_duty(folder / "north/light.csv", 300)

    (failed,) = sweep(folder, tmp_path / "out", progress=change).failed
    assert (failed.name, failed.design) == ("north/light.csv", None)
    assert "changed while the sweep ran" in failed.message


def refuse_writes(monkeypatch, folder_name, code):
    replace = Path.replace

    def refuse(path, target):
        if target.parent.name == folder_name and target.suffix == ".json":
            raise OSError(code, os.strerror(code))
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", refuse)


def test_a_full_disk_ends_the_sweep_and_keeps_what_was_finished(
    inline, folder, tmp_path, reference, monkeypatch
):
    out = tmp_path / "out"
    with monkeypatch.context() as patch, pytest.raises(InputError, match="results are kept"):
        refuse_writes(patch, "light.csv", errno.ENOSPC)
        sweep(folder, out)
    finished = "duties/north/heavy.csv/result.json"
    assert [name for name in results_in(out) if name.endswith(".json")] == [finished]
    assert not list(out.rglob("*.partial*"))
    inline.done("size_duty")
    sweep(folder, out)
    assert inline.done("size_duty") == ALL[1:]
    assert results_in(out) == results_in(reference)


def test_a_result_that_cannot_be_replaced_costs_one_row(inline, folder, out, monkeypatch):
    (out / "duties/north/light.csv/.sized").unlink()
    refuse_writes(monkeypatch, "light.csv", errno.EACCES)
    assert [duty.name for duty in sweep(folder, out).failed] == ["north/light.csv"]


@pytest.mark.parametrize("ending", ["interrupted", "failed"])
def test_a_solve_that_does_not_finish_is_no_plan(
    inline, folder, out, reference, monkeypatch, ending
):
    def solve(_solver, _model):
        if ending == "interrupted":
            raise KeyboardInterrupt
        return "failed", False

    with monkeypatch.context() as patch, pytest.raises((KeyboardInterrupt, ShuntsizeError)):
        patch.setattr(Solver, "solve", solve)
        sweep(folder, out, kits=2)
    assert results_in(out) == results_in(reference)
    assert sweep(folder, out, kits=2).programmes[0].conversions


def test_a_plan_that_ran_out_of_time_is_planned_again(inline, folder, out, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Solver, "solve", lambda *_: ("time_limit", False))
        assert "stopped early" in sweep(folder, out, kits=2).warnings[-1]
    assert sweep(folder, out, kits=2).programmes[0].chosen.status == "optimal"


def test_reports_in_another_language_do_not_cost_a_new_sizing(cli, inline, folder, out):
    page = out / "duties/north/light.csv/report.html"
    assert cli("report", out, "--lang", "uk").status == 0
    assert "У плані для парку" in page.read_text(encoding="utf-8")
    assert '<html lang="uk"' in page.read_text(encoding="utf-8")
    sweep(folder, out)
    assert inline.jobs == []
    assert '<html lang="en"' in page.read_text(encoding="utf-8")
