"""Importing a file: all of it is checked first, and then all of it is written, or none."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace

from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils import translation
from django.utils.translation import gettext as _

from labqms.audit.changes import Actor, change, exclusive
from labqms.audit.models import AuditedModel, Entry
from labqms.lab.models import User
from labqms.languages import phrases
from labqms.spelling import tidy
from labqms.spreadsheets.importers import IMPORTERS
from labqms.spreadsheets.models import Import
from labqms.spreadsheets.options import Options
from labqms.spreadsheets.plans import Plan, Remark
from labqms.workbooks import reading
from labqms.workbooks.sheets import OpenQuestionError, Sheet

NAME_LENGTH = 200

# Is told the stage (reading, checking or saving) and the number of rows.
Progress = Callable[[str, int], None]


@dataclass(frozen=True)
class Source:
    name: str
    data: bytes

    @property
    def short_name(self) -> str:
        return tidy(self.name.encode(errors="replace").decode())[-NAME_LENGTH:]

    def store(self) -> str:
        return default_storage.save(f"source{reading.suffix_of(self.data)}", ContentFile(self.data))


class Importing:
    """Creating one reads the file and makes its plan. It holds up no other writer."""

    def __init__(
        self,
        actor: Actor,
        kind: str,
        source: Source,
        options: Options,
        progress: Progress | None = None,
    ) -> None:
        self.actor, self.kind, self.source = actor, IMPORTERS[kind], source
        self.progress = progress or (lambda stage, rows: None)
        self.options = replace(options, remembered=_remembered(kind))
        self.sheets: list[Sheet] = []
        self.record: Import | None = None
        self.subject: AuditedModel | None = None
        self._require_permission()
        self._make_plan()

    def carry_out(
        self, reason: str = "", previewed: str = "", then: Callable[[], None] | None = None
    ) -> bool:
        """False if the plan has faults, or is no longer the one whose fingerprint was previewed.

        `then` is called in the same transaction.
        """
        if self._is_as(previewed) and self.plan.has_effect:
            self.progress("saving", len(self.plan.rows))
            stored = self.source.store()
        else:
            stored = ""
        with exclusive():
            self._require_permission()
            if self._is_outdated():
                self._make_plan()
            if not self._is_as(previewed):
                return False
            if self.plan.has_effect:
                self._write(stored or self.source.store(), reason)
            if then:
                then()
        return True

    def _require_permission(self) -> None:
        # Whoever can run commands can reach the whole data folder.
        if isinstance(self.actor, User):
            self.actor.refresh_from_db()
            self.actor.require(self.kind.permission)

    def _make_plan(self) -> None:
        self.seen = Entry.objects.head()[0]
        try:
            self.importer = self.kind(self.options, self.actor)
            if not self.sheets:
                self.sheets = reading.read(
                    self.source.data,
                    self.options.encoding,
                    lambda rows: self.progress("reading", rows),
                    self.options.separator,
                    self.importer.vocabulary.judge,
                )
                self.progress("checking", sum(len(sheet.rows) for sheet in self.sheets))
                self.seen = Entry.objects.head()[0]
            self.importer.make_plan(self.sheets)
            self.plan = self.importer.plan
        except OpenQuestionError as error:
            self.plan = Plan()
            self.plan.ask(error.question)
        except ValidationError as error:
            self.plan = Plan(faults=[Remark(text) for text in error.messages])

    def _is_as(self, previewed: str) -> bool:
        return self.plan.is_sound and (not previewed or previewed == self.plan.fingerprint)

    def _is_outdated(self) -> bool:
        watched = {model._meta.label_lower for model in self.kind.watched}
        since = Entry.objects.filter(seq__gt=self.seen).values_list("model", flat=True)
        return not watched.isdisjoint(since)

    def _write(self, stored: str, reason: str) -> None:
        layout, counts = self.plan.layout, self.plan.counts
        assert layout
        with translation.override(None):
            how_it_was_read = self._how_it_was_read()
        self.record = record = Import(
            kind=self.kind.name,
            name=self.source.short_name,
            file=stored,
            sheet=tidy(layout.sheet.name)[:NAME_LENGTH],
            imported_by=self.actor.audit_name,
            **{outcome: counts[outcome] for outcome in ("new", "changed", "unchanged")},
            reading=how_it_was_read,
            corrections=json.dumps(self.importer.memory, ensure_ascii=False),
        )
        with change(self.actor, reason):
            record.save()
        origin = {"number": record.pk, "name": record.name}
        why = f": {reason.strip()}" if reason.strip() else ""

        def reason_for(row: int) -> str:
            return (phrases.IMPORT_ROW if row else phrases.IMPORT) % {**origin, "row": row} + why

        with change(self.actor, reason_for(0)):
            self.subject = self.importer.carry_out(reason_for)

    def _how_it_was_read(self) -> str:
        layout, options = self.plan.layout, self.options
        assert layout
        settled = {
            _("Encoding"): layout.sheet.encoding,
            _("Date order"): options.date_order,
            _("Decimal mark"): options.decimal,
            _("Separator"): options.separator,
        }
        columns = {str(each): each.field.title for each in layout.used if each.field}
        answers = {key: query.answer for key, query in self.plan.queries.items()}
        lines = (columns | settled | answers).items()
        return "\n".join(f"{name}: {how}" for name, how in lines if how)


def _remembered(kind: str) -> dict[str, str]:
    memory: dict[str, str] = {}
    corrected = Import.objects.filter(kind=kind).exclude(corrections="{}").order_by("pk")
    for corrections in corrected.values_list("corrections", flat=True):
        memory |= json.loads(corrections)
    return memory
