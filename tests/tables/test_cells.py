import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shuntsize.files import encoding_of
from shuntsize.tables.numbers import BAD, BLANK, GOOD, parse_number, parse_numbers
from shuntsize.tables.stamps import date_of, parse_stamps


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
    assert data.decode(encoding_of(data)) == text


@given(st.lists(st.from_regex(r" ?-?[0-9]{0,5}[.,]?[0-9]{0,5}", fullmatch=True), max_size=30))
def test_a_column_of_numbers_is_read_as_each_cell_is_alone(cells):
    alone, together = list(map(parse_number, cells)), parse_numbers(cells)
    for at, field in enumerate(("value", "state")):
        np.testing.assert_array_equal(together[field], [one[at] for one in alone])


def test_stamps_of_several_shapes_share_a_column():
    cells = ["4 березня 2025 р. 9:05", " 2025-03-04T21:30:07.5", "'3/4/25\xa01:02 PM", "н/д", "x"]
    parsed = parse_stamps(cells)
    assert parsed["state"].tolist() == [GOOD, GOOD, GOOD, BLANK, BAD]
    assert parsed["clock_s"][:3].tolist() == [9 * 3600 + 300, 21.5 * 3600 + 7.5, 13 * 3600 + 120]
    assert {str(date_of(int(date), "mdy")) for date in parsed["date"][:3]} == {"2025-03-04"}
