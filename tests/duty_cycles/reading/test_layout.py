import datetime

import pytest
import xlsxwriter

from shuntsize.duty_cycles.read_options import ReadOptions
from shuntsize.duty_cycles.reading import read_duty
from shuntsize.duty_cycles.reading.vocabulary import meaning_of
from shuntsize.errors import InputError

ROWS = "8:00;10 / 8:02;20,5 / 8:04;30"
SAME_DUTY = {
    "a row of units": f"Час;Потужність / ;кВт / {ROWS}",
    "units in brackets below": f"time;power / [hh:mm];[kW] / {ROWS}",
    "a group above": f";ДГУ / Время;Мощность, кВт / {ROWS}",
    "the name above, the rest below": f"Время;Мощность / записи;генератора, кВт / {ROWS}",
    "facts above": f"Тепловоз;ЧМЭ3 / Мощность, кВт;993 / Дата;04.03.2025 / t;P, кВт / {ROWS}",
    "a line break in a cell": f'Час;"Потужність\nДГУ, кВт" / {ROWS}',
    "a stated separator": f"sep=; / time;power_kw / {ROWS}",
    "capitals and Latin look-alikes": f"ЧАС;ПОТУЖНIСТЬ, кBт / {ROWS}",
    "a header on each page": "Звіт / Час;P, кВт / 8:00;10 / Сторінка 1 / \fЗвіт / Час;P, кВт / "
    "8:02;20,5 / 8:04;30 / Разом;60,5 / Машиніст Іваненко",
    "numbered columns": "№;Час;P, кВт / 1;2;3 / 1;8:00;10 / 2;8:02;20,5 / 3;8:04;30",
    "blank rows and columns": ";P, kW;;Time /  / ;10;;8:00 / ;;; / ;20.5;;8:02 / ;30;;8:04",
    "a remark": "time,power_kw,note / 8:00,10,max load / 8:02,20.5,a;b / 8:04,30,",
    "no header": "2025-03-04 08:00,10 / 2025-03-04 08:02,20.5 / 2025-03-04 08:04,30",
    "aligned columns": "Час   Потужність, кВт / 8:00    10 / 8:02  20,5 / 8:04    30",
    "single spaces": "time power_kw / 2025-03-04 8:00 10 / 2025-03-04 8:02 20.5 / "
    "2025-03-04 8:04 30",
    "one column with decimal commas": "Мощность, кВт / 10,0 / 20,5 / 30,0",
    "two columns of whole numbers": "time_s,P W / 0,10000 / 120,20500 / 240,30000",
    "numbers kept as text": 'time;power_kw / 8:00;\'10 / 8:02;="20,5" / 8:04;" 30 "',
    "other powers beside it": "Час;Потужність, %;Aux power, kW;P, кВт / 8:00;1;5;10 / "
    "8:02;2;5;20,5 / 8:04;3;5;30",
    "lines pasted into one column": '"time,power_kw" / "8:00,10" / "8:02,20.5" / "8:04,30"',
    "a title over one column": "Тепловоз ЧМЭ3-2567 / 10 / 20,5 / 30",
    "a wider table above": f"Дата;Смена;Начало;Конец / 04.03.2025;1;8:00;20:00 / t;P, кВт / {ROWS}",
    "facts below": f"Время;P, кВт / {ROWS} / Работа, кВт·ч;2,0 / Расход топлива, кг;5",
    "columns to ignore": "time,power_kw,status,day,fuel_type / 8:00,10,0,Mon,B7 / "
    "8:02,20.5,0,Mon,B7 / 8:04,30,1,Mon,B7",
    "kilovolts and amperes": "Время;U, кВ;I, А / 8:00;0,1;100 / 8:02;0,5;41 / 8:04;0,3;100",
    "megawatts": "time;Power (MW) / 8:00;0,010 / 8:02;0,0205 / 8:04;0,030",
    "grouped thousands": 'time,power_w / 8:00,"10,000" / 8:02,"20,500.0" / 8:04,"30,000"',
}


