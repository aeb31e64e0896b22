from functools import cache
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.conf import settings
from django.http import HttpRequest
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from labqms.lab import logins
from labqms.lab.models import Authorisation, BudgetTerm, Contact, Customer, Lab, User
from labqms.lab.models.people import ROLES
from labqms.pages.forms import RecordForm, password_field, text_field
from labqms.pages.uploads import LogoField


@cache
def time_zones() -> list[tuple[str, str]]:
    names = sorted(name for name in available_timezones() if "/" in name or name == "UTC")
    return [(name, name.replace("_", " ")) for name in names]


class LoginForm(forms.Form):
    username = forms.CharField(
        label=_("Login name"),
        max_length=150,
        widget=forms.TextInput(attrs={"autofocus": True, "autocomplete": "username"}),
    )
    password = password_field(_("Password"), "current-password")

    def __init__(self, request: HttpRequest, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.request = request

    def clean(self) -> None:
        if not self.errors:
            self.user = logins.log_in_as(self.request, **self.cleaned_data)

    def get_user(self) -> User:
        return self.user


class LanguageForm(forms.Form):
    language = forms.ChoiceField(choices=settings.LANGUAGES)
    next = forms.CharField(required=False)


class NewPasswordForm(forms.Form):
    password = password_field(
        _("New password"), "new-password", help_text=_("At least 10 characters.")
    )
    repeated = password_field(_("New password again"), "new-password")

    def clean_repeated(self) -> None:
        if self.cleaned_data["repeated"] != self.data.get("password"):
            raise forms.ValidationError(_("The two passwords differ."))


class OwnPasswordForm(NewPasswordForm):
    current = password_field(_("Current password"), "current-password")

    field_order = ["current"]


class SetUpForm(NewPasswordForm):
    lab_name = forms.CharField(label=_("Name of the laboratory"), max_length=200)
    time_zone = forms.ChoiceField(
        label=_("Time zone"),
        choices=time_zones,
        initial="UTC",
        widget=forms.Select(attrs={"data-guess-time-zone": True}),
    )
    address = text_field(_("Address"))
    language = forms.ChoiceField(
        label=_("Language of documents"),
        choices=settings.LANGUAGES,
        initial=get_language,
        required=False,
    )
    name = forms.CharField(label=_("Your full name"), max_length=150)
    username = forms.CharField(
        label=_("Login name"), max_length=60, widget=forms.TextInput({"autocomplete": "username"})
    )

    sections = [
        (_("The laboratory"), ["lab_name", "time_zone", "address", "language"]),
        (_("Its first quality manager"), ["name", "username", "password", "repeated"]),
    ]


class LabForm(RecordForm):
    time_zone = forms.ChoiceField(label=_("Time zone"), choices=time_zones)

    sections = [
        (_("Letterhead"), ["name", "department", "address", "contact", "logo"]),
        (_("On documents"), ["accreditation", "authorisation", "procedure", "language"]),
        (
            _("Way of working"),
            ["time_zone", "decision_rule", "reminder_days", "allows_self_approval"],
        ),
    ]

    class Meta(RecordForm.Meta):
        model = Lab
        fields = [
            *("name", "department", "address", "contact", "logo", "accreditation"),
            *("authorisation", "procedure", "time_zone", "decision_rule", "allows_self_approval"),
            *("reminder_days", "language"),
        ]
        field_classes = {"logo": LogoField}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["language"].required = False

    def clean_language(self) -> str:
        return self.cleaned_data["language"] or self.instance.language


class BudgetTermForm(RecordForm):
    only_when_editing = ["is_withdrawn"]

    class Meta(RecordForm.Meta):
        model = BudgetTerm
        fields = ["name", "mv", "is_limit", "is_withdrawn"]


class PersonForm(RecordForm):
    sections = [
        (_("Person"), ["name", "position", "username", "email"]),
        (_("Roles"), ROLES),
        (_("Access"), ["password", "repeated", "access_until", "is_active"]),
    ]

    class Meta(RecordForm.Meta):
        model = User
        fields = ["name", "position", "username", "email", *ROLES, "access_until", "is_active"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        person = self.instance
        if person.pk and not person.has_access:
            self.fields["access_until" if person.is_active else "is_active"].help_text = _(
                "The access has ended. If you give it back, the person logs in anew, "
                "and their API tokens and calendar address are revoked."
            )


class NewPersonForm(PersonForm, NewPasswordForm):
    class Meta(PersonForm.Meta):
        fields = [name for name in PersonForm.Meta.fields if name != "is_active"]


class AuthorisationForm(RecordForm):
    only_when_editing = ["is_withdrawn"]

    class Meta(RecordForm.Meta):
        model = Authorisation
        fields = ["activity", "evidence", "valid_from", "valid_until", "is_withdrawn"]


class CustomerForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Customer
        fields = ["name", "code", "address", "delivery_address", "notes"]


class ContactForm(RecordForm):
    only_when_editing = ["has_left"]

    class Meta(RecordForm.Meta):
        model = Contact
        fields = ["name", "position", "email", "phone", "has_left"]
