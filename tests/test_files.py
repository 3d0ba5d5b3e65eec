import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from shuntsize.errors import InputError
from shuntsize.files import check_replaceable, csv_text, sole_writer, write_file, write_together


def test_a_failed_write_leaves_the_old_file_and_no_scrap(tmp_path):
    path = tmp_path / "result.json"
    path.write_text("old")
    with pytest.raises(InputError, match="No space"):
        write_file(path, full_disk())
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


@pytest.mark.parametrize(("text", "cell"), [("=1+1", "'=1+1"), (" @x", "' @x"), ("ЧМЭ3", "ЧМЭ3")])
def test_users_text_is_not_a_formula_in_a_csv(text, cell):
    assert csv_text(text) == cell


def held(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def full_disk():
    yield b"ne"
    raise OSError(28, "No space left on device")


def test_files_written_together_replace_the_old_run(tmp_path):
    write_together(tmp_path, {"a": b"old", "b": b"old", "mine": b"kept"})
    write_together(tmp_path, {"a": iter([b"n", b"ew"])}, old=["b", "absent"])
    assert held(tmp_path) == {"a": b"new", "mine": b"kept"}


def test_a_full_disk_leaves_the_old_run_whole(tmp_path):
    write_together(tmp_path, old_run := {"a": b"old", "b": b"old", "c": b"old"})
    with pytest.raises(InputError, match=r"b: cannot be written \(No space"):
        write_together(tmp_path, {"a": b"new", "b": full_disk()}, old=["c"])
    assert held(tmp_path) == old_run


@pytest.mark.parametrize("failing", range(5))
def test_a_file_that_another_program_holds_leaves_the_old_run_whole(tmp_path, monkeypatch, failing):
    write_together(tmp_path, old_run := {"a": b"old", "b": b"old", "c": b"old"})
    replace, calls = Path.replace, iter(range(100))

    def replace_or_fail(source, target):
        if next(calls) == failing:
            raise PermissionError(13, "Permission denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", replace_or_fail)
    with pytest.raises(InputError, match="another program"):
        write_together(tmp_path, {"a": b"new", "b": b"new"}, old=["c"])
    assert held(tmp_path) == old_run


KILLED_WHILE_WRITING = """
import os, pathlib, sys
from shuntsize.files import write_file

def pieces():
    yield b"half" * 10_000
    os._exit(1)

write_file(pathlib.Path(sys.argv[1]), pieces())
"""


def test_what_a_killed_write_left_is_cleared_by_the_next(tmp_path):
    subprocess.run([sys.executable, "-c", KILLED_WHILE_WRITING, tmp_path / "a.csv"], check=False)
    assert b"half" * 10_000 in held(tmp_path).values()
    write_file(tmp_path / "a.csv", b"whole")
    assert held(tmp_path) == {"a.csv": b"whole"}


def test_runs_into_one_folder_take_turns(tmp_path):
    def run(number):
        write_together(tmp_path / "out", dict.fromkeys("abc", b"%d" % number))

    with ThreadPoolExecutor(4) as runs:
        list(runs.map(run, range(12)))
    files = held(tmp_path / "out")
    assert (sorted(files), len(set(files.values()))) == (["a", "b", "c"], 1)


def test_a_folder_that_a_long_run_holds_is_refused_and_its_files_are_spared(tmp_path):
    def second_run():
        with sole_writer(tmp_path, wait_s=0):
            pass

    def pieces():
        yield b"first"
        with ThreadPoolExecutor() as other, pytest.raises(InputError, match="another run"):
            other.submit(second_run).result()

    write_file(tmp_path / "a.csv", pieces())
    assert held(tmp_path) == {"a.csv": b"first"}


def test_a_folder_that_cannot_be_made_is_refused_before_the_duty_is_read(cli, tmp_path):
    (tmp_path / "file").touch()
    run = cli("size", tmp_path / "missing.csv", "--out", tmp_path / "file" / "out")
    assert (run.status, "out: cannot be written" in run.err) == (2, True)


def test_a_run_that_writes_nothing_leaves_no_folder(cli, tmp_path):
    assert cli("size", tmp_path / "missing.csv", "--out", tmp_path / "new" / "out").status == 2
    assert held(tmp_path) == {}


@pytest.mark.parametrize(
    ("content", "force", "allowed"),
    [("", False, True), ("# synthetic", False, True), ("1,2", False, False), ("1,2", True, True)],
)
def test_only_empty_and_synthetic_files_are_replaced_unasked(tmp_path, content, force, allowed):
    (path := tmp_path / "a.csv").write_text(content)
    if allowed:
        check_replaceable(path, [], force)
    else:
        with pytest.raises(InputError, match="--force"):
            check_replaceable(path, [], force)
    (link := tmp_path / "link.csv").hardlink_to(path)
    with pytest.raises(InputError, match="is an input"):
        check_replaceable(path, [link], force)
