import math
from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labqms.audit.models import AuditedModel
from labqms.figures import FigureField, positive, shown
from labqms.lab.ions import ion_choices
from labqms.lab.models import User
from labqms.lab.models.lab import SOON_DAYS
from labqms.lab.models.people import responsible_person
from labqms.lab.twins import twins_of
from labqms.languages import phrases
from labqms.languages.alphabet import Alphabetical
from labqms.languages.notation import day_in_name
from labqms.metrology.decimals import rounded, significant
from labqms.pages.badges import Badge
from labqms.pages.parameters import from_lines, retold_model_parameters
from labqms.procedure.solutions import px_of
from labqms.spelling import bare_number
from labqms.standards.kinds import PREPARED, Kind

if TYPE_CHECKING:
    from labqms.standards.models.certificate import Certificate


class Status(models.TextChoices):
    IN_SERVICE = "in_service", _("In service")
    QUARANTINED = "quarantined", _("In quarantine")
    AWAY = "away", _("Away for repair or calibration")
    RETIRED = "retired", _("Retired")


def newest(certificates: Iterable["Certificate"], day: date) -> "Certificate | None":
    """Of two from one day, the one entered later.

    An imported one may lack its date. Such are told apart by their expiry, and give way to a dated
    one for as long as that holds.
    """
    standing = [each for each in certificates if not each.is_withdrawn]
    # Those that are not saved yet will get their keys in this order.
    standing.sort(key=lambda each: each.pk or math.inf)
    issued = (each for each in reversed(standing) if each.issued_on and each.issued_on <= day)
    dated = max(issued, key=lambda each: each.issued_on or day, default=None)
    undated = (each for each in reversed(standing) if not each.issued_on)
    last = max(undated, key=lambda each: each.valid_until or date.min, default=None)
    if dated and last and dated.valid_until and last.valid_until:
        return last if dated.valid_until < min(day, last.valid_until) else dated
    return dated or last


def _figure(label: Any, **options: Any) -> Any:
    return FigureField(label, null=True, blank=True, validators=[positive], **options)


