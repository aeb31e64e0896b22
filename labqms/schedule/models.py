from datetime import timedelta
from typing import Any, ClassVar

from django.db import models
from django.db.models import Exists, F, OuterRef, Q
from django.db.models.functions import Cast, Coalesce
from django.urls import reverse
from django.utils.crypto import salted_hmac
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from labqms.audit import clock
from labqms.audit.encoding import encode
from labqms.audit.models import AuditedModel, AuditedQuerySet
from labqms.electrodes.models import Electrode
from labqms.lab.models import User
from labqms.languages.notation import day_in_name
from labqms.signing.models import State
from labqms.verifications.models import Verification
from labqms.verifications.standing import DECIDING

# Work that is older than this when an electrode is booked is not what the batch was planned for.
JUST_BEFORE = timedelta(days=90)


class Plan(AuditedModel):
    """A batch of electrodes for one day and one verifier."""

    day = models.DateField(_("day"))
    verifier = models.ForeignKey(
        User,
        models.PROTECT,
        related_name="+",
        limit_choices_to={"is_verifier": True, "is_active": True},
        verbose_name=_("verifier"),
    )
    notes = models.TextField(_("notes"), blank=True)
    is_cancelled = models.BooleanField(_("cancelled"), default=False)

    class Meta:
        verbose_name = _("planned batch")
        ordering = ["day", "pk"]

    def __str__(self) -> str:
        return f"{day_in_name(self.day)}, {self.verifier}"

    def get_absolute_url(self) -> str:
        return reverse("schedule:plan", args=[self.pk])

    @property
    def title(self) -> str:
        return f"{date_format(self.day)}, {self.verifier}"


class BookingQuerySet(AuditedQuerySet):
    def with_progress(self) -> Any:
        """Adds `is_done`: the electrode has been given a new verdict since it was booked."""
        # The day of the work cannot settle it up to the day of booking, but its approval can.
        approved_since = Verification.objects.filter(
            electrode=OuterRef("electrode"),
            work_day=OuterRef("judged_on"),
            work_day__gte=Cast(OuterRef("booked_on") - JUST_BEFORE, models.DateField()),
            state__in=(State.APPROVED, State.SUPERSEDED),
            amends=None,
            record__documents__kind__in=DECIDING,
            record__documents__issued_on__gte=OuterRef("booked_on"),
            record__documents__pk__gt=OuterRef("last_document"),
        )
        judged_on = Coalesce("electrode__unfit_on", "electrode__fit_on", "booked_on")
        return self.annotate(judged_on=judged_on).annotate(
            is_done=Q(judged_on__gt=F("booked_on")) | Exists(approved_since)
        )

    def to_do(self) -> Any:
        """Also in a cancelled batch, which may be taken up again."""
        standing = self.filter(is_dropped=False, electrode__is_retired=False)
        return standing.with_progress().filter(is_done=False)

    def waiting(self) -> Any:
        return self.to_do().filter(plan__is_cancelled=False)


class Booking(AuditedModel):
    plan = models.ForeignKey(Plan, models.PROTECT, related_name="bookings")
    electrode = models.ForeignKey(
        Electrode, models.PROTECT, related_name="bookings", verbose_name=_("electrode")
    )
    booked_on = models.DateField(_("booked on"))
    # The key of the newest document at the time, which tells earlier verdicts of that day apart.
    last_document = models.PositiveBigIntegerField(default=0)
    is_dropped = models.BooleanField(_("taken out"), default=False)

    objects: ClassVar[Any] = BookingQuerySet.as_manager()

    audit_unlisted = ("plan", "booked_on", "last_document")

    class Meta:
        verbose_name = _("planned electrode")
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.electrode)

    @property
    def audit_subject(self) -> Plan:
        return self.plan


class Feed(AuditedModel):
    """A person's private calendar address. Its token is derived, so the trail never holds it."""

    person = models.ForeignKey(User, models.PROTECT, related_name="feeds", verbose_name=_("person"))
    made_at = models.DateTimeField(_("made at"), default=clock.now)
    is_revoked = models.BooleanField(_("revoked"), default=False)

    class Meta:
        verbose_name = _("calendar address")

    def __str__(self) -> str:
        return str(self.person)

    @property
    def audit_subject(self) -> User:
        return self.person

    @property
    def token(self) -> str:
        identity = f"{self.pk} {self.person_id} {encode(self.made_at)}"
        return salted_hmac(__name__, identity, algorithm="sha256").hexdigest()[:40]

    @property
    def path(self) -> str:
        return reverse("schedule:feed", args=[self.pk, self.token])
