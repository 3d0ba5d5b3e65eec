import csv
import datetime
import io
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shuntsize.duty_cycles.reading import read_duty
from shuntsize.duty_cycles.summary import summarise
from shuntsize.errors import InputError
from shuntsize.tables import numbers

FORMS = sorted(p for p in (Path(__file__).parent / "forms").iterdir() if p.name[0] != ".")
EXCEL_ZERO = datetime.datetime(1899, 12, 30)
TIME_FORMS = {
    ("time",): lambda t: [t.isoformat()],
    ("Дата і час",): lambda t: [t.strftime("%d.%m.%Y %H:%M:%S")],
    ("Timestamp",): lambda t: [t.strftime("%m/%d/%Y %I:%M:%S %p")],
    ("ДАТА", "ВРЕМЯ"): lambda t: [t.strftime("%d.%m.%y"), f"{t.hour}:{t:%M:%S}"],
    ("Date/Time",): lambda t: [f"{t.isoformat()}+02:00"],
    ("Unix time",): lambda t: [str(int(t.replace(tzinfo=datetime.UTC).timestamp()))],
    ("Час",): lambda t: [(t - EXCEL_ZERO) / datetime.timedelta(days=1)],
    ("Время, с",): lambda t: [(t - datetime.datetime(2025, 1, 1)).total_seconds()],
}
POWER_FORMS = {
    ("power_kw",): lambda kw: [kw],
    ("Потужність ДГУ, кВт",): lambda kw: [kw],
    ("мощность (Вт)",): lambda kw: [f"{round(kw * 1000):,}".replace(",", " ")],
    ("Power [MW]",): lambda kw: [kw / 1000],
    ("Мощность, л.с.",): lambda kw: [kw / 0.73549875],
    ("Напруга, В", "Струм, А"): lambda kw: [500.0, kw * 2],
}


def random_table(pick, times, powers):
    (time_names, time_cells), (power_names, power_cells) = (
        pick.choice(list(forms.items())) for forms in (TIME_FORMS, POWER_FORMS)
    )
    header = [*time_names, *power_names, "№", ""]
    rows = [
        [*time_cells(time), *power_cells(kw), str(number), ""]
        for number, (time, kw) in enumerate(zip(times, powers, strict=True), start=1)
    ]
    if pick.random() < 0.3:
        rows.reverse()
    middle = len(rows) // 2
    rows[middle:middle] = pick.choice(
        [[], [header], [[""] * len(header)], rows[middle - 2 : middle]]
    )
    if pick.random() < 0.5:
        rows.append(["Разом", *[""] * (len(time_names) - 1), *power_cells(sum(powers)), "", ""])
    order = pick.sample(range(len(header)), len(header))
    titles = pick.choice([[], [["Звіт про роботу тепловоза ЧМЕ3"], ["Депо", "Основа"], []]])
    return titles + [[row[i] for i in order] for row in (header, *rows)]


def save(pick, rows, stem):
    suffix = pick.choices([".csv", ".xlsx", ".ods"], [20, 2, 1])[0]
    path = stem.with_suffix(suffix)
    if suffix != ".csv":
        rows = [row + [""] * (len(rows[-1]) - len(row)) for row in rows]
        pd.DataFrame(rows, dtype=object).to_excel(path, header=False, index=False)
        return path
    mark, text = pick.choice(".,"), io.StringIO()
    csv.writer(
        text,
        delimiter=pick.choice(",;\t|"),
        lineterminator=pick.choice(["\n", "\r\n", "\r"]),
        quoting=pick.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows(
        [f"{c:.9f}".replace(".", mark) if isinstance(c, float) else c for c in row] for row in rows
    )
    encoding = pick.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1251", "cp1125"])
    path.write_bytes(text.getvalue().encode(encoding))
    return path


@settings(max_examples=120)
@given(seed=st.integers(0, 2**32))
def test_a_duty_saved_in_any_mix_of_forms_is_read_back(tmp_path, seed):
    pick = random.Random(seed)
    count, step_s = pick.randint(8, 60), pick.choice([1, 10, 120])
    steps_s = [step_s * pick.choice([1, 1, 1, 2]) for _ in range(count - 1)]
    steps_s[pick.randrange(count - 1)] = 7200
    time_s = np.cumsum([0, *steps_s]).tolist()
    start = datetime.datetime(2025, pick.randint(4, 9), pick.randint(1, 28), 23, 50)
    times = [start + datetime.timedelta(seconds=seconds) for seconds in time_s]
    powers = [pick.choice([0.0, pick.randint(1, 8000) / 10]) for _ in times]

    duty = read_duty(save(pick, random_table(pick, times, powers), tmp_path / "зміна 1"))

    assert duty.power_kw == pytest.approx(powers, abs=1e-4)
    assert duty.time_s.tolist() == time_s
    assert duty.starts_segment.tolist() == [True, *(step == 7200 for step in steps_s)]


@settings(max_examples=400)
@given(seed=st.integers(0, 2**32))
def test_a_damaged_file_gives_a_sound_duty_or_a_refusal_that_names_it(tmp_path, seed):
    pick = random.Random(seed)
    original = pick.choice(FORMS)
    data = bytearray(original.read_bytes())
    for _ in range(pick.choice([1, 2, 5, 30])):
        at = pick.randint(0, len(data))
        junk = [b"", b'"', b"\n", b";", b",", b"-", b"9" * 20, b"1e308", b"\0", pick.randbytes(3)]
        data[at : at + pick.choice([0, 1, 1, 3, 40, 400])] = pick.choice(junk)
    path = tmp_path / original.name
    path.write_bytes(data)
    try:
        summary = summarise(read_duty(path))
    except InputError as refusal:
        assert path.name in str(refusal)
    else:
        assert summary.duration_h > 0
        assert 0 <= summary.mean_kw <= 2 * 993


def test_a_long_table_loses_no_digit_to_single_precision(monkeypatch, read_frame):
    monkeypatch.setattr(numbers, "_COMPACT_FROM_ROWS", 0)
    power_kw = [100.0] * 5000 + [100.1, 0.3]  # Only the last block needs double precision.
    frame = pd.DataFrame({"time_s": range(len(power_kw)), "power_kw": power_kw})
    assert read_frame(frame).power_kw.tolist() == power_kw
