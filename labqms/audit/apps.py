from typing import Any

from django.apps import AppConfig
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate

from labqms.audit import busy, wal


class AuditConfig(AppConfig):
    name = "labqms.audit"

    def ready(self) -> None:
        from labqms.audit import triggers

        connection_created.connect(_watch_statements)
        # Not a migration: SQLite drops a table's triggers whenever a migration remakes it.
        post_migrate.connect(triggers.install, sender=self)


def _watch_statements(connection: Any, **signal: Any) -> None:
    ours: list[Any] = [busy.tell_when_busy]
    if connection.vendor == "sqlite":
        ours.append(wal.checkpoint_before_writing)
    # The list outlives a reconnection, and Django takes temporary wrappers off its end.
    if ours[0] not in connection.execute_wrappers:
        connection.execute_wrappers[:0] = ours
