import bz2
import datetime
import gzip
import io
import json
import lzma
import os
import sys
import tarfile
import tempfile
import zipfile

import pandas as pd
import pytest
import xlsxwriter

from shuntsize.duty_cycles.reading import read_duty
from shuntsize.errors import InputError
from shuntsize.tables import unpacking

TEXT = b"time_s,power_kw\n0,1.125\n60,2\n"
RECORDS = [{"time_s": 0, "power_kw": 1.125}, {"time_s": 60, "power_kw": 2}]


def zipped(members):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def tarred():
    with tarfile.open(fileobj=(data := io.BytesIO()), mode="w:gz") as tar:
        member = tarfile.TarInfo("../outside.csv")
        member.size = len(TEXT)
        tar.addfile(member, io.BytesIO(TEXT))
    return data.getvalue()


FILES = {
    "gzip": gzip.compress(TEXT),
    "bzip2": bz2.compress(TEXT),
    "xz": lzma.compress(TEXT),
    "tar": tarred(),
    "zip": zipped({"a/b.csv": TEXT, "__MACOSX/._b.csv": b"\0", "photo.jpg": b"\0"}),
    "records": json.dumps({"meta": {"ids": [1]}, "data": RECORDS}).encode(),
    "lines": "\n".join(map(json.dumps, RECORDS)).encode("utf-16"),
    "columns": json.dumps({"time_s": [0, 60], "power_kw": [1.125, 2]}).encode(),
    "split": pd.DataFrame(RECORDS).to_json(orient="split").encode(),
    "nested": b'[{"time_s":0,"power":{"kW":1.125}},{"time_s":60,"power":{"kW":2}}]',
    "packed records": gzip.compress(json.dumps(RECORDS).encode()),
}


@pytest.mark.parametrize("kind", FILES)
def test_each_container_is_read_and_leaves_no_file_behind(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    (tmp_path / "export").write_bytes(FILES[kind])
    duty = read_duty(tmp_path / "export")
    assert (duty.power_kw.tolist(), duty.step_s, duty.warnings) == ([1.125, 2], 60, ())
    assert [path.name for path in tmp_path.iterdir()] == ["export"]


def test_parquet_with_its_times_as_the_index(tmp_path):
    pytest.importorskip("pyarrow")
    times = pd.date_range("2025-03-04 20:00", periods=3, freq="3s", tz="Europe/Kyiv", name="time")
    pd.DataFrame({"power_kw": [1.125, None, 2]}, times).to_parquet(tmp_path / "a.parquet")
    duty = read_duty(tmp_path / "a.parquet")
    assert (duty.power_kw.tolist(), duty.time_s.tolist()) == ([1.125, 2], [0, 6])
    assert duty.started_at == datetime.datetime(2025, 3, 4, 20)


def test_an_archives_tables_are_joined_and_the_user_is_told(tmp_path):
    members = {"day10.csv": TEXT.replace(b",2", b",3"), "day9.csv": TEXT, "readme.txt": b"Hello"}
    (tmp_path / "a.zip").write_bytes(zipped(members))
    duty = read_duty(tmp_path / "a.zip")
    assert duty.power_kw.tolist() == [1.125, 2, 1.125, 3]
    assert "2 tables were joined" in duty.warnings[0]
    assert "readme.txt" in duty.warnings[1]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (gzip.compress(b"0" * 2000), "limits of"),
        (zipped({"a.csv": b"0" * 600, "b.csv": b"0" * 600}), "limits of"),
        (zipped({f"{n}.csv": TEXT for n in range(4)}), "limits of 3 files"),
        (zipped({"a.csv": zipped({"b.csv": TEXT})}), r"\[a.csv\]: .*within another"),
        (zipped({"a.csv": TEXT + b"120,x\n"}), r"a.zip \[a.csv\], row 4"),
        (zipped({"a.pdf": b""}), "holds no file"),
        (gzip.compress(TEXT)[:-9], "cannot be unpacked"),
        (b'[{"time_s": 0,', "not valid JSON"),
        (b'{"format": 1}', "no list of records"),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_a_container_past_a_limit_or_damaged_is_refused(tmp_path, monkeypatch, data, words):
    monkeypatch.setattr(unpacking, "MAX_UNPACKED_BYTES", 1000)
    monkeypatch.setattr(unpacking, "MAX_MEMBERS", 3)
    (tmp_path / "a.zip").write_bytes(data)
    with pytest.raises(InputError, match=words):
        read_duty(tmp_path / "a.zip")


@pytest.mark.parametrize("first", [datetime.datetime(2025, 3, 4, 23), 23 / 24])
def test_a_workbook_whose_days_start_with_1904(tmp_path, first):
    hour = datetime.timedelta(hours=1) if isinstance(first, datetime.datetime) else 1 / 24
    with xlsxwriter.Workbook(tmp_path / "mac.xlsx", {"date_1904": True}) as book:
        sheet, clock = book.add_worksheet(), book.add_format({"num_format": "hh:mm"})
        sheet.write_row(0, 0, ["time", "power_kw"])
        sheet.write_column(1, 0, [first + n * hour for n in range(3)], clock)
        sheet.write_column(1, 1, [1, 2, 3])
    duty = read_duty(tmp_path / "mac.xlsx")
    assert duty.time_s.tolist() == [0, 3600, 7200]
    assert duty.started_at in (first, datetime.datetime(1970, 1, 1, 23))


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow only Unicode names")
def test_a_name_in_another_encoding_is_made_printable(tmp_path):
    (path := tmp_path / os.fsdecode("Депо.csv".encode("cp1251"))).write_bytes(TEXT + b"120,\n")
    duty = read_duty(path)
    assert duty.name == "%C4%E5%EF%EE.csv"
    assert duty.warnings[0].startswith(duty.name)
