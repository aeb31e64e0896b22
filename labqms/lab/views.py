from collections.abc import Iterator
from functools import cached_property
from typing import Any

from django.conf import settings
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LoginView
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, HttpResponseRedirect
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.decorators import method_decorator
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import get_language, gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST
from django.views.generic import DetailView, TemplateView

from labqms.audit.changes import exclusive
from labqms.lab import forms, invitation, logins, refusals, services, tables
from labqms.lab.ions import ion_label
from labqms.lab.models import Customer, Lab, Plugin, User, today
from labqms.pages.outages import PatientFormView
from labqms.pages.views import FormPage, ListPage, PartPage, RecordPage
from labqms.sdk.hooks import INTERFACE
from labqms.sdk.registry import catalogue


class LogIn(LoginView, PatientFormView):
    template_name = "lab/login.html"
    form_class = forms.LoginForm  # type: ignore[assignment]

    def form_valid(self, form: Any) -> HttpResponse:
        with exclusive():  # first, so that a login which finds labqms busy is not half made
            response, user = super().form_valid(form), form.get_user()
            # Or their e-mail would come in another language than their pages.
            if not user.language and get_language() != user.reads:
                services.choose_language(user, get_language())
        refusals.remember_browser(self.request, response, user)
        return response


@login_not_required
@require_POST
def choose_language(request: Any) -> HttpResponse:
    form = forms.LanguageForm(request.POST)
    if not form.is_valid():
        return redirect("home")
    language, back = form.cleaned_data["language"], form.cleaned_data["next"]
    is_ours = back.startswith("/") and url_has_allowed_host_and_scheme(back, None)
    response = HttpResponseRedirect(back if is_ours else reverse("home"))
    if request.user.is_authenticated:
        # With no cookie: the next person at this bench has a language of their own.
        services.choose_language(request.user, language)
    else:
        response.set_cookie(
            settings.LANGUAGE_COOKIE_NAME,
            language,
            max_age=settings.LANGUAGE_COOKIE_AGE,
            secure=settings.LANGUAGE_COOKIE_SECURE,
            httponly=True,
            samesite="Lax",
        )
    return response


@method_decorator(login_not_required, name="dispatch")
class SetUp(FormPage):
    template_name = "lab/set_up.html"
    form_class = forms.SetUpForm
    permission_required = ()
    done = _("The lab is set up, and you are logged in.")

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not invitation.is_valid(kwargs["token"]):
            raise Http404(_("This set-up link is wrong, or it has been used."))
        return super().dispatch(request, *args, **kwargs)

    def perform(self, form: forms.SetUpForm) -> str:
        data = form.cleaned_data
        lab = Lab(name=data["lab_name"], address=data["address"], time_zone=data["time_zone"])
        lab.language = data["language"] or get_language()
        manager = User(name=data["name"], username=data["username"], language=get_language())
        services.set_up(lab, manager, data["password"])
        login(self.request, manager, backend="labqms.lab.logins.Backend")
        return "home"


class LabDetail(DetailView):
    context_object_name = "record"

    def get_object(self, queryset: object = None) -> Lab:
        return Lab.current()


class LabEdit(RecordPage):
    about = Lab
    form_class = forms.LabForm

    @cached_property
    def record(self) -> Lab:
        return Lab.current()

    def perform(self, form: forms.LabForm) -> None:
        services.save_lab(self.user, form.instance, form.reason)


class BudgetTermEdit(PartPage):
    add_title = _("Add a term to the potential's uncertainty")
    parts = "budget_terms"
    form_class = forms.BudgetTermForm

    @cached_property
    def record(self) -> Lab:
        return Lab.current()

    def perform(self, form: forms.BudgetTermForm) -> None:
        services.save_budget_term(self.user, form.instance, form.reason)


