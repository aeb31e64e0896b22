from collections.abc import Collection, Iterable, Mapping
from functools import cache
from operator import attrgetter
from typing import Any, ClassVar, NoReturn, Self

from django.db import models
from django.db.models.functions import Cast
from django.utils import translation
from django.utils.translation import gettext_noop

from labqms.audit import clock, encoding
from labqms.audit.changes import Change, UnauditedWriteError, current_change, require_reason

CREATED = gettext_noop("created")
CHANGED = gettext_noop("changed")

Values = dict[str, object]

_hashed = attrgetter(*encoding.HASHED)

# Tables that hold work in progress, trial calculations, what follows from the records, or
# Django's own bookkeeping. Every other one is audited.
EXEMPT = frozenset(
    {
        "api.export",
        "assessment.checkrun",
        "assessment.pack",
        "audit.entry",
        "auth.group",
        "auth.group_permissions",
        "auth.permission",
        "axes.accessattempt",
        "axes.accessattemptexpiration",
        "axes.accessfailurelog",
        "axes.accesslog",
        "backups.backup",
        "budgets.calculation",
        "budgets.run",
        "contenttypes.contenttype",
        "jobs.job",
        "jobs.pulse",
        "meters.capture",
        "reminders.notice",
        "reminders.reminder",
        "sessions.session",
        "spreadsheets.upload",
        "trends.crossing",
    }
)


class EntryManager(models.Manager["Entry"]):
    def in_the_chain(self) -> models.QuerySet["Entry"]:
        """SQLite would also take 7000.5, or a word, for the number of an entry."""
        return self.filter(seq=Cast("seq", models.BigIntegerField()), seq__gte=1)

    def head(self) -> tuple[int, str]:
        last = self.in_the_chain().order_by("-seq").values_list("seq", "hash").first()
        return last or (0, encoding.GENESIS)

    def checkpoint(self) -> str:
        return "{}:{}".format(*self.head())

    def of(self, record: "AuditedModel") -> models.QuerySet["Entry"]:
        return self.filter(model=record._meta.label_lower, object_id=record.pk)

    def first_of(self, record: "AuditedModel") -> "Entry":
        """It tells when the record was made, and whether before or after another."""
        return self.of(record).earliest("seq")

    def append(
        self,
        action: str,
        record: "AuditedModel | None" = None,
        before: Mapping[str, object] | None = None,
        after: Mapping[str, object] | None = None,
    ) -> "Entry":
        with translation.override(None):
            entry = Entry.drafted(current_change(), action, record, before or {}, after or {})
        entry.follow(*self.head())
        entry.save(force_insert=True)
        return entry


class Entry(models.Model):
    seq = models.PositiveBigIntegerField(primary_key=True)
    version = models.PositiveSmallIntegerField(default=encoding.VERSION)
    at = models.DateTimeField(db_index=True)
    actor = models.TextField()
    actor_id = models.BigIntegerField(null=True)
    action = models.CharField(max_length=60)
    model = models.CharField(max_length=100, blank=True)
    object_id = models.BigIntegerField(null=True)
    label = models.TextField(blank=True)
    subject = models.CharField(max_length=130, blank=True, db_index=True)
    # Text, not JSONField: the hash covers these exact characters, and jsonb would reorder them.
    before = models.TextField()
    after = models.TextField()
    reason = models.TextField(blank=True)
    hash = models.CharField(max_length=64)

    objects = EntryManager()

    class Meta:
        indexes = [models.Index(fields=["model", "object_id", "seq"])]
        verbose_name_plural = "entries"

    def __str__(self) -> str:
        return f"{self.seq}: {self.actor} {self.action} {self.label}"

    @classmethod
    def drafted(
        cls,
        change: Change,
        action: str,
        record: "AuditedModel | None",
        before: Mapping[str, object],
        after: Mapping[str, object],
    ) -> Self:
        """An entry that has yet to take its place in the chain. Draft it with translation off."""
        entry = cls(
            at=clock.now(),
            actor=change.actor.audit_name,
            actor_id=change.actor.pk,
            action=action,
            before=encoding.canonical(before),
            after=encoding.canonical(after),
            reason=change.reason,
        )
        if record is not None:
            entry.model, entry.object_id = record._meta.label_lower, record.pk
            entry.subject, entry.label = record.audit_subject.audit_key, str(record)
        return entry

    def follow(self, last: int, previous_hash: str) -> None:
        self.seq = last + 1
        self.hash = self.hash_after(previous_hash)

    def hash_after(self, previous_hash: str) -> str:
        return encoding.entry_hash(self.version, previous_hash, *_hashed(self))


