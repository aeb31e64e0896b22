"""What an electrode's approved verifications add up to.

It is worked out afresh each time, so the order of approving and voiding does not matter.
"""

from dataclasses import dataclass
from datetime import date

from django.dispatch import Signal
from django.utils.translation import gettext_noop

from labqms.electrodes.models import Electrode
from labqms.electrodes.services import record_findings
from labqms.procedure.validity import INTERVAL_MONTHS, months_after, valid_until
from labqms.signing.models import Document, DocumentKind, Record, State
from labqms.verifications.models import Kind, Verification

CERTIFYING = (Kind.PERIODIC, Kind.EXTRAORDINARY)
DECIDING = (DocumentKind.CERTIFICATE, DocumentKind.NOTICE)

reckoned = Signal()
"""Sent with the `verification` and its `electrode`, in the change that approved or voided it."""


def reckon(electrode: Electrode) -> None:
    findings = _findings(electrode)
    fit_on = unfit_on = None
    for index, (day, document) in enumerate(findings):
        if document.kind == DocumentKind.NOTICE:
            unfit_on = day
            continue
        fit_on, unfit_on = day, None
        # A notice annuls every certificate that was still running on its day.
        notices = (
            later
            for later_day, later in findings[index + 1 :]
            if later.kind == DocumentKind.NOTICE and later_day <= valid_until(day)
        )
        document.annulled_by = notice = next(notices, None)
        document.status = Document.Status.ANNULLED if notice else Document.Status.ISSUED
        document.save(action=gettext_noop("annulled") if notice else gettext_noop("restored"))
    record_findings(electrode, fit_on=fit_on, unfit_on=unfit_on)


@dataclass(frozen=True)
class Validity:
    """The certificate under which an electrode may be used."""

    certificate: str
    verified_on: date | None
    """None if a register from outside labqms gave only the due date."""
    valid_until: date
    potential: dict[str, str] | None
    """`px` and `mv` in the control solution, if it was verified here."""


def validity_on(electrode: Electrode, day: date) -> Validity | None:
    """None if the electrode was not in date when that day began, by all that is known now."""
    findings = [(found_on, each) for found_on, each in _findings(electrode) if found_on <= day]
    while findings and findings[-1][0] == day and findings[-1][1].kind == DocumentKind.NOTICE:
        findings.pop()
    validity = _earlier_validity(electrode, day)
    if findings:
        found_on, last = findings[-1]
        if last.kind == DocumentKind.NOTICE:
            return None
        if validity is None or (validity.verified_on or found_on) <= found_on:
            potential = _potential_in(last.record)
            validity = Validity(last.number, found_on, valid_until(found_on), potential)
    if validity is None or validity.valid_until < day:
        return None
    recalls = (electrode.recalled_for, electrode.repeat_on)
    is_latest = validity.verified_on == electrode.verified_on
    return None if is_latest and any(each and each < day for each in recalls) else validity


def _earlier_validity(electrode: Electrode, day: date) -> Validity | None:
    until, verified_on = electrode.earlier_valid_until, electrode.earlier_verified_on
    if until is None or electrode.was_found_unfit:
        return None
    if day < (verified_on or months_after(until, -INTERVAL_MONTHS)):
        return None
    return Validity(electrode.earlier_certificate, verified_on, until, None)


def _potential_in(record: Record) -> dict[str, str]:
    mean_mv = record.result["operations"]["potential"]["mean_mv"]
    return {"px": record.content["datasheet"]["potential"]["px"], "mv": f"{mean_mv:.2f}"}


def _findings(electrode: Electrode) -> list[tuple[date, Document]]:
    """Each certificate and notice that counts, in the order in which the work was done."""
    approved = sorted(electrode.verifications.filter(state=State.APPROVED), key=order_of_work)
    issued = Document.objects.filter(record__in=[v.record_id for v in approved], kind__in=DECIDING)
    by_record = {document.record_id: document for document in issued}
    return [(v.work_day, by_record[v.record_id]) for v in approved if v.record_id in by_record]


def order_of_work(verification: Verification) -> tuple[date, int]:
    # Within one day, an amendment takes the place of the worksheet that it corrects.
    return verification.work_day, verification.original.pk
