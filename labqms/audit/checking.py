"""Checks the chain, and the tables and stored files against it."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from heapq import merge
from itertools import groupby, islice
from typing import Any

from django.apps import apps
from django.core.exceptions import SuspiciousFileOperation
from django.db import DatabaseError, connection, models
from django.db.models.functions import Cast
from django.utils.text import Truncator, capfirst
from django.utils.translation import gettext as _

from labqms.audit import encoding, triggers
from labqms.audit.encoding import HASHED
from labqms.audit.models import AuditedModel, Entry
from labqms.audit.storage import ContentStorage

CHUNK = 500
# What reading a row can raise once someone has put the wrong kind of value into it.
UNREADABLE = (ArithmeticError, AttributeError, DatabaseError, LookupError, TypeError, ValueError)


@dataclass
class Report:
    entries: int = 0
    records: int = 0
    files: int = 0
    head: str = ""
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass
class Replayed:
    """A record as the trail says that it should be."""

    label: str = ""
    seq: int = 0
    values: dict[str, object] = field(default_factory=dict)
    interrupted: list[tuple[str, object, object, int]] = field(default_factory=list)


def audited_models() -> list[type[AuditedModel]]:
    return [model for model in apps.get_models() if issubclass(model, AuditedModel)]


def check(checkpoint: tuple[int, str] | None = None) -> Report:
    report = Report()
    with snapshot():
        check_chain(report)
        if checkpoint:
            _check_checkpoint(report, *checkpoint)
        for model in audited_models():
            _check_table(report, model)
        _check_stored_checkpoints(report)
        _check_guard(report)
        if not report.entries:
            report.warnings.append(_("The trail is empty. Is this the right data folder?"))
    return report


@contextmanager
def snapshot() -> Iterator[None]:
    """One consistent view that holds up no writer; `atomic` would take SQLite's write lock."""
    if connection.in_atomic_block:
        yield
        return
    level = " ISOLATION LEVEL REPEATABLE READ" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        cursor.execute(f"BEGIN{level}")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def _keys(rows: models.QuerySet, field: str) -> Iterator[int]:
    """In order, and never all in memory at once."""
    keys = rows.filter(_is_whole(field)).order_by(field).values_list(field, flat=True)
    return (key for key, _repeats in groupby(keys.iterator(10 * CHUNK)))


def _is_whole(field: str) -> models.Q:
    return models.Q((field, Cast(field, models.BigIntegerField())))


def _passed_over(rows: models.QuerySet, sound: models.Q) -> list[str]:
    """The keys that reading in order would miss: those that are not `sound`, or are repeated."""
    keys = rows.order_by().values_list(Cast("pk", models.TextField()), flat=True)
    repeated = rows.order_by().values("pk").annotate(rows=models.Count("*")).filter(rows__gt=1)
    try:
        found = [*keys.filter(~sound | models.Q(pk__isnull=True)), *(r["pk"] for r in repeated)]
    except UNREADABLE:
        found = ["?"]
    return [Truncator(str(key)).chars(40) for key in found]


def _chunks(numbers: Iterable[int]) -> Iterator[list[int]]:
    remaining = iter(numbers)
    while chunk := list(islice(remaining, CHUNK)):
        yield chunk


def _read(rows: models.QuerySet, keys: list[int]) -> dict[int, Any]:
    """Rows by key. One that cannot be read is None."""
    try:
        found = list(rows.filter(pk__in=keys))
    except UNREADABLE:
        if len(keys) == 1:
            return {keys[0]: None}
        return {key: row for each in keys for key, row in _read(rows, [each]).items()}
    return {row.pop("pk"): row for row in found}


def check_chain(report: Report) -> None:
    for stray in _passed_over(Entry.objects.all(), _is_whole("seq") & models.Q(seq__gte=1)):
        report.faults.append(
            _("Trail entry %(seq)s was slipped in: it has no place in the chain.") % {"seq": stray}
        )
    last = 0
    previous: str | None = encoding.GENESIS
    for chunk in _chunks(_keys(Entry.objects.in_the_chain(), "seq")):
        for seq, row in _entries(chunk):
            if seq == last:
                continue  # named above
            if seq != last + 1:
                gap = str(last + 1) if seq == last + 2 else f"{last + 1}–{seq - 1}"
                report.faults.append(_("Trail entry %(seq)s is missing.") % {"seq": gap})
            elif row is None or (previous and not _follows(row, previous)):
                report.faults.append(
                    _("Trail entry %(seq)s was altered: it does not match its hash.") % {"seq": seq}
                )
            last, previous = seq, row and row[-1]
        report.entries += len(chunk)
    report.head = f"{last}:{previous}"


