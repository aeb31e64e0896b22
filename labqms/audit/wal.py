"""Copies SQLite's write-ahead log into the database, and only while nobody can write.

Before 3.51.3, a checkpoint that starts just as another connection begins the log anew can lose
that connection's write: https://sqlite.org/wal.html#walresetbug. So the settings turn automatic
checkpoints off. The one at closing is safe: SQLite runs it only for the last connection of all,
under an exclusive lock.
"""

import re
import sqlite3
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any

from django.conf import settings

_WRITE = re.compile(r"\s*(BEGIN IMMEDIATE|INSERT|UPDATE|DELETE)\b", re.IGNORECASE)


def checkpoint_before_writing(
    execute: Callable[..., Any], sql: str, params: Any, many: bool, context: dict[str, Any]
) -> Any:
    """The write that follows a checkpoint begins the log anew, and cuts its file to the limit."""
    database = context["connection"]
    own, path = database.connection, database.settings_dict["NAME"]
    if not own.in_transaction and _WRITE.match(sql) and _size_of_log(path) > settings.WAL_BYTES:
        with database.wrap_database_errors:
            _checkpoint(own, path)
    return execute(sql, params, many, context)


def _size_of_log(path: object) -> int:
    try:
        return Path(f"{path}-wal").stat().st_size
    except FileNotFoundError:
        return 0


def _checkpoint(own: sqlite3.Connection, path: str) -> None:
    # One connection holds the lock and another copies. The modes that take the lock themselves,
    # such as TRUNCATE, would not do: if they cannot get it, they go ahead without.
    own.execute("BEGIN IMMEDIATE")
    try:
        with closing(sqlite3.connect(path)) as copier:
            copier.execute("PRAGMA synchronous=FULL")
            copier.execute("PRAGMA wal_checkpoint(PASSIVE)")
    finally:
        own.execute("COMMIT")
