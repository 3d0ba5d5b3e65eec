import json
import shutil
from pathlib import Path

import pytest

from shuntsize import load_result, load_study

FORMAT_1 = Path(__file__).parent / "stored"
FIRST_KEYS = ("format", "duty", "baseline", "design", "picks", "proof", "warnings")
ANALYSES = ("room", "capability", "winter", "year", "money", "saving_split", "sensitivity")


def stored_document():
    return json.loads((FORMAT_1 / "result.json").read_text(encoding="utf-8"))


def holds(whole, part):
    """Return whether every value of ``part`` is in ``whole``, which may have more keys."""
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


def test_a_result_of_format_1_opens_whole():
    result = load_result(FORMAT_1)
    assert holds(result.model_dump(mode="json"), stored_document())
    assert result.dispatch["duration_s"].sum() == pytest.approx(480)


def test_a_study_of_format_1_opens_and_later_keys_have_no_effect():
    study = load_study(FORMAT_1 / "study.toml")
    (engine,), (storage,) = study.engines, study.storages
    assert (engine.rated_kw, storage.cycle_life, study.requirements.peak_kw) == (150, 15000, 700)
    assert (engine.start_delay_s, engine.max_starts_per_hour, study.winter) == (0, None, None)
    assert storage.in_cold(-30) == storage


def test_a_result_without_the_analyses_is_still_drawn(cli, tmp_path):
    document = {key: stored_document()[key] for key in FIRST_KEYS}
    for design in (document["design"], *document["picks"].values()):
        for key in ANALYSES:
            del design[key]
    (tmp_path / "result.json").write_text(json.dumps(document))
    shutil.copy(FORMAT_1 / "dispatch.csv", tmp_path)
    assert cli("report", tmp_path).status == 0
    assert "small" in (tmp_path / "report.html").read_text(encoding="utf-8")
