"""Issues documents: the number at once, and the PDF by a job, once and for good.

The job may run days later, so it reads nothing that can have changed since the approval.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from pathlib import PurePosixPath
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile
from django.db.models.fields.files import FieldFile
from django.utils import timezone, translation
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from labqms import __version__
from labqms.audit.changes import SYSTEM, change
from labqms.audit.models import Entry
from labqms.audit.storage import ContentStorage
from labqms.jobs.services import work
from labqms.lab.models import Lab, User, today
from labqms.lab.services import store
from labqms.signing.models import Document, Record, Restore, Series, Signature
from labqms.signing.models.documents import RENDER_JOB
from labqms.signing.past import as_it_was
from labqms.signing.typesetting import TypesettingError, packed_templates, typeset


@dataclass(frozen=True)
class Contents:
    """What a kind of work adds to a document: data for its template, and pictures by name."""

    data: dict[str, Any]
    files: dict[str, bytes] = field(default_factory=dict)


describers: dict[str, Callable[[Document], Contents]] = {}


def save_series(user: User, series: Series, reason: str = "") -> None:
    with change(user, reason):
        if series.first_number != Series.of(series.kind).first_number:
            series.continue_from(series.first_number, today())
        store(user, "lab.manage", series, reason)
        _next_number(series)


def issue(record: Record, kinds: Iterable[str], concerns: str) -> None:
    if Restore.objects.unconfirmed().exists():
        raise ValidationError(
            _(
                "The lab was restored from a backup. Nothing can be approved until a quality "
                "manager has confirmed the next document numbers."
            )
        )
    checkpoint, language = Entry.objects.checkpoint(), Lab.current().language
    try:
        templates = _stored(packed_templates())
    except OSError as error:
        said = _("Nothing was approved: the lab's own templates cannot be copied (%(cause)s).")
        raise ValidationError(said % {"cause": error.strerror}) from error
    for kind in kinds:
        series = Series.of(kind)
        series.save()  # the default one too, so that changing it later is a change
        counter, number = _next_number(series)
        document = Document(
            record=record,
            kind=kind,
            number=number,
            counter=counter,
            issued_on=today(),
            concerns=concerns,
            checkpoint=checkpoint,
            language=language,
            software=f"labqms {__version__}",
            templates=templates,
        )
        document.save(action=gettext_noop("issued"))
        render.enqueue(document.pk)


def mark(record: Record | None, status: Document.Status) -> None:
    for document in record.documents.all() if record else ():
        document.status = status
        document.save(action=gettext_noop("status changed"))


@work(RENDER_JOB)
def render(pk: int) -> None:
    document = Document.objects.get(pk=pk)
    if document.file:
        return
    lab = as_it_was(Lab.current(), document.checkpoint_seq)
    with translation.override(document.language), timezone.override(lab.zone):
        pdf, templates = _pdf(document, lab)
    with change(SYSTEM):
        document.refresh_from_db()
        if not document.file:
            document.file = ContentFile(pdf, name="document.pdf")
            document.templates = _stored(templates)
            document.save(action=gettext_noop("stored"))


def _next_number(series: Series) -> tuple[int, str]:
    counter, number = series.next_on(today())
    if Document.objects.filter(kind=series.kind, number=number).exists():
        raise ValidationError(
            _("The next number, %(number)s, has been used. Raise it, or change the format.")
            % {"number": number}
        )
    return counter, number


def _stored(templates: bytes) -> str:
    return ContentStorage().save("templates.zip", ContentFile(templates)) if templates else ""


def _read(stored: FieldFile) -> bytes:
    if not stored.name:
        return b""
    if not ContentStorage().is_intact(stored.name):
        said = _("The file %(name)s of %(label)s is missing or was altered.")
        raise FileNotFoundError(said % {"name": stored.name, "label": stored.instance})
    with stored.open() as file:
        return bytes(file.read())


def _pdf(document: Document, lab: Lab) -> tuple[bytes, bytes]:
    """With the lab's own templates that made it: those of its approval, unless they fail."""
    contents = _contents(document, lab)
    dated = document.record.signatures.latest("pk").signed_at
    make = partial(typeset, document.kind, contents.data, contents.files, dated)
    kept = _read(document.templates) if document.software else packed_templates()
    try:
        return make(kept), kept
    except TypesettingError:
        if (mended := packed_templates()) == kept:
            raise
    return make(mended), mended


def _contents(document: Document, lab: Lab) -> Contents:
    record = document.record
    contents = describers[record.work._meta.label_lower](document)
    files, logo = dict(contents.files), None
    if lab.logo:
        logo = f"logo{PurePosixPath(lab.logo.name).suffix}"
        files[logo] = _read(lab.logo)
    letterhead = ("name", "department", "address", "contact", "accreditation", "authorisation")
    data = {
        "language": translation.get_language(),
        "title": document.get_kind_display(),
        "number": document.number,
        "issued_on": date_format(document.issued_on),
        "lab": {"logo": logo, **{name: getattr(lab, name) for name in letterhead}},
        "is_demo": lab.is_demo,
        "signatures": [_signature(signature) for signature in record.signatures.all()],
        "record_sha256": record.sha256,
        "checkpoint": document.checkpoint,
        "software": document.software or f"labqms {record.content['about']['software']['labqms']}",
        **contents.data,
        "words": _words() | contents.data["words"],
    }
    return Contents(data, files)


def _signature(signature: Signature) -> dict[str, str]:
    signed_at = timezone.localtime(signature.signed_at)
    return {
        "meaning": signature.get_meaning_display(),
        "name": signature.name,
        "position": signature.position,
        "signed": _("Signed electronically on %(time)s")
        % {"time": f"{date_format(signed_at, 'DATETIME_FORMAT')} {signed_at:%Z}"},
        "note": _("Self-approval: the same person did and approved this work.")
        if signature.is_self_approval
        else "",
    }


def _words() -> dict[str, str]:
    return {
        "page": _("Page {page} of {pages}"),
        "issued_on": _("Issued on"),
        "accreditation": _("Accreditation"),
        "authorisation": _("Authorisation to verify"),
        "end": _("End of the document"),
        "record": _("Record SHA-256"),
        "checkpoint": _("Audit checkpoint"),
        "demo": _(
            "Demonstration only: the readings are simulated, and this document is not valid."
        ),
        "only_this_item": _(
            "These results concern only this item. "
            "This document may be reproduced only in full, unless the laboratory agrees in writing."
        ),
    }
