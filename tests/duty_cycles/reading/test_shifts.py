import pytest

from shuntsize.errors import InputError

SAME_REPORT = {
    "plain": "shift,work_kwh,fuel_kg,duration_h / 1,700,200,12 / 2,500,150,12 / 3,90,99,12",
    "tank only": "Зміна;Паливо, кг;;;Робота, кВт·год / ;на початок;екіпіровка;на кінець; / "
    "1;900;;700;700 / 2;700;1000;1550;500 / 3;1550;0;1451;90",
    "totals with no label": "shift,work_kwh,fuel_kg / a,700,200 / b,500,150 / c,90,99 / ,1290,449",
    "totals after the figures": "work_kwh,fuel_kg,shift / 700,200,1 / 500,150,2 / 90,99,3 / "
    "1290,449,Total / 430,149.7,Mean",
    "newest first": "Дата;Смена;Работа, МВт·ч;Расход, кг / 06.03.2025;день;0,09;99 / "
    "05.03.2025;день;0,5;150 / 04.03.2025;день;0,7;200",
    "with mean power": "Shift;Start;End;Mean power, kW;Work, kWh;Fuel, kg / "
    "1;8:00;20:00;58;700;200 / 2;20:00;8:00;42;500;150 / 3;8:00;20:00;8;90;99",
    "a driver called Max": "shift,driver,work_kwh,fuel_kg,length_m / 1,Max,700,200,3000 / "
    "2,Максим,500,150,2000 / 3,,90,99,0",
    "overlapping": "shift,work_kwh,fuel_kg / 1,700,200 / 2,500,150 / 2,500,150 / 3,90,99",
    "a signature": "Смена;Работа, кВт·ч;Расход, кг / 1;700;200 / 2;500;150 / 3;90;99 / Инженер",
}


@pytest.mark.parametrize("form", SAME_REPORT)
def test_each_layout_gives_the_same_report(read, form):
    report = read(SAME_REPORT[form])
    assert report.work_kwh == pytest.approx([700, 500, 90])
    assert report.fuel_kg.tolist() == [200, 150, 99]
    assert report.duration_h.tolist() == [12, 12, 12]


def test_a_shift_lasts_as_long_as_its_row_or_the_option_says(read):
    assert read("shift;work_kwh;Тривалість / 1;5;11:30 / 2;6;8:15").duration_h.tolist() == [
        11.5,
        8.25,
    ]
    assert read("shift,work_kwh / 1,5", shift_h=8).duration_h.tolist() == [8]


def test_a_report_may_lack_fuel_but_part_of_it_is_never_taken_for_all(read):
    assert read("shift,work_kwh / 1,5").fuel_kg is None
    partial = read("shift,work_kwh,fuel_kg / 1,5,9 / 2,6,")
    assert partial.fuel_kg is None
    assert "row 3 has no fuel" in partial.warnings[0]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("2,-5,100,12", "below 0"),
        ("2,lots,100,12", '"lots" is not a number'),
        ("2,700000,100,12", "--work-unit"),
        ("2,700,-1,12", "fuel -1"),
        ("2,700,100,0", "cannot last 0 h"),
    ],
)
def test_an_impossible_shift_is_refused_with_its_row(read, row, words):
    with pytest.raises(InputError, match=f"row 3: .*{words}"):
        read(f"shift,work_kwh,fuel_kg,duration_h / 1,700,200,12 / {row}")


def test_a_named_shift_that_equals_the_sum_of_the_others_is_a_shift(read):
    assert read("shift,work_kwh / A,100 / B,200 / C,300").work_kwh.sum() == 600


def test_a_report_and_a_trace_are_not_joined(read):
    with pytest.raises(InputError, match="one kind"):
        read("shift,work_kwh / 1,5", "time_s,power_kw / 0,1 / 9,2")
