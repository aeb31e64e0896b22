"""A small file can stand for a huge one. Each such is refused before it fills the memory."""

import struct
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

from labqms.workbooks import packages, sheets
from labqms.workbooks import xls as reader
from labqms.workbooks.reading import read
from tests.laboratory import refused
from tests.office import xlsx
from tests.workbooks.test_reading import ods, repacked, rows_of, with_rows

TOO_MUCH = "too many empty cells, or too much formatting"


def with_more(part, end, xml):
    return repacked(xlsx([["a"]]), part, lambda old: old.replace(end, xml + end))


def xls(sheets, rows):
    """Each row has one number, in its last column. All sheets share their records."""

    def record(code, body=b""):
        return struct.pack("<HH", code, len(body)) + body

    def start(kind):
        return record(0x809, struct.pack("<HHHHII", 0x600, kind, 0, 1997, 0, 0))

    def book(offset):
        listed = record(0x85, struct.pack("<IBBBB", offset, 0, 0, 1, 0) + b"S") * sheets
        font = record(0x31, bytes(14) + b"\x01\x00A")
        return start(5) + font + record(0xE0, bytes(20)) * 16 + listed + record(0x0A)

    cells = (record(0x203, struct.pack("<HHHd", row, 255, 15, 1)) for row in range(rows))
    return book(len(book(0))) + start(0x10) + b"".join(cells) + record(0x0A)


def test_a_row_that_ends_in_20_million_empty_cells_is_refused_unparsed(monkeypatch):
    data = with_rows(b"<row><c><v>1</v></c>" + b"<c/>" * 20_000_000 + b"</row>")
    monkeypatch.setattr("labqms.workbooks.xlsx._Workbook._sheet", lambda *_: pytest.fail("Parsed."))
    with refused(TOO_MUCH):
        read(data)


@pytest.mark.parametrize(
    "make",
    [
        lambda n: with_rows(b"<row>" + b"<c></c>" * n + b"</row>"),
        lambda n: with_rows(b"<row>" + b'<c a="" b="" c=""/>' * (n // 3) + b"</row>"),
        lambda n: with_rows(b"<other/>" * n),
        lambda n: with_more("xl/styles.xml", b"</fonts>", b"<font/>" * n),
        lambda n: with_more("xl/workbook.xml", b"</workbook>", b"<definedName/>" * n),
        lambda n: ods("<table:table-row>" + "<table:table-cell/>" * n + "</table:table-row>"),
    ],
    ids=["cells", "attributes", "unknown", "styles", "names", "ods"],
)
def test_the_parser_holds_only_so_much_at_once(monkeypatch, make):
    monkeypatch.setattr(packages, "MAX_ELEMENTS_HELD", 30_000)
    with refused(TOO_MUCH):
        read(make(100_000))


@pytest.mark.parametrize(
    ("limit", "data"),
    [
        ("sheets.MAX_BLANKS", with_rows(b"<row/>" * 101)),
        ("sheets.MAX_BLANKS", ods("<table:table-row/>" * 101)),
        ("sheets.MAX_MERGES", with_rows(b'<mergeCell ref="B2:C2"/>' * 101)),
    ],
    ids=["rows", "ods", "merges"],
)
def test_what_holds_nothing_is_counted_too(monkeypatch, limit, data):
    monkeypatch.setattr(f"labqms.workbooks.{limit}", 100)
    with refused(TOO_MUCH):
        read(data)


@pytest.mark.parametrize("filler", [b",", b"\n", b"\r"])
def test_a_text_file_of_nothing_is_refused(filler):
    with refused(TOO_MUCH):
        read(b"a,b\n1,2" + filler * 3_000_000 + b"\n3,4")


def test_one_text_that_every_cell_repeats_counts_each_time():
    cell = f'<table:table-cell table:number-columns-repeated="200"><text:p>{"x" * 30_000}</text:p>'
    row = f'<table:table-row table:number-rows-repeated="99">{cell}</table:table-cell>'
    with refused("limit of 200 MB unpacked"):
        read(ods(row + "</table:table-row>"))


def test_sheets_that_share_one_part_are_counted():
    def repeat(book):
        sheet = book[book.index(b"<sheet ") : book.index(b"</sheets>")]
        return book.replace(sheet, sheet * 1001)

    with refused("limit of 1000 sheets"):
        read(repacked(xlsx([["a"]]), "xl/workbook.xml", repeat))


def test_an_old_workbook_is_loaded_one_sheet_at_a_time():
    assert reader.read(xls(1, 2), sheets.Intake())[0].rows[2][255] == "1"
    with refused(TOO_MUCH):
        reader.read(xls(500, 40_000), sheets.Intake())


def test_formatted_empty_cells_and_rows_are_ordinary():
    empty = b'<c s="0"/>' * 16_000
    data = with_rows(b"<row><c><v>1</v></c>" + empty + b"</row>" + b"<row/>" * 50_000)
    assert rows_of(data) == [["a"], ["1"]]
    assert rows_of(b"a,b" + b"," * 16_000 + b"\n" + b",,,\n" * 50_000) == [["a", "b"]]


def test_a_zip_with_backslashes_in_its_paths_opens():
    old = ZipFile(BytesIO(xlsx([["a", 1]])))
    with ZipFile(file := BytesIO(), "w", ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name.replace("/", "\\"), old.read(name))
    assert rows_of(file.getvalue()) == [["a", "1"]]
