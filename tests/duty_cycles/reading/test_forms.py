"""One made-up hour saved in many forms, the published shift report, and files to refuse."""

import json
from pathlib import Path

import pytest

FORMS = Path(__file__).parent / "forms"
EXPECTED = json.loads((FORMS / "expected.json").read_text(encoding="utf-8"))

WORDS = {
    "power_only.prn": ["120 s is assumed"],
    "overlapping_exports.csv": ["5 repeated rows were dropped"],
    "missing_cell.csv": ["row 7 has no power"],
    "sensor_offset.csv": ["small negative values", "read as 0"],
    "clock_goes_back.csv": ["clock went back an hour"],
    "refuse_empty.csv": ["is empty"],
    "refuse_header_only.csv": ["no samples"],
    "refuse_typo.csv": ["row 14", '"2O5"'],
    "refuse_no_power.csv": ['"time", "speed_km_per_h"', "--power-column"],
    "refuse_two_powers.csv": ["Мощность 1, кВт", "Мощность 2, кВт", "--power-column", "add"],
    "refuse_wrong_unit.csv": ["far above the locomotive's", "--power-unit"],
    "refuse_conflict.csv": ["rows 11 and 12", "two powers"],
}


@pytest.mark.parametrize("name", [n for n in EXPECTED if "refused" not in EXPECTED[n]])
def test_each_form_gives_the_known_figures_and_only_the_due_warning(cli, name):
    expected = dict(EXPECTED[name])
    warns = expected.pop("warns", None)
    found = cli("inspect", FORMS / name, "--json").json
    assert found["kind"] == expected.pop("kind")
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-3)
    if warns:
        assert all(words in " ".join(found["warnings"]) for words in WORDS[name])
    else:
        assert found["warnings"] == []


@pytest.mark.parametrize("name", [n for n in EXPECTED if "refused" in EXPECTED[n]])
def test_each_bad_file_is_refused_with_its_cause(cli, name):
    run = cli("inspect", FORMS / name, "--json")
    assert (run.status, run.out) == (2, "")
    assert all(words in run.err for words in [name, *WORDS[name]])
