"""Dates as people and spreadsheets spell them."""

import re
from calendar import monthrange
from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labqms.spelling import tidy
from labqms.workbooks.sheets import Cell, Month, Number

ORDERS = ("dmy", "mdy")
# From 1954 to 2077. Any other number in a column of dates is a mistake.
DAY_NUMBERS = range(20_000, 65_000)
LAST_TWO_DIGIT_YEAR = 69
LONGEST = 60

_MONTHS = (
    *("jan січ янв", "feb лют фев", "mar бер мар", "apr кві апр", "may тра мая май", "jun чер июн"),
    *("jul лип июл", "aug сер авг", "sep вер сен", "oct жов окт", "nov лис ноя", "dec гру дек"),
)
_MONTH_OF = {start: n for n, starts in enumerate(_MONTHS, 1) for start in starts.split()}
_TIME = re.compile(
    r"(?:t|,? )\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|[+-]\d\d:?\d\d)?$"
)
_FILLER = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |^(?:до|від|until|exp\.?:?) |[«»\"']| of(?= )"
    r"|(?<=\d)(?:st|nd|rd|th)\b|(?<=\d) ?(?:р|року|рік|г|года)\.?$|(?<=\d)\.$"
)
_PARTS = re.compile(
    r"(\d{1,4}(?!\d)|[^\W\d]+)([-./, ]*)(\d{1,2}(?!\d)|(?<![^\W\d])[^\W\d]+)[-./, ]*(\d{1,4})"
)
_MONTH_AND_YEAR = re.compile(
    r"(?P<month>\d\d?(?!\d)|[^\W\d]{3,})[-./, ]*(?P<year>(?:19|20)\d\d)"
    r"|(?P<first>(?:19|20)\d\d)[-./](?P<last>\d\d?)"
)
_DASHES = str.maketrans(dict.fromkeys("−–—‐‑", "-"))


class Open(NamedTuple):
    """A date whose day and month may be either way round."""

    first: int
    second: int
    year: int
    is_dotted: bool

    @property
    def order(self) -> str:
        """The order that it proves, if any."""
        if (self.first > 12) == (self.second > 12):
            return ""
        return "dmy" if self.first > 12 else "mdy"

    def settled(self, order: str) -> date:
        day, month = (self.second, self.first) if order == "mdy" else (self.first, self.second)
        return _day(self.year, month, day)


def parse(cell: Cell, epoch: date | None = None) -> date | Open:
    if isinstance(cell, Month):
        raise ValidationError(
            _("This cell shows only a month. Give its day too, and format it to show the day.")
        )
    if isinstance(cell, date):
        return cell
    text = _plain(cell)
    if re.fullmatch(r"(?:19|20)\d{6}", text):
        return _day(int(text[:4]), int(text[4:6]), int(text[6:]))
    if re.fullmatch(r"\d{5}(?:[.,]\d+)?", text) and int(text[:5]) in DAY_NUMBERS:
        if epoch and isinstance(cell, Number):
            return epoch + timedelta(days=int(text[:5]))
        # Outside its workbook it may count from 1900 or from 1904.
        raise ValidationError(
            _("This may be a spreadsheet's day number. Format the column as dates, and save again.")
        )
    if isinstance(cell, Number) or len(text) > LONGEST:
        raise _not_a_date()
    if not (parts := _PARTS.fullmatch(_FILLER.sub("", _TIME.sub("", text)).strip())):
        raise _not_a_date()
    return _from_parts(*parts.groups())


def end_of_month(cell: Cell) -> date | None:
    """For a cell that names only a month. Its year needs four digits: 08/28 may be a day."""
    if isinstance(cell, date):
        year, month = (cell.year, cell.month) if isinstance(cell, Month) else (0, 0)
    elif parts := _MONTH_AND_YEAR.fullmatch(_FILLER.sub("", _plain(cell)[:LONGEST]).strip()):
        name = parts["month"] or parts["last"]
        year = int(parts["year"] or parts["first"])
        month = int(name) if name.isdecimal() else _MONTH_OF.get(name[:3], 0)
    else:
        return None
    return date(year, month, monthrange(year, month)[1]) if 1 <= month <= 12 else None


def looks_like_a_date(cell: Cell, or_number: bool = False) -> bool:
    """`or_number` lets a spreadsheet's day number pass, which could as well be a price."""
    if re.fullmatch(r"\d{5}", str(cell)):
        return or_number and int(str(cell)) in DAY_NUMBERS
    try:
        return bool(end_of_month(cell) or parse(cell))
    except ValidationError:
        return bool(re.fullmatch(r"\d{1,4}([-./])\d\d\1\d{2,4}", str(cell).strip()))


def _plain(cell: Cell) -> str:
    return tidy(str(cell)).lower().translate(_DASHES)


def orders_proved(dates: Iterable[object]) -> set[str]:
    return {each.order for each in dates if isinstance(each, Open)} - {""}


def _from_parts(first: str, separator: str, second: str, third: str) -> date | Open:
    if not first.isdecimal():
        return _day(_year(third), _month(first), int(second) if second.isdecimal() else 0)
    if len(first) == 4:
        return _day(int(first), _month(second), int(third))
    if not second.isdecimal():
        return _day(_year(third), _month(second), int(first))
    if len(first) == len(third) == 2 and separator == "-":
        raise ValidationError(_("The year could be first or last. Write it with four digits."))
    return Open(int(first), int(second), _year(third), separator.strip() == ".")


def _month(text: str) -> int:
    if text.isdecimal():
        return int(text)
    if text[:3] not in _MONTH_OF:
        raise _not_a_date()
    return _MONTH_OF[text[:3]]


def _year(text: str) -> int:
    if len(text) == 2:
        return int(text) + (2000 if int(text) <= LAST_TWO_DIGIT_YEAR else 1900)
    if len(text) != 4:
        raise _not_a_date()
    return int(text)


def _day(year: int, month: int, day: int) -> date:
    try:
        return date(year, month, day)
    except ValueError:
        raise ValidationError(_("There is no such date.")) from None


def _not_a_date() -> ValidationError:
    return ValidationError(_("This is not a date. Give its day, month and year, as in 2026-03-15."))
