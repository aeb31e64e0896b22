"""Reads the rows under the headings into values, and names each cell that cannot be read."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labqms.spelling import words_of
from labqms.spreadsheets.fields import (
    Amount,
    Day,
    Field,
    Habits,
    Noted,
    Status,
    Text,
    Unread,
    is_no_number,
)
from labqms.spreadsheets.fields.statuses import has_ticks
from labqms.spreadsheets.layout import Column, Layout, as_heading, units_in
from labqms.spreadsheets.options import Options
from labqms.spreadsheets.plans import Outcome, Part, Plan, Remark, Row, at
from labqms.workbooks import dates, numbers
from labqms.workbooks.sheets import Cell, OpenQuestionError, Sheet
from labqms.workbooks.units import asides_in

_TOTAL = re.compile(r"(?:total|sum|всього|усього|разом|итого|всего)\b[\s:]*\d*\W*", re.IGNORECASE)


def check_layout(plan: Plan, fields: Sequence[Field]) -> None:
    layout = plan.layout
    assert layout
    for field in fields:
        columns = [column for column in layout.used if column.field is field]
        if len(columns) > 1 and not field.repeats:
            message = _("%(columns)s all look like “%(field)s”. Choose one of them.")
            names = {"columns": ", ".join(map(str, columns)), "field": field.title}
            plan.faults.append(Remark(message % names))
        elif field.is_required and not (columns or layout.column_of(field.stand_in)):
            message = _("“%(field)s” (%(name)s) was not found. Choose where it is.")
            plan.faults.append(Remark(message % {"field": field.title, "name": field.name}))
    layout.is_settled = not plan.faults
    if unused := [str(each) for each in layout.columns if not each.field and each.samples]:
        plan.notes.append(Remark(_("Not used: %(columns)s.") % {"columns": ", ".join(unused)}))
    for column in layout.used:
        if isinstance(column.field, Amount) and not column.unit:
            _note_asides(plan, column)
    for name in layout.rivals:
        message = _("The sheet “%(name)s” looks alike, and was not read. Import it separately.")
        plan.notes.append(Remark(message % {"name": name}))


def _note_asides(plan: Plan, column: Column) -> None:
    """A unit that is not known must not pass unseen for the usual one."""
    assert column.field
    for aside in asides_in(column.heading):
        if not re.search(r"(?<![^\W\d])\d", aside) and aside not in "|".join(column.field.titles):
            message = _(
                "“%(aside)s” in “%(heading)s” is not a known unit. It is read as “%(field)s”."
            )
            names = {"aside": aside, "heading": column.heading, "field": column.field.title}
            plan.notes.append(Remark(message % names))


def read_rows(plan: Plan, fields: Sequence[Field], options: Options) -> None:
    layout = plan.layout
    assert layout
    plan.rows = [Row(number, {}) for number in _records(plan, layout)]
    if not plan.rows:
        plan.faults.append(Remark(_("There are no rows under the headings.")))
    _check_widths(plan, layout)
    cells = {c.key: [layout.cell(row.number, c) for row in plan.rows] for c in layout.used}
    habits = habits_of(layout.sheet, layout.used, cells, options)
    for column in layout.used:
        _read_column(plan, column, cells[column.key], habits[column.key])
    for field in fields:
        if field.stand_in and layout.column_of(field.stand_in):
            _stand_in(plan, field)


def _stand_in(plan: Plan, field: Field) -> None:
    for row in plan.rows:
        own, other = row.values.get(field.name), row.values.get(field.stand_in)
        if other and is_no_number(other):
            del row.values[field.stand_in]
            other = None
        if other and (not own or is_no_number(own)):
            row.values[field.name] = other
            plan.note(row, field.stand_in, _("It stands in for the number that is lacking."))
        elif not own and row.outcome != Outcome.FAULTY:
            plan.fault(row, field.name, _("This is needed, and the cell is empty."))


def habits_of(
    sheet: Sheet, columns: Sequence[Column], cells: Mapping[str, Sequence[Cell]], options: Options
) -> dict[str, Habits]:
    """What a column does not prove itself, the other columns may."""
    orders = {c.key: _orders(set(cells[c.key])) for c in columns if isinstance(c.field, Day)}
    marks = {
        column.key: numbers.marks_proved(cells[column.key])
        for column in columns
        if isinstance(column.field, Amount)
    }
    habits = {}
    for column in columns:
        order = {
            is_dotted: {options.date_order} - {""}
            or own
            or set().union(*(each[is_dotted] for each in orders.values()))
            for is_dotted, own in orders.get(column.key, {}).items()
        }
        proved = marks.get(column.key) or set().union(*marks.values())
        usual = {","} if sheet.separator == ";" else {"."}
        mark = "".join(proved or usual)
        is_ticked = isinstance(column.field, Status) and has_ticks(cells[column.key])
        habits[column.key] = Habits(
            column.unit, sheet.epoch, order, mark, heading=column.heading, has_ticks=is_ticked
        )
        if options.decimal:
            mark = numbers.MARKS[options.decimal]
            habits[column.key] = replace(habits[column.key], mark=mark, is_mark_certain=True)
    return habits


def _orders(cells: Iterable[Cell]) -> dict[bool, set[str]]:
    found = defaultdict(list)
    for cell in cells:
        with suppress(ValidationError):
            if isinstance(day := dates.parse(cell), dates.Open):
                found[day.is_dotted].append(day)
    return {is_dotted: dates.orders_proved(found[is_dotted]) for is_dotted in (True, False)}


def _records(plan: Plan, layout: Layout) -> Iterable[int]:
    """The numbers of the rows that are records, and not captions, totals or headings again."""
    used = [column.index for column in layout.used]
    keys = {c.index for c in layout.used if c.field and c.field.is_required}
    headings = {c.index: words_of(c.heading) for c in layout.used}
    spelt = {as_heading(layout.cell(layout.heading_row, column)) for column in layout.used} - {""}
    every_heading = set(map(as_heading, layout.sheet.rows.get(layout.heading_row, ())))
    banners = {merge.top for merge in layout.sheet.merges if merge.right > merge.left}
    under_the_headings = next((n for n in layout.sheet.rows if n > layout.heading_row), 0)
    is_first = True
    for number, cells in layout.sheet.rows.items():
        if number <= layout.heading_row:
            continue
        filled = [index for index, cell in enumerate(cells) if cell != "" and str(cell).strip()]
        texts = [str(cells[index]).strip() for index in filled]
        if (number == under_the_headings and units_in(cells)) or (
            is_first and _is_numbering(texts)
        ):
            continue
        is_first = False
        if not "".join(texts).strip("-–—_"):
            continue  # a ruled line
        if len(spelt.intersection(texts)) > 1 and _repeats(cells, headings):
            continue
        if len(named := every_heading.intersection(texts)) > 1 and 2 * len(named) > len(texts):
            message = _("Another table starts here, with other columns. Give it its own sheet.")
            plan.faults.append(Remark(message, number))
            return
        is_caption = len(filled) == 1 and (
            number in banners or filled[0] not in keys or bool(re.search(r"\s|:", texts[0]))
        )
        if is_caption and texts[0].rstrip(".").isdecimal() and filled[0] not in used:
            continue  # numbered in advance, and never filled in
        is_total = _TOTAL.fullmatch(texts[0]) and (len(filled) < 3 or not keys.issubset(filled))
        if is_caption or is_total or not set(filled).intersection(used):
            plan.captions[number] = texts[0]
            plan.notes.append(
                Remark(_("Not a record, so it was left out."), number, cell=texts[0][:60])
            )
        else:
            yield number


def _is_numbering(texts: Sequence[str]) -> bool:
    """Official tables number their columns under the headings."""
    return len(texts) > 2 and list(texts) == [str(n) for n in range(1, len(texts) + 1)]


def _repeats(cells: Sequence[Cell], headings: Mapping[int, str]) -> bool:
    said = {index: words_of(str(cells[index])) for index in headings if index < len(cells)}
    return all(words in headings[index] for index, words in said.items())


def _check_widths(plan: Plan, layout: Layout) -> None:
    """In CSV, a cell past the last heading most likely means that the row has slipped."""
    sheet = layout.sheet
    width = len(sheet.rows.get(layout.heading_row, ()))
    # A heading row that ends in a separator has a last column with no name.
    written = sheet.widths.get(layout.heading_row, width)
    if not layout.sheet.separator or not width or any(c.index >= width for c in layout.used):
        return
    for row in plan.rows:
        filled = len(sheet.rows[row.number])
        if filled > width and sheet.widths.get(row.number, filled) > written:
            message = _(
                "It has more cells than there are headings. Put text that holds “%(separator)s” "
                "in quotation marks, or give the last column a heading."
            )
            plan.fault(row, "", message % {"separator": layout.sheet.separator})


def _read_column(plan: Plan, column: Column, cells: Sequence[Cell], habits: Habits) -> None:
    field = column.field
    assert field
    assert plan.layout
    is_needed = field.is_required and not plan.layout.column_of(field.stand_in)
    known: dict[tuple[Cell, type], Any] = {}
    for row, cell in zip(plan.rows, cells, strict=True):
        if (key := (cell, type(cell))) not in known:
            known[key] = attempt(field, cell, habits)
        value = known[key]
        if isinstance(value, Noted):
            plan.note(row, column, value.note)
            value = value.value
        elif isinstance(value, ValidationError) and field.is_lenient:
            value = Unread(" ".join(value.messages))
        if isinstance(value, OpenQuestionError):
            row.outcome = Outcome.FAULTY
            plan.ask(value.question, at(column, row.number, cell))
        elif isinstance(value, ValidationError):
            plan.fault(row, column, " ".join(value.messages))
        elif value is not None and field.repeats:
            row.values.setdefault(field.name, []).append(Part(value, column))
        elif value is not None:
            row.values[field.name] = value
        elif is_needed:
            plan.fault(row, field.name, _("This is needed, and the cell is empty."))
    if text := _suspicion(field, [cell for cell, _type in known]):
        plan.notes.append(Remark(text, 0, column.key, column.heading))


def attempt(field: Field, cell: Cell, habits: Habits) -> Any:
    """The value, or the exception that stands in its way."""
    try:
        return field.read(cell, habits)
    except (ValidationError, OpenQuestionError) as error:
        return error.with_traceback(None)


def _suspicion(field: Field, cells: Collection[Cell]) -> str:
    """Damage that a spreadsheet may have done before the file came here."""
    if isinstance(field, Text) and any("???" in str(cell) for cell in cells):
        return _("“???” suggests that letters were lost in saving. If so, save it as .xlsx.")
    if isinstance(field, Day) and _orders(cells)[False]:
        kinds = Counter(cell.day > 12 for cell in cells if isinstance(cell, date))
        if kinds[False] and not kinds[True]:
            return _(
                "Only the dates that could be either way round are real dates, and the rest are "
                "text. The spreadsheet may have swapped their day and month: check them."
            )
    return ""