def _entries(chunk: list[int]) -> list[tuple[int, Any]]:
    """As bare rows, which is several times quicker. One that cannot be read is None."""
    rows = Entry.objects.in_the_chain().filter(seq__range=(chunk[0], chunk[-1])).order_by("seq")
    at = _as_stored("at") if connection.vendor == "sqlite" else "at"
    columns = [at if name == "at" else name for name in HASHED]
    try:
        return [(row[1], row) for row in rows.values_list("version", *columns, "hash")]
    except UNREADABLE:
        if len(chunk) == 1:
            return [(chunk[0], None)]
        return [pair for seq in chunk for pair in _entries([seq])]


def _follows(row: tuple[Any, ...], previous_hash: str) -> bool:
    version, seq, at, *rest, stored_hash = row
    try:
        if isinstance(at, str):
            spelt, at = at, datetime.fromisoformat(at).replace(tzinfo=UTC)
            if spelt != str(at).removesuffix("+00:00"):
                return False
        return bool(stored_hash == encoding.entry_hash(version, previous_hash, seq, at, *rest))
    except UNREADABLE:
        return False


def _check_checkpoint(report: Report, seq: int, expected: str) -> None:
    found = Entry.objects.filter(seq=seq).values_list("hash", flat=True).first()
    if (found if seq else encoding.GENESIS) != expected:
        report.faults.append(
            _("Trail entry %(seq)s is not the checkpoint's: the trail was rewritten or cut short.")
            % {"seq": seq}
        )


def _check_stored_checkpoints(report: Report) -> None:
    """Documents, reminders and backups each note the head of the trail as they are made."""
    for model in apps.get_models():
        if "checkpoint" not in {each.name for each in model._meta.fields}:
            continue
        rows = model._base_manager.all()
        for chunk in _chunks(_keys(rows, "pk")):
            noted = _read(rows.values("pk", "checkpoint"), chunk)
            texts = {key: str(row and row["checkpoint"]) for key, row in noted.items()}
            held = _held(texts.values())
            if model._meta.get_field("checkpoint").blank:  # type: ignore[union-attr]
                held.add("")
            for key, text in texts.items():
                if text not in held:
                    fault = _("its checkpoint %(checkpoint)s is not in the trail.")
                    said = fault % {"checkpoint": Truncator(text).chars(90)}
                    report.faults.append(_of_row(model, key, _last_label(model, key), said))


def _held(checkpoints: Iterable[str]) -> set[str]:
    """What the trail has at the places of these."""
    places = [match[1] for text in checkpoints if (match := re.match(r"([0-9]{1,18}):", text))]
    found = _read(Entry.objects.values("pk", "hash"), [*map(int, places)])
    return {f"0:{encoding.GENESIS}", *(f"{seq}:{r['hash']}" for seq, r in found.items() if r)}


def _last_label(model: type[models.Model], key: int) -> str:
    entries = Entry.objects.filter(model=model._meta.label_lower, object_id=key)
    return entries.order_by("seq").values_list("label", flat=True).last() or ""


def _check_guard(report: Report) -> None:
    states = triggers.states().values()
    if False in states:
        report.faults.append(_("The database's guard on the trail was altered or switched off."))
    for name in triggers.strangers():
        said = _("The trail has a trigger, %(name)s, that labqms did not install.")
        report.warnings.append(said % {"name": name})
    if not all(states):
        report.warnings.append(
            _("The database's guard on the trail is not in force. Starting labqms restores it.")
        )


def _of_row(model: type[models.Model], key: object, label: str, fault: str) -> str:
    name = f"{capfirst(model._meta.verbose_name)} {label}".strip()
    return f"{name} ({model._meta.db_table}, id {key}): {fault}"


