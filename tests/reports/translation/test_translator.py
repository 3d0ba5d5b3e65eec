import ast
import re
from collections import Counter
from pathlib import Path
from string import Formatter

import pytest
from babel.messages.frontend import CommandLineInterface
from babel.messages.pofile import read_po
from markupsafe import Markup

from shuntsize import InputError
from shuntsize.messages import Message, joined, message
from shuntsize.reports.translation.translator import LANGUAGES, catalog_entries, translator
from shuntsize.sizing.dispatch.shortfalls import Shortfall

ROOT = Path(__file__).parents[3]
PACKAGE = ROOT / "shuntsize"

en, uk = translator("en"), translator("uk")


def fields(template):
    return {field for _, field, _, _ in Formatter().parse(template) if field}


def forms(text):
    return [text] if isinstance(text, str) else list(text)


def test_the_catalog_holds_the_texts_in_use_and_no_others(tmp_path):
    template = tmp_path / "texts.pot"
    command = ["pybabel", "-q", "extract", "-F", ROOT / "babel.cfg", "-o", template, PACKAGE]
    CommandLineInterface().run(list(map(str, command)))
    with template.open("rb") as file:
        in_use = {(text.id, text.context) for text in read_po(file) if text.id}
    listed = {(entry.id, entry.context) for entry in catalog_entries("uk")}
    assert listed == in_use, "Run `make translations`."


def test_every_text_is_translated_with_the_same_fields():
    faulty = [
        entry.id
        for entry in catalog_entries("uk")
        for form in forms(entry.string)
        if not form or fields(form) != fields(forms(entry.id)[-1])
    ]
    assert faulty == []


def test_every_language_but_english_has_a_catalog():
    assert {path.stem for path in PACKAGE.rglob("*.po")} | {"en"} == set(LANGUAGES)


def test_a_code_names_one_sentence():
    codes = Counter(entry.context for entry in catalog_entries("uk") if entry.context)
    assert [code for code, count in codes.items() if count > 1] == []
    assert [code for code in codes if not re.fullmatch("[a-z][a-z0-9_]*", code)] == []


def test_every_message_is_worded_from_its_code_and_values():
    entries = [entry for entry in catalog_entries("uk") if entry.context and entry.string]
    assert len(entries) > 50
    for entry in entries:
        values = dict.fromkeys(fields(entry.id), 7)
        worded = uk.message(Message("not the English text", entry.context, values))
        expected = entry.string.format_map(values)
        assert re.sub("[,.0%]", "", worded) == re.sub("[,.0%]", "", expected)


@pytest.mark.parametrize(
    ("value", "digits", "english", "ukrainian"),
    [
        (1234567.891, 1, "1,234,567.9", "1\xa0234\xa0567,9"),
        (-2.5, 0, "−3", "−3"),
        (-0.04, 1, "0.0", "0,0"),
        (1.005, 2, "1.01", "1,01"),
        (1250, -2, "1,300", "1\xa0300"),
        (1e22, 0, "10" + ",000" * 7, "10" + "\xa0000" * 7),
        (None, 1, "–", "–"),
    ],
)
def test_numbers_are_written_as_each_language_writes_them(value, digits, english, ukrainian):
    assert (en.number(value, digits), uk.number(value, digits)) == (english, ukrainian)


def test_an_input_is_written_without_trailing_zeros_and_a_change_with_its_sign():
    assert [uk.exact(x) for x in (1200, -0.25, 1e-9)] == ["1\xa0200", "−0,25", "0"]
    assert [en.number(x, sign=True) for x in (2, -2, 0.1)] == ["+2", "−2", "0"]


def test_an_estimate_keeps_three_digits():
    assert [en.rough(x) for x in (377_333, -36.346, 0.004, 0)] == ["377,000", "−36.3", "0.00", "0"]


def test_ukrainian_has_three_plural_forms():
    said = [uk.plural("{count} locomotive", "{count} locomotives", n) for n in (1, 3, 11, 21)]
    assert said == ["1 тепловоз", "3 тепловози", "11 тепловозів", "21 тепловоз"]


def test_no_translation_holds_stray_english():
    english = re.compile(r"(?<![-\w{])(the|of|and|is|to|with|for|not|it|in|or)(?![-\w}])")
    texts = [form for entry in catalog_entries("uk") for form in forms(entry.string)]
    assert [text for text in texts if english.search(text)] == []


def test_every_error_of_reading_sizing_and_sweeping_is_raised_with_a_message():
    """An error of plain text could not be shown in another language."""
    plain = [
        f"{path.relative_to(PACKAGE)}:{call.lineno}"
        for part in ("tables", "duty_cycles/reading", "sizing", "sweeps", "reports")
        for path in (PACKAGE / part).rglob("*.py")
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(call, ast.Call)
        and getattr(call.func, "id", "") in ("InputError", "InfeasibleError")
        and isinstance(call.args[0], ast.Constant | ast.JoinedStr | ast.BinOp)
    ]
    assert plain == []


def test_lang_reaches_a_studys_error(cli, examples, tmp_path):
    (tmp_path / "s.toml").write_text("[limits]\nstorage_mass_kg = -1")
    run = cli(
        "size", examples / "station_trace.csv", "--study", tmp_path / "s.toml", "--lang", "uk"
    )
    assert run.err.startswith("помилка: ")
    assert run.err.endswith("значення -1 недопустиме. Потрібно щонайменше 0.\n")


def test_a_missing_file_is_named_in_ukrainian_throughout(cli, tmp_path):
    assert "(немає такого файлу чи теки)" in cli("size", tmp_path / "a.csv", "--lang", "uk").err


def test_a_nested_sentence_is_translated_with_its_numbers():
    shortfall = Shortfall(rule="duty_peak", needed=1200.5, available=1000, in_winter=True)
    worded = uk.message(str(shortfall))
    assert worded.startswith("Узимку: ")
    assert worded.endswith("1\xa0200,5 кВт; установка дає 1\xa0000,0 кВт, бракує 200,5 кВт.")


def test_a_built_in_model_has_its_ukrainian_name_in_a_message():
    entry = next(one for one in catalog_entries("uk") if one.context and "{model}" in one.id)
    values = dict.fromkeys(fields(entry.id), 7) | {"model": "ChME3"}
    assert "ЧМЕ3" in uk.message(Message("", entry.context, values))


def test_a_name_that_looks_like_a_number_is_left_alone():
    text = message("plant_without_storage", "{engine} without storage", engine="01.03")
    assert uk.message(text) == "01.03 без накопичувача"


def test_each_of_joined_sentences_is_worded_and_plain_text_is_kept():
    plant = message("plant_without_storage", "{engine} without storage", engine="e")
    assert uk.message(joined([plant, "Something {new}."])) == "e без накопичувача Something {new}."


@pytest.mark.parametrize(
    ("code", "values"), [("from_a_later_version", {}), ("plant_without_storage", {"motor": "e"})]
)
def test_a_message_that_another_version_stored_stays_in_english(code, values):
    assert uk.message(Message("As stored.", code, values)) == "As stored."


def test_a_sentence_stored_without_a_code_is_looked_up_whole():
    assert uk.message("the measured fuel") == "виміряна витрата палива"


def test_markup_in_one_field_does_not_unescape_another():
    assert en("{a} {b}", a=Markup("<i>"), b="<b>") == "<i> &lt;b&gt;"


def test_an_unknown_language_is_refused():
    with pytest.raises(InputError, match="en, uk"):
        translator("de")
