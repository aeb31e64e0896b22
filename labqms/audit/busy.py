"""A write that waited its full time for another is told apart from a database that is down."""

import sqlite3
from collections.abc import Callable
from typing import Any

from django.db import OperationalError
from django.utils.translation import gettext as _

_LOCK_NOT_AVAILABLE = "55P03"  # PostgreSQL's


class BusyError(OperationalError):
    def __init__(self) -> None:
        super().__init__(
            _(
                "labqms is busy with a long save, such as an import, so this is not saved yet. "
                "Try again in a moment."
            )
        )


def tell_when_busy(execute: Callable[..., Any], *statement: Any) -> Any:
    try:
        return execute(*statement)
    except OperationalError as error:
        cause = error.__cause__
        # The upper bits only say which kind of busy.
        sqlite_code = getattr(cause, "sqlite_errorcode", 0) & 0xFF
        if (
            sqlite_code == sqlite3.SQLITE_BUSY
            or getattr(cause, "sqlstate", "") == _LOCK_NOT_AVAILABLE
        ):
            raise BusyError from error
        raise
