"""Reads CSV, and Excel's Unicode text."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from io import StringIO
from itertools import islice

from django.utils.translation import gettext as _

from labqms.workbooks.decoding import decode
from labqms.workbooks.sheets import (
    MAX_BLANKS,
    MAX_ROWS,
    Broken,
    Cell,
    Intake,
    Sheet,
    UnreadableError,
    Verbatim,
    check_elements,
    is_placeholder,
)

SEPARATORS = {"semicolon": ";", "tab": "\t", "comma": ",", "bar": "|"}
MAX_CELLS_IN_A_LINE = 100_000  # a spreadsheet may write out all its 16,384 columns

Judge = Callable[[list[list[str]]], int]
"""Is given the first rows as one separator splits them, and counts the headings that it knows."""

_DECLARED = re.compile(r'"?sep=([,;|\t:])"?[ \t,;]*(?:\r\n?|\n)', re.IGNORECASE)
_FORMULA_LIKE = re.compile(r"'*\s*[=+\-@]")
_FORCED_TEXT = re.compile(r'="([^"]*)"')
_ERROR_CODE = re.compile(
    r"#(?:DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|SPILL!|CALC!|##+"
    r"|ДЕЛ/0!|Н/Д|ИМЯ\?|ПУСТО!|ЧИСЛО!|ССЫЛКА!|ЗНАЧ!)|Err:5\d\d"
)


def read(
    data: bytes, encoding: str, intake: Intake, separator: str = "", judge: Judge | None = None
) -> Sheet:
    text, encoding = decode(data, encoding)
    check_elements(max(text.count("\n"), text.count("\r")), MAX_ROWS + MAX_BLANKS)
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]
    sign = SEPARATORS.get(separator) or (declared[1] if declared else _likeliest(text, judge))
    sheet = Sheet(encoding=encoding, separator=sign)
    for number, row in _rows(text, sign):
        width = len(row)
        while row and not row[-1]:
            row.pop()
        cells = [each and _cell(each) for each in row]
        intake.add(sheet, number, cells)
        if 0 < len(cells) < width:
            sheet.widths[number] = width
    return sheet


def needs_apostrophe(text: str) -> bool:
    """Whether it would be taken for a formula, an error or a blank. Reading drops the mark."""
    bare = text.lstrip("'")
    return bool(_FORMULA_LIKE.match(text) or _ERROR_CODE.fullmatch(bare) or is_placeholder(bare))


def _likeliest(text: str, judge: Judge | None) -> str:
    """The separator that brings out the headings, or else the one that gives even rows."""

    def merits(sign: str) -> tuple[int, int, int]:
        reader = csv.reader(StringIO(text[:100_000], newline=""), delimiter=sign)
        rows = list(islice(filter(None, reader), 100))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        even, width = max(((count, width) for width, count in widths.items()), default=(0, 1))
        # Commas also turn up inside text and numbers, so they count for less.
        weight = 2 if sign in ";\t" else 1
        return judge(rows) if judge and even else 0, even, weight * (width - 1)

    return max(SEPARATORS.values(), key=merits)


def _rows(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    lines = StringIO(text, newline="").readlines()
    check_elements(max((line.count(separator) for line in lines), default=0), MAX_CELLS_IN_A_LINE)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    number = 0
    while True:
        number, first = number + 1, reader.line_num
        try:
            yield number, next(reader)
        except StopIteration:
            return
        except csv.Error as error:
            # Within one line a stray quotation mark is harmless. Across lines it swallows rows.
            if reader.line_num > first + 1 or "expected after" not in str(error):
                message = _("Row %(row)s has a quotation mark that is not closed, or a huge cell.")
                raise UnreadableError(message % {"row": number}) from error
            yield number, _with_stray_quotes(lines[first].rstrip("\r\n"), separator)


def _with_stray_quotes(line: str, separator: str) -> list[str]:
    """Such as `"Lab 2" ,` with its space, or `"Водоканал" ТОВ`, whose marks are its own."""
    sign = re.escape(separator)
    cell = rf'{sign}(?: *"((?:[^"]|"")*)" *(?={sign}|$)|([^{sign}]*))'
    return [text.replace('""', '"') or bare for text, bare in re.findall(cell, separator + line)]


def _cell(text: str) -> Cell:
    if text[:1] not in "'=#E":
        return text
    if text.startswith("'") and needs_apostrophe(text[1:]):
        return Verbatim(text[1:])
    if forced := _FORCED_TEXT.fullmatch(text):
        return forced[1]
    return Broken(text) if _ERROR_CODE.fullmatch(text.strip()) else text