def difference(before: Values, after: Values) -> tuple[Values, Values]:
    """What an entry holds of a row: all of a new one, and of a changed one what differs."""
    if not before:
        return before, after
    after = {name: value for name, value in after.items() if value != before[name]}
    return {name: before[name] for name in after}, after


def _refuse(*args: object, **kwargs: object) -> NoReturn:
    raise UnauditedWriteError("Audited records are saved with their entries, and never deleted.")


class AuditedQuerySet(models.QuerySet):
    update = delete = bulk_create = bulk_update = _refuse


class AuditedModel(models.Model):
    """A record whose every save appends to the trail."""

    audit_secrets: ClassVar[Collection[str]] = ()
    """Fields that appear in the trail only as "changed"."""
    audit_unlisted: ClassVar[Collection[str]] = ()
    """Fields that the trail covers, but that mean nothing to a reader of the history."""
    meaningful_blanks: ClassVar[Collection[str]] = ()
    """Fields in which a blank says something, such as "no end". Filling one in is a change."""
    write_once: ClassVar[bool] = False

    objects = AuditedQuerySet.as_manager()

    class Meta:
        abstract = True

    def save(self, *, action: str = "", **options: Any) -> None:
        """Write the fields that were set since loading, and append the difference to the trail.

        Overwriting a value needs a reason, unless `action` names a step of the work.
        """
        current_change()
        before: dict[str, object] = {}
        if self._state.adding:
            super().save(**options)
        else:
            if not (touched := self.touched_fields()):
                return
            if self.write_once:
                raise UnauditedWriteError(f"A {self._meta.verbose_name} is never changed.")
            before = self._stored()
            unfilled = {name for name in touched if before[name] in (None, "")}
            if not action and set(touched) - unfilled.difference(self.meaningful_blanks):
                require_reason()
            super().save(**{**options, "update_fields": touched})
        before, after = difference(before, self._stored())
        if after:
            Entry.objects.append(action or (CHANGED if before else CREATED), self, before, after)
        self._remember()

    delete = _refuse

    @property
    def audit_subject(self) -> "AuditedModel":
        """The record in whose history this one's changes are shown."""
        return self

    @property
    def audit_key(self) -> str:
        return f"{self._meta.label_lower}:{self.pk}"

    @classmethod
    @cache
    def audited_fields(cls) -> dict[str, models.Field]:
        return {field.name: field for field in cls._meta.fields if not field.primary_key}

    @classmethod
    def encode_row(cls, row: Mapping[str, object]) -> dict[str, object]:
        return {
            name: encoding.mask(value) if name in cls.audit_secrets else encoding.encode(value)
            for name, value in row.items()
        }

    @classmethod
    def from_db(cls, db: str | None, field_names: Collection[str], values: Collection[Any]) -> Self:
        instance = super().from_db(db, field_names, values)
        instance._loaded = dict(zip(field_names, values, strict=True))
        return instance

    def refresh_from_db(self, using: Any = None, fields: Any = None, **options: Any) -> None:  # type: ignore[override]
        super().refresh_from_db(using, fields, **options)
        self._remember(fields)

    def touched_fields(self) -> list[str]:
        # Saving only these keeps a stale instance from undoing someone else's change.
        return [
            name
            for name, field in self.audited_fields().items()
            if field.attname in self.__dict__
            and encoding.encode(getattr(self, field.attname))
            != encoding.encode(self._loaded.get(field.attname, ...))
        ]

    def _remember(self, only: Iterable[str] | None = None) -> None:
        self._loaded = getattr(self, "_loaded", {}) | {
            field.attname: encoding.encode(self.__dict__[field.attname])
            for name, field in self.audited_fields().items()
            if field.attname in self.__dict__ and (not only or {name, field.attname} & set(only))
        }

    def _stored(self) -> dict[str, object]:
        rows = type(self)._base_manager.values(*self.audited_fields())
        return self.encode_row(rows.get(pk=self.pk))
