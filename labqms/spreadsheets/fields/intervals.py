"""The time from one calibration or verification to the next."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from labqms.procedure.validity import months_after
from labqms.spelling import tidy
from labqms.spreadsheets.fields.base import Field, Habits, shown
from labqms.spreadsheets.glossary import Glossary
from labqms.spreadsheets.headings import terms_in
from labqms.spreadsheets.meanings import meaning_of
from labqms.workbooks.dates import looks_like_a_date
from labqms.workbooks.sheets import Cell

MONTHS_IN = {"triennium": 36, "biennium": 24, "years": 12, "half": 6, "quarter": 3, "months": 1}
DAYS_IN = {"weeks": 7, "days": 1}
LONGEST_YEARS = 100

_NO_INTERVAL, _PER, _FIGURE = "no interval", "per", "figure"
# “Biannual” and “bimonthly” are left out: each has two meanings.
_GLOSSARY: Glossary[str | int] = Glossary(
    {
        "triennium": "triennial*",
        "biennium": "biennial*",
        "years": "y|yr|yrs|year|years|yearly|annual|annually|annum|р|рік|роки|років|року|роках"
        "|щороку|щорічн*|річн*|год|года|лет",
        "half": "semiannual*|semi annual*|half yearly|half year|half a year|півроку|пів року"
        "|піврічн*|півріччя|щопівроку",
        "quarter": "quarter|quarterly|квартал*|щокварталу|щоквартальн*",
        "months": "m|mo|mos|mth|mths|month|months|monthly|міс|місяц*|щомісяця|щомісячн*|мес*",
        "weeks": "w|wk|wks|week|weeks|weekly|тиж*|щотиж*",
        "days": "d|day|days|daily|дн*|день|доба|доби|діб|щодня|щоденн*",
        **dict(enumerate(("one|один|одна", "two|два|дві", "three|три", "four|чотири"), 1)),
        **{5: "five|п’ять", 6: "six|шість", 10: "ten|десять", 12: "twelve|дванадцять"},
        _FIGURE: "0",
        _PER: "per|x|х|time|times|once|every|each|a|an|in|раз|рази|разів|на|за|в|у|кожн*",
        _NO_INTERVAL: "as needed|as required|when needed|on demand|before use|before each use"
        "|not required|initial only|за потреби|за потребою|перед використанням|не потребує",
    }
)
_TWICE = re.compile(r"twice|двічі")
# “2 р. на рік” is twice a year, though “2 р.” is two years.
_PER_SIGN = re.compile(r"[/×]|(?<![^\W\d])р\.? ?(?=на |в |/)")
_RATE = re.compile(
    r"(?:\b(?:per|a|each|на|за|в|у) |/ ?)(?:year|yr|annum|quarter|month|рік|квартал|місяць)\b"
    r"|\b(?:annual|yearly) (?:freq|number|count)",
    re.IGNORECASE,
)
_COUNT = re.compile(r"\d+(?:[.,]\d{1,2}(?!\d))?")


class Period(NamedTuple):
    number: Decimal
    unit: str
    """Blank where neither the cell nor the heading names one."""

    @property
    def length(self) -> tuple[int, int]:
        """In months and days."""
        months, days = (self.number * each.get(self.unit, 0) for each in (MONTHS_IN, DAYS_IN))
        if months % 1 or days % 1 or not 0 < months / 12 + days / 365 <= LONGEST_YEARS:
            raise _no_interval()
        return int(months), int(days)

    def divided(self, times: Decimal) -> "Period":
        """The time between things that are done so many times in it."""
        months, days = self.length
        if not times or times % 1:
            raise _no_interval()
        return Period((months or days) / times, "months" if months else "days")

    def after(self, day: date) -> date:
        months, days = self.length
        return months_after(day, months) + timedelta(days=days)

    def __str__(self) -> str:
        if not self.unit:
            return shown(self.number)
        months, days = self.length
        if days:
            return ngettext("%(days)s day", "%(days)s days", days) % {"days": days}
        return ngettext("%(months)s month", "%(months)s months", months) % {"months": months}


def period_of(number: Decimal, unit: str, wording: str) -> Period:
    """`wording` is where the unit is named. Under “per year”, 2 is half a year."""
    if unit and _RATE.search(wording):
        return Period(Decimal(1), unit).divided(number)
    return Period(number, unit)


@dataclass(eq=False)
class Interval(Field):
    unit: str = field(default="", kw_only=True)

    def parse(self, cell: str | date, habits: Habits) -> Period | None:
        text = _PER_SIGN.sub(" per ", _TWICE.sub("2 per ", tidy(str(cell)).lower()[:100]))
        # “1/2 year” is half a year to some, and once in two years to others.
        if text.startswith(("-", "−")) or re.search(r"\d ?/ ?\d", str(cell)):
            raise _no_interval()
        terms = _terms_of(text)
        is_a_rate = terms[1:2] == [_PER] and isinstance(terms[0], Decimal)
        times = terms.pop(0) if is_a_rate else None
        counts = [term for term in terms if isinstance(term, Decimal)]
        units = [term for term in terms if isinstance(term, str) and term != _PER]
        if units == [_NO_INTERVAL] and not (counts or None in terms):
            return None
        if None in terms or len(counts) > 1 or len(units) > 1 or not (counts or units or times):
            raise _no_interval()
        headed = [each for each in _GLOSSARY.read(habits.heading) if each in MONTHS_IN | DAYS_IN]
        unit = str(next(iter(units or headed), self.unit))
        period = Period(counts[0] if counts else Decimal(1), unit)
        if isinstance(times, Decimal):
            period = period if times == 1 else period.divided(times)
        elif not units:
            period = period_of(*period, habits.heading)
        if unit and not period.length:
            raise _no_interval()
        return period

    def reads(self, unit: str, samples: Sequence[Cell]) -> bool:
        """Even one that is not clear must be kept. But a “Validity” may be a date or a status."""
        return not any(looks_like_a_date(cell) or meaning_of(str(cell)) for cell in samples)

    def may_be_in(self, heading: str, cells: Sequence[Cell]) -> bool:
        """Not by a letter alone: 5 m may be a length."""
        terms = terms_in(heading)
        if self.unit or terms & {"event", "elapsed", "warranty"}:
            return False
        worded = [cell for cell in cells if re.search(r"[^\W\d]{3}", str(cell))]
        for cell in cells if terms & {"interval", "validity", "span"} else worded:
            with suppress(ValidationError):
                if isinstance(cell, str) and self.parse(cell, Habits(heading=heading)):
                    return True
        # One that cannot be read must not be dropped either.
        return "interval" in terms and any(re.match(r"\d", str(cell)) for cell in cells)


def _terms_of(text: str) -> list[Decimal | str | None]:
    """In their order, with each number as a number, whether in figures or in words."""
    figures = (Decimal(each.replace(",", ".")) for each in _COUNT.findall(text))
    return [
        next(figures, None) if term == _FIGURE else Decimal(term) if isinstance(term, int) else term
        for term in _GLOSSARY.read(_COUNT.sub(" 0 ", text))
    ]


def _no_interval() -> ValidationError:
    return ValidationError(_("Give the interval in years, or in whole months, weeks or days."))
