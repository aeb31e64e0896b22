"""What a register holds besides the columns that are read. Dropping it must flatter no item."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from labqms.spreadsheets.fields import Day, Field, Interval, Status, Unknown, identifies
from labqms.spreadsheets.fields.statuses import YES_OR_NO
from labqms.spreadsheets.headings import terms_in
from labqms.spreadsheets.layout import UNUSED, Column, Layout
from labqms.spreadsheets.meanings import Meaning, bad_news_in, meaning_of
from labqms.spreadsheets.plans import Part, Plan, Remark, yes_or_no
from labqms.workbooks.sheets import Cell

VALUES_SEARCHED = 300
"""For the sort of thing that a column holds. A bad status may be in any one cell."""


def ask_about_columns(plan: Plan, fields: Sequence[Field]) -> None:
    layout = plan.layout
    assert layout
    for column in layout.columns:
        if column.field or column.is_dismissed or not column.samples:
            continue
        cells = _values_in(layout, column)
        likely = [
            field
            for field in fields
            if field.may_be_in(
                column.heading, cells if isinstance(field, Status) else cells[:VALUES_SEARCHED]
            )
            and not _is_superseded(plan, fields, column, field)
        ]
        if likely:
            text = _("This column is not understood, and may bear on what can be used. What is it?")
            choices = {field.name: field.title for field in likely} | {UNUSED: _("Not used")}
            place = Remark(text, 0, column.key, column.heading, str(column.samples[0])[:60])
            plan.answer_to(f"column:{column.key}", place, choices)


def _is_superseded(plan: Plan, fields: Sequence[Field], column: Column, field: Field) -> bool:
    """Whether each row that fills the column has a date that would come before it anyway."""
    assert plan.layout
    terms = terms_in(column.heading)
    days = [each for each in fields if isinstance(each, Day)]
    ends = {each.name for each in days if each.is_expiry}
    if isinstance(field, Day) and "previous" in terms:
        names = {each.name for each in days} - (set() if "next" in terms else ends)
    elif isinstance(field, Day) and "warranty" in terms:
        names = ends | {each.name for each in fields if isinstance(each, Interval)}
    elif isinstance(field, Interval) and "opened" not in terms:
        names = ends
    else:
        return False
    filled = (r for r in plan.rows if field.says_something(str(plan.layout.cell(r.number, column))))
    return all(row.values.keys() & names for row in filled)


def read_verdicts(plan: Plan) -> None:
    """A failure gets no certificate, so its verdict is often typed where the number would be."""
    assert plan.layout
    column = plan.layout.column_of("certificate")
    for row in plan.rows if column else ():
        text = row.values.get("certificate", "")
        if bad_news_in(text) == Meaning.UNFIT:
            parts = row.values.setdefault("status", [])
            if not identifies(text) and meaning_of(text) == Meaning.UNFIT:
                del row.values["certificate"]
                parts.append(Part(Meaning.UNFIT, column))
            elif {Meaning.UNFIT, Meaning.RETIRED}.isdisjoint(part.value for part in parts):
                parts.append(Part(Unknown(text), column))  # NOK-17 may be only a number
        elif text.isalpha() and YES_OR_NO.keys_for(text) == [False]:
            del row.values["certificate"]  # or the “no” would make the certificate complete


def ask_about_captions(plan: Plan, fields: Sequence[Field]) -> None:
    """Such as “Written off”, above the rows that it is meant for."""
    status = next((field for field in fields if isinstance(field, Status)), None)
    rows = {row.number: row for row in plan.rows}
    for number, caption, end in _captions(plan, max(rows, default=0) + 1):
        meaning = bad_news_in(caption)
        below = [rows[each] for each in range(number, end) if each in rows] if meaning else []
        if status and below:
            place = Remark(_("Is this the status of the rows under it?"), number, cell=caption[:60])
            if plan.answer_to(f"caption:{number}", place, yes_or_no()) == "yes":
                for row in below:
                    row.values.setdefault(status.name, []).append(Part(meaning, None))


def _captions(plan: Plan, last: int) -> Iterator[tuple[int, str, int]]:
    """Each with its row, and the row where it stops holding. The sheet's name is row 0."""
    layout = plan.layout
    assert layout
    # A title holds over the captions under it, until one of them names another status.
    end = next((number for number, text in plan.captions.items() if meaning_of(text)), last)
    above = {0: [layout.sheet.name]} | {
        number: list(dict.fromkeys(filter(None, map(str, cells))))
        for number, cells in layout.sheet.rows.items()
        if number < layout.heading_row
    }
    for number, texts in above.items():
        title = "; ".join(texts)
        is_headings = number == layout.heading_row - 1 and len(texts) > 1
        # The dates tell what is overdue, and in a title the word is mostly a key to the colours.
        if not is_headings and bad_news_in(title) != Meaning.LAPSED:
            yield number, title, end
    yield from zip(plan.captions, plan.captions.values(), [*plan.captions, last][1:], strict=True)


def _values_in(layout: Layout, column: Column) -> list[Cell]:
    rows = (number for number in layout.sheet.rows if number > layout.heading_row)
    distinct = dict.fromkeys(layout.cell(number, column) for number in rows)
    return [cell for cell in distinct if str(cell).strip()]
