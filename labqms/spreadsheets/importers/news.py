"""What a row of either register says of its item's standing: its status, and how long it holds."""

from collections.abc import Mapping
from datetime import date

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from labqms.spreadsheets import headings
from labqms.spreadsheets.fields import Interval, Meaning, Period, Status, Unknown, Unread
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
                ends.add(Period(period.number, unit).after(start))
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
    meanings = set()
    for meaning, column in row.values.pop(field.name, ()):
        is_denied = meaning == Meaning.LAPSED and is_in_date
        is_foreign = meaning in (Meaning.AWAY, Meaning.HELD) and meaning not in outcomes
        if isinstance(meaning, Unknown) or is_denied or is_foreign:
            text = (
                _("By its dates it is not overdue. Which status is meant?")
                if is_denied
                else _("This status is not known. Which is meant?")
            )
            remark = plan.remark(row, column or "", "")
            key = key_of("status", remark.cell or str(row.number))
            choices = {"none": _("None: its dates decide")}
            choices |= {status: field.choices[status] for status in outcomes.values()}
            answer = plan.answer_for(row, column or "", key, text, choices)
            meaning = field.meanings.get(answer)
        meanings.add(meaning)
    return meanings - {None}
