"""What would keep a backup from being restored whole."""

from django.db import DatabaseError, connection
from django.utils.translation import gettext as _

from labqms.audit import checking


def faults_of_the_data(checkpoint: tuple[int, str] | None = None) -> list[str]:
    """The audit check is the one that a restore runs."""
    return faults_of_the_database() or checking.check(checkpoint).faults


def faults_of_the_database() -> list[str]:
    """PostgreSQL has no such check built in. There, damage shows when the rows are read."""
    if connection.vendor != "sqlite":
        return []
    try:
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA integrity_check")
            found = [text for (text,) in cursor.fetchall() if text != "ok"]
            cursor.execute("PRAGMA foreign_key_check")
            found += [f"{table} {key} → {parent}" for table, key, parent, _n in cursor.fetchall()]
    except DatabaseError as error:
        found = [str(error)]
    return [_("The database is damaged (%(cause)s).") % {"cause": cause} for cause in found]
