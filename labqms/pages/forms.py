import json
import re
from collections.abc import Sequence
from datetime import date
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.db import models
from django.http import QueryDict
from django.utils.datastructures import MultiValueDict
from django.utils.translation import gettext_lazy as _

from labqms.audit.encoding import encode
from labqms.audit.history import Event, describe
from labqms.audit.models import Entry
from labqms.languages.phrases import of_field
from labqms.pages.uploads import UploadField, keep, take_kept
from labqms.spelling import tidy, tidy_lines

MAX_TEXT = 5000
YEARS = range(1900, 3000)

# A letter, other than the e of an exponent. A worksheet gives its reason box the same rule.
_WORDS = re.compile(r"(?!(?<=[\d.,])[eEеЕ][-+−\d])[^\W\d_]")


class DateInput(forms.DateInput):
    input_type = "date"

    def __init__(self) -> None:
        super().__init__(
            {"min": f"{YEARS[0]}-01-01", "max": f"{YEARS[-1]}-12-31"}, format="%Y-%m-%d"
        )


def plausible_day(day: date) -> None:
    if day.year not in YEARS:
        raise forms.ValidationError(_("Check the year: it needs all four digits."))


def keys_in(query: QueryDict, name: str) -> list[int]:
    """The records that were ticked in a list."""
    return [int(text) for text in query.getlist(name) if re.fullmatch(r"[0-9]{1,18}", text)]


def day_field(label: Any, **options: Any) -> forms.DateField:
    return forms.DateField(label=label, widget=DateInput, validators=[plausible_day], **options)


def text_field(label: Any, **options: Any) -> forms.CharField:
    widget = forms.Textarea(attrs={"rows": 2})
    return forms.CharField(label=label, max_length=MAX_TEXT, widget=widget, **options)


def password_field(label: Any, autocomplete: str, **options: Any) -> forms.CharField:
    widget = forms.PasswordInput(attrs={"autocomplete": autocomplete})
    return forms.CharField(label=label, strip=False, max_length=1000, widget=widget, **options)


class TidyField(forms.CharField):
    """Drops stray spaces and invisible characters, which a paste brings along."""

    def to_python(self, value: Any) -> Any:
        text = super().to_python(value)
        is_long = isinstance(self.widget, forms.Textarea)
        return text if not text or "\x00" in text else (tidy_lines if is_long else tidy)(text)


def form_field_for(field: models.Field, **options: Any) -> forms.Field | None:
    if isinstance(field, models.DateField):
        options = {"widget": DateInput, "validators": [plausible_day], **options}
    elif isinstance(field, models.TextField):
        longest = field.max_length or MAX_TEXT
        options = {"widget": forms.Textarea(attrs={"rows": 2}), "max_length": longest, **options}
        options.setdefault("form_class", TidyField)
    elif type(field) is models.CharField and not field.choices:
        options.setdefault("form_class", TidyField)
    elif isinstance(field, models.FileField):
        options.setdefault("form_class", UploadField)
    return field.formfield(**options)


def is_in_words(reason: str) -> bool:
    return _WORDS.search(reason) is not None


def validate_reason(reason: str) -> None:
    """A bare number is most likely an entry that went into the wrong box."""
    if not is_in_words(reason):
        raise forms.ValidationError(_("A number is no reason. Say why in words."), "not_in_words")


def reason_for_a_change() -> forms.CharField:
    return forms.CharField(
        label=_("Reason for the change"),
        help_text=_("Needed when you change a saved value. It is kept in the audit trail."),
        max_length=MAX_TEXT,
        required=False,
    )


class ReasonForm(forms.Form):
    reason = text_field(_("Reason"), help_text=_("It is kept in the audit trail."))


class RecordForm(forms.ModelForm):
    """Adds or edits an audited record. An edit asks why, and notices another person's edit."""

    only_when_editing: Sequence[str] = ()

    class Meta:
        formfield_callback = form_field_for

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.overtaken_by: list[Event] = []
        # Our own words are offered in the reader's language, and stay as stored unless edited.
        self.retold: dict[str, tuple[str, str]] = {}
        for name, stored in self.initial.items():
            if (shown := of_field(self.instance, name, stored)) != stored:
                self.retold[name] = shown, stored
        self.uploads = [name for name, each in self.fields.items() if isinstance(each, UploadField)]
        for name in self.uploads:
            self.fields[f"{name}_kept"] = forms.CharField(widget=forms.HiddenInput, required=False)
            if name not in self.files and (kept := take_kept(self.data.get(f"{name}_kept", ""))):
                self.files = MultiValueDict(dict(self.files.lists()) if self.files else {})
                self.files[name] = kept
        if self.instance.pk:
            self.fields["reason"] = reason_for_a_change()
            self.fields["seen"] = forms.IntegerField(
                widget=forms.HiddenInput, initial=Entry.objects.head()[0]
            )
        else:
            for name in self.only_when_editing:
                del self.fields[name]

    def get_initial_for_field(self, field: forms.Field, field_name: str) -> Any:
        if field_name in self.retold and isinstance(field, TidyField):
            return self.retold[field_name][0]
        return super().get_initial_for_field(field, field_name)

    def _post_clean(self) -> None:
        # Not `clean`, which the forms replace. It is the last step before the record is filled in.
        for name, (shown, stored) in self.retold.items():
            if self.cleaned_data.get(name) == shown:
                self.cleaned_data[name] = stored
        super()._post_clean()  # type: ignore[misc]

    @property
    def reason(self) -> str:
        return str(self.cleaned_data.get("reason", ""))

    def keep_only(self, names: Sequence[str]) -> None:
        kept = [*names, "reason", "seen"]
        self.fields = {name: self.fields[name] for name in kept if name in self.fields}

    def keep_uploads(self) -> None:
        """Hold on to the files of a form that goes back to the user; a browser would drop them."""
        for name in self.uploads:
            if isinstance(upload := self.cleaned_data.get(name), UploadedFile):
                self.data = self.data.copy()  # type: ignore[attr-defined]
                self.data[f"{name}_kept"] = keep(upload)
                self.fields[name].help_text = _("The file that you chose is kept.")

    def is_stale(self) -> bool:
        """Whether someone changed these fields after the form was opened.

        If so the form gains their changes, except in the fields that this user edited too.
        """
        if not self.instance.pk:
            return False
        later = Entry.objects.of(self.instance).filter(seq__gt=self.cleaned_data["seen"])
        entries = [
            entry for entry in later.order_by("seq") if json.loads(entry.after).keys() & self.fields
        ]
        if not entries:
            return False
        opened_with: dict[str, object] = {}
        for entry in entries:
            opened_with = json.loads(entry.before) | opened_with
        current = type(self)(instance=type(self.instance).objects.get(pk=self.instance.pk))
        self.data = {**{name: self[name].data for name in self.fields}, "seen": entries[-1].seq}
        for name in opened_with.keys() & self.fields:
            typed = self.instance._meta.get_field(name).value_from_object(self.instance)
            if encode(typed) == opened_with[name]:
                self.data[name] = current[name].value()
        self.overtaken_by = describe(entries)
        return True
