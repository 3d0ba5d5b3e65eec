import csv
import gzip
import io
import struct
import zipfile
import zlib

import numpy as np
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st
from odf import opendocument
from odf import table as ods

from shuntsize.errors import InputError
from shuntsize.tables import opening, text
from shuntsize.tables.opening import open_tables, sources_in
from shuntsize.tables.stamps import parse_stamps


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
    monkeypatch.setattr(text, limit, 100)
    (tmp_path / "long.csv").write_text("1\n" * 101)
    with pytest.raises(InputError, match="the limit of"):
        open_tables(tmp_path / "long.csv")


def test_a_workbook_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(opening, "MAX_WORKBOOK_BYTES", 10_000)
    with zipfile.ZipFile(tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 20_000)
    with pytest.raises(InputError, match="more than the limit"):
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


def only_table(path, data, **options):
    path.write_bytes(data)
    [table] = open_tables(path, **options)
    return table


@given(
    st.lists(st.lists(st.text('aя;" \n', max_size=4).map(str.strip), max_size=4), max_size=30),
    st.sampled_from([8, 10**4]),
)
def test_rows_of_any_width_are_those_that_the_csv_module_wrote(tmp_path, monkeypatch, rows, piece):
    monkeypatch.setattr(text, "_FIRST_PIECE_CHARACTERS", piece)
    written, expected = io.StringIO(), []
    for row in [["time", "power"], *rows]:
        if any(row):
            expected.append((written.getvalue().count("\n") + 1, row))
        csv.writer(written, delimiter=";").writerow(row)
    table = only_table(tmp_path / "a.csv", written.getvalue().encode(), separator=";")
    blocks = list(table.blocks())
    assert [pair for b in blocks for pair in zip(b.numbers, b.rows, strict=True)] == expected


def test_a_column_is_blank_where_a_row_is_short_and_each_distinct_cell_is_parsed_once(tmp_path):
    [block] = only_table(tmp_path / "a.csv", b"t;p\n1;5\n2\n3;5;9\n4;5\n").blocks()
    seen = []

    def parse(cells):
        seen.extend(cells.to_pylist())
        return {"text": np.array(seen)}

    column = block.parsed(1, parse)["text"]
    assert (column.tolist(), seen) == (["p", "5", "", "5", "5"], ["p", "5", ""])
    assert block.widths.tolist() == [2, 2, 1, 3, 2]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1251", "utf-16"])
def test_a_run_of_nul_bytes_of_any_length_stays_visible(tmp_path, encoding):
    written = "Час;Потужність\n" + "1;5\n" * 200 + "\0" * 300_000 + "8;5\n9;5"
    table = only_table(tmp_path / "a.csv", written.encode(encoding))
    assert table.head[0].cells == ["Час", "Потужність"]
    assert [row for b in table.blocks() for row in b.numbers[b.count("\0") > 0]] == [202]


def test_an_encoding_that_is_not_guessed_is_refused_with_the_remedy(cli, tmp_path):
    rows = "".join(f"8:{minute:02};{minute},5\n" for minute in range(60))
    (path := tmp_path / "a.csv").write_bytes(f"Час;Потужність, кВт\n{rows}".encode("koi8-u"))
    assert "give --encoding" in cli("inspect", path).err
    assert cli("inspect", path, "--encoding", "koi8-u", "--json").json["peak_kw"] == 59.5


def test_a_quotation_mark_that_hides_rows_is_refused_with_its_row(tmp_path):
    with pytest.raises(InputError, match="row 3: a quotation mark is not closed"):
        only_table(tmp_path / "a.csv", b't;p\n1;5\n2;"5\n3;5\n4;5\n')


def test_a_spreadsheets_padding_is_not_a_column(tmp_path):
    table = only_table(tmp_path / "a.csv", (b"1;5" + b";" * 16_382 + b"\n") * 3)
    assert [row.cells[:3] for row in table.head] == [["1", "5", ""]] * 3


def test_an_ods_time_past_midnight_is_a_time(tmp_path):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), ods.Table(name="Night")
    for time in ("PT23H58M00S", "PT24H00M00S", "PT31H02M07.5S"):
        sheet.addElement(row := ods.TableRow())
        row.addElement(ods.TableCell(valuetype="time", timevalue=time))
    book.spreadsheet.addElement(sheet)
    book.save(tmp_path / "night.ods")
    cells = [row.cells[0] for row in open_tables(tmp_path / "night.ods")[0].head]
    assert (parse_stamps(cells)["clock_s"] - 24 * 3600).tolist() == [-120, 0, 7 * 3600 + 127.5]


@pytest.mark.parametrize(("rows", "warnings"), [(65_535, 0), (65_536, 1)])
def test_a_full_sheet_was_probably_cut_short(tmp_path, rows, warnings):
    with xlsxwriter.Workbook(tmp_path / "full.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "power")
        sheet.write(rows - 1, 0, 1)
    [table] = open_tables(tmp_path / "full.xlsx")
    assert ["cut short" in warning for warning in table.warnings] == [True] * warnings


def test_a_name_that_winrar_wrote_twice_keeps_its_letters(tmp_path):
    """It writes the name in the DOS code page, and again in an extra field, in UTF-8."""
    name = "Смена первая.csv"
    in_dos, member = name.encode("cp866"), zipfile.ZipInfo("x" * len(name))
    extra = struct.pack("<BI", 1, zlib.crc32(in_dos)) + name.encode()
    member.extra = struct.pack("<HH", 0x7075, len(extra)) + extra
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w") as archive:
        archive.writestr(member, "1")
    path.write_bytes(path.read_bytes().replace(b"x" * len(name), in_dos))
    assert [source.member for source in sources_in(path)] == [name]


def test_a_packed_file_within_an_archive_is_unpacked_too(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("day.gzdat", gzip.compress(b"records"))
    assert [source.start(99) for source in sources_in(tmp_path / "a.zip")] == [b"records"]
