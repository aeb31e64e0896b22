from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labqms.audit.models import AuditedModel
from labqms.lab.twins import twins_of
from labqms.languages.alphabet import Alphabetical


class Customer(AuditedModel):
    name = models.CharField(_("name"), max_length=200, unique=True)
    code = models.CharField(_("registration code"), max_length=40, blank=True)
    address = models.TextField(_("address"), max_length=400, blank=True)
    delivery_address = models.TextField(
        _("delivery address"), max_length=400, blank=True, help_text=_("Only if it differs.")
    )
    notes = models.TextField(_("notes"), blank=True)

    class Meta:
        verbose_name = _("customer")
        ordering = [Alphabetical("name"), "pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("lab:customer", args=[self.pk])

    def clean(self) -> None:
        if twins := twins_of(self, ["name"]):
            message = _("“%(name)s” is registered already.")
            raise ValidationError({"name": message % {"name": twins[0]}})


class Contact(AuditedModel):
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="contacts", verbose_name=_("customer")
    )
    name = models.CharField(_("full name"), max_length=150)
    position = models.CharField(_("position"), max_length=150, blank=True)
    email = models.EmailField(_("e-mail"), blank=True)
    phone = models.CharField(_("phone"), max_length=60, blank=True)
    has_left = models.BooleanField(_("no longer a contact"), default=False)

    class Meta:
        verbose_name = _("contact")
        ordering = ["has_left", Alphabetical("name"), "pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def audit_subject(self) -> Customer:
        return self.customer
