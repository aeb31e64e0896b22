from datetime import date, timedelta
from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from labqms.audit.models import AuditedModel, AuditedQuerySet
from labqms.electrodes.models.datasheet import DataSheet
from labqms.lab.models import Customer
from labqms.lab.models.lab import SOON_DAYS
from labqms.lab.models.people import responsible_person
from labqms.lab.twins import twins_of
from labqms.languages.notation import day_in_name
from labqms.pages.badges import Badge
from labqms.procedure import validity
from labqms.spelling import bare_number

STATUSES = {
    "valid": Badge(_("In date"), "good"),
    "due": Badge(_("Due soon"), "warn"),
    "overdue": Badge(_("Overdue"), "bad"),
    "unfit": Badge(_("Unfit"), "bad"),
    "unverified": Badge(_("Not verified"), "idle"),
    "retired": Badge(_("Retired"), "idle"),
}


class ElectrodeQuerySet(AuditedQuerySet):
    def with_status(self, status: str, today: date) -> "ElectrodeQuerySet":
        soon = today + timedelta(days=SOON_DAYS)
        conditions = {
            "valid": Q(due_on__gt=soon),
            "due": Q(due_on__range=(today, soon)),
            "overdue": Q(due_on__lt=today),
            "unfit": Q(is_unfit=True),
            "unverified": Q(due_on=None, is_unfit=False),
            "retired": Q(),
        }
        return self.filter(conditions[status], is_retired=status == "retired")


def status_of(is_retired: bool, is_unfit: bool, due_on: date | None, today: date) -> str:
    if is_retired:
        return "retired"
    if due_on is None:
        return "unfit" if is_unfit else "unverified"
    if due_on < today:
        return "overdue"
    return "due" if (due_on - today).days <= SOON_DAYS else "valid"


def _day(label: Any, **options: Any) -> Any:
    return models.DateField(label, null=True, blank=True, **options)


class Electrode(AuditedModel):
    datasheet = models.ForeignKey(
        DataSheet, models.PROTECT, related_name="electrodes", verbose_name=_("data sheet")
    )
    serial = models.CharField(_("serial number"), max_length=80)
    owner = models.ForeignKey(
        Customer,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="electrodes",
        verbose_name=_("owner"),
    )
    location = models.CharField(_("location"), max_length=150, blank=True)
    responsible = responsible_person()
    notes = models.TextField(_("notes"), blank=True)
    is_retired = models.BooleanField(
        _("retired"), default=False, help_text=_("It keeps its history, and is no longer due.")
    )
    earlier_verified_on = _day(
        _("last verified outside labqms"), help_text=_("It sets the due date until the next one.")
    )
    earlier_due_on = _day(
        _("due date from outside labqms"),
        help_text=_("Only if it is sooner than a year after that day, or that day is not known."),
    )
    earlier_certificate = models.CharField(_("its certificate number"), max_length=80, blank=True)
    was_found_unfit = models.BooleanField(
        _("found unfit outside labqms"),
        default=False,
        help_text=_("It stays unfit until it passes a verification here."),
    )

    # From approved verifications: the last fit one, and an unfit one that came after it.
    fit_on = _day(_("last found fit on"))
    unfit_on = _day(_("found unfit on"))
    recall_on = _day(_("recalled for"))
    # When the recall was made, and the day of the verification that it shortened.
    recall_made_on = _day(_("recall made on"))
    recall_after = _day(_("recall follows the verification of"))
    # From the nonconformities: the day since which a repeat of its verification is owed.
    repeat_on = _day(_("repeat ordered on"))
    # Worked out from the above by `settle`, and stored so that lists can sort and filter.
    is_unfit = models.BooleanField(_("unfit"), default=False)
    due_on = _day(_("due on"))

    objects: ClassVar[Any] = ElectrodeQuerySet.as_manager()

    audit_unlisted = ("recall_made_on", "recall_after")
    meaningful_blanks = ("owner", "earlier_verified_on", "earlier_due_on")

    class Meta:
        verbose_name = _("electrode")
        ordering = ["serial", "pk"]
        indexes = [
            models.Index(fields=["serial", "id"]),
            # Enough by themselves to count what falls due, and to list the places.
            models.Index(fields=["due_on", "is_retired", "datasheet"]),
            models.Index(fields=["location"]),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["datasheet", "serial"],
                name="electrode_is_registered_once",
                violation_error_message=_("This model already has an electrode with this number."),
            )
        ]

    def __str__(self) -> str:
        return f"{self.datasheet.model} № {self.serial}"

    def get_absolute_url(self) -> str:
        return reverse("electrodes:detail", args=[self.pk])

    def clean(self) -> None:
        self.serial = bare_number(self.serial)
        self.earlier_certificate = bare_number(self.earlier_certificate)
        twins = twins_of(self, ["serial"], within=["datasheet"])
        # The constraint speaks of the very same number, and programs know its answer.
        if twins and all(each.serial != self.serial for each in twins):
            message = _("This model already has № %(serial)s, which reads the same.")
            raise ValidationError({"serial": message % {"serial": twins[0].serial}})

    @property
    def verified_on(self) -> date | None:
        return max(filter(None, (self.fit_on, self.earlier_verified_on)), default=None)

    @property
    def earlier_valid_until(self) -> date | None:
        """By the history from outside labqms. A due date never lengthens a verification's year."""
        year = self.earlier_verified_on and validity.valid_until(self.earlier_verified_on)
        return min(filter(None, (year, self.earlier_due_on)), default=None)

    @property
    def valid_until(self) -> date | None:
        if self.is_unfit:
            return None
        if self.fit_on and self.fit_on == self.verified_on:
            return validity.valid_until(self.fit_on)
        return self.earlier_valid_until

    @property
    def is_recalled(self) -> bool:
        return self.due_on != self.valid_until

    @property
    def recalled_for(self) -> date | None:
        """Only new work answers a recall, not older work that is approved or amended later."""
        day = self.verified_on
        if not (self.recall_on and day):
            return self.recall_on
        is_answered = day > (self.recall_after or date.min) and day >= self.recall_made_on
        return None if is_answered else self.recall_on

    def settle(self) -> None:
        self.is_unfit = self.unfit_on is not None or (self.was_found_unfit and not self.fit_on)
        self.due_on = self.valid_until
        if self.due_on:
            self.due_on = min(filter(None, (self.due_on, self.recalled_for, self.repeat_on)))

    def status_on(self, today: date) -> str:
        return status_of(self.is_retired, self.is_unfit, self.due_on, today)

    def badge_on(self, today: date) -> Badge:
        return STATUSES[self.status_on(today)]

    def receipt_for(self, day: date) -> "Receipt | None":
        stays = self.receipts.filter(received_on__lte=day).exclude(returned_on__lt=day)
        return stays.first()


