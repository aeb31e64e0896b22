"""What a register holds besides the columns that are read. Dropping it must flatter no item."""

from collections.abc import Sequence
from itertools import islice

from django.utils.translation import gettext as _

from labqms.spreadsheets.fields import Field, Status
from labqms.spreadsheets.fields.statuses import ADVERSE, meaning_of
from labqms.spreadsheets.layout import UNUSED, Column, Layout
from labqms.spreadsheets.plans import Part, Plan, Remark, yes_or_no
from labqms.workbooks.sheets import Cell

VALUES_SEARCHED = 300


def ask_about_columns(plan: Plan, fields: Sequence[Field]) -> None:
    layout = plan.layout
    assert layout
    for column in layout.columns:
        if column.field and column.field.name in ("notes", "location"):
            _note_a_status(plan, column, _values_in(layout, column))
        if column.field or column.is_dismissed or not column.samples:
            continue
        cells = _values_in(layout, column)
        if likely := [field for field in fields if field.may_be_in(column.heading, cells)]:
            text = _("This column is not understood, and may bear on what can be used. What is it?")
            choices = {field.name: field.title for field in likely} | {UNUSED: _("Not used")}
            place = Remark(text, 0, column.key, column.heading, str(column.samples[0])[:60])
            plan.answer_to(f"column:{column.key}", place, choices)


def ask_about_captions(plan: Plan, fields: Sequence[Field]) -> None:
    """Such as “Written off”, above the rows that it is meant for."""
    status = next((field for field in fields if isinstance(field, Status)), None)
    rows = {row.number: row for row in plan.rows}
    ends = [*plan.captions, max(rows, default=0) + 1][1:]
    for (number, caption), end in zip(plan.captions.items(), ends, strict=True):
        below = [rows[each] for each in range(number, end) if each in rows]
        if status and below and (meaning := meaning_of(caption)) in ADVERSE:
            place = Remark(_("Is this the status of the rows under it?"), number, cell=caption[:60])
            if plan.answer_to(f"caption:{number}", place, yes_or_no()) == "yes":
                for row in below:
                    row.values.setdefault(status.name, []).append(Part(meaning, None))


def _note_a_status(plan: Plan, column: Column, cells: Sequence[Cell]) -> None:
    for text in map(str, cells):
        if meaning_of(text, is_strict=True) in ADVERSE:
            message = _("This reads like a status, but is kept only as text.")
            plan.notes.append(Remark(message, 0, column.key, column.heading, text[:60]))


def _values_in(layout: Layout, column: Column) -> list[Cell]:
    rows = (number for number in layout.sheet.rows if number > layout.heading_row)
    distinct = dict.fromkeys(layout.cell(number, column) for number in rows)
    return list(islice((cell for cell in distinct if str(cell).strip()), VALUES_SEARCHED))
