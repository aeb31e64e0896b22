import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labqms import figures
from labqms.spelling import tidy, words_of
from labqms.spreadsheets.fields.base import Field, Habits
from labqms.spreadsheets.headings import terms_in
from labqms.workbooks import numbers, units
from labqms.workbooks.sheets import Cell, Number, OpenQuestionError, Question

_RANGE = re.compile(r"(?:from |від )?(.*?[^eE\s]) ?(?:\.{2,3}|…|÷| to | до |[-–—]) ?([-−]?\d.*)")
_SECOND_NUMBER = re.compile(r"[±+\-−–—…/·*×xх(\s]+\d")
_AROUND = re.compile(r"\(?(.+?) ?(?:±|\+/?-) ?(.+)")
_COVERAGE = re.compile(r"[,;]? ?\(?\bk ?= ?([1-9](?:[.,]\d\d?)?)\)?$")
_AT_MOST = re.compile(r"(?:≤|<=?|max\.?|at most|up to|до|не більше(?: ніж)?) ?(.+)")
_AT_LEAST = re.compile(r"(?:≥|>=?|min\.?|at least|не менше(?: ніж)?) ?(.+)")


class Quantity(NamedTuple):
    number: Decimal
    unit: str

    def __str__(self) -> str:
        return figures.with_symbol(self.number, self.unit)


class Amount(Field):
    """A number in whatever unit its cell or heading names."""

    def parse(self, cell: str | date, habits: Habits) -> Any:
        if isinstance(cell, date):
            raise ValidationError(
                _("The spreadsheet has made a date of this. Format it as a number, and retype it.")
            )
        mark, is_certain = (
            (".", True) if isinstance(cell, Number) else (habits.mark, habits.is_mark_certain)
        )
        try:
            number, unit = numbers.parse(tidy(cell), mark, is_certain)
        except numbers.EitherWayError as error:
            text = _("Is “%(mark)s” the decimal mark here, or does it separate thousands?")
            raise OpenQuestionError(Question("decimal", text % {"mark": error.mark})) from None
        if _SECOND_NUMBER.match(unit):
            raise ValidationError(_("Give one number, and its unit."))
        return Quantity(number, unit or habits.unit)

    def check(self, value: Any) -> None:
        super().check(value.number if isinstance(value, Quantity) else value)


@dataclass(eq=False)
class Figure(Amount):
    unit: str = field(default="", kw_only=True)
    limits: str = field(default="", kw_only=True)
    """The term for what it limits, if work is judged by it."""

    def parse(self, cell: str | date, habits: Habits) -> Any:
        number, unit = super().parse(cell, habits)
        return units.converted(number, unit, self.unit)

    def may_be_in(self, heading: str, cells: Sequence[Cell]) -> bool:
        return self.limits in terms_in(heading) and any(re.search(r"\d", str(c)) for c in cells)

    def suits(self, unit: str, samples: Sequence[Cell]) -> bool:
        # With a vague heading, only a unit tells which figure it is.
        is_named = unit or (samples and not any(str(cell)[-1].isdigit() for cell in samples))
        try:
            units.converted(Decimal(1), unit, self.unit)
        except ValidationError:
            return False
        return bool(is_named or not self.unit) and super().suits(unit, samples)


class Whole(Figure):
    def parse(self, cell: str | date, habits: Habits) -> int:
        roman = {"I": 1, "II": 2, "III": 3, "IV": 4}.get(words_of(str(cell)))
        number = Decimal(roman) if roman else super().parse(cell, habits)
        if number != int(number):
            raise ValidationError(_("Enter a whole number."))
        return int(number)

    def check(self, value: int) -> None:
        self.rule.clean(value, None)


class Statement(NamedTuple):
    value: Quantity
    expanded: Quantity | None = None
    k: Decimal | None = None

    def __str__(self) -> str:
        return f"{self.value} ± {self.expanded}" if self.expanded else str(self.value)


class Certified(Amount):
    """A certified value, alone or as in (1002 ± 5) mg/L, k = 2."""

    def parse(self, cell: str | date, habits: Habits) -> Statement:
        text = "" if isinstance(cell, date) else tidy(cell)[: numbers.LONGEST]
        k = _COVERAGE.search(text)
        if not (pair := _AROUND.fullmatch(_COVERAGE.sub("", text).replace(")", ""))):
            return Statement(super().parse(cell, habits))
        value, expanded = (Amount.parse(self, part, habits) for part in pair.groups())
        if pair[1].rstrip()[-1].isdigit() and expanded.unit != "%":
            value = value._replace(unit=expanded.unit)  # it is meant for both
        if expanded.number <= 0:
            raise ValidationError(_("Enter a number above 0."))
        return Statement(value, expanded, figures.to_decimal(k[1]) if k else None)

    def check(self, value: Statement) -> None:
        super().check(value.value)


class Tolerance(Amount):
    """One limit or several, as in ±0.3 °C; ±2 %."""

    def parse(self, cell: str | date, habits: Habits) -> list[Quantity]:
        if isinstance(cell, date | Number):
            return [super().parse(cell, habits)]
        parts = re.split(r";|\n| / |, (?=±)", cell)
        return [Amount.parse(self, part, habits) for part in parts if part.strip()]


class Span(NamedTuple):
    """What one cell of a data sheet may hold: 59.2, 59.2 ± 3, 54–60, or ≤ 1."""

    value: Decimal | None = None
    limit: Decimal | None = None
    low: Decimal | None = None
    high: Decimal | None = None


class Limit(Figure):
    def parse(self, cell: str | date, habits: Habits) -> Span:
        text = "" if isinstance(cell, date | Number) else tidy(cell)[: numbers.LONGEST]
        around = _AROUND.fullmatch(text.replace(")", ""))
        if most := _AT_MOST.fullmatch(text.lower()):
            return Span(high=super().parse(most[1], habits))
        if least := _AT_LEAST.fullmatch(text.lower()):
            return Span(low=super().parse(least[1], habits))
        if not (pair := around or _RANGE.fullmatch(text.lower())):
            return Span(super().parse(cell, habits))
        first, second = (Amount.parse(self, part, habits) for part in pair.groups())
        # A unit after the second number is meant for both.
        unit = second.unit if pair[1].rstrip()[-1].isdigit() else first.unit
        one = units.converted(first.number, unit, self.unit)
        other = units.converted(second.number, second.unit, self.unit)
        return Span(one, other) if around else Span(low=one, high=other)

    def check(self, value: Span) -> None:
        """The data sheet's own rules apply once the cell is taken apart."""
