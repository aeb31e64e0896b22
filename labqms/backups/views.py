from typing import Any

from django.db.models import Min
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from django.views.generic import ListView

from labqms.backups import confirming
from labqms.backups.forms import ConfirmationForm
from labqms.pages.views import FormPage
from labqms.signing.models import Restore


class Restores(ListView):
    model = Restore
    template_name = "backups/restores.html"


class Confirm(FormPage):
    template_name = "backups/confirm.html"
    title = _("Confirm the restore")
    form_class = ConfirmationForm
    button = _("Confirm")
    done = _("Confirmed. Documents can be issued again.")

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if not Restore.objects.unconfirmed().exists():
            return redirect("backups:restores")
        return super().get(request, *args, **kwargs)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        lost = Restore.objects.unconfirmed().aggregate(since=Min("backed_up_at"))
        return super().get_context_data(access=confirming.working_access(), **lost, **kwargs)

    def perform(self, form: ConfirmationForm) -> str:
        confirming.confirm(self.user, form.counters)
        return "backups:restores"
