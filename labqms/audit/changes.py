"""The one way to write: inside `change`, which says who is acting and why."""

import getpass
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Protocol

from celery import current_task
from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import connection, transaction
from django.utils.translation import gettext as _

_ADVISORY_LOCK = int.from_bytes(b"labqms")


class Actor(Protocol):
    @property
    def pk(self) -> int | None: ...

    @property
    def audit_name(self) -> str: ...


@dataclass(frozen=True)
class Outsider:
    """An actor with no account in the application."""

    audit_name: str
    pk: None = None


SYSTEM = Outsider("labqms")


def operating_system_account() -> Outsider:
    try:
        account = getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        account = "unknown"
    return Outsider(f"{account} (command line)")


@dataclass(frozen=True)
class Change:
    actor: Actor
    reason: str


class UnauditedWriteError(RuntimeError):
    """Code tried to write around the audit trail."""


class ReasonRequiredError(ValidationError):
    def __init__(self) -> None:
        super().__init__({"reason": _("Give the reason for this change.")})


_current: ContextVar[Change | None] = ContextVar("change", default=None)
_relay: ContextVar[Change | None] = ContextVar("relay", default=None)


@contextmanager
def exclusive() -> Iterator[None]:
    """A transaction that no other writer overlaps, so what it reads stays true until it ends.

    It raises BusyError if another writer keeps it waiting too long.
    """
    with transaction.atomic():
        # On SQLite, BEGIN IMMEDIATE has already taken the lock.
        if connection.vendor == "postgresql":
            # Nobody sits waiting for a worker, so it has no limit.
            limit_ms = 0 if current_task else round(1000 * settings.WRITE_WAIT_S)
            with connection.cursor() as cursor:
                cursor.execute(
                    "SELECT pg_advisory_xact_lock(%s) FROM set_config('lock_timeout', %s, true)",
                    [_ADVISORY_LOCK, str(limit_ms)],
                )
        yield


@contextmanager
def change(actor: Actor, reason: str = "") -> Iterator[None]:
    token = _current.set(_relay.get() or Change(actor, reason.strip()))
    try:
        with exclusive():
            yield
    finally:
        _current.reset(token)


@contextmanager
def relayed(actor: Actor, reason: str) -> Iterator[None]:
    """One change made of calls in someone else's name. The trail names who really made them."""
    token = _relay.set(Change(actor, reason))
    try:
        with change(actor, reason):
            yield
    finally:
        _relay.reset(token)


def current_change() -> Change:
    if (current := _current.get()) is None:
        raise UnauditedWriteError("Write through a service, inside `with change(...)`.")
    return current


def require_reason() -> None:
    if not current_change().reason:
        raise ReasonRequiredError
