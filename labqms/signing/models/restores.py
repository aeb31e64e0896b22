from typing import Any, ClassVar

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labqms.audit import clock
from labqms.audit.models import AuditedModel, AuditedQuerySet
from labqms.languages import phrases
from labqms.pages.badges import Badge


class RestoreQuerySet(AuditedQuerySet):
    def unconfirmed(self) -> "RestoreQuerySet":
        """While there is one, no document is issued."""
        return self.filter(confirmed_at=None)


class Restore(AuditedModel):
    """The records were put back from a backup, which knows no number that was issued after it."""

    file_name = models.CharField(_("backup"), max_length=255)
    backed_up_at = models.DateTimeField(_("backup taken at"))
    checkpoint = models.CharField(_("checkpoint"), max_length=90)
    faults = models.PositiveIntegerField(_("faults found by the audit check"), default=0)
    restored_at = models.DateTimeField(_("restored at"), default=clock.now)

    confirmed_at = models.DateTimeField(_("confirmed at"), null=True, blank=True)
    confirmed_by = models.TextField(_("confirmed by"), blank=True)
    # What the confirmation covered.
    next_numbers = models.TextField(_("next numbers"), blank=True)
    accounts = models.TextField(_("open accounts"), blank=True)
    tokens = models.TextField(_("working API tokens"), blank=True)
    calendars = models.TextField(_("working calendar addresses"), blank=True)

    objects: ClassVar[Any] = RestoreQuerySet.as_manager()

    audit_unlisted = ("restored_at", "confirmed_at", "confirmed_by")
    retold_fields = {"confirmed_by": phrases.actor}

    class Meta:
        verbose_name = _("restore from a backup")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.file_name

    def get_absolute_url(self) -> str:
        return reverse("backups:restores")

    @property
    def badge(self) -> Badge:
        if self.confirmed_at:
            return Badge(_("Confirmed"), "good")
        return Badge(_("Awaiting confirmation"), "warn")
