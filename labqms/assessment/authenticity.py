"""Whether a file is a document that this lab issued, and what has become of it."""

import hashlib
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from labqms.audit.storage import stored_name
from labqms.nonconformities.doubts import is_in_doubt
from labqms.pages.badges import Badge
from labqms.procedure.validity import valid_until
from labqms.signing.models import Document, DocumentKind, State


@dataclass(frozen=True)
class Authentic:
    document: Document
    today: date

    @property
    def work(self) -> Any:
        return self.document.record.work

    @property
    def valid_until(self) -> date | None:
        is_certificate = self.document.kind == DocumentKind.CERTIFICATE
        return valid_until(self.work.work_day) if is_certificate else None

    @property
    def recalled_for(self) -> date | None:
        """The day to which the lab has brought this certificate's end forward."""
        electrode = self.work.electrode
        is_running = self.valid_until and electrode.verified_on == self.work.work_day
        return electrode.due_on if is_running and electrode.is_recalled else None

    @property
    def verified_again_on(self) -> date | None:
        """A certificate or a notice speaks for the electrode only until it next passes."""
        day = self.work.electrode.fit_on
        is_verdict = self.document.kind in (DocumentKind.CERTIFICATE, DocumentKind.NOTICE)
        return day if is_verdict and day and day > self.work.work_day else None

    @property
    def replacements(self) -> list[Document]:
        """The documents of the amendment that stands now."""
        work = self.work
        while work and work.state == State.SUPERSEDED:
            work = work.amendments.filter(state__in=[State.APPROVED, State.SUPERSEDED]).first()
        return list(work.record.documents.all()) if work and work != self.work else []

    @property
    def badge(self) -> Badge:
        if self.document.status != Document.Status.ISSUED:
            return self.document.badge
        if self.valid_until and self.valid_until < self.today:
            return Badge(_("Expired"), "warn")
        if self.recalled_for and self.recalled_for < self.today:
            return Badge(_("Recalled"), "bad")
        if is_in_doubt(self.work):
            return Badge(_("In doubt"), "warn")
        if self.verified_again_on:
            return Badge(_("Not the latest"), "idle")
        return Badge(_("Current"), "good")


def authenticate(content: bytes, today: date) -> Authentic | None:
    """By its bytes alone: a copy that was printed, scanned or saved anew is another file."""
    digest = hashlib.sha256(content).hexdigest()
    document = Document.objects.filter(file=stored_name(digest, ".pdf")).first()
    return document and Authentic(document, today)
