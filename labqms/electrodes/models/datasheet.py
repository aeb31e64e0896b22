from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labqms.audit.encoding import encode
from labqms.audit.models import AuditedModel
from labqms.figures import not_negative, optional_figure, positive
from labqms.lab.ions import ion, ion_choices
from labqms.lab.twins import twins_of
from labqms.languages.alphabet import Alphabetical
from labqms.metrology import Limits
from labqms.pages.badges import Badge
from labqms.sdk import ElectrodeType

RANGES = (
    ("slope_min", "slope_max"),
    ("linear_px_min", "linear_px_max"),
    ("resistance_min_mohm", "resistance_max_mohm"),
)


def _given(**figures: Decimal | None) -> dict[str, object] | None:
    return {key: encode(value) for key, value in figures.items() if value is not None} or None


class DataSheet(AuditedModel):
    class Basis(models.TextChoices):
        CONFORMITY = "conformity", _("Conformity assessment")
        STANDARD = "standard", _("National standard")
        TYPE_APPROVAL = "type_approval", _("Type approval")

    # Blank only where an imported register did not say.
    manufacturer = models.CharField(_("manufacturer"), max_length=150, blank=True)
    model = models.CharField(_("model"), max_length=100)
    electrode_type = models.CharField(_("ion"), max_length=40, choices=ion_choices)
    combined = models.BooleanField(
        _("combined"), default=False, help_text=_("It has a reference electrode built in.")
    )
    temperature_c = models.PositiveSmallIntegerField(
        _("solution temperature"), choices=[(20, "20 °C"), (25, "25 °C")], default=25
    )
    control_px = optional_figure(_("control solution, pX"))
    potential_mv = optional_figure(_("nominal potential, mV"))
    potential_limit_mv = optional_figure(_("potential limit, ± mV"), positive)
    coefficient_mv_per_k = optional_figure(
        _("temperature coefficient, mV/K"),
        help_text=_("For the uncertainty. Without it a rough one is used, and protocols say so."),
    )
    slope_nominal = optional_figure(
        _("nominal slope, mV/pX"), positive, help_text=_("Without its sign: that follows the ion.")
    )
    slope_limit = optional_figure(_("slope limit, ± mV/pX"), positive)
    slope_min = optional_figure(
        _("least slope, mV/pX"), positive, help_text=_("For a range or a minimum, in place of ±.")
    )
    slope_max = optional_figure(_("greatest slope, mV/pX"), positive)
    linearity_limit_mv = optional_figure(_("limit of deviation from the line, ± mV"), positive)
    linear_px_min = optional_figure(_("linear range from pX"))
    linear_px_max = optional_figure(_("linear range to pX"))
    resistance_min_mohm = optional_figure(_("least resistance, MΩ"), not_negative)
    resistance_max_mohm = optional_figure(
        _("greatest resistance, MΩ"),
        positive,
        help_text=_("For a combined electrode: of its reference. With no figure it is not tested."),
    )
    basis = models.CharField(_("basis of the limits"), max_length=15, choices=Basis, blank=True)
    source = models.CharField(
        _("source"),
        max_length=300,
        blank=True,
        help_text=_("The document and its clause. Protocols and certificates cite it."),
    )
    scan = models.FileField(_("copy of the source"), blank=True, help_text=_("PDF, PNG or JPEG."))

    meaningful_blanks = ("slope_max", "resistance_min_mohm", "resistance_max_mohm")

    class Meta:
        verbose_name = _("data sheet")
        ordering = [Alphabetical("manufacturer"), Alphabetical("model"), "pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["manufacturer", "model"],
                name="one_datasheet_per_model",
                violation_error_message=_("This manufacturer's model already has a data sheet."),
            )
        ]

    def __str__(self) -> str:
        return f"{self.model} ({self.manufacturer})" if self.manufacturer else self.model

    def get_absolute_url(self) -> str:
        return reverse("electrodes:datasheet", args=[self.pk])

    def clean(self) -> None:
        twins = twins_of(self, ["manufacturer", "model"])
        # An exact twin is left to the constraint, or it would be named twice.
        if twins and all(str(each) != str(self) for each in twins):
            message = _("This manufacturer's model already has a data sheet: %(name)s.")
            raise ValidationError(message % {"name": twins[0]})
        self.check_limits()

    def check_limits(self) -> None:
        errors = {}
        for low_name, high_name in RANGES:
            low, high = getattr(self, low_name), getattr(self, high_name)
            if low is not None and high is not None and low > high:
                errors[high_name] = _("This is below the start of the range.")
        if self.slope_limit is not None and (self.slope_min or self.slope_max):
            errors["slope_limit"] = _("Give the slope either with ± or as a range, not both.")
        elif self.slope_limit is not None and self.slope_nominal is None:
            errors["slope_nominal"] = _("A ± limit needs the nominal slope.")
        elif self.slope_max is not None and self.slope_min is None:
            errors["slope_min"] = _("A range needs its least slope.")
        if errors:
            raise ValidationError(errors)

    @property
    def ion(self) -> ElectrodeType | None:
        return ion(self.electrode_type)

    @property
    def rated_mohm(self) -> Limits:
        return Limits(self.resistance_min_mohm, self.resistance_max_mohm)

    @property
    def gaps(self) -> list[Any]:
        """What must still be entered before an electrode can be verified by it."""
        needed = ["control_px", "potential_mv", "potential_limit_mv", "linearity_limit_mv"]
        if self.slope_min is None:
            needed += ["slope_nominal", "slope_limit"]
        if not self.combined and self.resistance_min_mohm is None:
            needed.append("resistance_max_mohm")
        fields = self.audited_fields()
        return [
            fields[name].verbose_name
            for name in ["manufacturer", *needed, "basis", "source"]
            if getattr(self, name) in (None, "")
        ]

    @property
    def badge(self) -> Badge:
        return Badge(_("Limits missing"), "warn") if self.gaps else Badge(_("Complete"), "good")

    def as_record(self) -> dict[str, Any]:
        """The `datasheet` of a verification record. A limit that is incomplete is left out."""
        potential = _given(
            px=self.control_px, nominal_mv=self.potential_mv, limit_mv=self.potential_limit_mv
        )
        coefficient = _given(coefficient_mv_per_k=self.coefficient_mv_per_k) or {}
        slope = _given(
            nominal_mv_per_px=self.slope_nominal,
            limit_mv_per_px=self.slope_limit,
            min_mv_per_px=self.slope_min,
            max_mv_per_px=self.slope_max,
        )
        resistance = "reference_resistance_mohm" if self.combined else "resistance_mohm"
        record = {
            "electrode_type": self.electrode_type,
            "charge": self.ion and self.ion.charge,
            "molar_mass": self.ion and encode(self.ion.molar_mass),
            "combined": self.combined,
            "temperature_c": self.temperature_c,
            "potential": potential | coefficient if potential and len(potential) == 3 else None,
            "slope": slope if self.slope_limit or self.slope_min else None,
            "linearity_limit_mv": encode(self.linearity_limit_mv),
            "linear_range_px": _given(min=self.linear_px_min, max=self.linear_px_max),
            resistance: _given(min=self.resistance_min_mohm, max=self.resistance_max_mohm),
        }
        return {key: value for key, value in record.items() if value is not None}
