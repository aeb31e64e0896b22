from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from labqms.audit.models import AuditedModel
from labqms.bench.models import BenchWork, StandardUse, readable_emf, reading_cell, retold_part
from labqms.figures import not_negative, optional_figure, positive
from labqms.lab.models import Customer
from labqms.measurements.roles import LIQUIDS, ROLES, sample_role
from labqms.pages.badges import Badge
from labqms.signing.models import DocumentKind, State
from labqms.verifications.models import Verification
from labqms.verifications.standing import validity_on

VERDICTS = {"valid": Badge(_("Valid"), "good"), "invalid": Badge(_("Invalid"), "warn")}


def _temperature(label: Any) -> Any:
    return optional_figure(label, MinValueValidator(0), MaxValueValidator(100))


def _percent(label: Any) -> Any:
    return optional_figure(label, not_negative, MaxValueValidator(100))


class Measurement(BenchWork):
    """A series of samples, read with one electrode and one meter on one day."""

    class Kind(models.TextChoices):
        CALIBRATED = "calibrated", _("After a calibration")
        DIRECT = "direct", _("Direct reading, through the meter's model")

    class Unit(models.TextChoices):
        MV = "mv", _("mV")
        COUNTS = "counts", _("raw counts")

    kind = models.CharField(_("method"), max_length=12, choices=Kind, default=Kind.CALIBRATED)
    readings_in = models.CharField(_("readings in"), max_length=6, choices=Unit, default=Unit.MV)
    customer = models.ForeignKey(
        Customer,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="measurements",
        verbose_name=_("customer"),
    )
    received_on = models.DateField(_("samples received on"), null=True, blank=True)
    procedure = models.CharField(
        _("procedure"),
        max_length=300,
        blank=True,
        help_text=_("The standard or instruction that you follow, as the report should cite it."),
    )
    drift_mv_per_h = optional_figure(
        _("drift, at most, mV/h"),
        not_negative,
        MaxValueValidator(100),
        help_text=_("From the electrode's manual, or from your own checks."),
    )
    junction_limit_mv = optional_figure(
        _("liquid junction, ± mV"),
        not_negative,
        MaxValueValidator(100),
        help_text=_("How far its potential in a sample may differ from that in the solutions."),
    )
    standard_potential_mv = optional_figure(
        _("standard potential U₀, mV"),
        readable_emf,
        help_text=_("This electrode's EMF at pX 0. If empty, the meter's own figure is used."),
    )
    calibration_c = _temperature(_("temperature of the solutions, °C"))
    reported_as = models.CharField(_("mass stated as"), max_length=20, blank=True)

    parts = ("uses", "readings", "samples", "interferents", "levels")

    class Meta:
        verbose_name = _("measurement")
        ordering = ["-work_day", "-pk"]
        indexes = [models.Index(fields=["work_day"])]

    def clean(self) -> None:
        errors = {}
        if self.kind == self.Kind.CALIBRATED:
            needed = ("drift_mv_per_h", "junction_limit_mv")
            errors = {n: _("A calibration needs this.") for n in needed if getattr(self, n) is None}
        if self.received_on and self.work_day and self.received_on > self.work_day:
            errors["received_on"] = _("This is after the day of the work.")
        if errors:
            raise ValidationError(errors)

    @property
    def verdict_badge(self) -> Badge | None:
        return VERDICTS.get(self.verdict)

    @property
    def verified_on(self) -> date | None:
        """The day of the electrode's verification, as the frozen record has it."""
        day = self.record and self.record.content["about"]["electrode"]["verified_on"]
        return date.fromisoformat(day) if day else None

    @property
    def lost_verification(self) -> Verification | None:
        """The one under which the electrode was used, if none of that day stands any more."""
        if (day := self.verified_on) is None:
            return None
        certifying = self.electrode.verifications.filter(
            work_day=day, record__documents__kind=DocumentKind.CERTIFICATE
        )
        last = {each.state: each for each in certifying.order_by("pk")}
        if State.APPROVED in last:
            return None
        # An amendment may only have corrected the day.
        if State.SUPERSEDED in last and not validity_on(self.electrode, self.work_day):
            return last.get(State.VOID, last[State.SUPERSEDED])
        return last.get(State.VOID)


