from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from labqms.lab.models import today
from labqms.pages.forms import RecordForm, password_field, text_field
from labqms.signing.models import Series
from labqms.signing.models.documents import MAX_COUNTER


class SignatureForm(forms.Form):
    password = password_field(_("Your password"), "off")
    sha256 = forms.CharField(widget=forms.HiddenInput)


class CommentForm(forms.Form):
    reason = text_field(_("What should the verifier look at?"))


def counter_field(label: Any, **options: Any) -> forms.IntegerField:
    return forms.IntegerField(label=str(label), min_value=1, max_value=MAX_COUNTER, **options)


class SeriesForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Series
        fields = ["format", "digits"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["first_number"] = counter_field(
            _("Next number"),
            initial=self.instance.next_on(today())[0],
            help_text=_("Raise it to skip numbers that were used elsewhere, or before a restore."),
        )
        self.order_fields(["format", "digits", "first_number"])
