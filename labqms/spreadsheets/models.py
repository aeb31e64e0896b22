from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from labqms.audit import clock
from labqms.audit.models import AuditedModel
from labqms.lab.models import User
from labqms.languages import phrases
from labqms.languages.retelling import retold, term

_SETTINGS = (
    gettext_noop("Encoding"),
    gettext_noop("Date order"),
    gettext_noop("Decimal mark"),
    gettext_noop("Separator"),
)


def _retold_reading(text: str) -> str:
    """Each line is a column of the file with our name for it, or a setting with its value."""
    lines = (line.rpartition(": ") for line in text.splitlines())
    return "\n".join(
        f"{retold(what, _SETTINGS)}{colon}{term(phrases.place(how))}" for what, colon, how in lines
    )


class Import(AuditedModel):
    """A file that changed the registers. Each entry that it made has its number as a reason."""

    class Kind(models.TextChoices):
        ELECTRODES = "electrodes", _("Electrodes")
        DATASHEETS = "datasheets", _("Data sheets")
        STANDARDS = "standards", _("Standards")
        VERIFICATION = "verification", _("Verification worksheet")

    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    name = models.CharField(_("file name"), max_length=200)
    file = models.FileField(_("file"))
    sheet = models.CharField(_("sheet"), max_length=200, blank=True)
    imported_at = models.DateTimeField(_("imported at"), default=clock.now)
    imported_by = models.TextField(_("imported by"))
    new = models.PositiveIntegerField(_("new rows"))
    changed = models.PositiveIntegerField(_("changed rows"))
    unchanged = models.PositiveIntegerField(_("unchanged rows"))
    reading = models.TextField(_("how it was read"), blank=True)
    # As JSON: the fields that the user gave to headings, which later imports of this kind follow.
    corrections = models.TextField(default="{}")

    write_once = True
    audit_unlisted = ("imported_at", "imported_by", "corrections")
    retold_fields = {"reading": _retold_reading, "imported_by": phrases.actor}

    class Meta:
        verbose_name = _("import")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("spreadsheets:import", args=[self.pk])


class Upload(models.Model):
    """A file on its way through the preview. It is working state, and so is not audited."""

    class State(models.TextChoices):
        CHECKING = "checking"
        CHECKED = "checked"
        IMPORTING = "importing"
        IMPORTED = "imported"

    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20, choices=Import.Kind)
    name = models.CharField(max_length=200)
    file = models.FileField()
    received_at = models.DateTimeField(default=clock.now)
    language = models.CharField(max_length=20)
    options = models.JSONField(default=dict)
    reason = models.TextField(blank=True)
    state = models.CharField(max_length=10, choices=State, default=State.CHECKING)
    # Raised by each request, so that the job of an earlier one has no say.
    turn = models.PositiveIntegerField(default=0)
    stage = models.CharField(max_length=10, blank=True)
    rows = models.PositiveIntegerField(default=0)
    preview = models.TextField(blank=True)
    leads_to = models.CharField(max_length=200, blank=True)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("spreadsheets:upload", args=[self.pk])

    @property
    def is_busy(self) -> bool:
        return self.state in (self.State.CHECKING, self.State.IMPORTING)
