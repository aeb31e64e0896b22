import re
from collections.abc import Sequence
from datetime import date

from django.core.exceptions import ValidationError
from django.core.validators import MaxLengthValidator
from django.utils.translation import gettext as _

from labqms.pages.forms import MAX_TEXT
from labqms.spelling import bare_number, tidy, tidy_lines, words_of
from labqms.spreadsheets.fields.base import Field, Habits
from labqms.workbooks.formats import EXCEL_DIGITS
from labqms.workbooks.sheets import Cell, Number, Verbatim, is_placeholder

_SHORTENED = re.compile(rf"\d[.,]\d+E\+\d\d|\d{{{EXCEL_DIGITS}}}0+")
_NO_NUMBER = frozenset(
    words_of(each).replace(" ", "")
    for each in (
        *("na", "nil", "tba", "tbc", "no serial", "no serial number", "no s/n", "no number"),
        *("not available", "not applicable", "not marked", "unnumbered", "illegible", "missing"),
        *("б/н", "б/№", "без номера", "без номеру", "без №", "не вказано", "не зазначено"),
    )
)


def is_no_number(text: str) -> bool:
    """Whether it only says that there is no number, and so tells one thing from no other."""
    return is_placeholder(text) or words_of(text).replace(" ", "") in _NO_NUMBER


def identifies(number: str) -> bool:
    """Whether it tells one certificate from the next, as “yes” and “on file” do not."""
    return bool(re.search(r"\d", number)) and not is_no_number(number)


class Text(Field):
    number_format = "@"

    def says_something(self, text: str) -> bool:
        # A dash for a certificate's number must not make the certificate complete.
        is_meant = self.is_required or isinstance(text, Verbatim)
        return bool(line := tidy(text)) and (is_meant or not is_placeholder(line))

    def parse(self, cell: str | date, habits: Habits) -> str:
        if isinstance(cell, date):
            raise ValidationError(
                _("The spreadsheet has made a date of this. Format it as text, and type it again.")
            )
        if "\ufffd" in cell:
            raise ValidationError(_("Some letters were lost when the file was saved."))
        return tidy(cell)


class Name(Text):
    def suits(self, unit: str, samples: Sequence[Cell]) -> bool:
        """A column “Item” may only number the rows."""
        is_worded = not samples or any(re.search(r"[^\W\d]", str(cell)) for cell in samples)
        return is_worded and super().suits(unit, samples)


class Serial(Text):
    def reads(self, unit: str, samples: Sequence[Cell]) -> bool:
        """A “Certificate?” with yes and no under it holds no numbers."""
        answers = {words_of(each) for each in ("yes", "no", "так", "ні", "true", "false")}
        return answers.isdisjoint(words_of(str(c)) for c in samples) and super().reads(
            unit, samples
        )

    def parse(self, cell: str | date, habits: Habits) -> str:
        text = bare_number(super().parse(cell, habits))
        if _SHORTENED.fullmatch(text) and (isinstance(cell, Number) or "E" in text):
            raise ValidationError(
                _("The spreadsheet has cut this number short. Format it as text, and retype it.")
            )
        return text


class Notes(Text):
    def parse(self, cell: str | date, habits: Habits) -> str:
        return tidy_lines(str(cell))

    def check(self, value: str) -> None:
        MaxLengthValidator(MAX_TEXT)(value)
