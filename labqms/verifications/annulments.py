"""What a document annulled, and what had annulled it, at the moment when it was issued."""

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from labqms.audit.models import Entry
from labqms.bench.documents import cited
from labqms.signing.models import Document, DocumentKind
from labqms.signing.past import as_it_was
from labqms.verifications.models import Verification
from labqms.verifications.standing import DECIDING, order_of_work


class Annulments:
    def __init__(self, document: Document) -> None:
        self.document, self.work = document, document.record.work
        self.seq = self._before_the_next_verdict()

    @property
    def annulled_by(self) -> str | None:
        notice = as_it_was(self.document, self.seq).annulled_by
        return cited(notice) if notice else None

    @property
    def annuls(self) -> list[str]:
        """The certificates that a notice annuls, one from before labqms included."""
        if self.document.kind != DocumentKind.NOTICE:
            return []
        issued = Document.objects.filter(
            record__in=self.work.electrode.verifications.values("record"),
            kind__in=DECIDING,
            pk__lte=self.document.pk,
        )
        then = [as_it_was(each, self.seq) for each in issued]
        annulled = [cited(each) for each in then if each.annulled_by_id == self.document.pk]
        notices = (
            each
            for each in then
            if each.kind == DocumentKind.NOTICE and each.status == Document.Status.ISSUED
        )
        first = min(notices, key=lambda notice: order_of_work(notice.record.work))
        return annulled + (self._from_outside() if first == self.document else [])

    def _from_outside(self) -> list[str]:
        electrode = as_it_was(self.work.electrode, self.document.checkpoint_seq)
        day = self.work.work_day
        since, until = electrode.earlier_verified_on, electrode.earlier_valid_until
        if not (electrode.earlier_certificate and until and (since or day) <= day <= until):
            return []
        name = f"{DocumentKind.CERTIFICATE.label} № {electrode.earlier_certificate}"
        if since is None:
            return [name]
        return [_("%(document)s of %(day)s") % {"document": name, "day": date_format(since)}]

    def _before_the_next_verdict(self) -> int:
        """An approval annuls after its checkpoint. Only another approval or a void alters that."""
        head, _hash = Entry.objects.head()
        later = Entry.objects.filter(
            model=Verification._meta.label_lower,
            object_id__in=self.work.electrode.verifications.values("pk"),
            seq__range=(self.document.checkpoint_seq + 1, head),
            after__contains='"state":',
        )
        following = later.order_by("seq").first()
        return following.seq - 1 if following else head
