"""Reads .xlsx.

openpyxl's streaming reader tells neither a merged cell nor a formula with no saved value from a
blank, sets no bounds on a row or on the styles, and does not know Strict Open XML.
"""

import posixpath
import re
from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel
from openpyxl.xml.constants import SHEET_MAIN_NS

from labqms.workbooks.formats import LONGEST_FORMAT, as_shown, day_as_shown, raised
from labqms.workbooks.packages import Package
from labqms.workbooks.sheets import (
    MAX_CELLS,
    Broken,
    Cell,
    Intake,
    Merge,
    Sheet,
    Verbatim,
    check_elements,
    check_rows,
    check_width,
)

WORKBOOK, RELATIONSHIPS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
MAX_DEFINITIONS = 500_000  # of sheets, or of styles. Excel stops at 65,000 of each sort
ROW, MERGE, VALUE, FORMULA, INLINE, STRING, RUN, TEXT = (
    f"{{{SHEET_MAIN_NS}}}{name}" for name in ("row", "mergeCell", "v", "f", "is", "si", "r", "t")
)
SHEET, SETTINGS, FORMAT, FORMATS, STYLE, CELL_STYLES = (
    f"{{{SHEET_MAIN_NS}}}{name}"
    for name in ("sheet", "workbookPr", "numFmt", "numFmts", "xf", "cellXfs")
)
_TRUE = ("1", "true")
_SUPERSCRIPT = f"{{{SHEET_MAIN_NS}}}rPr/{{{SHEET_MAIN_NS}}}vertAlign[@val='superscript']"
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_END_OF_A_ROW = re.compile(rb"</(?:\w+:)?row>")
_FILLED = re.compile(rb"</(?<!></)(?:\w+:)?[vt]>")


def read(package: Package, intake: Intake) -> list[Sheet]:
    return _Workbook(package, intake).sheets()


