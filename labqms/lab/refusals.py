"""Wrong passwords: the limits on them, and what the trail keeps of them.

django-axes counts them, and locks an account. The limit on an address reads the same counts.
"""

from datetime import timedelta
from itertools import takewhile
from typing import Any

from axes.models import AccessAttempt
from django.conf import settings
from django.core.exceptions import ValidationError
from django.db.models import QuerySet, Sum
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from labqms.audit import clock
from labqms.audit.changes import Outsider, change
from labqms.audit.encoding import sha256
from labqms.audit.models import Entry
from labqms.lab.addresses import address_of, counted_against
from labqms.lab.models import User

# Well above an account's limit: a whole lab may be behind one address.
ADDRESS_LIMIT = 20
BURST = timedelta(hours=1)
KNOWN_FOR, MOST_KNOWN = timedelta(days=365), 30

LOGIN = gettext_noop("login refused")
UNKNOWN_NAME = gettext_noop("login refused for an unknown name")
SIGNATURE = gettext_noop("password refused")
LOCKED = gettext_noop("locked after wrong passwords")
SHUT_OUT = gettext_noop("address shut out after wrong passwords")
# How many entries of each kind one burst may leave.
_KEPT = {LOGIN: 1, UNKNOWN_NAME: 1, SIGNATURE: settings.AXES_FAILURE_LIMIT, LOCKED: 1, SHUT_OUT: 1}
_MINUTES = {"minutes": settings.AXES_COOLOFF_TIME.total_seconds() // 60}


def counted_together(request: HttpRequest, credentials: dict[str, Any] | None) -> list[Any]:
    """For django-axes. Strangers' guesses alone never stop a logged-in person from signing."""
    if credentials and credentials.get("signing"):
        own = _recent().filter(username=credentials["username"], ip_address=None)
        if not own.exists():
            return [["username", "ip_address"]]
    return ["username"]


def refuse_if_locked(request: HttpRequest) -> None:
    if getattr(request, "axes_locked_out", False):
        raise ValidationError(
            _(
                "After too many wrong passwords this account is locked for %(minutes)d minutes. "
                "A quality manager can end that sooner by setting a new password."
            )
            % _MINUTES
        )


def refuse_if_shut_out(request: HttpRequest, username: str) -> None:
    address = counted_against(request)
    if address is None or _mark_of(username) in _known_to(request):
        return
    wrong = _recent().filter(ip_address=address).aggregate(sum=Sum("failures_since_start"))["sum"]
    if (wrong or 0) >= ADDRESS_LIMIT:
        _record(SHUT_OUT, None, request)
        raise ValidationError(
            _(
                "Too many wrong passwords have come from this address. Wait %(minutes)d minutes, "
                "or use a browser in which you have logged in before."
            )
            % _MINUTES
        )


def remember_browser(request: HttpRequest, response: HttpResponse, user: User) -> None:
    """So that someone else's guesses from the lab's address do not keep this person out."""
    marks = list(dict.fromkeys([_mark_of(user.username), *_known_to(request)]))
    response.set_signed_cookie(
        settings.KNOWN_COOKIE_NAME,
        ".".join(marks[:MOST_KNOWN]),
        max_age=KNOWN_FOR,
        secure=settings.IS_BEHIND_TLS,
        httponly=True,
        samesite="Lax",
    )


def record_failure(
    credentials: dict[str, Any], request: HttpRequest | None = None, **kwargs: object
) -> None:
    # An unknown name is not kept: people type their password into the wrong box.
    account = User.objects.filter(username=credentials.get("username")).first()
    action = SIGNATURE if credentials.get("signing") else LOGIN if account else UNKNOWN_NAME
    _record(action, account, request)
    if account and getattr(request, "axes_locked_out", False):
        _record(LOCKED, account, request)


def _record(action: str, account: User | None, request: HttpRequest | None) -> None:
    """The trail is for good, so strangers must not be able to fill it, from any address."""
    if _is_recorded(action, account):
        return  # without queueing for the write lock
    with change(Outsider(str((request and address_of(request)) or "unknown"))):
        if not _is_recorded(action, account):
            Entry.objects.append(action, account)


def _is_recorded(action: str, account: User | None) -> bool:
    """A burst ends after an hour, or when something else, such as a login, befalls the account."""
    entries = Entry.objects.of(account) if account else Entry.objects.filter(model="")
    recent = entries.filter(at__gt=clock.now() - BURST).order_by("-seq")
    burst = list(takewhile(_KEPT.__contains__, recent.values_list("action", flat=True)))
    return burst.count(action) >= _KEPT[action]


def _recent() -> QuerySet[AccessAttempt]:
    since = timezone.now() - settings.AXES_COOLOFF_TIME
    attempts: QuerySet[AccessAttempt] = AccessAttempt.objects.filter(attempt_time__gte=since)
    return attempts


def _known_to(request: HttpRequest) -> list[str]:
    marks = request.get_signed_cookie(settings.KNOWN_COOKIE_NAME, "", max_age=KNOWN_FOR)
    return marks.split(".") if marks else []


def _mark_of(username: str) -> str:
    return sha256(username)[:16]
