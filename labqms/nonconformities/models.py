import textwrap
from datetime import date, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labqms.audit.models import AuditedModel
from labqms.electrodes.models import Electrode
from labqms.figures import FigureField
from labqms.lab.models import Customer, User
from labqms.languages import phrases
from labqms.measurements.models import Measurement
from labqms.nonconformities.errors import ELECTRODE, error_choices
from labqms.nonconformities.findings import retold_findings
from labqms.nonconformities.spells import next_fit_on
from labqms.pages.badges import Badge
from labqms.standards.models import LogEntry, Standard, Status
from labqms.traceability.reliance import Period
from labqms.verifications.models import Verification


def _optional(model: Any, label: Any, related_name: str = "+") -> Any:
    return models.ForeignKey(
        model, models.PROTECT, null=True, blank=True, related_name=related_name, verbose_name=label
    )


def _day(label: Any, **options: Any) -> Any:
    return models.DateField(label, null=True, blank=True, **options)


def _one_of(first: str, second: str, name: str) -> models.CheckConstraint:
    return models.CheckConstraint(condition=Q((first, None)) ^ Q((second, None)), name=name)


class Nonconformity(AuditedModel):
    class Kind(models.TextChoices):
        OUT_OF_TOLERANCE = "out_of_tolerance", _("Came back out of tolerance")
        FAILED_CHECK = "failed_check", _("Failed an intermediate check")
        RECALLED = "recalled", _("Recalled by its maker")
        FAULT = "fault", _("Another fault")
        UNFIT = "unfit", _("Found unfit after it was used")
        LOST_VERIFICATION = "lost_verification", _("Its verification no longer stands")

    class State(models.TextChoices):
        OPEN = "open", _("Open")
        CLOSED = "closed", _("Closed")
        WITHDRAWN = "withdrawn", _("Opened in error")

    number = models.PositiveIntegerField(_("number"), unique=True)
    standard = _optional(Standard, _("standard"), "nonconformities")
    electrode = _optional(Electrode, _("electrode"), "nonconformities")
    verification = _optional(Verification, _("verification"), "nonconformities")
    kind = models.CharField(_("what happened"), max_length=20, choices=Kind)
    found_on = models.DateField(_("found on"))
    description = models.TextField(_("what was found"))
    last_good_on = _day(_("last good result"))
    quarantine = _optional(LogEntry, _("quarantine"))
    resumption = _optional(LogEntry, _("work resumed"))
    opened_by = _optional(User, _("opened by"))

    error = models.CharField(_("error"), max_length=20, blank=True, choices=error_choices)
    error_size = FigureField(
        _("size of the error"),
        null=True,
        blank=True,
        help_text=_("With a minus sign if it was the other way."),
    )
    cause = models.TextField(_("cause"), blank=True)
    why_no_action = models.TextField(
        _("why no corrective action is needed"),
        blank=True,
        help_text=_("Only if you will take none."),
    )

    state = models.CharField(_("state"), max_length=10, choices=State, default=State.OPEN)
    closed_on = _day(_("closed on"))
    closed_by = _optional(User, _("closed by"))

    audit_unlisted = ("quarantine", "resumption")
    meaningful_blanks = ("last_good_on",)
    retold_fields = {"description": phrases.remark}

    class Meta:
        verbose_name = _("nonconformity")
        verbose_name_plural = _("nonconformities")
        ordering = ["-number"]
        constraints = [_one_of("standard", "electrode", "nonconformity_has_one_item")]

    def __str__(self) -> str:
        return f"{self.code}, {self.item}"

    def get_absolute_url(self) -> str:
        return reverse("nonconformities:detail", args=[self.pk])

    def clean(self) -> None:
        errors = {}
        if self.last_good_on and self.found_on and self.found_on < self.last_good_on:
            errors["last_good_on"] = _("This is after the day when it was found.")
        if self.pk and self.found_on and self._is_moved_past_an_action():
            errors["found_on"] = _("An owner was told, or an action was done, before this day.")
        if self.error and self.error not in dict(self.errors_on_offer):
            errors["error"] = _("This item cannot have such an error.")
        if bool(self.error) != (self.error_size is not None):
            errors["error_size" if self.error else "error"] = _("Give the error and its size.")
        if errors:
            raise ValidationError(errors)

    def _is_moved_past_an_action(self) -> bool:
        if "found_on" not in self.touched_fields():
            return False
        acted = Q(done_on__lt=self.found_on) | Q(reviewed_on__lt=self.found_on)
        told = self.notifications.filter(told_on__lt=self.found_on)
        return told.exists() or self.actions.filter(acted).exists()

    @property
    def code(self) -> str:
        return f"NC-{self.number:03}"

    @property
    def item(self) -> Any:
        return self.standard or self.electrode

    @property
    def is_open(self) -> bool:
        return self.state == self.State.OPEN

    @property
    def is_withdrawn(self) -> bool:
        return self.state == self.State.WITHDRAWN

    @property
    def errors_on_offer(self) -> list[tuple[str, Any]]:
        return error_choices(self.standard.kind if self.standard else ELECTRODE)

    @property
    def to_reevaluate(self) -> "models.QuerySet[Impact]":
        return self.impacts.filter(effect="") if self.error else self.impacts.none()

    @property
    def release(self) -> LogEntry | None:
        """The entry in the standard's log with which a manager let work resume."""
        if self.resumption and not self.resumption.is_withdrawn:
            return self.resumption
        changes = self.standard.status_changes() if self.standard else []
        after = changes[changes.index(self.quarantine) :] if self.quarantine in changes else []
        return next((entry for entry in after if entry.status == Status.IN_SERVICE), None)

    @property
    def is_holding(self) -> bool:
        """It keeps its standard in quarantine."""
        return bool(self.quarantine and not self.quarantine.is_withdrawn and not self.release)

    @property
    def period(self) -> Period:
        """In which the item is in doubt: from its last good result until it is good again."""
        if self.verification:
            return Period(self.verification.work_day)
        if self.electrode:
            fit_on = None if self.electrode.is_unfit else self.electrode.verified_on
            good_on = next_fit_on(self.electrode, self.found_on) or fit_on
        else:
            good_on = self.release.day if self.release else None
        until = good_on and max(self.found_on, good_on - timedelta(days=1))
        return Period(self.last_good_on, until)

    @property
    def badge(self) -> Badge:
        if self.is_open:
            return Badge(self.get_state_display(), "warn")
        return Badge(self.get_state_display(), "good" if self.closed_on else "idle")


