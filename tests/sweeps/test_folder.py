import os
import sys

import numpy as np
import pytest

from shuntsize.errors import InputError
from shuntsize.sweeps.cases import parse_vary, variant_folder, variants_of
from shuntsize.sweeps.folder import find_locomotives
from tests.sweeps.fleets import write


def members_of(folder, *files, join=False, study=None):
    for name in files:
        write(folder / name, "")
    return find_locomotives(folder, folder / "out", study, join)


def test_each_file_is_a_locomotive_and_its_folder_is_its_depot(tmp_path):
    members, _ = members_of(tmp_path, "b/2.XLSX", "b/1.csv", "a/yard/3.txt", "0.csv")
    assert [(member.name, member.depot) for member in members] == [
        ("0.csv", "."),
        ("a/yard/3.txt", "a/yard"),
        ("b/1.csv", "b"),
        ("b/2.XLSX", "b"),
    ]


def test_joining_makes_each_folder_a_locomotive_of_the_folder_above(tmp_path):
    members, _ = members_of(tmp_path, "a/7/jan.csv", "a/7/feb.csv", "a/8/jan.csv", join=True)
    assert [(member.name, member.depot, list(member.files)) for member in members] == [
        ("a/7", "a", ["a/7/feb.csv", "a/7/jan.csv"]),
        ("a/8", "a", ["a/8/jan.csv"]),
    ]


def test_hidden_files_locks_results_and_files_that_a_study_names_are_not_duties(tmp_path):
    write(tmp_path / "a/study.toml", 'catalogs.engines = "..\\\\engines.csv"')
    write(tmp_path / "b/study.toml", 'baseline.shift_report = "shifts.csv"')
    members, warnings = members_of(
        tmp_path,
        *("a/1.csv", "a/.2.csv", "a/~$3.xlsx", ".git/4.csv", "out/5.csv", "a/photo.jpg"),
        *("engines.csv", "b/shifts.csv", "old/fleet.json", "old/summary.csv", "old/fleet.xlsx"),
        *("a/result.json", "a/dispatch.csv", "a/result.xlsx"),
    )
    assert [member.name for member in members] == ["a/1.csv"]
    assert warnings[0].endswith(": engines.csv, a/photo.jpg, b/shifts.csv.")


def test_studies_apply_from_the_given_one_down_to_the_depot(tmp_path):
    given, folder = write(tmp_path / "given.toml", ""), tmp_path / "fleet"
    files = ("study.toml", "a/study.toml", "a/1.csv", "b/2.csv")
    (first, second), warnings = members_of(folder, *files, study=given)
    assert first.studies == (given, folder / "study.toml", folder / "a/study.toml")
    assert second.studies == (given, folder / "study.toml")
    assert "overrides given.toml" in warnings[0]
    assert members_of(folder, study=folder / "study.toml")[1] == []


@pytest.mark.skipif(sys.platform != "linux", reason="needs links, and names of any bytes")
def test_a_link_back_up_ends_and_a_name_that_is_not_utf8_is_kept_readable(tmp_path):
    write(tmp_path / "a" / os.fsdecode("Ч1.csv".encode("cp1251")), "")
    (tmp_path / "a/up").symlink_to(tmp_path)
    assert [member.name for member in members_of(tmp_path)[0]] == ["a/%D71.csv"]


def test_a_folder_without_duties_or_that_is_its_own_output_is_refused(tmp_path):
    with pytest.raises(InputError, match="holds no duty"):
        members_of(tmp_path, "study.toml")
    with pytest.raises(InputError, match="another --out"):
        find_locomotives(tmp_path, tmp_path, None, False)
    with pytest.raises(InputError, match="not a folder"):
        find_locomotives(tmp_path / "study.toml", tmp_path / "out", None, False)


def test_varied_values_are_typed_as_in_a_study_and_crossed():
    assert variants_of(parse_vary(["a.b=1, 2.5", "c=TEM2,true"])) == [
        {"a.b": 1, "c": "TEM2"},
        {"a.b": 1, "c": True},
        {"a.b": 2.5, "c": "TEM2"},
        {"a.b": 2.5, "c": True},
    ]


@pytest.mark.parametrize("texts", [["a"], ["a="], ["=1"], ["a=1,,2"], ["a=1,1.0"], ["a=1", "a=2"]])
def test_a_malformed_vary_is_refused(texts):
    with pytest.raises(InputError, match="--vary"):
        variants_of(parse_vary(texts))


def test_numpy_values_are_varied_as_pythons_own():
    vary = {
        "a": np.arange(1, 3),
        "b": [np.float32(0.5)],
        "c": np.array([True]),
        "d": np.array(["x"]),
    }
    first, second = variants_of(vary)
    assert second == {"a": 2, "b": 0.5, "c": True, "d": "x"}
    assert [type(value) for value in first.values()] == [int, float, bool, str]


@pytest.mark.parametrize("values", [5, "abc", [], np.ones(2), np.eye(2), np.array(5), [None]])
def test_varied_values_that_are_no_list_of_different_ones_are_refused(values):
    with pytest.raises(InputError, match="List one or more different values"):
        variants_of({"a": values})


def test_the_recorders_own_files_are_duties(tmp_path):
    files = ["1.dat", "2.gzdat", "3.BIN", "4.gzbin"]
    members, warnings = members_of(tmp_path, *files)
    assert ([member.name for member in members], warnings) == (files, [])


def test_every_variant_has_one_folder_of_its_own():
    assert variant_folder({"a.b": 5, "c": "x"}) == "a.b=5,c=x"
    names = {variant_folder({"a": value}) for value in ("x/y", "x:y", "x_y", "x" * 300)}
    assert len(names) == 4
    assert all(len(name) < 100 and not set(name) & set("/:") for name in names)


def test_a_study_under_another_name_is_reported_as_not_applied(tmp_path):
    files = ("given.toml", "a/1.csv", "a/depot.toml", "b/2.csv", "b/Study.toml", "own.toml")
    write(tmp_path / "c/study.toml", 'catalogs.engines = "../own.toml"')
    _, (only,) = members_of(tmp_path, *files, study=tmp_path / "given.toml")
    assert only.endswith("named study.toml: a/depot.toml, b/Study.toml.")


def test_a_copied_duty_is_kept_with_a_warning(tmp_path):
    for name, text in {"a/1.csv": "10", "a/2.csv": "20", "b/1 - Copy.csv": "10"}.items():
        write(tmp_path / name, text)
    members, warnings = members_of(tmp_path)
    assert len(members) == 3
    assert warnings == [
        "Some duties are exact copies, and each counts as a locomotive: a/1.csv = b/1 - Copy.csv. "
        "Remove any that is not one."
    ]