class _Workbook:
    def __init__(self, package: Package, intake: Intake) -> None:
        self.package, self.intake = package, intake
        self.epoch = WINDOWS_EPOCH
        self.strings: list[str] = []
        # Each of these three is by the number of a cell's style.
        self.formats: dict[str, str] = {}
        self.dated: set[str] = set()
        self.quoted: set[str] = set()

    def sheets(self) -> list[Sheet]:
        parts = dict(self._parts())
        listed = list(self._listed(parts))
        self._check_length([part for _sheet, part in listed])
        for role, part in dict(parts.values()).items():
            if role == "styles" and part in self.package:
                self._read_styles(part)
            elif role == "sharedStrings" and part in self.package:
                self.strings = list(map(_text, self._elements(part, STRING, most=MAX_CELLS)))
        return [self._sheet(sheet, part) for sheet, part in listed]

    def _elements(self, part: str, *tags: str, most: int = MAX_DEFINITIONS) -> Iterator[Any]:
        self.package.weigh(part)
        for count, element in enumerate(self.package.elements(part, *tags), 1):
            check_elements(count, most)
            yield element

    def _parts(self) -> Iterator[tuple[str, tuple[str, str]]]:
        """Each part's key, with its role and its path."""
        for each in self._elements(RELATIONSHIPS, "{*}Relationship"):
            path = posixpath.normpath(posixpath.join("xl", each.get("Target").replace("\\", "/")))
            yield each.get("Id"), (each.get("Type").rpartition("/")[2], path)

    def _listed(self, parts: dict[str, tuple[str, str]]) -> Iterator[tuple[Sheet, str]]:
        for each in self._elements(WORKBOOK, SETTINGS, SHEET):
            if each.tag == SETTINGS:
                self.epoch = MAC_EPOCH if each.get("date1904") in _TRUE else WINDOWS_EPOCH
                continue
            key = next((key for name, key in each.items() if name.endswith("}id")), "")
            role, part = parts[key] if key else ("", "")
            if role == "worksheet":
                is_hidden = each.get("state", "visible") != "visible"
                sheet = self.intake.new_sheet(each.get("name", ""), self.epoch.date(), is_hidden)
                yield sheet, part

    def _read_styles(self, part: str) -> None:
        codes = dict(BUILTIN_FORMATS)
        for each in self._elements(part, FORMAT, STYLE):
            group, key = each.getparent().tag, int(each.get("numFmtId", 0))
            if group == FORMATS:
                codes[key] = each.get("formatCode", "")[:LONGEST_FORMAT]
            elif group == CELL_STYLES:
                style = str(len(self.formats))
                self.formats[style] = codes.get(key) or "General"
                if each.get("quotePrefix") in _TRUE:
                    self.quoted.add(style)
        of_dates = set(filter(is_date_format, set(self.formats.values())))
        self.dated = {style for style, code in self.formats.items() if code in of_dates}

    def _check_length(self, parts: list[str]) -> None:
        """A quick count, to refuse a long file before it is parsed."""
        count = 0
        for part in parts:
            self.package.weigh(part)
            for chunk in self.package.chunks(part):
                count += sum(map(bool, map(_FILLED.search, _END_OF_A_ROW.split(chunk)[:-1])))
                check_rows(count)

    def _sheet(self, sheet: Sheet, part: str) -> Sheet:
        number = 0
        for element in self.package.elements(part, ROW, MERGE):
            if element.tag == ROW:
                number = int(element.get("r", number + 1))
                self.intake.add(sheet, number, self._row(element))
            else:
                ends: Any = range_boundaries(element.get("ref"))
                self.intake.merge(sheet, Merge(ends[1], ends[0] - 1, ends[3], ends[2] - 1))
        return sheet

    def _row(self, row: Any) -> list[Cell]:
        cells: list[Cell] = []
        column = 0
        if not len(row) or next(row.iter(VALUE, FORMULA, INLINE), None) is None:
            return cells
        for element in row:
            letters = element.get("r", "").rstrip("0123456789")
            column = column_index_from_string(letters) if letters else column + 1
            if not len(element):
                continue
            if (cell := self._cell(element)) == "":
                self.intake.pass_over()
            else:
                check_width(column)
                cells += [""] * (column - len(cells))
                is_quoted = self.quoted and type(cell) is str and element.get("s") in self.quoted
                cells[column - 1] = Verbatim(cell) if is_quoted else cell
        return cells

    def _cell(self, element: Any) -> Cell:
        kind, parts = element.get("t", "n"), {part.tag: part for part in element}
        if INLINE in parts:
            return _text(parts[INLINE])
        if not (value := parts[VALUE].text if VALUE in parts else ""):
            # A formula that gives "" is saved as text, and is a true blank.
            return Broken() if FORMULA in parts and (kind != "str" or VALUE not in parts) else ""
        match kind:
            case "s":
                return self.strings[int(value)]
            case "n":
                return self._number(float(value), element.get("s", "0"))
            case "e":
                return Broken(value)
            case "b":
                return str(value == "1")
            case "d" if value[4:5] == "-":
                shown_as = self.formats.get(element.get("s", "0"), "General")
                return day_as_shown(date.fromisoformat(value[:10]), shown_as)
        return _unescaped(value)

    def _number(self, value: float, style: str) -> Cell:
        if style not in self.dated:
            return as_shown(value, self.formats.get(style, "General"))
        try:
            moment = from_excel(value, self.epoch)
        except OverflowError:
            return Broken("#####")
        if not isinstance(moment, datetime):
            return str(moment)
        return day_as_shown(moment.date(), self.formats[style])


def _text(element: Any) -> str:
    """Plain, or in runs of several fonts."""
    if len(element) == 1 and element[0].tag == TEXT:
        return _unescaped(element[0].text or "")
    parts = (*element.iterfind(TEXT), *element.iterfind(f"{RUN}/{TEXT}"))
    return "".join(map(_run, parts))


def _run(part: Any) -> str:
    text = _unescaped(part.text or "")
    return text if part.getparent().find(_SUPERSCRIPT) is None else raised(text)


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text
