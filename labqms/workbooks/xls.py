"""Reads .xls, the format of Excel 97 to 2003."""

from collections.abc import Iterator
from datetime import date
from io import StringIO
from itertools import pairwise
from typing import Any

import xlrd
from django.utils.translation import gettext as _

from labqms.workbooks.formats import LONGEST_FORMAT, as_shown, day_as_shown, raised
from labqms.workbooks.sheets import (
    Broken,
    Cell,
    Intake,
    Merge,
    Sheet,
    UnreadableError,
    check_elements,
)

_EPOCHS = (date(1899, 12, 30), date(1904, 1, 1))
_SUPERSCRIPT = 1


def read(data: bytes, intake: Intake) -> list[Sheet]:
    try:
        book = xlrd.open_workbook(
            file_contents=data,
            formatting_info=True,
            ragged_rows=True,
            on_demand=True,
            logfile=StringIO(),
        )
        return list(_sheets(book, intake))
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError) as error:
        message = _("This is not a workbook that can be read: it is damaged, or has a password.")
        raise UnreadableError(message) from error


def _sheets(book: Any, intake: Intake) -> Iterator[Sheet]:
    """One at a time: xlrd fills in the empty cells before each that is stored."""
    count = 0
    for index in range(book.nsheets):
        source = book.sheet_by_index(index)
        count += source.nrows + sum(map(source.row_len, range(source.nrows)))
        check_elements(count)
        yield _sheet(book, source, intake)
        book.unload_sheet(index)


def _sheet(book: Any, source: Any, intake: Intake) -> Sheet:
    sheet = intake.new_sheet(source.name, _EPOCHS[book.datemode], bool(source.visibility))
    runs = source.rich_text_runlist_map
    for row in range(source.nrows):
        cells = [
            "" if value == "" else _cell(book, source.cell(row, n), runs.get((row, n)))
            for n, value in enumerate(source.row_values(row))
        ]
        intake.add(sheet, row + 1, cells)
    for top, bottom, left, right in source.merged_cells:
        intake.merge(sheet, Merge(top + 1, left, bottom, right - 1))
    return sheet


def _cell(book: Any, cell: Any, runs: Any) -> Cell:
    match cell.ctype:
        case xlrd.XL_CELL_NUMBER:
            return as_shown(cell.value, _format(book, cell))
        case xlrd.XL_CELL_DATE:
            try:
                day = xlrd.xldate_as_datetime(cell.value, book.datemode).date()
            except OverflowError:
                return Broken("#####")
            return day_as_shown(day, _format(book, cell))
        case xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        case xlrd.XL_CELL_ERROR:
            return Broken(xlrd.error_text_from_code[cell.value])
    text = str(cell.value)
    for (start, font), (end, _next) in pairwise([*runs, (len(text), 0)]) if runs else ():
        if book.font_list[font].escapement == _SUPERSCRIPT:
            text = text[:start] + raised(text[start:end]) + text[end:]
    return text


def _format(book: Any, cell: Any) -> str:
    shown_as = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    return (shown_as and shown_as.format_str[:LONGEST_FORMAT]) or "General"
