"""Reads .ods. python-calamine would take an error cell for a blank, and drop a serial's zeros."""

import re
from datetime import date
from typing import Any

from labqms.workbooks.formats import as_shown, raised
from labqms.workbooks.packages import Package
from labqms.workbooks.sheets import Broken, Cell, Intake, Merge, Month, Number, Sheet, check_width

OFFICE, TABLE, TEXT, STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style")
)
CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"

_SHOWN = re.compile(r"\D*(\d[\d\s.,]*?)(E[+-]\d+)?(\s*[^\d\s.,].*)?")


def read(package: Package, intake: Intake) -> list[Sheet]:
    sheets, sheet, number, epoch = [], intake.new_sheet(), 1, date(1899, 12, 30)
    null_date, row, table = (f"{TABLE}{name}" for name in ("null-date", "table-row", "table"))
    font = f"{STYLE}text-properties"
    superscripts: set[str] = set()
    package.weigh("content.xml")
    for element in package.elements("content.xml", font, null_date, row, table):
        if element.tag == row:
            _raise(element, superscripts)
            times = _count(element, "number-rows-repeated")
            intake.add(sheet, number, _row(intake, sheet, number, element), times)
            number += times
            continue
        if element.tag == font:
            if re.match(r"super|[1-9]", element.get(f"{STYLE}text-position", "")):
                superscripts.add(element.getparent().get(f"{STYLE}name"))
        elif element.tag == null_date:
            epoch = date.fromisoformat(element.get(f"{TABLE}date-value", str(epoch))[:10])
        else:
            sheet.name, sheet.epoch = element.get(f"{TABLE}name", ""), epoch
            sheets.append(sheet)
            sheet, number = intake.new_sheet(), 1
    return sheets


def _raise(row: Any, styles: set[str]) -> None:
    for span in row.iter(f"{TEXT}span") if styles else ():
        if span.get(f"{TEXT}style-name") in styles:
            span.text = raised(span.text or "")


def _count(element: Any, name: str) -> int:
    return max(1, int(element.get(TABLE + name, 1)))


def _row(intake: Intake, sheet: Sheet, number: int, row: Any) -> list[Cell]:
    cells: list[Cell] = []
    column = 0
    for element in row.iterchildren(f"{TABLE}table-cell", f"{TABLE}covered-table-cell"):
        times = _count(element, "number-columns-repeated")
        if element.tag == f"{TABLE}table-cell" and (cell := _cell(element)) != "":
            check_width(column + times)
            cells += [""] * (column - len(cells)) + [cell] * times
            down, across = (_count(element, f"number-{n}-spanned") for n in ("rows", "columns"))
            if down > 1 or across > 1:
                intake.merge(sheet, Merge(number, column, number + down - 1, column + across - 1))
        else:
            intake.pass_over()
        column += times
    return cells


def _cell(element: Any) -> Cell:
    paragraphs = element.findall(f"{TEXT}p")
    shown = "\n".join(map(_text, paragraphs))
    kind = element.get(f"{OFFICE}value-type")
    if element.get(f"{CALC}value-type") == "error":
        return Broken(shown)
    if kind is None and not paragraphs and element.get(f"{TABLE}formula"):
        return Broken()
    if kind == "date":
        day = date.fromisoformat(element.get(f"{OFFICE}date-value")[:10])
        return Month(day.year, day.month, 1) if day.day == 1 and _shows_no_day(day, shown) else day
    if kind == "boolean":
        return str(element.get(f"{OFFICE}boolean-value"))
    if kind in ("float", "percentage", "currency"):
        return _number(float(element.get(f"{OFFICE}value")), shown, kind == "percentage")
    return shown or str(element.get(f"{OFFICE}string-value", ""))


def _shows_no_day(day: date, shown: str) -> bool:
    numbers = re.findall(r"\d+", shown)
    has_its_name = bool(re.search(r"[^\W\d]{3}", shown))
    has_the_year = any(int(each) in (day.year, day.year % 100) for each in numbers)
    return has_the_year and len(numbers) + has_its_name == 2


def _text(element: Any) -> str:
    if element.tag in (f"{TEXT}s", f"{TEXT}tab", f"{TEXT}line-break"):
        return "\n" if element.tag.endswith("break") else " "
    return (element.text or "") + "".join(_text(each) + (each.tail or "") for each in element)


def _number(value: float, shown: str, is_percentage: bool) -> Number:
    """The text is in the writer's locale and may be rounded, so only its shape is taken."""
    is_whole = not re.search(r"[.,]|\d\s\d", shown)
    if is_whole and re.sub(r"\D", "", shown).lstrip("0") == f"{value:.15g}":
        return Number(shown)
    if not (parts := _SHOWN.fullmatch(shown[:100])):
        return as_shown(value, "0%" if is_percentage else "General")
    digits, exponent, after = parts.groups("")
    fraction = re.search(r"[.,](\d+)$", digits)
    is_grouping = fraction and len(fraction[1]) == 3 and abs(value) >= 1000
    places = "." + "0" * len(fraction[1]) if fraction and not is_grouping else ""
    unit = "%" if is_percentage else '"{}"'.format(after.replace('"', ""))
    return as_shown(value, f"0{'E+0' if exponent else places}{unit}")
