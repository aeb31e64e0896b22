"""Knows a form that is sent again unchanged, as Back and Save do.

labqms.js marks each copy of a form, so that typing the same into a fresh one is no repeat.
"""

from django.http import HttpRequest
from django.utils.crypto import salted_hmac

REMEMBERED = 20


def where_it_led(request: HttpRequest) -> str | None:
    return dict(request.session.get("saved_forms", [])).get(_fingerprint(request))


def remember(request: HttpRequest, address: str) -> None:
    if request.POST.get("copy_of_form"):
        saved = [*request.session.get("saved_forms", []), [_fingerprint(request), address]]
        request.session["saved_forms"] = saved[-REMEMBERED:]


def _fingerprint(request: HttpRequest) -> str:
    """Keyed, since the session is stored and a form may hold a password."""
    typed = sorted(each for each in request.POST.lists() if each[0] != "csrfmiddlewaretoken")
    files = [(file.name, file.size) for _name, chosen in request.FILES.lists() for file in chosen]
    return salted_hmac(__name__, repr((request.path, typed, files)), algorithm="sha256").hexdigest()