class ReceiptQuerySet(AuditedQuerySet):
    def during(self, first: date, last: date | None) -> "ReceiptQuerySet":
        ends_later = Q(returned_on=None) | Q(returned_on__gt=first)
        overlaps = ends_later & Q(received_on__lt=last or date.max)
        return self.filter(overlaps | Q(received_on=first, returned_on=last))


class Receipt(AuditedModel):
    """One stay of a customer's electrode in the lab."""

    electrode = models.ForeignKey(
        Electrode, models.PROTECT, related_name="receipts", verbose_name=_("electrode")
    )
    received_on = models.DateField(_("received on"))
    received_from = models.CharField(_("received from"), max_length=150, blank=True)
    condition = models.TextField(_("condition and what came with it"), blank=True)
    returned_on = _day(_("returned on"))
    returned_to = models.CharField(_("returned to"), max_length=150, blank=True)

    objects: ClassVar[Any] = ReceiptQuerySet.as_manager()

    class Meta:
        verbose_name = _("receipt")
        ordering = ["-received_on", "-pk"]

    def __str__(self) -> str:
        return f"{self.electrode}, {day_in_name(self.received_on)}"

    def clean(self) -> None:
        if self.received_on and self.returned_on and self.returned_on < self.received_on:
            raise ValidationError({"returned_on": _("This is before it was received.")})
        if self.received_on and self.electrode_id:
            self._refuse_an_overlap()

    def _refuse_an_overlap(self) -> None:
        """It may leave and come back on one day. Overlaps that are on record can be edited."""
        others = self.electrode.receipts.exclude(pk=self.pk)
        if self.returned_on is None and others.filter(returned_on=None).exists():
            raise ValidationError(_("It is already in the lab. Record its return first."))
        clashes = others.during(self.received_on, self.returned_on)
        if stored := Receipt.objects.filter(pk=self.pk).first():
            clashes = clashes.exclude(pk__in=others.during(stored.received_on, stored.returned_on))
        if clash := clashes.first():
            message = _("This overlaps its stay in the lab that began on %(day)s.")
            raise ValidationError(message % {"day": date_format(clash.received_on)})

    @property
    def audit_subject(self) -> Electrode:
        return self.electrode
