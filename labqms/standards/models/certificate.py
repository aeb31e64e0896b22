from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from labqms.audit.models import AuditedModel
from labqms.figures import FigureField, positive, shown, with_symbol
from labqms.lab.ions import ion
from labqms.lab.twins import twins_of
from labqms.languages.notation import stored_symbol, symbol
from labqms.procedure.solutions import molar
from labqms.spelling import bare_number
from labqms.standards.kinds import MAY_NEVER_EXPIRE, UNITS, Kind
from labqms.standards.models.standard import Standard


class Certificate(AuditedModel):
    standard = models.ForeignKey(
        Standard, models.PROTECT, related_name="certificates", verbose_name=_("standard")
    )
    # These are blank only where an imported register did not say; see `gaps`.
    number = models.CharField(_("certificate number"), max_length=80, blank=True)
    issuer = models.CharField(_("issued by"), max_length=200, blank=True)
    issued_on = models.DateField(_("issued on"), null=True, blank=True)
    valid_until = models.DateField(
        _("valid until"), null=True, blank=True, help_text=_("That day itself is still valid.")
    )
    value = FigureField(_("certified value"), null=True, blank=True)
    unit = models.CharField(_("unit"), max_length=20, blank=True)
    expanded = FigureField(
        _("expanded uncertainty U"), null=True, blank=True, validators=[positive]
    )
    is_relative = models.BooleanField(
        _("U is given"),
        default=False,
        choices=[(False, _("in the unit of the value")), (True, _("in % of the value"))],
    )
    k = FigureField(_("coverage factor k"), null=True, blank=True, validators=[positive])
    correction_mv = FigureField(
        _("correction, mV"),
        null=True,
        blank=True,
        help_text=_(
            "Its certified potential less the nominal one. "
            "It is added to each potential that is measured against it."
        ),
    )
    traceability = models.CharField(
        _("traceable to"),
        max_length=300,
        blank=True,
        help_text=_("The national standard or accredited laboratory that the certificate names."),
    )
    scan = models.FileField(_("scan"), blank=True, help_text=_("PDF, PNG or JPEG."))
    is_withdrawn = models.BooleanField(
        _("withdrawn, or entered in error"),
        default=False,
        help_text=_("It then covers no day at all."),
    )

    meaningful_blanks = ("valid_until", "correction_mv")
    retold_fields = {"unit": symbol}

    class Meta:
        verbose_name = _("certificate")
        ordering = ["-issued_on", "-pk"]

    def __str__(self) -> str:
        return f"{self.number}, {self.standard}" if self.number else str(self.standard)

    def clean(self) -> None:
        self.number, self.unit = bare_number(self.number), stored_symbol(self.unit)
        self.check_figures()
        # With its day, since some issuers use a number again.
        twins = twins_of(self, ["number"], within=["standard", "issued_on", "is_withdrawn"])
        if twins and self.number and not self.is_withdrawn:
            message = _("This standard already has the certificate %(number)s. Correct that one.")
            raise ValidationError({"number": message % {"number": twins[0].number}})

    def check_figures(self) -> None:
        kind = self.standard.kind
        errors: dict[str, Any] = {}
        if self.issued_on and self.valid_until and self.valid_until < self.issued_on:
            errors["valid_until"] = _("This is before the certificate was issued.")
        if kind in (Kind.CRM, Kind.RESISTOR) and self.value is not None and self.value <= 0:
            errors["value"] = _("Enter a number above 0.")
        for name in ("value", "expanded", "k", "correction_mv"):
            figure = getattr(self, name)
            if kind in UNITS and isinstance(figure, Decimal) and abs(figure.adjusted()) > 9:
                errors[name] = _("No certificate gives such a figure. Check it and its unit.")
        if self.unit and kind in UNITS and self.unit not in UNITS[kind]:
            errors["unit"] = _("Choose one of: %(units)s.") % {
                "units": ", ".join(map(symbol, UNITS[kind]))
            }
        if errors:
            raise ValidationError(errors)

    @property
    def gaps(self) -> list[str]:
        """The fields that must be filled in before any work can rest on it."""
        kind = self.standard.kind
        has_figures = self.value is not None or self.expanded is not None
        is_missing = {
            "number": not self.number,
            "issuer": not self.issuer,
            "issued_on": self.issued_on is None,
            "valid_until": self.valid_until is None and kind not in MAY_NEVER_EXPIRE,
            "unit": has_figures and kind in UNITS and self.unit not in UNITS[kind],
            "k": self.expanded is not None and self.k is None,
        }
        return [name for name in is_missing if is_missing[name]]

    @property
    def audit_subject(self) -> Standard:
        return self.standard

    @property
    def relative_pct(self) -> Decimal | None:
        if self.expanded is None or self.is_relative:
            return self.expanded
        return 100 * self.expanded / abs(self.value) if self.value else None

    @property
    def absolute(self) -> Decimal | None:
        if self.expanded is None or not self.is_relative:
            return self.expanded
        return None if self.value is None else self.expanded * abs(self.value) / 100

    @property
    def mol_per_l(self) -> Decimal | None:
        if self.value is None or self.unit not in UNITS[Kind.CRM]:
            return None
        value: Decimal = self.value
        if self.unit.endswith("mol/L"):
            return value.scaleb(-3) if self.unit == "mmol/L" else value
        known = ion(self.standard.ion)
        return (
            molar(value * (1000 if self.unit == "g/L" else 1), known.molar_mass) if known else None
        )

    @property
    def mohm(self) -> Decimal | None:
        return self.value and self.in_mohm(self.value)

    def in_mohm(self, figure: Decimal) -> Decimal:
        return figure.scaleb(-3 if self.unit == "kΩ" else 0)

    @property
    def statement(self) -> str:
        """The value with its uncertainty, as the certificate gives them."""
        parts = [] if self.value is None else [with_symbol(self.value, self.unit)]
        if self.expanded is not None:
            unit = "%" if self.is_relative else symbol(self.unit)
            parts.append(f"U = {shown(self.expanded)} {unit} (k = {shown(self.k) or '?'})")
        if self.correction_mv is not None:
            parts.append(_("correction %(value)s mV") % {"value": shown(self.correction_mv)})
        return ", ".join(parts)
