"""The failures that are the server's, and that whoever meets them can be told about."""

import errno
import re
from typing import Any

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _
from django.views.generic import FormView

from labqms.audit.busy import BusyError

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
NO_ROOM_SAID = re.compile("disk is full|No space left")
# A page never holds a password, and has a token of its own.
NOT_SENT_BACK = {"password", "repeated", "current", "csrfmiddlewaretoken"}


def cause_of(error: BaseException | None) -> tuple[int, str]:
    """The HTTP status, and what to say. For a fault of ours there is nothing to say."""
    if isinstance(error, BusyError):
        return 503, str(error)
    is_database = isinstance(error, OperationalError | InterfaceError)
    if getattr(error, "errno", 0) in NO_ROOM or (is_database and NO_ROOM_SAID.search(str(error))):
        return 507, _("The server's disk is full. Tell whoever runs it.")
    if is_database:
        return 503, _("The database could not be reached. Try again in a moment.")
    return 500, ""


class PatientFormView(FormView):
    """A form that could not be saved because labqms is busy comes back as it was typed."""

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        form = self.get_form()
        try:
            return self.form_valid(form) if form.is_valid() else self.form_invalid(form)
        except BusyError as busy:
            form.add_error(None, str(busy))
            response = self.form_invalid(form)
            response.status_code = 503
            return response


class BusyMiddleware(MiddlewareMixin):
    """For a page with no form of its own to show again: it offers to send the same once more."""

    def process_exception(self, request: Any, exception: Exception) -> HttpResponse | None:
        if not isinstance(exception, BusyError):
            return None
        typed = [
            (name, value)
            for name, values in request.POST.lists()
            if name not in NOT_SENT_BACK
            for value in values
        ]
        return render(request, "site/busy.html", {"cause": exception, "typed": typed}, status=503)