class Plugins(TemplateView):
    template_name = "lab/plugins.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        rows = {(row.name, row.package): row for row in Plugin.objects.all()}
        installed = [
            (each, rows.pop((each.name, each.package), None), self.labels_of(each.supplies))
            for each in catalogue().plugins
        ]
        return {"installed": installed, "removed": rows.values(), "interface": INTERFACE}

    def labels_of(self, supplies: dict[str, list[str]]) -> Iterator[tuple[Any, list[str]]]:
        yield _("Electrode types"), sorted(map(ion_label, supplies.get("electrode_types", ())))
        for kind, title in (
            ("drivers", _("Drivers")),
            ("uncertainty_models", _("Uncertainty models")),
        ):
            items = catalogue().items[kind]
            yield title, [gettext(items[name].item.label) for name in supplies.get(kind, ())]


class People(ListPage):
    title = _("People")
    queryset = User.objects.prefetch_related("authorisations")
    table_class = tables.PersonTable
    filterset_class = tables.PersonFilter
    export = "people"
    actions = [(_("Add a person"), "lab:person-add", "lab.manage")]


class PersonDetail(DetailView):
    model = User
    context_object_name = "record"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        access, is_locked = self.object.badge_on(today()), logins.is_locked(self.object)
        return super().get_context_data(access=access, is_locked=is_locked, **kwargs)


class PersonAdd(RecordPage):
    add_title = _("Add a person")
    form_class = forms.NewPersonForm
    back_to = "lab:people"

    def perform(self, form: forms.NewPersonForm) -> Any:
        services.add_person(self.user, form.instance, form.cleaned_data["password"])
        return form.instance


class PersonEdit(RecordPage):
    about = User
    form_class = forms.PersonForm

    def perform(self, form: forms.PersonForm) -> None:
        if services.save_person(self.user, form.instance, form.reason):
            self.done = _(
                "The account works again. Its old logins, API tokens and calendar address do not."
            )


class PasswordReset(FormPage):
    about = User
    title = _("Set a new password")
    intro = _("This also unlocks the account. Ask the person to change it: it is their signature.")
    form_class = forms.NewPasswordForm

    def perform(self, form: forms.NewPasswordForm) -> None:
        services.set_password(self.user, self.record, form.cleaned_data["password"])
        update_session_auth_hash(
            self.request, self.record if self.record == self.user else self.user
        )


class PasswordChange(FormPage):
    title = _("Change your password")
    form_class = forms.OwnPasswordForm
    permission_required = ()
    done = _("Your password is changed.")

    def perform(self, form: forms.OwnPasswordForm) -> str:
        try:
            logins.confirm(self.user, form.cleaned_data["current"], self.request)
        except ValidationError as error:
            raise ValidationError({"current": error.messages}) from error
        services.set_password(self.user, self.user, form.cleaned_data["password"])
        update_session_auth_hash(self.request, self.user)
        return "home"


class AuthorisationEdit(PartPage):
    about, parts = User, "authorisations"
    add_title, edit_title = _("Add an authorisation"), _("Edit the authorisation")
    form_class = forms.AuthorisationForm

    def get_initial(self) -> dict[str, Any]:
        return {} if "part" in self.kwargs else {"valid_from": today()}

    def perform(self, form: forms.AuthorisationForm) -> None:
        services.save_authorisation(self.user, form.instance, form.reason)


class Customers(ListPage):
    title = _("Customers")
    empty = _("Add a customer when you take in an electrode that is not the lab's own.")
    model = Customer
    table_class = tables.CustomerTable
    filterset_class = tables.CustomerFilter
    export = "customers"
    actions = [(_("Add a customer"), "lab:customer-add", "lab.keep_records")]


class CustomerDetail(DetailView):
    model = Customer
    context_object_name = "record"


class CustomerEdit(RecordPage):
    about = Customer
    add_title = _("Add a customer")
    form_class = forms.CustomerForm
    permission_required = "lab.keep_records"
    back_to = "lab:customers"

    def perform(self, form: forms.CustomerForm) -> Any:
        services.save_customer(self.user, form.instance, form.reason)
        return form.instance


class ContactEdit(PartPage):
    about, parts = Customer, "contacts"
    add_title, edit_title = _("Add a contact"), _("Edit the contact")
    form_class = forms.ContactForm
    permission_required = "lab.keep_records"

    def perform(self, form: forms.ContactForm) -> None:
        services.save_contact(self.user, form.instance, form.reason)
