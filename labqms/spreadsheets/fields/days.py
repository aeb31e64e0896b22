import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from django.utils.translation import gettext as _

from labqms.pages.forms import plausible_day
from labqms.spreadsheets.fields.base import Field, Habits, Noted
from labqms.spreadsheets.headings import EVENTS, terms_in
from labqms.workbooks import dates
from labqms.workbooks.sheets import Cell, OpenQuestionError, Question


@dataclass(eq=False)
class Day(Field):
    is_expiry: bool = field(default=False, kw_only=True)
    """It may lack its day, as on the label of a bottle."""
    may_be_guaranteed: bool = field(default=False, kw_only=True)
    """The makers of reference materials call their expiry the end of a guarantee."""

    number_format = "yyyy-mm-dd"

    def parse(self, cell: str | date, habits: Habits) -> date | Noted:
        if self.is_expiry and (end := dates.end_of_month(cell)):
            plausible_day(end)
            return Noted(end, _("It names no day, so the last of the month is taken."))
        day = dates.parse(cell, habits.epoch)
        if isinstance(day, dates.Open):
            day = day.settled(self._order_of(day, habits))
        plausible_day(day)
        return day

    def reads(self, unit: str, samples: Sequence[Cell]) -> bool:
        """One date is enough: the other cells are then named as faults."""
        said = [cell for cell in samples if self.says_something(str(cell))]
        return not said or any(dates.looks_like_a_date(cell, or_number=True) for cell in said)

    def may_be_in(self, heading: str, cells: Sequence[Cell]) -> bool:
        terms = terms_in(heading)
        if terms & {"maker", *EVENTS} and not terms & {"calibration", "certificate"}:
            is_a_life = "opened" in terms or ("warranty" in terms and self.may_be_guaranteed)
            if not (is_a_life and self.is_expiry and terms & {"next", "validity"}):
                return False
        if terms & {"next", "validity", "date"} and "span" not in terms:
            return any(re.search(r"\d\d", str(cell)) for cell in cells)
        return 3 * sum(map(dates.looks_like_a_date, cells)) >= len(cells)

    def _order_of(self, day: dates.Open, habits: Habits) -> str:
        # Nobody puts the month first between dots, unless the column shows otherwise.
        orders = habits.orders.get(day.is_dotted) or ({"dmy"} if day.is_dotted else set())
        if len(orders) == 1:
            return next(iter(orders))
        if day.first == day.second or min(day.first, day.second) > 12:
            return "dmy"
        text = (
            _("This column has dates both ways round. Which date order is meant?")
            if orders
            else _("The date order is not clear. Is the day or the month first?")
        )
        raise OpenQuestionError(Question("date_order", text))
