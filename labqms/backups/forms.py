from typing import Any

from django import forms
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from labqms.lab.models import today
from labqms.signing.forms import counter_field
from labqms.signing.models import DocumentKind, Series


class ConfirmationForm(forms.Form):
    year = forms.IntegerField(widget=forms.HiddenInput)
    numbers_checked = forms.BooleanField(
        label=_("No document that we have issued has one of these numbers, or a higher one")
    )
    access_checked = forms.BooleanField(
        label=_("Every account, token and calendar address above should work")
    )

    sections = [("", DocumentKind.values)]

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.day = today()
        self.initial["year"] = self.day.year
        for series in Series.every():
            counter, number = series.next_on(self.day)
            said = _("As it stands, the next is %(number)s.") % {"number": number}
            self.fields[series.kind] = counter_field(
                series, initial=counter, help_text=f"{_last_of(series)} {said}"
            )

    def clean(self) -> None:
        # Or the old year's counters would be taken for the new one's.
        if self.cleaned_data.get("year") != self.day.year:
            raise forms.ValidationError(_("A new year has begun. Open this page afresh."))

    @property
    def counters(self) -> dict[str, int]:
        return {kind: self.cleaned_data[kind] for kind in DocumentKind.values}


def _last_of(series: Series) -> str:
    if (last := series.documents.last()) is None:
        return str(_("The backup holds none."))
    said = _("The last in the backup is %(number)s of %(day)s.")
    return said % {"number": last.number, "day": date_format(last.issued_on)}