@pytest.mark.parametrize("form", SAME_DUTY)
def test_each_layout_gives_the_same_duty(read, form):
    duty = read(SAME_DUTY[form])
    assert duty.power_kw == pytest.approx([10, 20.5, 30])
    assert duty.time_s.tolist() == [0, 120, 240]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time,power_kw / 8:00,10 / 8:02,20,5", "row 3: has 3 cells"),
        ('time,power_kw,note / 8:00,1,"a / 8:02,2,b / 8:04,3,c', "row 2: a quotation mark"),
        ("time;P, W / 8:00;0 / 8:02;26,500", "row 3: .* may be 26.5 or 26500"),
        ("time,power_kw / 8:00,1 / 8:02,-inf", 'row 3: power "-inf"'),
        ("time,power_kw / 8:00,1 / 8:02,1e999", "row 3"),
        ("time,power_kw / 8:00,1 / 8:02,-300", "row 3: .* below 0"),
        ("time,power_kw / 8:00,1 / 8:O2,5 / 8:04,1", 'row 3: time "8:O2"'),
        ("time,power_kw / 8:00, / 8:02,", "no samples"),
        ("10 / 2O5 / 30", 'row 2: power "2O5"'),
        ("[limits] / a = 5 / b = [1, 2, 3] / [engine] / c = [4, 5, 6]", "no column holds power"),
        ("time,power_kw / 8:00,1 / noon,5 / 8:04,1", 'row 3: time "noon"'),
        ("Час;P, кВт; / ;1;2 / 8:00;1;2 / 8:02;3;4", "each hold power"),
        ("Час;Потужність, x10 кВт / 8:00;1 / 8:02;2", "no column holds power"),
        ("2O5 / 10 / 30", "2O5"),
        ("time;Power, % / 8:00;1 / 8:02;2", "no column holds power"),
        ("time;Work / 8:00;1 / 8:02;2", "no column holds power"),
        ("time a power_kw / 8:00 1 2 / 8:02 3 / 8:04 1 2", "row 3: has 2 cells"),
    ],
)
def test_what_could_be_misread_is_refused_with_its_place(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


@pytest.mark.parametrize(
    ("text", "options", "power_kw"),
    [
        ("t;P1, kW;P2, kW / 8:00;1;2 / 8:02;3;4", {"power_column": ["P1", "3"]}, [3, 7]),
        ("t;P1, kW;P2, kW / 8:00;1;2 / 8:02;3;4", {"power_column": "p2, kw"}, [2, 4]),
        ("time,power_kw / 8:00,9000 / 8:02,0", {"power_unit": "W"}, [9, 0]),
        ("t;P, W / 8:00;0 / 8:02;26,500", {"decimal": "."}, [0, 26.5]),
        ("a~b / 0~5 / 2~6", {"separator": "~", "power_column": "b"}, [5, 6]),
        ("x;1 / a;b / 0;5 / 2;6", {"header_row": 2, "power_column": "b"}, [5, 6]),
    ],
)
def test_an_option_overrides_each_guess(read, text, options, power_kw):
    assert read(text, **options).power_kw.tolist() == power_kw


@pytest.mark.parametrize(
    ("header", "role", "unit"),
    [
        ("Мощность в кВт", "power", "kW"),
        ("Power [k W]", "power", "kW"),
        ("МощностькВт", "power", "kW"),
        ("PowerKW", "power", "kW"),
        ("Потужність, к.с.", "power", "hp"),
        ("Ток секции, А", "current", "A"),
        ("Робота, кВт·год", "work", "kWh"),
        ("Час", "time", None),
        ("Час, год", "time", "h"),
        ("Время, час", "time", "h"),
        ("Время, с", "time", "s"),
        ("Время работы, ч", "duration", "h"),
        ("Витрата палива, л/год", "fuel", "l/h"),
        ("fuel_kg_per_h", "fuel", "kg/h"),
        ("Плотность топлива", None, None),
        ("Удельный расход, г/кВт·ч", None, None),
    ],
)
def test_a_header_names_its_role_and_unit(header, role, unit):
    assert meaning_of(header)[:2] == (role, unit)


def test_a_first_line_marks_a_trace_as_synthetic(read):
    rows = "time_s,power_kw / 0,1 / 60,2"
    assert read(f"# synthetic: station duty, seed 3, mean power 17 kW / {rows}").synthetic
    assert not read(rows).synthetic


@pytest.fixture
def two_days(tmp_path):
    path = tmp_path / "дві доби.xlsx"
    with xlsxwriter.Workbook(path, {"default_date_format": "dd.mm.yyyy hh:mm"}) as book:
        book.add_worksheet("Титул").write_row(0, 0, ["Тепловоз", 2567])
        for day in (4, 5):
            sheet = book.add_worksheet(f"День {day}")
            sheet.write_row(2, 1, ["Час", "Потужність, кВт"])
            sheet.write_row(3, 1, [datetime.datetime(2025, 3, day), 1.234 * day])
            sheet.write_row(4, 1, [datetime.datetime(2025, 3, day, 0, 2), "26,500"])
            sheet.write_row(5, 1, [datetime.datetime(2025, 3, day, 0, 4), "7,5"])
    return path


def test_two_sheets_with_data_are_refused_by_name(two_days):
    with pytest.raises(InputError, match=r'"День 4" and "День 5" .* --sheet'):
        read_duty(two_days)


def test_sheets_can_be_picked_or_joined(two_days):
    assert read_duty(two_days, ReadOptions(sheet="день 5")).power_kw.tolist() == [6.17, 26.5, 7.5]
    assert read_duty(two_days, ReadOptions(sheet="all")).starts_segment.sum() == 2


@pytest.mark.parametrize("blank", ["", "-"])
def test_blanks_that_may_be_zeros_are_refused_until_named(cli, tmp_path, blank):
    path = tmp_path / "hidden_zeros.csv"
    powers = [90, blank, blank, 60, blank, 30]
    path.write_text("time_s;power_kw\n" + "".join(f"{120 * n};{p}\n" for n, p in enumerate(powers)))
    refused = cli("inspect", path)
    assert refused.status == 2
    assert "row 3" in refused.err and "--blank-power zero or --blank-power lost" in refused.err
    as_zero = cli("inspect", path, "--blank-power", "zero", "--json").json
    assert (as_zero["samples"], as_zero["energy_kwh"]) == (6, pytest.approx(6))
    assert cli("inspect", path, "--blank-power", "lost", "--json").json["samples"] == 3


@pytest.mark.parametrize("above", ["", "sep=, / ", "Depot 4 / "])
def test_the_synthetic_mark_survives_a_line_above_it(read, above):
    assert read(f"{above}# synthetic / time_s,power_kw / 0,10 / 120,20").synthetic


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("braking_kw", 300),
        ("Dynamic brake power, W", 300_000),
        ("Гальмівна потужність, кВт", -300),
        ("Мощность торможения, МВт", 0.3),
    ],
)
def test_braking_power_is_its_own_channel_and_never_the_traction(read, header, cell):
    text = f"time_s;{header};Power, kW / 0;;50 / 10;{cell};0"
    assert read(text).braking_kw.tolist() == [0, 300]
    assert read(text).power_kw.tolist() == [50, 0]
    assert read(text, average_s=20).braking_kw.tolist() == [150]
    with pytest.raises(InputError, match="no column holds power"):
        read(f"time_s;{header} / 0;0 / 10;{cell}")


def test_a_trace_of_power_is_not_joined_to_one_of_energy(read):
    with pytest.raises(InputError, match=r"1.csv is a trace of power .*2.csv is a trace of energy"):
        read("time_s,power_kw / 0,60 / 60,60", "time_s,Energy (kWh) / 120,1 / 180,1")
