from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.mixins import PermissionRequiredMixin
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.core.paginator import Paginator
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _
from django_filters.views import FilterView
from django_tables2 import SingleTableMixin

from labqms.audit.changes import ReasonRequiredError, exclusive
from labqms.pages import repeats
from labqms.pages.forms import RecordForm, reason_for_a_change, validate_reason
from labqms.pages.outages import PatientFormView

PER_PAGE = 50


class ListPage(SingleTableMixin, FilterView):
    template_name = "pages/list.html"
    table_pagination = False
    title: Any
    empty: Any = ""
    """What to do when there is nothing to list yet."""
    actions: Sequence[tuple[Any, str, str]] = ()
    """Buttons, as label, URL name and the permission needed."""
    export: str
    """Its name among the exports."""
    imports: tuple[str, str] | None = None
    """The kind of import that fills it, and the permission needed."""
    has_labels = False

    def get_table(self, **kwargs: Any) -> Any:
        # Paged here, because django-tables2 would take any page size from the address.
        table = super().get_table(**kwargs)
        table.paginator = Paginator(table.rows, PER_PAGE)
        table.page = table.paginator.get_page(self.request.GET.get("page"))
        return table

    def get_filterset_kwargs(self, filterset_class: Any) -> dict[str, Any]:
        # Bound even to an empty query, so that a filter's own default applies.
        return {**super().get_filterset_kwargs(filterset_class), "data": self.request.GET}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        allowed = [action for action in self.actions if self.request.user.has_perm(action[2])]
        may_import = self.imports and self.request.user.has_perm(self.imports[1])
        return super().get_context_data(actions=allowed, may_import=may_import, **kwargs)


class FormPage(PermissionRequiredMixin, PatientFormView):
    """A form whose data goes to a service. What the service refuses is shown on the form."""

    template_name = "pages/form.html"
    permission_required: str | Sequence[str] = "lab.manage"
    about: type[Model]
    """The model that the URL's `pk` belongs to."""
    title: Any
    intro: Any = ""
    button: Any = _("Save")
    done: Any = _("Saved.")
    back_to = "home"
    """Where Cancel leads when the URL names no record."""

    @cached_property
    def record(self) -> Any:
        return get_object_or_404(self.about, pk=self.kwargs["pk"]) if "pk" in self.kwargs else None

    @property
    def user(self) -> Any:
        return self.request.user

    def perform(self, form: Any) -> Any:
        """Call the service. Return the record or URL to go to, or None for the page's record."""
        raise NotImplementedError

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        if "reason" in self.request.POST:
            _add_reason_box(form)
            form.fields["reason"].validators.append(validate_reason)
        return form

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(record=self.record, **kwargs)

    def form_valid(self, form: forms.BaseForm) -> HttpResponse:
        try:
            target = self.perform(form)
        except ValidationError as refusal:
            if isinstance(refusal, ReasonRequiredError):
                _add_reason_box(form)
            for name, errors in refusal.update_error_dict({}).items():
                shown = name in form.fields and not form[name].is_hidden
                form.add_error(name if shown else NON_FIELD_ERRORS, ValidationError(errors))
            return self.form_invalid(form)
        messages.success(self.request, self.done)
        return redirect(target or self.record)


def _add_reason_box(form: forms.BaseForm) -> None:
    """A form that usually only fills in blanks has none, but may come to change a saved value."""
    form.fields.setdefault("reason", reason_for_a_change())


class RecordPage(FormPage):
    """Adds a record or, where the URL has a `pk`, edits it."""

    add_title: Any
    edit_title: Any = _("Edit")

    @property
    def title(self) -> Any:
        return self.edit_title if self.record else self.add_title

    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "instance": self.get_instance()}

    def get_instance(self) -> Any:
        # Loaded apart from `record`, so that the heading does not show what is being typed.
        return self.about._default_manager.get(pk=self.record.pk) if self.record else None

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        # An edit needs none of this: it is told of the changes since its form was opened.
        if getattr(self.get_instance(), "pk", None):
            return super().post(request, *args, **kwargs)
        if address := repeats.where_it_led(request):
            messages.info(request, _("This was saved already, so nothing was added."))
            return redirect(address)
        response = super().post(request, *args, **kwargs)
        if address := response.get("Location"):
            repeats.remember(request, address)
        return response

    def form_invalid(self, form: Any) -> HttpResponse:
        form.keep_uploads()
        return super().form_invalid(form)

    def form_valid(self, form: forms.BaseForm) -> HttpResponse:
        assert isinstance(form, RecordForm)
        with exclusive():
            return self.form_invalid(form) if form.is_stale() else super().form_valid(form)


class PartPage(RecordPage):
    """Adds a part, such as a contact, to the record that the URL's `pk` names, or edits one."""

    parts: str
    """The related name under which the record holds them."""

    @property
    def title(self) -> Any:
        return self.edit_title if "part" in self.kwargs else self.add_title

    def get_instance(self) -> Any:
        parts = getattr(self.record, self.parts)
        if "part" in self.kwargs:
            return get_object_or_404(parts, pk=self.kwargs["part"])
        return parts.model(**{parts.field.name: self.record})
