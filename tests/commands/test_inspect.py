import os
import subprocess
import sys

import pytest

from shuntsize.commands.common import READ_FLAGS
from shuntsize.duty_cycles.read_options import ReadOptions

TEXT = "Час;Потужність, кВт\n8:00;1500\n8:02;\n8:04;-0,4\n8:06;9\n8:08;9\n9:00;9\nРазом;1527\n"


@pytest.fixture
def export(tmp_path):
    path = tmp_path / "зміна 1.csv"
    path.write_text(TEXT, encoding="cp1251")
    return path


def test_every_key_of_the_input_table_has_a_flag():
    assert list(READ_FLAGS) == list(ReadOptions.model_fields)


def test_inspect_shows_how_the_file_was_read_and_each_row_it_touched(cli, export):
    found = cli("inspect", export, "--json").json
    assert found["files"][0]["encoding"] == "cp1251"
    assert [column["role"] for column in found["files"][0]["columns"]] == ["time", "power"]
    assert sorted(note["rows"] for note in found["rows"]) == [[[3, 3]], [[4, 4]], [[8, 8]]]
    assert [gap["time_s"] + gap["duration_s"] for gap in found["gaps"]] == [3600]
    shown = cli("inspect", export).out
    assert all(words in shown for words in ("cp1251", "Потужність", "no power", "totals"))


def test_a_flag_beats_the_study_whose_locomotive_limits_the_power(cli, export, tmp_path):
    study = tmp_path / "study.toml"
    study.write_text('[input]\npower_unit = "hp"\n[locomotive]\nengine_kw = 700')
    assert cli("inspect", export, "--study", study, "--json").json["peak_kw"] == 1500 * 0.73549875
    run = cli("inspect", export, "--study", study, "--power-unit", "kW")
    assert run.status == 2
    assert "locomotive's 700 kW" in run.err


def test_a_console_without_cyrillic_still_gets_the_answer(export):
    command = [sys.executable, "-m", "shuntsize", "inspect", export]
    run = subprocess.run(
        command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp437"}
    )
    assert run.returncode == 0
    assert b"1,500.0 kW" in run.stdout
