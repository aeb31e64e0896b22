"""Database triggers that refuse to change or delete an entry of the trail."""

from django.db import connection
from django.utils.translation import gettext_noop

from labqms.audit.changes import SYSTEM, change
from labqms.audit.models import Entry

TABLE = "audit_entry"
_TRIGGERS = {f"{TABLE}_no_update": "UPDATE", f"{TABLE}_no_delete": "DELETE"}
_REFUSAL = "'The audit trail can only be appended to.'"
_FUNCTION = f" BEGIN RAISE integrity_constraint_violation USING MESSAGE = {_REFUSAL}; END "
# pg_trigger.tgtype: 2 is BEFORE, 8 DELETE, 16 UPDATE and 32 TRUNCATE.
_TYPES = {"UPDATE": 2 | 16, "DELETE": 2 | 8 | 32}


def install(**signal: object) -> None:
    if TABLE not in connection.introspection.table_names() or all(states().values()):
        return
    with change(SYSTEM), connection.cursor() as cursor:
        was_tampered_with = False in states().values()
        for name in _TRIGGERS:
            for statement in _statements(name):
                cursor.execute(statement)
        # A migration may drop a trigger, but only a person changes one.
        if was_tampered_with:
            Entry.objects.append(gettext_noop("altered guard on the trail put back"))


def states() -> dict[str, bool | None]:
    """For each trigger, whether it is as it was installed. None if it is gone."""
    found = _on_sqlite() if connection.vendor == "sqlite" else _on_postgresql()
    return {name: found.get(name) for name in _TRIGGERS}


def strangers() -> list[str]:
    """Other triggers on the trail. One could swallow new entries."""
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute(
                "SELECT lower(name) FROM sqlite_master "
                "WHERE type = 'trigger' AND lower(tbl_name) = %s",
                [TABLE],
            )
        else:
            cursor.execute("SELECT tgname FROM pg_trigger WHERE tgrelid = %s::regclass", [TABLE])
        return sorted({name for (name,) in cursor.fetchall()} - _TRIGGERS.keys())


def _statements(name: str) -> list[str]:
    event = _TRIGGERS[name]
    if connection.vendor == "sqlite":
        return [
            f"DROP TRIGGER IF EXISTS {name}",
            f"CREATE TRIGGER {name} BEFORE {event} ON {TABLE} "
            f"BEGIN SELECT RAISE(ABORT, {_REFUSAL}); END",
        ]
    events = "DELETE OR TRUNCATE" if event == "DELETE" else event
    return [
        "CREATE OR REPLACE FUNCTION audit_refuse() RETURNS trigger LANGUAGE plpgsql "
        f"AS $${_FUNCTION}$$",
        f"DROP TRIGGER IF EXISTS {name} ON {TABLE}",
        f"CREATE TRIGGER {name} BEFORE {events} ON {TABLE} "
        "FOR EACH STATEMENT EXECUTE FUNCTION audit_refuse()",
        f"ALTER TABLE {TABLE} ENABLE ALWAYS TRIGGER {name}",
    ]


def _on_sqlite() -> dict[str, bool]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT lower(name), sql FROM sqlite_master WHERE type = 'trigger'")
        found = cursor.fetchall()
    return {name: sql == _statements(name)[-1] for name, sql in found if name in _TRIGGERS}


def _on_postgresql() -> dict[str, bool]:
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT tgname, tgtype, prosrc = %s AND tgqual IS NULL AND tgattr::text = '' AND ("
            "  tgenabled = 'A'"
            "  OR tgenabled = 'O' AND current_setting('session_replication_role') <> 'replica'"
            ") FROM pg_trigger JOIN pg_proc ON pg_proc.oid = tgfoid WHERE tgrelid = %s::regclass",
            [_FUNCTION, TABLE],
        )
        found = cursor.fetchall()
    return {
        name: refuses and kind == _TYPES[_TRIGGERS[name]]
        for name, kind, refuses in found
        if name in _TRIGGERS
    }
