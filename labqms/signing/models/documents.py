import re
from datetime import date
from typing import Any, ClassVar

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labqms.audit.models import AuditedModel, AuditedQuerySet
from labqms.jobs.models import Job
from labqms.lab.models import Lab
from labqms.languages.retelling import term
from labqms.pages.badges import Badge
from labqms.signing.models.restores import Restore
from labqms.signing.models.work import Record

RENDER_JOB = "render document"
MAX_COUNTER = 999_999_999
_PLACEHOLDER = re.compile(r"\{(number|year|yy)\}")


class DocumentKind(models.TextChoices):
    PROTOCOL = "protocol", _("Verification protocol")
    CERTIFICATE = "certificate", _("Verification certificate")
    NOTICE = "notice", _("Notice of unfitness")
    INSPECTION_REPORT = "inspection_report", _("Inspection report")
    CONCLUSION = "conclusion", _("Expert conclusion")
    MEASUREMENT_REPORT = "measurement_report", _("Measurement report")


class Series(AuditedModel):
    """How one kind of document is numbered."""

    PREFIXES = {
        "protocol": "P",
        "certificate": "C",
        "notice": "N",
        "inspection_report": "I",
        "conclusion": "E",
        "measurement_report": "M",
    }

    kind = models.CharField(_("document"), max_length=20, choices=DocumentKind, unique=True)
    format = models.CharField(
        _("format"),
        max_length=50,
        help_text=_(
            "Use {number}, and {year} or {yy} if you wish. "
            "With a year in it, numbering starts again from 1 each January."
        ),
    )
    digits = models.PositiveSmallIntegerField(
        _("digits"),
        default=4,
        validators=[MinValueValidator(1), MaxValueValidator(9)],
        help_text=_("Shorter numbers get zeros in front."),
    )
    # The lowest that the next number may be: in its year, or for good if the format has none.
    first_number = models.PositiveIntegerField(
        _("numbers continue from"),
        default=1,
        validators=[MinValueValidator(1), MaxValueValidator(MAX_COUNTER)],
    )
    first_year = models.PositiveSmallIntegerField(_("in the year"), null=True, blank=True)

    class Meta:
        verbose_name = _("numbering")

    def __str__(self) -> str:
        return self.get_kind_display()

    retold_name = staticmethod(term)

    def get_absolute_url(self) -> str:
        return reverse("signing:numbering")

    @classmethod
    def of(cls, kind: str) -> "Series":
        saved: Series | None = cls.objects.filter(kind=kind).first()
        return saved or cls(kind=kind, format=f"{cls.PREFIXES[kind]}-{{year}}-{{number}}")

    @classmethod
    def every(cls) -> list["Series"]:
        return [cls.of(kind) for kind in DocumentKind.values]

    def clean(self) -> None:
        if self.format.startswith("№"):
            raise ValidationError({"format": _("Leave out the №: documents print it themselves.")})
        if "{number}" not in self.format or re.search("[{}]", _PLACEHOLDER.sub("", self.format)):
            raise ValidationError(
                {"format": _("It must hold {number}, and no other braces than {year} or {yy}.")}
            )

    @property
    def audit_subject(self) -> Lab:
        return Lab.current()

    @property
    def is_yearly(self) -> bool:
        return "{year}" in self.format or "{yy}" in self.format

    @property
    def documents(self) -> "DocumentQuerySet":
        return Document.objects.filter(kind=self.kind)

    def _last_counter(self, day: date) -> int:
        run = self.documents.filter(issued_on__year=day.year) if self.is_yearly else self.documents
        return run.aggregate(last=models.Max("counter"))["last"] or 0

    def continue_from(self, counter: int, day: date) -> None:
        """The next number may skip some, but never goes back over one that was issued."""
        lowest, number = Series.of(self.kind).next_on(day)
        # The numbers that were skipped may be on documents which the restore lost.
        if counter < lowest and Restore.objects.exists():
            message = _("The next number is %(number)s. After a restore, it can only be raised.")
            raise ValidationError({"first_number": message % {"number": number}})
        if counter <= (last := self._last_counter(day)):
            message = _("Numbers up to %(last)s have been issued. Enter a higher one.")
            raise ValidationError({"first_number": message % {"last": last}})
        self.first_number, self.first_year = counter, day.year

    def next_on(self, day: date) -> tuple[int, str]:
        """The next counter and number. Only `continue_from` can leave a gap."""
        first = 1 if self.is_yearly and day.year != self.first_year else self.first_number
        counter = max(self._last_counter(day) + 1, first)
        parts = {"number": f"{counter:0{self.digits}}", "year": f"{day:%Y}", "yy": f"{day:%y}"}
        return counter, _PLACEHOLDER.sub(lambda match: parts[match[1]], self.format)


class DocumentQuerySet(AuditedQuerySet):
    def stalled(self) -> "DocumentQuerySet":
        """Numbered, but its PDF could not be made."""
        troubled = Job.objects.filter(name=RENDER_JOB).exclude(error="").values("target")
        return self.filter(file="", pk__in=troubled)


class Document(AuditedModel):
    class Status(models.TextChoices):
        ISSUED = "issued", _("Issued")
        ANNULLED = "annulled", _("Annulled")
        SUPERSEDED = "superseded", _("Superseded")
        VOID = "void", _("Void")

    record = models.ForeignKey(Record, models.PROTECT, related_name="documents")
    kind = models.CharField(_("kind"), max_length=20, choices=DocumentKind)
    number = models.CharField(_("number"), max_length=120)
    counter = models.PositiveIntegerField()
    issued_on = models.DateField(_("issued on"))
    concerns = models.CharField(_("concerns"), max_length=300)
    status = models.CharField(_("status"), max_length=12, choices=Status, default=Status.ISSUED)
    annulled_by = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="annuls",
        verbose_name=_("annulled by"),
    )
    language = models.CharField(
        _("language"), max_length=10, choices=settings.LANGUAGES, default="en"
    )
    checkpoint = models.CharField(max_length=90)
    # Both are blank on a document that was issued before they were kept.
    software = models.CharField(max_length=60, blank=True)
    templates = models.FileField(_("the lab's own templates"), blank=True)
    file = models.FileField(_("PDF"), blank=True)

    objects: ClassVar[Any] = DocumentQuerySet.as_manager()

    audit_unlisted = ("record", "counter", "checkpoint", "concerns", "kind", "number", "software")

    class Meta:
        verbose_name = _("document")
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["kind", "number"], name="number_is_used_once"),
            models.UniqueConstraint(fields=["record", "kind"], name="document_is_issued_once"),
        ]
        indexes = [models.Index(fields=["kind", "issued_on"])]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} № {self.number}"

    @staticmethod
    def retold_name(name: str) -> str:
        kind, sign, number = name.partition(" № ")
        return f"{term(kind)}{sign}{number}"

    def get_absolute_url(self) -> str:
        return reverse("signing:document", args=[self.pk])

    @property
    def audit_subject(self) -> Any:
        return self.record.work

    @property
    def checkpoint_seq(self) -> int:
        return int(self.checkpoint.partition(":")[0])

    @property
    def badge(self) -> Badge:
        if self.status != self.Status.ISSUED:
            return Badge(self.get_status_display(), "bad")
        return Badge(_("Issued"), "good") if self.file else Badge(_("Being made"), "busy")
