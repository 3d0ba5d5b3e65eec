import pytest

from shuntsize import InputError, Study
from shuntsize.records import did_you_mean, read_toml
from shuntsize.reports.translation.translator import translator


@pytest.mark.parametrize(
    ("change", "advice"),
    [
        ({"limit": {}}, 'Did you mean "limits"'),
        ({"limits": {"storage_mass_kg": -1}}, "limits.storage_mass_kg: -1 is not allowed"),
        ({"limits": {"storage_mass_kg": "12,5"}}, "Write 12.5, with no quotes"),
        ({"limits": {"storage_mass_kg": "12.5"}}, "Write 12.5, with no quotes"),
        ({"quote": [{"name": "", "engine": "old", "price": 1}]}, "should not be empty"),
        ({"locomotive": {"dc_link_v": [1, 2, 3]}}, "takes 2 at most"),
        ({"requirements": {"sustained_kw": 400}}, "needs sustained_s"),
    ],
)
def test_a_copy_of_a_study_is_checked_like_a_study_file(change, advice):
    with pytest.raises(InputError, match=advice):
        Study().model_copy(update=change)


def test_a_copy_of_one_table_is_checked_too():
    with pytest.raises(InputError, match="discount_rate: 8 is not allowed"):
        Study().economics.model_copy(update={"discount_rate": 8})


def test_a_copy_reads_a_table_and_keeps_which_keys_were_given():
    study = Study.model_validate({"locomotive": {"model": "TEM2"}})
    copy = study.model_copy(update={"limits": {"storage_mass_kg": 3000}})
    assert (copy.limits.storage_mass_kg, copy.limits.model_fields_set) == (
        3000,
        {"storage_mass_kg"},
    )
    assert (copy.locomotive, copy.economics) == (study.locomotive, study.economics)


def test_a_list_of_tables_is_named_by_its_whole_path():
    with pytest.raises(InputError, match=r"Write \[\[requirements\.train\]\]"):
        Study().model_copy(update={"requirements": {"train": {"mass_t": 3000}}})


@pytest.mark.parametrize(
    ("given", "hint"),
    [
        ("ratd_kw", "rated_kw"),
        ("Mass_KG", "mass_kg"),
        ("rated", "rated_kw"),
        ("fuel_per_h", "fuel_kg_per_h"),
        ("nox_g_per_kwh", None),
        ("peak_kw", None),
        ("fuel", None),
    ],
)
def test_only_a_name_that_is_really_near_is_suggested(given, hint):
    known = ["rated_kw", "mass_kg", "fuel_kg_per_h", "start_fuel_kg"]
    everything = f"Choose from: {', '.join(known)}."
    assert did_you_mean(given, known) == (f'Did you mean "{hint}"?' if hint else everything)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251"])
@pytest.mark.parametrize("name", ["ЧМЕ3", "ЯМЗ-238", "грн", "€"])
def test_toml_is_read_as_a_windows_editor_saves_it(tmp_path, encoding, name):
    (tmp_path / "a.toml").write_bytes(f'[a]\r\nname = "{name}"\r\n'.encode(encoding))
    assert read_toml(tmp_path / "a.toml") == {"a": {"name": name}}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("a = 2", "given twice"),
        ('b = "open', "quotation mark"),
        ("b = 'open", "quotation mark"),
        ('b = "C:\\depot"', "backslash"),
        ("b = [1 2]", "bracket"),
        ("[limits", "bracket"),
        ("b = 5 kg", "follows the value"),
        ("b = small", "not understood"),
        ("b 5", "key = value"),
    ],
)
def test_a_fault_of_toml_is_named_with_its_line_in_both_languages(tmp_path, line, cause):
    (tmp_path / "a.toml").write_text(f"a = 1\n{line}\n")
    with pytest.raises(InputError, match=f"line 2: is not valid TOML: .*{cause}") as raised:
        read_toml(tmp_path / "a.toml")
    worded = translator("uk").message(str(raised.value))
    assert "рядок 2" in worded and cause not in worded
