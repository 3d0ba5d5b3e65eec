import zipfile

import pytest
import xlsxwriter

from shuntsize.errors import InputError
from shuntsize.tables import limits
from shuntsize.tables.opening import open_tables


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b" \r\n\r\n", "is empty"),
        (b"1;" * 5000, "limit of 1,000 columns"),
        (b"1" * 500_000, "line longer than the limit"),
        (bytes(range(256)) * 9, "neither text nor a workbook"),
        (b"<html><table>", "web page"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_a_file_that_is_no_usable_table_is_refused(tmp_path, data, words):
    path = tmp_path / "export.xls"
    path.write_bytes(data)
    with pytest.raises(InputError, match=f"export.xls: .*{words}"):
        open_tables(path)


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    with pytest.raises(InputError, match="Check the path"):
        open_tables(tmp_path / "missing.csv")
    with pytest.raises(InputError, match="is a folder"):
        open_tables(tmp_path)


@pytest.mark.parametrize("limit", ["MAX_ROWS", "MAX_TEXT_BYTES"])
def test_text_past_a_limit_is_refused_before_it_is_parsed(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 100)
    (tmp_path / "long.csv").write_text("1\n" * 101)
    with pytest.raises(InputError, match="the limit of"):
        open_tables(tmp_path / "long.csv")


def test_a_workbook_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_WORKBOOK_BYTES", 10_000)
    with zipfile.ZipFile(tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 20_000)
    with pytest.raises(InputError, match="unpacks to more than"):
        open_tables(tmp_path / "packed.xlsx")


def test_a_stray_cell_in_the_far_corner_is_refused_without_filling_the_memory(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "stray.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "time")
        sheet.write("XFD1048576", 1)
    with pytest.raises(InputError, match="limits of"):
        open_tables(tmp_path / "stray.xlsx")


def test_rows_are_numbered_as_an_editor_numbers_them(tmp_path):
    (tmp_path / "a.csv").write_bytes(b'a;"b\r\nc"\r\n\r\n1;2\r\n3;4')
    assert [row.number for row in open_tables(tmp_path / "a.csv")[0].head] == [1, 4, 5]
