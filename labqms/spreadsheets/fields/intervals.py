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
from labqms.spreadsheets.fields.statuses import meaning_of
from labqms.spreadsheets.glossary import Glossary
from labqms.spreadsheets.headings import terms_in
from labqms.workbooks.dates import looks_like_a_date
from labqms.workbooks.sheets import Cell

MONTHS_IN, DAYS_IN = {"years": 12, "half": 6, "quarter": 3, "months": 1}, {"weeks": 7, "days": 1}
LONGEST_YEARS = 100

_NO_INTERVAL = "no interval"
# “Biannual” and “bimonthly” are left out: each has two meanings.
_GLOSSARY: Glossary[str | int] = Glossary(
    {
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
        "": "every|each|once|a|an|per|in|раз|на|в|у|кожн*",
        _NO_INTERVAL: "as needed|as required|when needed|on demand|before use|before each use"
        "|not required|initial only|за потреби|за потребою|перед використанням|не потребує",
    }
)
_ONCE = re.compile(r"^(?:1|один) раз\b|^1 ?(?:x|×|time\b|/)")
_TWICE = re.compile(r"^(?:twice|двічі|(?:2|два) рази|2 ?(?:x|×|times))")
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


@dataclass(eq=False)
class Interval(Field):
    unit: str = field(default="", kw_only=True)

    def parse(self, cell: str | date, habits: Habits) -> Period | None:
        text = _ONCE.sub("", tidy(str(cell)).lower()[:100])
        text, is_twice = _TWICE.subn("", text)
        terms = [term for term in _GLOSSARY.read(_COUNT.sub(" ", text)) if term != ""]
        if terms == [_NO_INTERVAL]:
            return None
        counts = [Decimal(each.replace(",", ".")) for each in _COUNT.findall(text)]
        counts += [Decimal(term) for term in terms if isinstance(term, int)]
        units = [term for term in terms if isinstance(term, str)]
        if None in terms or len(counts) > 1 or len(units) > 1 or not (counts or units):
            raise _no_interval()
        headed = [each for each in _GLOSSARY.read(habits.heading) if each in MONTHS_IN | DAYS_IN]
        unit = str(next(iter(units or headed), self.unit))
        period = Period((counts[0] if counts else Decimal(1)) / (1 + is_twice), unit)
        if text.startswith(("-", "−")) or (unit and not period.length):
            raise _no_interval()
        return period

    def reads(self, unit: str, samples: Sequence[Cell]) -> bool:
        """Even one that is not clear must be kept. But a “Validity” may be a date or a status."""
        return not any(looks_like_a_date(cell) or meaning_of(str(cell)) for cell in samples)

    def may_be_in(self, heading: str, cells: Sequence[Cell]) -> bool:
        """Not by a letter alone: 5 m may be a length."""
        if self.unit or "event" in terms_in(heading):
            return False
        worded = [cell for cell in cells if re.search(r"[^\W\d]{3}", str(cell))]
        for cell in cells if "interval" in terms_in(heading) else worded:
            with suppress(ValidationError):
                if isinstance(cell, str) and self.parse(cell, Habits()):
                    return True
        return False


def _no_interval() -> ValidationError:
    return ValidationError(_("Give the interval in years, or in whole months, weeks or days."))
