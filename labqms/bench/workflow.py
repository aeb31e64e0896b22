"""Filling in a worksheet. Signing takes the work on from there."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from labqms.audit.changes import change, current_change, require_reason
from labqms.audit.encoding import encode
from labqms.audit.models import AuditedModel
from labqms.bench.models import BenchWork
from labqms.bench.particulars import Particulars
from labqms.bench.worksheet import W, Worksheet
from labqms.lab.models import User
from labqms.lab.services import refuse_future
from labqms.signing.models import Record, State
from labqms.signing.workflow import Workflow
from labqms.standards.models import Standard

workflows: dict[type[BenchWork], "BenchWorkflow"] = {}


class BenchWorkflow(Workflow[W]):
    particulars_fields: tuple[str, ...]
    """What is settled before the worksheet opens, such as the day."""
    entry_fields: tuple[str, ...]

    def __init__(self) -> None:
        super().__init__()
        workflows[self.model] = self

    @abstractmethod
    def take_reading(
        self, user: User, work: W, role: str, position: int, value: Decimal | None, reason: str = ""
    ) -> None: ...

    @abstractmethod
    def worksheet(self, work: W) -> Worksheet[W]: ...

    @abstractmethod
    def particulars(self, record: Record) -> Particulars: ...

    @abstractmethod
    def preselect(self, work: W) -> Mapping[str, Standard]:
        """Guess the equipment, so that routine work needs only its readings."""

    @abstractmethod
    def alike(self, work: W) -> QuerySet[W]:
        """The work with the same particulars as this one, which is being started."""

    def obstacles(self, work: W) -> list[str]:
        return self.worksheet(work).obstacles()

    def check_particulars(self, work: W) -> None:
        work.full_clean()
        refuse_future(work.work_day, "work_day")
        if obstacles := list(self.worksheet(work).obstacles_of_the_verifier()):
            raise ValidationError({"work_day": obstacles})

    def check_electrode(self, work: W) -> None:
        if work.electrode.is_retired:
            raise ValidationError(_("This electrode is retired."))
        if obstacles := list(self.worksheet(work).obstacles_of_the_ion()):
            raise ValidationError(obstacles)

    def start(self, user: User, work: W) -> None:
        with change(user):
            user.require("lab.verify")
            work.verifier = work.author = user
            work.electrode.refresh_from_db()
            self.check_electrode(work)
            self.check_particulars(work)
            # A program may open several on purpose, but not while one is still blank.
            drafts = self.alike(work).filter(state=State.DRAFT, amends=None, readings=None)
            refuse_twins(each for each in drafts if self._has_no_entries(each))
            work.save()
            for role, standard in self.preselect(work).items():
                use = row_of(work.uses, role=role)
                use.standard, use.is_preselected = standard, True
                use.save(action=gettext_noop("preselected"))

    def _has_no_entries(self, work: W) -> bool:
        is_blank = all(getattr(work, name) in (None, "") for name in self.entry_fields)
        return is_blank and not work.uses.filter(is_preselected=False).exists()

    def enter(self, user: User, work: W, reason: str = "", **values: object) -> None:
        """Set particulars, such as the day, or entries, such as the humidity."""
        if unknown := values.keys() - {*self.particulars_fields, *self.entry_fields}:
            raise TypeError(f"Not part of a worksheet: {', '.join(sorted(unknown))}")
        with change(user, reason):
            work.refresh_from_db()
            self.write(user, work, work, values)

    def write(self, user: User, work: W, row: AuditedModel, values: Mapping[str, object]) -> None:
        """Save entries in the work or in one of its rows. Call it inside a change."""
        if all(encode(getattr(row, name)) == encode(new) for name, new in values.items()):
            return
        self.open_for_editing(user, work)
        for name, new in values.items():
            _guard_a_captured_reading(work, name if row is work else getattr(row, "cell", ""), new)
        is_first = all(getattr(row, name) in (None, "") for name in values)
        for name, value in values.items():
            setattr(row, name, value)
        if row is work and values.keys() & self.particulars_fields:
            self.check_particulars(work)
        else:
            row.clean_fields(exclude=row.audited_fields().keys() - values.keys())
        row.save(action=gettext_noop("entered") if is_first else "")

    def choose(
        self, user: User, work: W, role: str, standard: Standard | None, reason: str = ""
    ) -> None:
        with change(user, reason):
            use = row_of(work.uses, role=role)
            if use.standard == standard:
                return
            was_guess = use.is_preselected and work.record_id is None
            self.open_for_editing(user, work)
            worksheet = self.worksheet(work)
            if standard:
                standard.refresh_from_db()
                if standard.kind not in worksheet.roles[role].kinds:
                    raise ValidationError(_("This is the wrong kind of standard."))
                if obstacles := worksheet.obstacles_to(standard):
                    raise ValidationError(obstacles)
            is_first = use.standard is None or (was_guess and not worksheet.rests_on(role))
            use.standard, use.is_preselected = standard, False
            use.save(action=gettext_noop("chosen") if is_first else "")

    def copy(self, work: W, **fields: Any) -> W:
        draft: W = _saved_copy(work, state=State.DRAFT, record=None, comment="", **fields)
        for name in work.parts:
            rows = getattr(work, name)
            settled = {"is_preselected": False} if name == "uses" else {}
            for row in rows.all():
                _saved_copy(row, **{rows.field.name: draft}, **settled)
        for captured in work.captured:
            _saved_copy(captured, subject=draft.audit_key)
        return draft


def refuse_twins(twins: Iterable[BenchWork]) -> None:
    for twin in twins:
        message = _("%(name)s has already started this work. Finish or void that first.")
        raise ValidationError(message % {"name": twin.author})


def _guard_a_captured_reading(work: BenchWork, cell: str, new: object) -> None:
    """Emptying its cell, with a reason, rejects it. Nothing else may be done to it."""
    if captured := work.captured.filter(cell=cell, rejection="").first():
        if new is not None:
            raise ValidationError(_("A captured reading cannot be changed. Reject it first."))
        require_reason()
        captured.rejection = current_change().reason
        captured.save(action=gettext_noop("rejected"))


def row_of(rows: Any, **place: object) -> Any:
    """The row at this place among a piece of work's rows, or a new one that is not saved yet."""
    return rows.filter(**place).first() or rows.model(**{rows.field.name: rows.instance}, **place)


def _saved_copy(original: Any, **changes: Any) -> Any:
    fields = {name: getattr(original, name) for name in original.audited_fields()}
    duplicate = type(original)(**fields | changes)
    duplicate.save()
    return duplicate
