from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from labqms.audit.models import AuditedModel
from labqms.bench.models import BenchWork, StandardUse, readable_emf, reading_cell, retold_part
from labqms.figures import optional_figure
from labqms.pages.badges import Badge
from labqms.procedure.record import Operation
from labqms.verifications.report import VERDICTS
from labqms.verifications.roles import ROLES, role_choices


class Kind(models.TextChoices):
    PERIODIC = "periodic", _("Periodic")
    EXTRAORDINARY = "extraordinary", _("Extraordinary")
    INSPECTION = "inspection", pgettext_lazy("a kind of verification", "Inspection")
    EXPERT = "expert", _("Expert")


# What only some kinds have. When the kind changes it is kept, but it no longer counts.
KINDS_WITH = {"application": (Kind.INSPECTION, Kind.EXPERT), "conclusion": (Kind.EXPERT,)}


def _outcome(label: Any) -> Any:
    choices = [(True, _("Passed")), (False, _("Failed"))]
    return models.BooleanField(label, null=True, blank=True, choices=choices)


def _asked(label: Any) -> Any:
    return models.BooleanField(label, default=False)


class Verification(BenchWork):
    kind = models.CharField(_("kind"), max_length=15, choices=Kind, default=Kind.PERIODIC)
    is_voluntary = models.BooleanField(
        _("voluntary"), default=False, help_text=_("The law does not require this verification.")
    )
    application = models.TextField(
        _("application"),
        blank=True,
        help_text=_("Who asked for an inspection or expert verification, and what they asked."),
    )
    omits_inspection = _asked(_("leave out the inspection"))
    omits_functioning = _asked(_("leave out the functioning test"))
    omits_resistance = _asked(_("leave out the resistance"))
    omits_potential = _asked(_("leave out the potential"))
    omits_slope = _asked(_("leave out the slope"))
    omits_linearity = _asked(_("leave out the linearity"))

    is_prepared = models.BooleanField(_("preparation confirmed"), null=True, blank=True)
    air_c = optional_figure(_("air, °C"))
    humidity_pct = optional_figure(_("humidity, %"))
    pressure_kpa = optional_figure(_("pressure, kPa"))
    solution_c = optional_figure(_("solutions, °C"))
    inspection_passed = _outcome(_("inspection"))
    functioning_passed = _outcome(_("functioning"))
    open_mv = optional_figure(_("open EMF E₁, mV"), readable_emf)
    loaded_mv = optional_figure(_("EMF across the resistor E₂, mV"), readable_emf)
    forward_mohm = optional_figure(_("first polarity, MΩ"))
    reverse_mohm = optional_figure(_("reversed polarity, MΩ"))
    conclusion = models.TextField(_("expert conclusion"), blank=True)

    parts = ("uses", "readings")

    class Meta:
        verbose_name = _("verification")
        ordering = ["-work_day", "-pk"]
        indexes = [models.Index(fields=["work_day"])]

    def clean(self) -> None:
        if self.kind != Kind.EXPERT and len(self.operations) < len(Operation):
            raise ValidationError({"kind": _("Only an expert verification may leave any out.")})
        if not self.operations:
            raise ValidationError(_("At least one operation must be done."))
        if self.kind == Kind.EXPERT and not self.application:
            raise ValidationError({"application": _("An expert verification needs one.")})

    @property
    def operations(self) -> list[Operation]:
        return [operation for operation in Operation if not getattr(self, f"omits_{operation}")]

    @property
    def verdict_badge(self) -> Badge | None:
        return VERDICTS.get(self.verdict)


class Use(StandardUse):
    verification = models.ForeignKey(Verification, models.PROTECT, related_name="uses")
    role = models.CharField(max_length=30, choices=role_choices)

    audit_unlisted = ("verification", "role", "is_preselected")

    class Meta:
        verbose_name = _("equipment")
        constraints = [
            models.UniqueConstraint(fields=["verification", "role"], name="one_standard_per_role")
        ]

    def __str__(self) -> str:
        return f"{ROLES[self.role].label} ({self.verification})"

    @property
    def audit_subject(self) -> Verification:
        return self.verification


class Reading(AuditedModel):
    verification = models.ForeignKey(Verification, models.PROTECT, related_name="readings")
    role = models.CharField(max_length=30, choices=role_choices)
    position = models.PositiveSmallIntegerField()
    mv = optional_figure(_("EMF, mV"), readable_emf)

    audit_unlisted = ("verification", "role", "position")

    class Meta:
        verbose_name = _("reading")
        ordering = ["position"]
        constraints = [
            models.UniqueConstraint(
                fields=["verification", "role", "position"], name="one_reading_per_cell"
            )
        ]

    def __str__(self) -> str:
        return f"{ROLES[self.role].label}, E{self.position} ({self.verification})"

    retold_name = staticmethod(retold_part)

    @property
    def cell(self) -> str:
        return reading_cell(self.role, self.position)

    @property
    def audit_subject(self) -> Verification:
        return self.verification
