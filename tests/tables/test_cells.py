import pytest

from shuntsize.tables.encodings import guess_encoding
from shuntsize.tables.numbers import BAD, BLANK, parse_number, parse_numbers


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1 205,5", 1205.5),
        ("1\u202f205", 1205),
        ("1.205,5", 1205.5),
        ("1,205.5", 1205.5),
        ("1,205,000", 1_205_000),
        ("1'205.5", 1205.5),
        ("−0,4", -0.4),
        (",5", 0.5),
        ("2,65E+01", 26.5),
    ],
)
def test_a_number_is_read_in_any_usual_spelling(cell, value):
    assert parse_numbers([cell, "0"])["value"].tolist() == [value, 0]


@pytest.mark.parametrize("cell", ["1 2O5", "12 34", "1,2,3", "1_000", "04.03.25", ".", "inf", "5-"])
def test_a_slip_is_not_a_number(cell):
    assert parse_numbers([cell, "0"])["state"][0] == BAD


@pytest.mark.parametrize("cell", ["", " ", "-", "н/д", "#N/A"])
def test_a_mark_for_no_value_is_blank(cell):
    assert parse_number(cell)[1] == BLANK


@pytest.mark.parametrize("encoding", ["cp1251", "cp866", "utf-8", "utf-16-be"])
@pytest.mark.parametrize("header", ["Время;Мощность, кВт", "ВРЕМЯ;МОЩНОСТЬ, КВТ", "Час;P, кВт"])
def test_a_few_words_among_many_digits_show_the_encoding(header, encoding):
    text = header + "\n8:00;26,5" * 500
    data = text.encode(encoding)
    assert data.decode(guess_encoding(data)) == text


def test_koi8_is_told_from_windows_by_the_case_of_its_letters():
    assert guess_encoding("Время;Мощность, кВт".encode("koi8-u")) == "koi8-u"
