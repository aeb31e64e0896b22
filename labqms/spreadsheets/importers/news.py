"""What a row of either register says of its item's standing: its status, and how long it holds."""

from collections.abc import Iterator, Mapping
from datetime import date

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from labqms.spreadsheets import headings
from labqms.spreadsheets.fields import (
    Interval,
    Meaning,
    Period,
    Status,
    Unknown,
    Unread,
    is_no_number,
)
from labqms.spreadsheets.fields.intervals import period_of
from labqms.spreadsheets.layout import Column
from labqms.spreadsheets.meanings import bad_news_in
from labqms.spreadsheets.plans import Plan, Row, key_of

INTERVALS = (
    Interval("interval", gettext_lazy("interval"), cue=headings.INTERVAL, is_lenient=True),
    Interval("interval_years", gettext_lazy("interval, years"), unit="years"),
    Interval("interval_months", gettext_lazy("interval, months"), unit="months"),
)
INTERVAL_UNIT = Interval(
    "interval_unit",
    gettext_lazy("unit of the interval"),
    cue=headings.INTERVAL_UNIT,
    is_lenient=True,
)
INTERVAL_COLUMNS = (*INTERVALS, INTERVAL_UNIT)
OLDER_NEWS = gettext_lazy("Later dates are known, and this row does not replace them.")
END_KEPT = gettext_lazy("The day is corrected, but it is still valid until %(day)s.")


def end_by_interval(plan: Plan, row: Row, start: date | None, is_needed: bool) -> date | None:
    """The day to which the row's interval leads. A row that gives that day has no need of it."""
    given = {each.name: row.values.pop(each.name) for each in INTERVALS if each.name in row.values}
    beside = row.values.pop(INTERVAL_UNIT.name, None)
    named = beside.unit if isinstance(beside, Period) else ""
    if not (given and is_needed):
        return None
    if start is None:
        plan.note(row, next(iter(given)), _("Not used: there is no date to count it from."))
        return None
    ends = set()
    for name, period in given.items():
        if isinstance(period, Unread):
            raise ValidationError({name: period.message})
        try:
            if unit := period.unit or named or _unit_of_the_interval(plan, row):
                wording = "" if period.unit else plan.spelt(row, INTERVAL_UNIT.name)
                ends.add(period_of(period.number, unit, wording).after(start))
        except ValidationError as error:
            raise ValidationError({name: error.messages}) from error
        if len(ends) > 1:
            raise ValidationError({name: _("Another column of this row says otherwise.")})
    return min(ends, default=None)


def _unit_of_the_interval(plan: Plan, row: Row) -> str:
    units = {"years": _("years"), "months": _("months"), "weeks": _("weeks"), "days": _("days")}
    return plan.answer_for(row, "interval", "interval", _("What unit is this in?"), units)


def statuses_of(
    plan: Plan, row: Row, field: Status, outcomes: Mapping[Meaning, str], is_in_date: bool
) -> set[Meaning]:
    """What its columns mean. The user is asked of words that are not clear, or that the dates deny.

    `outcomes` leads from the meanings that this register can take over to their statuses.
    """
    assert plan.layout
    # An “N” under “Damaged” is not the “N” under “Passed”.
    has_several = sum(column.field is field for column in plan.layout.used) > 1

    def ask(column: Column | None, text: str) -> Meaning | None:
        topic = f"status:{column.key}" if column and has_several else "status"
        key = key_of(topic, plan.remark(row, column or "", "").cell or str(row.number))
        choices = {"none": _("None: its dates decide")}
        choices |= {status: field.choices[status] for status in outcomes.values()}
        return field.meanings.get(plan.answer_for(row, column or "", key, text, choices))

    meanings, parts = set(), row.values.pop(field.name, ())
    for meaning, column in parts:
        is_foreign = meaning in (Meaning.AWAY, Meaning.HELD) and meaning not in outcomes
        if meaning == Meaning.LAPSED and is_in_date:
            meanings.add(ask(column, _("By its dates it is not overdue. Which status is meant?")))
        elif isinstance(meaning, Unknown) or is_foreign:
            meanings.add(ask(column, _("This status is not known. Which is meant?")))
        else:
            meanings.add(meaning)
    # An export states the status in our own words, and its notes have been weighed already.
    is_stated = plan.spelt(row, field.name) in (*field.choices, *field.choices.values())
    for column in _remarks_of(plan, row):
        if not meanings.isdisjoint(outcomes) or column in (part.column for part in parts):
            continue
        # A row that changes nothing has been seen before.
        if is_in_date and not is_stated and (not row.record.pk or row.record.touched_fields()):
            meanings.add(ask(column, _("This reads like a status. Which is meant?")))
        else:
            plan.note(row, column, _("This reads like a status, but is kept only as text."))
    return {meaning for meaning in meanings if meaning}


def _remarks_of(plan: Plan, row: Row) -> Iterator[Column]:
    """The columns of text in which the row may have bad news."""
    assert plan.layout
    texts = {name: row.values.get(name, "") for name in ("notes", "location", "certificate")}
    texts["name"] = row.values.get("name", "").partition("(")[2]
    for name, text in texts.items():
        is_lacking = name == "certificate" and is_no_number(text)
        if bad_news_in(text) and not is_lacking and (column := plan.layout.column_of(name)):
            yield column