class Part(AuditedModel):
    nonconformity = models.ForeignKey(Nonconformity, models.PROTECT, related_name="%(class)ss")

    audit_unlisted = ("nonconformity",)

    class Meta:
        abstract = True

    @property
    def audit_subject(self) -> Nonconformity:
        return self.nonconformity

    def days_before_the_finding(self, *names: str) -> dict[str, Any]:
        """Errors for the days that are being entered. One that is on record bars no other edit."""
        entered = set(names) & set(self.touched_fields() if self.pk else names)
        found_on = self.nonconformity.found_on
        early = (name for name in entered if (getattr(self, name) or found_on) < found_on)
        return dict.fromkeys(early, _("This is before the day when it was found."))


class Impact(Part):
    """One piece of work that relied on the item while it was in doubt."""

    class Effect(models.TextChoices):
        CHANGES = "changes", _("Would change")
        CANNOT_TELL = "cannot_tell", _("Cannot be re-evaluated")
        HOLDS = "holds", _("Would hold")

    class Decision(models.TextChoices):
        STANDS = "stands", _("The result stands")
        REPEAT = "repeat", _("Repeat the work")
        AMEND = "amend", _("Amend the documents")
        VOID = "void", _("Void it")

    verification = _optional(Verification, _("verification"), "impacts")
    measurement = _optional(Measurement, _("measurement"), "impacts")
    customer = _optional(Customer, _("owner"))
    is_direct = models.BooleanField(_("used the item itself"), default=False)
    solutions = models.TextField(_("through the solutions"), blank=True)
    through = _optional(Verification, _("through the verification"))

    effect = models.CharField(_("effect of the error"), max_length=12, choices=Effect, blank=True)
    findings = models.TextField(_("re-evaluation"), blank=True)
    decision = models.CharField(_("decision"), max_length=10, choices=Decision, blank=True)
    grounds = models.TextField(_("grounds"), blank=True)
    decided_by = _optional(User, _("decided by"))

    retold_fields = {"findings": retold_findings}

    class Meta:
        verbose_name = _("affected work")
        ordering = ["pk"]
        constraints = [
            _one_of("verification", "measurement", "impact_has_one_work"),
            *(
                models.UniqueConstraint(fields=["nonconformity", work], name=f"{work}_listed_once")
                for work in ("verification", "measurement")
            ),
        ]

    def __str__(self) -> str:
        return str(self.work)

    @property
    def work(self) -> Any:
        return self.verification or self.measurement

    def undecide(self) -> None:
        self.decision, self.grounds, self.decided_by = "", "", None

    @property
    def badge(self) -> Badge | None:
        tones: Any = {"changes": "bad", "cannot_tell": "warn", "holds": "good"}
        return Badge(self.get_effect_display(), tones[self.effect]) if self.effect else None


