import re
from datetime import date, datetime
from zoneinfo import ZoneInfo, available_timezones

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labqms.audit import clock
from labqms.audit.models import AuditedModel
from labqms.figures import FigureField, positive
from labqms.languages import phrases

SOON_DAYS, MOST_DAYS = 30, 365


def known_time_zone(name: str) -> None:
    if name not in available_timezones():
        raise ValidationError(_("This time zone is not known."))


def days_in(text: str) -> list[int]:
    """Read "60, 30, 7", the furthest first."""
    words = re.split(r"[\s,;]+", text.strip(" ,;"))
    if not all(re.fullmatch(r"[0-9]{1,3}", word) and int(word) <= MOST_DAYS for word in words):
        raise ValidationError(
            _("Enter whole numbers of days up to %(most)s, such as 60, 30, 7.")
            % {"most": MOST_DAYS}
        )
    return sorted({int(word) for word in words}, reverse=True)


def validate_days(text: str) -> None:
    days_in(text)


class Lab(AuditedModel):
    """The one laboratory that an installation serves."""

    class DecisionRule(models.TextChoices):
        SIMPLE = "simple", _("Simple acceptance")
        GUARDED = "guarded", _("Guarded acceptance")

    name = models.CharField(_("name"), max_length=200)
    department = models.CharField(_("department"), max_length=200, blank=True)
    address = models.TextField(_("address"), max_length=400)
    contact = models.CharField(_("phone and e-mail"), max_length=200, blank=True)
    logo = models.FileField(_("logo"), blank=True, help_text=_("PNG or JPEG."))
    accreditation = models.CharField(
        _("accreditation"),
        max_length=300,
        blank=True,
        help_text=_(
            "The accreditation body and your certificate's number, as documents show them."
        ),
    )
    authorisation = models.CharField(
        _("authorisation to verify"),
        max_length=300,
        blank=True,
        help_text=_("The number and date of the lab's legal authorisation, for certificates."),
    )
    procedure = models.CharField(
        _("verification procedure"),
        max_length=300,
        default=phrases.DRAFT_PROCEDURE,
        help_text=_("Its designation, as documents cite it."),
    )
    language = models.CharField(
        _("language of documents"),
        max_length=10,
        choices=settings.LANGUAGES,
        default="en",
        help_text=_("For PDFs, labels and the assessment pack. Issued documents keep theirs."),
    )
    time_zone = models.CharField(
        _("time zone"),
        max_length=60,
        default="UTC",
        validators=[known_time_zone],
        help_text=_("It decides when a day ends, and so when a certificate expires."),
    )
    decision_rule = models.CharField(
        _("decision rule"),
        max_length=10,
        choices=DecisionRule,
        default=DecisionRule.SIMPLE,
        help_text=_(
            "Simple is the procedure's own. Under the guarded rule, a figure that is within its "
            "limit by less than U is inconclusive, and no certificate is issued."
        ),
    )
    allows_self_approval = models.BooleanField(
        _("verifiers may approve their own work"),
        default=False,
        help_text=_("For a one-person lab. Each self-approval is audited and printed."),
    )
    reminder_days = models.CharField(
        _("days ahead for reminders"),
        max_length=40,
        default="60, 30, 7",
        validators=[validate_days],
        help_text=_("One more reminder comes when a date has passed."),
    )
    is_demo = models.BooleanField(_("demonstration lab"), default=False, editable=False)

    retold_fields = {"procedure": phrases.remark}

    class Meta:
        verbose_name = _("laboratory")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("lab:lab")

    @classmethod
    def current(cls) -> "Lab":
        return cls.objects.get()

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def day_of(self, moment: datetime) -> date:
        return moment.astimezone(self.zone).date()

    def today(self) -> date:
        return self.day_of(clock.now())


class BudgetTerm(AuditedModel):
    """An error that the lab counts in every potential that it verifies."""

    lab = models.ForeignKey(Lab, models.PROTECT, related_name="budget_terms")
    name = models.CharField(
        _("name"),
        max_length=100,
        help_text=_("Such as the liquid junction, or the reference electrode's drift."),
    )
    mv = FigureField(_("size, mV"), validators=[positive])
    is_limit = models.BooleanField(
        _("it is"),
        default=True,
        choices=[(True, _("a limit, ±")), (False, _("a standard uncertainty"))],
    )
    is_withdrawn = models.BooleanField(_("no longer counted"), default=False)

    audit_unlisted = ("lab",)

    class Meta:
        verbose_name = _("uncertainty term")
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def audit_subject(self) -> Lab:
        return self.lab


def today() -> date:
    """The date at the lab or, for a command that runs before the lab is set up, in UTC."""
    return (Lab.objects.first() or Lab()).today()
