"""Checks passwords, and audits logins."""

from dataclasses import dataclass
from typing import Any

import axes.utils
from axes.handlers.proxy import AxesProxyHandler
from django.contrib.auth import SESSION_KEY, authenticate
from django.contrib.auth.backends import ModelBackend
from django.contrib.sessions.models import Session
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from labqms.audit.changes import change
from labqms.audit.models import Entry
from labqms.lab import refusals
from labqms.lab.models import User


class Backend(ModelBackend):
    def user_can_authenticate(self, user: Any) -> bool:
        # Django asks this on every request, so an open session ends with the access.
        return bool(user.has_access)


@dataclass(frozen=True)
class Signer:
    """A user who has just given their password again. Only `confirm` makes one."""

    user: User


def log_in_as(request: HttpRequest, username: str, password: str) -> User:
    """Return the user, or raise a message that does not tell whether the account exists."""
    username = User.normalize_username(username)
    refusals.refuse_if_shut_out(request, username)
    user = authenticate(request, username=username, password=password)
    if user is None:
        refusals.refuse_if_locked(request)
        raise ValidationError(
            _("The login name or the password is wrong, or the account's access has ended.")
        )
    return user


def confirm(user: User, password: str, request: HttpRequest | None = None) -> Signer:
    """Check a password for a signature.

    Call it outside a transaction: a rollback would erase the count of wrong passwords.
    """
    request = request or HttpRequest()
    confirmed = authenticate(request, username=user.username, password=password, signing=True)
    if confirmed is None:
        refusals.refuse_if_locked(request)
        raise ValidationError({"password": _("The password is wrong.")})
    unlock(confirmed)
    return Signer(confirmed)


def is_locked(user: User) -> bool:
    return bool(AxesProxyHandler.is_locked(HttpRequest(), {"username": user.username}))


def unlock(user: User) -> None:
    axes.utils.reset(username=user.username)


def end_sessions(person: User) -> None:
    for session in Session.objects.filter(expire_date__gt=timezone.now()):
        if session.get_decoded().get(SESSION_KEY) == str(person.pk):
            session.delete()


def record_login(user: User, **kwargs: object) -> None:
    with change(user):
        Entry.objects.append(gettext_noop("logged in"), user)


def record_logout(user: User | None, **kwargs: object) -> None:
    if user is not None:
        with change(user):
            Entry.objects.append(gettext_noop("logged out"), user)