class Part(AuditedModel):
    """A row of a measurement's worksheet."""

    measurement = models.ForeignKey(Measurement, models.PROTECT, related_name="%(class)ss")

    audit_unlisted = ("measurement", "role", "position", "sample", "interferent", "is_preselected")

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.place} ({self.measurement})"

    retold_name = staticmethod(retold_part)

    @property
    def place(self) -> str:
        raise NotImplementedError

    @property
    def audit_subject(self) -> Measurement:
        return self.measurement


def _once(name: str, *fields: str) -> list[models.BaseConstraint]:
    return [models.UniqueConstraint(fields=["measurement", *fields], name=name)]


class Use(Part, StandardUse):
    role = models.CharField(max_length=30)

    class Meta:
        verbose_name = _("equipment")
        constraints = _once("one_standard_per_measuring_role", "role")

    @property
    def place(self) -> str:
        return str(ROLES[self.role].label)

    retold_name = staticmethod(StandardUse.retold_name)


class Reading(Part):
    role = models.CharField(max_length=30)
    position = models.PositiveSmallIntegerField()
    value = optional_figure(_("reading"))

    class Meta:
        verbose_name = _("reading")
        ordering = ["position"]
        constraints = _once("one_measured_reading_per_cell", "role", "position")

    @property
    def place(self) -> str:
        return f"{LIQUIDS[self.role]}, {self.position}"

    @property
    def cell(self) -> str:
        return reading_cell(self.role, self.position)


class Sample(Part):
    position = models.PositiveSmallIntegerField()
    name = models.CharField(_("name or number"), max_length=150, blank=True)
    temperature_c = _temperature(_("temperature, °C"))
    minutes = optional_figure(
        _("minutes since the calibration"), not_negative, MaxValueValidator(24 * 60)
    )
    ionic_strength = optional_figure(_("ionic strength, mol/L"), positive, MaxValueValidator(10))

    ENTRIES = ("name", "temperature_c", "minutes", "ionic_strength")

    class Meta:
        verbose_name = _("sample")
        constraints = _once("one_sample_per_row", "position")

    @property
    def place(self) -> str:
        return str(LIQUIDS[sample_role(self.position)])


class Interferent(Part):
    position = models.PositiveSmallIntegerField()
    name = models.CharField(_("ion"), max_length=30, blank=True)
    # Its sign is the measured ion's: an ion of the other sign does not interfere in this way.
    charge = models.PositiveSmallIntegerField(
        _("charge, unsigned"), null=True, blank=True, choices=[(1, "1"), (2, "2"), (3, "3")]
    )
    selectivity = optional_figure(_("selectivity K"), positive)
    selectivity_limit_pct = _percent(_("K, ± %"))
    activity_limit_pct = _percent(_("activity, ± %"))

    ENTRIES = ("name", "charge", "selectivity", "selectivity_limit_pct", "activity_limit_pct")

    class Meta:
        verbose_name = _("interfering ion")
        constraints = _once("one_interferent_per_row", "position")

    @property
    def place(self) -> str:
        return _("Interfering ion %(number)s") % {"number": self.position}


class Level(Part):
    """An interfering ion's activity in a sample. Both are named by their positions."""

    sample = models.PositiveSmallIntegerField()
    interferent = models.PositiveSmallIntegerField()
    mol_per_l = optional_figure(_("activity, mol/L"), not_negative, MaxValueValidator(30))

    class Meta:
        verbose_name = _("activity of an interfering ion")
        constraints = _once("one_level_per_cell", "sample", "interferent")

    @property
    def place(self) -> str:
        numbers = {"sample": self.sample, "ion": self.interferent}
        return _("Sample %(sample)s, interfering ion %(ion)s") % numbers