def _check_table(report: Report, model: type[AuditedModel]) -> None:
    for stray in _passed_over(model._base_manager.all(), _is_whole("pk")):
        report.faults.append(_of_row(model, stray, "", _("it is not in the trail.")))
    entries = Entry.objects.in_the_chain().filter(model=model._meta.label_lower)
    keys = merge(_keys(model._base_manager.all(), "pk"), _keys(entries, "object_id"))
    fields = model.audited_fields()
    file_fields = {name for name in fields if isinstance(fields[name], models.FileField)}
    for chunk in _chunks(key for key, _repeats in groupby(keys)):
        files: dict[str, str] = {}
        replayed: dict[int | None, Replayed] = {}
        for key, seq, label, before, after in (
            entries.filter(object_id__range=(chunk[0], chunk[-1]))
            .order_by("object_id", "seq")
            .values_list("object_id", "seq", "label", "before", "after")
        ):
            values = _values_in(after)
            if values:
                record = replayed.setdefault(key, Replayed())
                # An honest change finds what the trail last recorded, unless someone came between.
                record.interrupted += [
                    (name, found, record.values[name], seq)
                    for name, found in _values_in(before).items()
                    if record.values.get(name, found) != found
                ]
                record.label, record.seq = label, seq
                record.values |= values
                # Replaced files count too: they are part of the record.
                files |= {str(values[name]): label for name in file_fields if values.get(name)}
        rows = _rows(model, chunk)
        report.records += len(chunk)
        for key in chunk:
            expected = replayed.get(key)
            for fault in _compare(model, expected, rows, key):
                report.faults.append(_of_row(model, key, expected.label if expected else "", fault))
        _check_files(report, files)


def _rows(model: type[AuditedModel], keys: list[int]) -> dict[int, Any]:
    # SQLite takes anything for a date or a tick. Django reads nonsense as empty or as unticked,
    # while a query may take it for a late day, or for ticked.
    fields = model.audited_fields()
    lenient = (models.BooleanField, models.DateField) if connection.vendor == "sqlite" else ()
    parsed = [name for name, each in fields.items() if isinstance(each, lenient)]
    spelt = {f"spelt_{name}": _as_stored(name) for name in parsed}
    rows = _read(model._base_manager.values("pk", *fields, **spelt), keys)
    for row in filter(None, rows.values()):
        for name in parsed:
            text = row.pop(f"spelt_{name}")
            if text != fields[name].get_db_prep_value(row[name], connection):
                row[name] = text
    return rows


def _as_stored(name: str) -> models.Func:
    """SQLite's unary plus changes nothing, but keeps the driver from converting the value."""
    return models.Func(name, template="+%(expressions)s", output_field=models.TextField())


def _values_in(text: str) -> dict[str, object]:
    try:
        values = json.loads(text)
    except UNREADABLE:
        return {}  # the check of the chain has named this entry
    return values if isinstance(values, dict) else {}


def _compare(
    model: type[AuditedModel], expected: Replayed | None, rows: dict[int, Any], key: int
) -> Iterator[str]:
    if expected is None:
        yield _("it is not in the trail.")
        return
    for name, found, recorded, seq in expected.interrupted:
        message = _("%(field)s was %(found)s before entry %(seq)s, but the trail had %(recorded)s.")
        yield message % _quoted(name, found, recorded, seq)
    if key not in rows:
        yield _("it was deleted from the database.")
    elif rows[key] is None:
        yield _("it holds a value that cannot be read.")
    else:
        fields = model.audited_fields()
        for name, found in model.encode_row(rows[key]).items():
            # A field that a later release added is absent from older entries, and has its default.
            if (recorded := expected.values.get(name, ...)) is ...:
                recorded = encoding.encode(fields[name].get_default())
            if found != recorded:
                message = _(
                    "%(field)s is %(found)s, but the trail has %(recorded)s (entry %(seq)s)."
                )
                yield message % _quoted(name, found, recorded, expected.seq)


def _quoted(name: str, found: object, recorded: object, seq: int) -> dict[str, object]:
    found, recorded = (Truncator(repr(value)).chars(80) for value in (found, recorded))
    return {"field": name, "found": found, "recorded": recorded, "seq": seq}


def _check_files(report: Report, files: dict[str, str]) -> None:
    storage = ContentStorage()
    report.files += len(files)
    for name, label in files.items():
        try:
            intact = storage.is_intact(name)
        except SuspiciousFileOperation:
            intact = False
        if not intact:
            report.faults.append(
                _("The file %(name)s of %(label)s is missing or was altered.")
                % {"name": name, "label": label}
            )
