"""Everything that a release offered still works. record.py made the files to compare with."""

import csv
import json
import shutil
from string import Formatter

import pytest

from shuntsize import load_fleet, load_result, load_study, read_duty
from shuntsize.messages import JOINED
from shuntsize.reports.translation.translator import catalog_entries
from tests.released import record

PROMISED = {
    path.parent.name: json.loads(path.read_bytes())
    for path in sorted(record.HERE.glob("*/promises.json"))
}
STORED = sorted(
    path.relative_to(record.HERE).as_posix()
    for name in record.STORED_RECORDS
    for path in record.HERE.glob(f"*/stored/**/{name}")
)


def holds(whole, part):
    """Return whether every value of ``part`` is in ``whole``, which may have more keys."""
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


def header(path):
    with path.open(encoding="utf-8", newline="") as file:
        return next(csv.reader(file))


def without_message_values(keys):
    """Which sentences an answer holds depends on its figures, so each has a test by its code."""
    return {key for key in keys if not key.startswith(".messages[].values.")}


def messages_in(value):
    """Yield each stored message, with those that are nested in it."""
    if isinstance(value, dict) and value.keys() == {"text", "code", "values"}:
        yield value
    if isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from messages_in(inner)


STORED_VALUES = {
    one["code"]: set(one["values"])
    for name in STORED
    for one in messages_in(json.loads((record.HERE / name).read_bytes()))
}


def is_only_unfilled(key, printed, nullable):
    """Return whether a key lacks its type just because this answer has no such figure or text."""
    path, _, kind = key.partition(": ")
    if path.endswith("[]"):
        return kind == "str" and f"{path[:-2]}: list" in printed and path not in printed
    is_null = path in printed and not any(one.startswith(f"{path}: ") for one in printed)
    return is_null and kind not in ("dict", "list") and path.rpartition(".")[2] in nullable


@pytest.mark.parametrize(
    ("release", "name"), [(one, name) for one in PROMISED for name in PROMISED[one]["names"]]
)
def test_a_public_name_is_called_as_before(release, name):
    old, new = PROMISED[release]["names"][name], record.public_name(name)
    assert set(old.get("members", ())) <= set(new.get("members", ()))
    by_place = [one for one in old["parameters"] if not one.startswith("*")]
    for was, now in zip(by_place, new["parameters"][: len(by_place)], strict=True):
        assert was in (now, now.partition("=")[0])
    may_have_gained_a_default = {one.partition("=")[0] for one in new["parameters"]}
    assert set(old["parameters"]) <= {*new["parameters"], *may_have_gained_a_default}
    assert all("=" in one for one in set(new["parameters"]) - set(old["parameters"]))


@pytest.mark.parametrize("release", PROMISED)
def test_every_command_keeps_its_flags(release):
    flags = record.flags()
    lost = {name: set(old) - set(flags[name]) for name, old in PROMISED[release]["flags"].items()}
    assert {name: gone for name, gone in lost.items() if gone} == {}


@pytest.mark.parametrize("release", PROMISED)
def test_a_study_keeps_its_keys(release):
    assert set(PROMISED[release]["keys"]["of a study"].split(" | ")) - record.study_keys() == set()


@pytest.mark.parametrize("name", [name for name in record.COMMANDS if name != "nothing_fits"])
def test_a_command_keeps_its_json_keys_their_types_and_its_columns(cli, tmp_path, name):
    answer = cli(*record.arguments_of(name, tmp_path)).json
    for one in messages_in(answer):
        assert STORED_VALUES.get(one["code"], set()) <= one["values"].keys(), one["code"]
    printed = record.json_keys(answer)
    for release, promised in PROMISED.items():
        nullable = promised["keys"]["that may be null"].split(" | ")
        lost = without_message_values(promised["json"].get(name, "").split(" | ")) - printed
        assert sorted(key for key in lost if not is_only_unfilled(key, printed, nullable)) == []
        for table in (record.HERE / release / "stored" / name).glob("*.csv"):
            columns = header(table)
            assert header(tmp_path / name / table.name)[: len(columns)] == columns


def test_a_sizing_in_which_nothing_fits_keeps_its_status_and_keys(cli, tmp_path):
    assert cli(*record.arguments_of("nothing_fits", tmp_path)).status == 3
    old, new = (
        record.json_keys(json.loads((folder / "nothing_fits/infeasible.json").read_bytes()))
        for folder in (record.HERE / "316f0cc/stored", tmp_path)
    )
    assert without_message_values(old - new) == set()


def test_every_stored_sentence_can_still_be_worded_from_its_code_and_values():
    templates = {entry.context: entry.id for entry in catalog_entries("uk")}
    assert len(STORED_VALUES) > 50
    for code in STORED_VALUES.keys() - {JOINED}:
        fields = {field for _, field, _, _ in Formatter().parse(templates[code]) if field}
        assert fields <= STORED_VALUES[code], code


@pytest.mark.parametrize("name", STORED)
def test_a_stored_result_opens_whole_and_is_drawn_again(cli, tmp_path, name):
    file = record.HERE / name
    document = json.loads(file.read_bytes())
    if load := {"fleet.json": load_fleet, "result.json": load_result}.get(file.name):
        assert holds(load(file.parent).model_dump(mode="json"), document)
    folder = shutil.copytree(file.parent, tmp_path / "out")
    for lang in ("uk", "en"):
        assert cli("report", folder, "--lang", lang).status == 0
        assert f'<html lang="{lang}"' in (folder / "report.html").read_text(encoding="utf-8")
    assert json.loads((folder / file.name).read_bytes()) == document


@pytest.mark.parametrize("release", PROMISED)
def test_a_stored_design_is_replayed_with_its_hardware(cli, release):
    stored, inputs = record.HERE / release / "stored/size", record.HERE / "inputs"
    picks = json.loads((stored / "result.json").read_bytes())["picks"]
    old = picks.get("recommended") or picks["least_lifetime_cost"]
    duty, study = inputs / "fleet/north/a.csv", inputs / "study.toml"
    new = cli("simulate", duty, "--study", study, "--design", stored, "--json").json["design"]
    assert all(new[key] == old[key] for key in ("engine", "storage", "modules"))


@pytest.mark.parametrize("release", PROMISED)
def test_the_study_that_init_wrote_still_opens(release):
    assert load_study(record.HERE / release / "stored/init.toml").locomotive.model == "ChME3"


def test_stored_catalogs_still_open():
    study = load_study(record.HERE / "inputs" / "study.toml")
    assert [engine.rated_kw for engine in study.engines] == [80, 200]
    assert study.engines[0].fuel_kg_per_h == (1.6, 9.6, 18.4)
    assert study.storages[0].module_usable_kwh == pytest.approx(5 * 0.8 * 0.8)


def test_the_parts_of_a_study_a_result_and_a_fleet_keep_their_methods():
    """Programs reach these through public names, but promises.json lists only the top level."""
    stored, inputs = record.HERE / "316f0cc/stored", record.HERE / "inputs"
    assert load_study(overrides={"winter.temperature_c": -30}).winter.keeps_engines_running
    fleet = load_fleet(stored / "variants")
    [sized] = filter(fleet.programmes[1].covers, fleet.duties)
    assert (sized.name, sized.variant) == ("north/a.csv", {"economics.fuel_price_per_kg": 9.0})
    duty = read_duty(inputs / "fleet/north/a.csv")
    baseline = load_result(stored / "simulate").baseline
    burned_kg = baseline.curve_on(duty).burned_kg(duty.power_kw, duty.running_s).sum()
    assert burned_kg == pytest.approx(baseline.fuel_kg)