class Notification(Part):
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="+", verbose_name=_("owner")
    )
    told_on = models.DateField(_("told on"))
    how = models.TextField(_("who was told, and how"))

    class Meta:
        verbose_name = _("notice to an owner")
        ordering = ["told_on", "pk"]

    def __str__(self) -> str:
        return str(self.customer)

    def clean(self) -> None:
        if errors := self.days_before_the_finding("told_on"):
            raise ValidationError(errors)


class Action(Part):
    text = models.TextField(_("what will be done"))
    owner = models.ForeignKey(
        User,
        models.PROTECT,
        related_name="+",
        limit_choices_to={"is_assessor": False},
        verbose_name=_("responsible"),
    )
    deadline = models.DateField(_("deadline"))
    review_by = models.DateField(_("check its effect by"))
    done_on = _day(_("done on"))
    reviewed_on = _day(_("effect checked on"))
    reviewed_by = _optional(User, _("effect checked by"))
    is_effective = models.BooleanField(
        _("outcome"),
        null=True,
        blank=True,
        choices=[(True, _("It worked")), (False, _("It did not work, or was dropped"))],
    )
    evidence = models.TextField(_("what shows it"), blank=True)

    class Meta:
        verbose_name = _("corrective action")
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.nonconformity.code}: {textwrap.shorten(self.text, 100, placeholder='…')}"

    def clean(self) -> None:
        errors = self.days_before_the_finding("deadline", "done_on", "reviewed_on")
        if self.deadline and self.review_by and self.review_by < self.deadline:
            errors["review_by"] = _("This is before the deadline.")
        if self.is_effective and not self.done_on:
            errors["is_effective"] = _("It has not been done yet.")
        if self.done_on and self.reviewed_on and self.reviewed_on < self.done_on:
            errors["reviewed_on"] = _("This is before it was done.")
        if errors:
            raise ValidationError(errors)

    @property
    def due_on(self) -> date | None:
        if self.reviewed_on:
            return None
        return self.review_by if self.done_on else self.deadline

    def badge_on(self, today: date) -> Badge:
        if self.due_on is None:
            return Badge(self.get_is_effective_display(), "good" if self.is_effective else "bad")
        if self.due_on < today:
            return Badge(_("Overdue"), "bad")
        return Badge(_("Effect to check") if self.done_on else _("To do"), "busy")
