"""Fields for measured figures, which are stored and shown with the digits that were typed."""

import re
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.formats import get_format
from django.utils.translation import gettext as _

from labqms.languages.notation import localised, symbol
from labqms.metrology import decimals
from labqms.metrology.limits import Limits

_EITHER_WAY = re.compile(r"[^\w.,]*[1-9][0-9]{0,2},[0-9]{3}")


def to_decimal(value: object) -> Decimal | None:
    if value is None or not str(value).strip():
        return None
    try:
        return decimals.parse(str(value))
    except decimals.NotANumberError:
        raise ValidationError(_("Enter a number, such as -59.16 or -59,16."), "invalid") from None
    except decimals.OutOfRangeError:
        raise ValidationError(
            _("This number is too large, too small or too long for a measurement."), "invalid"
        ) from None


def refuse_either_way(typed: str) -> None:
    """Where the reader's language puts commas between thousands, 10,000 may be 10 or 10000."""
    text = typed.strip()
    if get_format("THOUSAND_SEPARATOR") == "," and _EITHER_WAY.fullmatch(text):
        raise ValidationError(
            _("Is “%(typed)s” %(whole)s or %(fraction)s? Type the one that you mean."),
            "either_way",
            {"typed": text, "whole": text.replace(",", ""), "fraction": text.replace(",", ".")},
        )


def shown(value: Decimal | str | None) -> str:
    """A figure for reading, with a true minus sign."""
    if value is None:
        return ""
    typed = value if isinstance(value, str) else decimals.as_typed(value)
    return localised(typed.replace("-", "−"))


def with_symbol(value: Decimal | None, unit: str) -> str:
    return f"{shown(value)} {symbol(unit)}".strip()


def in_words(limits: Limits, unit: str = "") -> str:
    ends = {"low": shown(limits.low), "high": shown(limits.high)}
    if limits.low is None:
        text = "" if limits.high is None else _("at most %(high)s") % ends
    elif limits.high is None:
        text = _("at least %(low)s") % ends
    else:
        text = "± {high}".format_map(ends) if limits == -limits else _("%(low)s to %(high)s") % ends
    return f"{text} {symbol(unit)}" if text and unit else text


def positive(value: Decimal) -> None:
    if value <= 0:
        raise ValidationError(_("Enter a number above 0."), "min_value")


def not_negative(value: Decimal) -> None:
    if value < 0:
        raise ValidationError(_("Enter a number that is not negative."), "min_value")


class FigureFormField(forms.Field):
    # A text box: <input type="number"> would drop a decimal comma or a pasted minus sign.
    widget = forms.TextInput(attrs={"autocomplete": "off", "class": "figure-input"})

    def to_python(self, value: object) -> Decimal | None:
        if isinstance(value, str):  # the API hands over numbers that it has read already
            refuse_either_way(value)
        return to_decimal(value)

    def prepare_value(self, value: object) -> object:
        return localised(decimals.as_typed(value)) if isinstance(value, Decimal) else value


class FigureField(models.Field):
    """A Decimal kept as text. A DecimalField would pad it, and SQLite would round it."""

    empty_strings_allowed = False

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str | None, *_: object) -> Decimal | None:
        return None if value is None else Decimal(value)

    def to_python(self, value: object) -> Decimal | None:
        return to_decimal(value)

    def get_prep_value(self, value: object) -> str | None:
        number = self.to_python(value)
        return None if number is None else decimals.as_typed(number)

    def formfield(self, **kwargs: Any) -> forms.Field | None:  # type: ignore[override]
        return super().formfield(**{"form_class": FigureFormField, **kwargs})


def optional_figure(label: Any, *validators: Any, **options: Any) -> Any:
    return FigureField(label, null=True, blank=True, validators=validators, **options)
