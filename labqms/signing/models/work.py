import json
from functools import cached_property
from typing import Any

from django.apps import apps
from django.db import models
from django.utils.translation import gettext_lazy as _

from labqms.audit import clock
from labqms.audit.encoding import sha256
from labqms.audit.models import AuditedModel
from labqms.lab.models import User
from labqms.pages.badges import Badge, Tone


class State(models.TextChoices):
    DRAFT = "draft", _("Draft")
    RETURNED = "returned", _("Returned")
    EVALUATING = "evaluating", _("Being evaluated")
    EVALUATED = "evaluated", _("Awaiting signature")
    SIGNED = "signed", _("Awaiting approval")
    APPROVED = "approved", _("Approved")
    SUPERSEDED = "superseded", _("Superseded")
    VOID = "void", _("Void")


ON_THE_BENCH = (State.DRAFT, State.RETURNED)
OPEN = (*ON_THE_BENCH, State.EVALUATING, State.EVALUATED, State.SIGNED)
_TONES: dict[str, Tone] = {
    State.RETURNED: "warn",
    State.APPROVED: "good",
    State.SUPERSEDED: "idle",
    State.VOID: "idle",
}


def work_at(audit_key: str) -> Any:
    model, pk = audit_key.split(":")
    return apps.get_model(model).objects.get(pk=pk)


class Record(AuditedModel):
    """Everything that a result rests on, frozen together with the result."""

    subject = models.CharField(max_length=130, db_index=True)
    content_json = models.TextField()
    result_json = models.TextField()
    sha256 = models.CharField(_("SHA-256"), max_length=64)

    write_once = True
    audit_unlisted = ("subject", "content_json", "result_json")

    class Meta:
        verbose_name = _("frozen record")

    def __str__(self) -> str:
        return self.sha256[:12]

    @cached_property
    def content(self) -> Any:
        return json.loads(self.content_json)

    @cached_property
    def result(self) -> Any:
        return json.loads(self.result_json)

    @property
    def signed_text(self) -> str:
        return f"[{self.content_json},{self.result_json}]"

    @property
    def is_intact(self) -> bool:
        return sha256(self.signed_text) == self.sha256

    def says_the_same_as(self, other: "Record") -> bool:
        """The same results for the same day, whatever else was reworded or has drifted."""
        days = (each.content["about"]["work_day"] for each in (self, other))
        return bool(self.result == other.result) and len(set(days)) == 1

    @cached_property
    def work(self) -> Any:
        return work_at(self.subject)


class Signature(AuditedModel):
    class Meaning(models.TextChoices):
        VERIFIED = "verified", _("Verified by")
        MEASURED = "measured", _("Measured by")
        AMENDED = "amended", _("Amended by")
        APPROVED = "approved", _("Approved by")
        HEAD = "head", _("Approved for the organisation by")

    record = models.ForeignKey(Record, models.PROTECT, related_name="signatures")
    record_sha256 = models.CharField(_("SHA-256 of the record"), max_length=64)
    meaning = models.CharField(_("meaning"), max_length=10, choices=Meaning)
    signer = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("account"))
    name = models.CharField(_("full name"), max_length=150)
    position = models.CharField(_("position"), max_length=150, blank=True)
    signed_at = models.DateTimeField(_("signed at"), default=clock.now)
    is_self_approval = models.BooleanField(_("self-approval"), default=False)

    write_once = True
    audit_unlisted = ("record", "signer", "signed_at")

    class Meta:
        verbose_name = _("signature")
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["record", "meaning"], name="record_is_signed_once")
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def audit_subject(self) -> Any:
        return self.record.work


class SignedWork(AuditedModel):
    """Work that one person signs and another approves.

    Signatures belong to a record. Editing the work lets go of its record, and so they lapse.
    """

    state = models.CharField(
        _("state"), max_length=12, choices=State, default=State.DRAFT, db_index=True
    )
    work_day = models.DateField(_("day of the work"))
    verifier = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("verifier"))
    # The verifier, unless someone else makes an amendment.
    author = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("entered by"))
    record = models.OneToOneField(
        Record, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("record")
    )
    amends = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="amendments",
        verbose_name=_("amends"),
    )
    amendment_reason = models.TextField(_("reason for the amendment"), blank=True)
    comment = models.TextField(_("why it was returned or voided"), blank=True)

    audit_unlisted = ("record",)

    class Meta:
        abstract = True

    @property
    def original(self) -> Any:
        """The work that a line of amendments began with."""
        return self.amends.original if self.amends else self

    @property
    def is_open(self) -> bool:
        return self.state in OPEN

    @property
    def is_on_the_bench(self) -> bool:
        return self.state in ON_THE_BENCH

    @property
    def verdict(self) -> str:
        return self.record.result["verdict"] if self.record else ""

    @property
    def badge(self) -> Badge:
        if self.is_open and self.verdict == "invalid":
            return Badge(_("Cannot be signed"), "warn")
        return Badge(State(self.state).label, _TONES.get(self.state, "busy"))