class Standard(AuditedModel):
    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    name = models.CharField(_("name"), max_length=200)
    serial = models.CharField(_("serial or batch number"), max_length=80)
    model = models.CharField(_("model"), max_length=100, blank=True)
    manufacturer = models.CharField(_("manufacturer"), max_length=150, blank=True)
    firmware = models.CharField(_("firmware"), max_length=60, blank=True)
    location = models.CharField(_("location"), max_length=150, blank=True)
    responsible = responsible_person()
    notes = models.TextField(_("notes"), blank=True)

    ion = models.CharField(_("ion"), max_length=40, blank=True, choices=ion_choices)
    adjuster = models.CharField(
        _("ionic-strength adjuster"),
        max_length=100,
        blank=True,
        help_text=_("Such as TISAB. Leave it empty if there is none."),
    )
    assigned_px = FigureField(
        _("assigned pX"),
        null=True,
        blank=True,
        help_text=_(
            "Only if the activity is known. A quality manager sets it; protocols print it."
        ),
    )
    error_limit_mv = _figure(_("error limit, ± mV"))
    resolution_mv = _figure(_("resolution, mV"))
    nonlinearity_mv = _figure(
        _("nonlinearity, ± mV"),
        help_text=_("For samples read after a calibration. Without it, the error limit stands in."),
    )
    input_resistance_ohm = _figure(_("input resistance, Ω"))
    range_mohm = _figure(_("top of the range, MΩ"))
    test_voltage_v = _figure(_("test voltage, V"))
    temperature_limit_c = _figure(_("temperature error limit, ± °C"))
    humidity_limit_pct = _figure(_("humidity error limit, ± % RH"))
    pressure_limit_hpa = _figure(_("pressure error limit, ± hPa"))
    volume_limit_pct = _figure(_("error limit, ± % of the volume"))
    mass_limit_mg = _figure(_("error limit, ± mg"))
    accuracy_class = models.PositiveSmallIntegerField(
        _("accuracy class"), null=True, blank=True, validators=[MaxValueValidator(9)]
    )

    # An ion meter's.
    uncertainty_model = models.CharField(_("uncertainty model"), max_length=40, blank=True)
    model_parameters = models.TextField(_("parameters of the model"), blank=True)

    # Worked out by the services from the log, the certificates and the preparation.
    status = models.CharField(_("status"), max_length=12, choices=Status, default=Status.IN_SERVICE)
    is_complete = models.BooleanField(_("has its figures and its certificate"), default=False)
    valid_until = models.DateField(_("valid until"), null=True, blank=True, db_index=True)
    mol_per_l = _figure(_("concentration, mol/L"))

    audit_unlisted = ("is_complete",)
    meaningful_blanks = ("adjuster", "assigned_px")
    retold_fields = {"name": phrases.solution, "model_parameters": retold_model_parameters}

    class Meta:
        verbose_name = _("standard")
        ordering = ["kind", Alphabetical("name"), "serial"]
        constraints = [
            models.UniqueConstraint(
                fields=["kind", "name", "serial", "model", "manufacturer"],
                name="standard_is_registered_once",
                violation_error_message=_("A standard with this name and number is registered."),
            )
        ]

    def __str__(self) -> str:
        return f"{self.title} № {self.serial}"

    def get_absolute_url(self) -> str:
        return reverse("standards:detail", args=[self.pk])

    def clean(self) -> None:
        self.serial = bare_number(self.serial)
        if self.is_prepared:
            return  # labqms numbers these itself
        twins = twins_of(
            self, ["name", "serial"], within=["kind"], unless=["model", "manufacturer"]
        )
        if twins:
            message = _("A standard with this name and number is registered: %(name)s.")
            raise ValidationError(message % {"name": twins[0]})

    @property
    def title(self) -> str:
        return phrases.solution(self.name) if self.is_prepared else self.name

    @property
    def is_prepared(self) -> bool:
        return self.kind in PREPARED

    @property
    def parameters(self) -> dict[str, str]:
        return from_lines(self.model_parameters)

    @property
    def parent(self) -> "Standard | None":
        return self.preparation.parent if self.is_prepared else None

    @property
    def is_relied_on(self) -> bool:
        """Whether anything but its own certificates and log refers to it."""
        relations: Any = self._meta.get_fields(include_hidden=True)
        return any(
            each.related_model._base_manager.filter(**{each.field.name: self}).exists()
            for each in relations
            if each.auto_created and not each.concrete and each.name not in ("certificates", "log")
        )

    def certificate_on(self, day: date) -> "Certificate | None":
        """The newest certificate issued by that day, whether or not it has since expired."""
        return newest(self.certificates.all(), day)

    def status_changes(self) -> list["LogEntry"]:
        changes = (entry for entry in self.log.all() if entry.status and not entry.is_withdrawn)
        return sorted(changes, key=lambda entry: (entry.day, entry.pk))

    def status_on(self, day: date) -> Status:
        """The status for work on that day. What left or was used up on it still served."""
        if self.is_in_doubt_on(day):
            return Status.QUARANTINED
        status = Status.IN_SERVICE
        for entry in self.status_changes():
            if entry.day < day or (entry.day == day and entry.status == Status.IN_SERVICE):
                status = Status(entry.status)
        return status

    def is_in_doubt_on(self, day: date) -> bool:
        """A quarantine lasts until a release. Retiring the item or sending it away is none."""
        verdicts = [
            entry.status
            for entry in self.status_changes()
            if entry.day <= day and entry.status in (Status.QUARANTINED, Status.IN_SERVICE)
        ]
        return verdicts[-1:] == [Status.QUARANTINED]

    def concentration_on(self, day: date) -> Decimal | None:
        if self.is_prepared:
            return self.mol_per_l
        certificate = self.certificate_on(day)
        return certificate.mol_per_l if certificate else None

    def px_on(self, day: date) -> Decimal | None:
        return self._px(self.concentration_on(day))

    def _px(self, mol_per_l: Decimal | None) -> Decimal | None:
        if self.assigned_px is not None:
            return Decimal(self.assigned_px)
        return px_of(mol_per_l) if mol_per_l else None

    @property
    def strength(self) -> str:
        if not self.mol_per_l or (px := self._px(self.mol_per_l)) is None:
            return ""
        return _("pX %(px)s, %(concentration)s mol/L") % {
            "px": shown(rounded(px, 3)),
            "concentration": shown(significant(self.mol_per_l, 4)),
        }

    def badge_on(self, today: date) -> Badge:
        if self.status != Status.IN_SERVICE:
            return Badge(
                self.get_status_display(), "bad" if self.status == Status.QUARANTINED else "idle"
            )
        if self.valid_until and self.valid_until < today:
            return Badge(_("Expired"), "bad")
        if not self.is_complete:
            return Badge(_("Not yet usable"), "warn")
        if self.valid_until and self.valid_until <= today + timedelta(days=SOON_DAYS):
            return Badge(_("Expires soon"), "warn")
        return Badge(_("In date"), "good")


class LogEntry(AuditedModel):
    class Event(models.TextChoices):
        MAINTENANCE = "maintenance", _("Maintenance")
        FAULT = "fault", _("Fault")
        REPAIR = "repair", _("Repair")
        OTHER = "other", _("Other")

    standard = models.ForeignKey(
        Standard, models.PROTECT, related_name="log", verbose_name=_("standard")
    )
    event = models.CharField(_("event"), max_length=12, choices=Event)
    day = models.DateField(_("date"))
    text = models.TextField(_("what happened"))
    status = models.CharField(_("new status"), max_length=12, choices=Status, blank=True)
    # None for an import on the command line.
    author = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("entered by")
    )
    is_withdrawn = models.BooleanField(_("entered in error"), default=False)

    retold_fields = {"text": phrases.remark}

    class Meta:
        verbose_name = _("log entry")
        ordering = ["-day", "-pk"]

    def __str__(self) -> str:
        return f"{self.standard}, {day_in_name(self.day)}"

    @property
    def audit_subject(self) -> Standard:
        return self.standard


class Waiver(AuditedModel):
    """A manager's reason why an item that misses a figure is adequate all the same (6.1)."""

    standard = models.ForeignKey(
        Standard, models.PROTECT, related_name="waivers", verbose_name=_("standard")
    )
    requirement = models.CharField(_("requirement"), max_length=40)
    value = FigureField(_("accepted value"))
    justification = models.TextField(
        _("why it is adequate"), max_length=1000, help_text=_("The protocol prints this.")
    )
    granted_by = models.ForeignKey(
        User, models.PROTECT, related_name="+", verbose_name=_("recorded by")
    )
    is_withdrawn = models.BooleanField(_("withdrawn"), default=False)

    class Meta:
        verbose_name = _("statement of adequacy")
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.standard)

    @property
    def audit_subject(self) -> Standard:
        return self.standard
