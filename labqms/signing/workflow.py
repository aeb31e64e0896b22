"""The life of signed work: submit, sign, approve or return, and then amend or void."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, ClassVar, Generic, TypeVar

from django.core.exceptions import PermissionDenied, ValidationError
from django.dispatch import Signal
from django.utils import translation
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from labqms.audit.changes import SYSTEM, change, require_reason
from labqms.audit.encoding import canonical, sha256
from labqms.jobs.services import work as job_work
from labqms.lab.logins import Signer
from labqms.lab.models import Activity, Lab, User, today
from labqms.signing import documents
from labqms.signing.models import Document, Record, Signature, SignedWork, State
from labqms.signing.models.work import OPEN

W = TypeVar("W", bound=SignedWork)

evaluated = Signal()
"""Sent inside the change that gave the `work` a new frozen record."""
objectors: list[Callable[[Any], Iterable[str]]] = []
"""Each says why a piece of work must not be approved now, however sound its own record is."""


class Workflow(ABC, Generic[W]):
    """The steps are the same for every kind of work; a subclass says what the work is."""

    model: ClassVar[Any]
    signs_as: ClassVar[Signature.Meaning] = Signature.Meaning.VERIFIED

    def __init__(self) -> None:
        label = self.model._meta.label_lower
        self.evaluation = job_work(f"evaluate {label}")(self._evaluate)
        documents.describers[label] = self.describe

    @abstractmethod
    def obstacles(self, work: W) -> list[str]:
        """Why the work cannot go forward as it stands."""

    @abstractmethod
    def freeze(self, work: W) -> dict[str, Any]:
        """The self-contained record. Only its `about.software` may change by itself."""

    @abstractmethod
    def evaluate(self, content: dict[str, Any]) -> dict[str, Any]: ...

    @abstractmethod
    def documents_for(self, record: Record) -> list[str]:
        """The kinds of document that approval issues. With none, the work cannot be signed."""

    @abstractmethod
    def describe(self, document: Document) -> documents.Contents: ...

    @abstractmethod
    def approving_activity(self, work: W) -> Activity: ...

    @abstractmethod
    def copy(self, work: W, **fields: Any) -> W:
        """Save a new draft with the same entries."""

    @abstractmethod
    def take_effect(self, work: W) -> None:
        """Bring the registers into line after the work was approved or voided."""

    def require_editable(self, user: User, work: W) -> None:
        self._load(work, *OPEN)
        self._require_author(user, work)

    def open_for_editing(self, user: User, work: W) -> None:
        """Check that the user may edit the work, and take it back to the bench if it had left."""
        self.require_editable(user, work)
        if not work.is_on_the_bench:
            lapsed = work.state == State.SIGNED
            work.state, work.record = State.DRAFT, None
            work.save(
                action=gettext_noop("signature lapsed") if lapsed else gettext_noop("reopened")
            )

    def submit(self, user: User, work: W) -> None:
        with change(user):
            self.require_editable(user, work)
            if work.state == State.EVALUATING:
                self.evaluation.retry(work.pk)
                return
            if work.record and not self.has_drifted(work):
                return
            self.open_for_editing(user, work)
            self._refuse_obstacles(work)
            work.state = State.EVALUATING
            work.save(action=gettext_noop("submitted"))
            self.evaluation.enqueue(work.pk)

    def sign(self, signer: Signer, work: W, seen_sha256: str) -> None:
        user = signer.user
        with change(user):
            self._load(work, State.EVALUATED)
            self._require_author(user, work)
            if work.amends and not user.is_authorised(Activity.VERIFY, today()):
                raise ValidationError(_not_authorised(Activity.VERIFY))
            record = self._record_to_sign(work, seen_sha256)
            meaning = Signature.Meaning.AMENDED if work.amends else self.signs_as
            _add_signature(user, record, meaning)
            work.state, work.comment = State.SIGNED, ""
            work.save(action=gettext_noop("signed"))

    def why_not_approver(self, user: User, work: W) -> str:
        if not user.has_perm("lab.approve"):
            return _("Only an approver can approve.")
        if self._is_own(user, work) and not Lab.current().allows_self_approval:
            return _("Someone else must approve your own work.")
        activity = self.approving_activity(work)
        return "" if user.is_authorised(activity, today()) else _not_authorised(activity)

    def objections_to(self, work: W) -> list[str]:
        return [objection for objector in objectors for objection in objector(work)]

    def approve(self, signer: Signer, work: W, seen_sha256: str) -> None:
        user = signer.user
        with change(user):
            self._load(work, State.SIGNED)
            self._require_approver(user, work)
            record = self._record_to_sign(work, seen_sha256)
            if objections := self.objections_to(work):
                raise ValidationError(objections)
            as_head = self.approving_activity(work) == Activity.HEAD
            meaning = Signature.Meaning.HEAD if as_head else Signature.Meaning.APPROVED
            is_own = self._is_own(user, work)
            _add_signature(user, record, meaning, is_self_approval=is_own)
            work.state = State.APPROVED
            work.save(action=gettext_noop("self-approved") if is_own else gettext_noop("approved"))
            if original := work.amends:
                original.state = State.SUPERSEDED
                original.save(action=gettext_noop("superseded"))
                documents.mark(original.record, Document.Status.SUPERSEDED)
            with translation.override(None):
                concerns = str(work)
            documents.issue(record, self.documents_for(record), concerns)
            self.take_effect(work)

    def send_back(self, user: User, work: W, comment: str) -> None:
        with change(user, comment):
            require_reason()
            self._load(work, State.SIGNED)
            self._require_approver(user, work)
            work.state, work.record, work.comment = State.RETURNED, None, comment
            work.save(action=gettext_noop("returned"))

    def amend(self, user: User, work: W, reason: str) -> W:
        """Start a corrected copy. The original stands until the copy is approved."""
        with change(user, reason):
            user.require("lab.verify")
            require_reason()
            self._load(work, State.APPROVED)
            self._refuse_open_amendment(work)
            return self.copy(work, author=user, amends=work, amendment_reason=reason)

    def may_void(self, user: User, work: W) -> bool:
        if work.is_open and user == work.author and user.has_perm("lab.verify"):
            return True
        return user.has_perm("lab.manage") and work.state in (*OPEN, State.APPROVED)

    def void(self, user: User, work: W, reason: str) -> None:
        with change(user, reason):
            require_reason()
            self._load(work, *OPEN, State.APPROVED)
            if not (self.may_void(user, work) and user.has_access):
                raise PermissionDenied(_("Only a quality manager can void this."))
            self._refuse_open_amendment(work)
            replaced = work.amends if work.state == State.APPROVED else None
            work.state, work.comment = State.VOID, reason
            work.save(action=gettext_noop("voided"))
            documents.mark(work.record, Document.Status.VOID)
            if replaced:
                replaced.state = State.APPROVED
                replaced.save(action=gettext_noop("restored"))
                documents.mark(replaced.record, Document.Status.ISSUED)
            self.take_effect(work)

    def has_drifted(self, work: W) -> bool:
        """Whether a register has changed under the record since it was frozen."""
        assert work.record
        with translation.override(None):
            return _comparable(self.freeze(work)) != _comparable(work.record.content)

    def _evaluate(self, pk: int) -> None:
        with change(SYSTEM), translation.override(None):
            work = self.model.objects.get(pk=pk)
            if work.state != State.EVALUATING:
                return
            content = self.freeze(work)
            record = Record(
                subject=work.audit_key,
                content_json=canonical(content),
                result_json=canonical(self.evaluate(content)),
            )
            record.sha256 = sha256(record.signed_text)
            record.save()
            work.state, work.record = State.EVALUATED, record
            work.save(action=gettext_noop("evaluated"))
            evaluated.send(self.model, work=work)

    def _load(self, work: W, *states: str) -> None:
        work.refresh_from_db()
        if work.state not in states:
            raise ValidationError(
                _("This cannot be done now, because the record's state is “%(state)s”.")
                % {"state": State(work.state).label}
            )

    def _record_to_sign(self, work: W, seen_sha256: str) -> Record:
        record = work.record
        assert record
        if record.sha256 != seen_sha256:
            raise ValidationError(_("The record changed after you opened it. Read it again."))
        if not record.is_intact:
            raise ValidationError(_("The record does not match its hash. Check the audit trail."))
        if not self.documents_for(record):
            raise ValidationError(_("An invalid result cannot be signed. Correct it, or void it."))
        self._refuse_obstacles(work)
        if self.has_drifted(work):
            raise ValidationError(
                _("A register has changed since the evaluation. The verifier must submit it again.")
            )
        return record

    def _refuse_obstacles(self, work: W) -> None:
        if obstacles := self.obstacles(work):
            raise ValidationError(obstacles)

    def _refuse_open_amendment(self, work: W) -> None:
        if self.model.objects.filter(amends=work, state__in=OPEN).exists():
            raise ValidationError(_("It has an open amendment. Finish or void that first."))

    def _require_author(self, user: User, work: W) -> None:
        user.require("lab.verify")
        if user != work.author:
            raise PermissionDenied(_("Only %(name)s can do this.") % {"name": work.author})

    def _require_approver(self, user: User, work: W) -> None:
        user.require("lab.approve")
        if why := self.why_not_approver(user, work):
            raise ValidationError(why)

    def _is_own(self, user: User, work: W) -> bool:
        return user.pk in (work.verifier_id, work.author_id)


def _add_signature(user: User, record: Record, meaning: str, **fields: bool) -> None:
    Signature(
        record=record,
        record_sha256=record.sha256,
        meaning=meaning,
        signer=user,
        name=user.name,
        position=user.position,
        **fields,
    ).save()


def _not_authorised(activity: Activity) -> str:
    return _("You have no authorisation to %(activity)s on %(day)s.") % {
        "activity": activity.label,
        "day": date_format(today()),
    }


def _comparable(content: dict[str, Any]) -> str:
    return canonical({**content, "about": {**content["about"], "software": None}})
