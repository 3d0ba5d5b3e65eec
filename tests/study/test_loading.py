import pickle

import pandas as pd
import pytest

from shuntsize.errors import InputError
from shuntsize.study.loading import load_study, study_from
from shuntsize.study.study import Study

ENGINE = """
[[engine]]
id = "малий"
rated_kw = 150
load_fraction = [0.0, 0.5, 1.0]
fuel_kg_per_h = [3.5, 18, 35]
mass_kg = 1500
volume_m3 = 3.25
"""


@pytest.fixture
def write(tmp_path):
    def save(name, text, encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
        return path

    return save


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_a_study_is_read_as_notepad_saves_it(write, encoding):
    assert load_study(write("депо 1.toml", ENGINE, encoding)).engine[0].id == "малий"


def test_a_later_file_overrides_keys_but_replaces_lists(write):
    fleet = write("fleet.toml", f"[limits]\nstorage_mass_kg = 1\nplant_mass_kg = 2\n{ENGINE}")
    depot = write("depot.toml", "[limits]\nplant_mass_kg = 3\n" + ENGINE.replace("малий", "b"))
    study = load_study(fleet, depot, overrides={"locomotive.auxiliary_kw": 4})
    assert (study.limits.storage_mass_kg, study.limits.plant_mass_kg) == (1, 3)
    assert [engine.id for engine in study.engine] == ["b"]
    assert study.locomotive.auxiliary_kw == 4


def test_overriding_a_built_in_entry_keeps_the_others():
    before = {entry.id: entry for entry in Study().storages}
    after = {e.id: e for e in load_study(overrides={"storage.lto.module_price": 7}).storages}
    changed = after.pop("lto")
    assert changed.module_price == 7
    assert "module_price" not in changed.assumed
    assert after == {name: entry for name, entry in before.items() if name != "lto"}


def test_a_study_needs_none_of_its_files_afterwards(write):
    report = write("new/report.csv", "shift,work_kwh,fuel_kg\n1,700,200")
    write("new/engines.toml", ENGINE)
    text = (
        '[baseline]\nshift_report = "new\\report.csv"\n[catalogs]\nengines = "new\\\\engines.toml"'
    )
    saved = pickle.dumps(load_study(write("study.toml", text)))
    report.unlink()
    study = pickle.loads(saved)
    assert study.baseline.shift_report.fuel_kg.tolist() == [200]
    assert study.engine[0].rated_kw == 150


@pytest.mark.parametrize(
    "rows",
    [
        [
            ["id", "rated_kw", "load_fraction", "fuel_kg_per_h", "mass_kg", "volume_m3", "price"],
            ["малий", 150, "0 0,5 1", "[3.5, 18, 35]", "1 500", 3.25, ""],
        ],
        [
            ["Каталог двигунів", *[""] * 7],
            ["Назва", "Потужність, кВт", "load", *["fuel_kg_per_h"] * 3, "Маса, кг", "Об’єм, м³"],
            ["малий", 150, "0%/50%/100%", 3.5, 18, 35, 1500, "3,25"],
        ],
    ],
)
@pytest.mark.parametrize("name", ["engines.xlsx", "engines.csv"])
def test_a_catalog_in_a_spreadsheet_equals_one_in_toml(write, tmp_path, rows, name):
    if name.endswith("xlsx"):
        pd.DataFrame(rows).to_excel(tmp_path / name, header=False, index=False)
    else:
        write(name, "\n".join(";".join(map(str, row)) for row in rows))
    study = study_from({"catalogs": {"engines": tmp_path / name}})
    assert study.engine == load_study(write("study.toml", ENGINE)).engine


def test_a_slip_in_a_catalog_is_refused_with_its_row(write):
    with pytest.raises(InputError, match=r'row 2: rated_kw "15O" is not a number'):
        study_from({"catalogs": {"engines": write("e.csv", "id,rated_kw\na,15O")}})
    with pytest.raises(InputError, match=r'row 1: .*Did you mean "start_fuel_kg"'):
        study_from({"catalogs": {"engines": write("e.csv", "id,rated_kw,start_fuel\na,1,2")}})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[locomotive]\nauxiliary_kw = 7,5", r"line 2: 7,5 has a decimal comma.* Write 7\.5"),
        ('[locomotive]\nauxiliary_kw = "7,5"', "decimal comma"),
        (ENGINE.replace("3.5, 18", "3,5, 18"), "line 6: 3,5 has a decimal comma"),
        ("[locomotive]\nauxilary_kw = 7", 'Did you mean "auxiliary_kw"'),
        ('[catalog]\nengines = "a.csv"', 'Did you mean "catalogs"'),
        ("[limits]\nplant_mass_kg = -1", "limits.plant_mass_kg"),
        ("[locomotive]\nmodel = «TEM2»", "straight quotes"),
        (f'[catalogs]\nengines = "a.csv"\n{ENGINE}', "Remove one"),
        ("[baseline]\nshift_report = 5", "path"),
    ],
)
def test_a_slip_in_a_study_says_what_to_mend(write, text, words):
    with pytest.raises(InputError, match=f"study.toml.*{words}"):
        load_study(write("study.toml", text))


def test_commas_in_text_comments_and_tight_lists_are_not_decimal(write):
    text = ENGINE.replace("[3.5, 18, 35]", "[3,18,35] # was 3,5") + 'source = """p. 1,2\n3,4, 5"""'
    assert load_study(write("study.toml", text)).engine[0].fuel_kg_per_h == (3, 18, 35)
