from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from labqms.audit.changes import change
from labqms.electrodes.models import Electrode
from labqms.figures import with_symbol
from labqms.lab.models import User, today
from labqms.lab.services import refuse_future, store
from labqms.languages import phrases
from labqms.languages.notation import stored_symbol, symbol
from labqms.nonconformities.consequences import open_nonconformity
from labqms.nonconformities.listing import good_results
from labqms.nonconformities.models import Nonconformity
from labqms.nonconformities.services import report
from labqms.standards.models import (
    Certificate,
    CheckResult,
    IntermediateCheck,
    Standard,
    Status,
    Tolerance,
)
from labqms.standards.models.checks import is_out_of_tolerance, value_in
from labqms.traceability.reliance import Period, work_exposed_in
from labqms.trends import histories
from labqms.trends.models import Crossing


def save_check(user: User, check: IntermediateCheck, reason: str = "") -> None:
    with change(user, reason):
        check.clean_fields(exclude=["due_on"])
        if check.pk and "unit" in check.touched_fields() and check.results.exists():
            message = _("It has results in its present unit. Define a new check.")
            raise ValidationError({"unit": message})
        check.due_on = check.next_day()
        store(user, "lab.manage", check, reason)


def record_result(user: User, result: CheckResult) -> Nonconformity | None:
    """A failure quarantines the standard, and opens the nonconformity that is returned."""
    with change(user):
        check = result.intermediate_check
        check.refresh_from_db()
        if check.is_retired or check.standard.status == Status.RETIRED:
            raise ValidationError(_("This check is no longer done."))
        refuse_future(result.day, "day")
        result.low, result.high, result.unit = check.low, check.high, check.unit
        result.author = user
        store(user, "lab.keep_records", result)
        _settle(check)
        return None if result.has_passed else _report(user, result)


def _report(user: User, result: CheckResult) -> Nonconformity:
    check = result.intermediate_check
    standard = check.standard
    # Another check that passed says nothing about what this one looks at.
    good = good_results(standard, result.day, only=check)
    last_good_on = next((each.day for each in good if each.day < result.day), None)
    for earlier in standard.nonconformities.filter(state=Nonconformity.State.OPEN):
        is_covered = all(day in earlier.period for day in (last_good_on or date.min, result.day))
        if earlier.is_holding and is_covered:
            return earlier
    with translation.override(None):
        found = {"name": check.name, "value": result.stated, "allowed": result.allowed}
    nonconformity = Nonconformity(
        standard=standard,
        kind=Nonconformity.Kind.FAILED_CHECK,
        found_on=result.day,
        last_good_on=last_good_on,
        description=phrases.FAILED_CHECK % found,
    )
    report(user, nonconformity)
    return nonconformity


def follow_up_a_certificate(certificate: Certificate, **signal: Any) -> None:
    """A standard that comes back out of tolerance goes into quarantine at once."""
    standard = Standard.objects.get(pk=certificate.standard_id)
    _follow_up_the_current_certificate(standard)
    # An as-found certificate may be entered after the good one that followed it.
    certificate = standard.certificates.get(pk=certificate.pk)
    counts = certificate.issued_on and not certificate.is_withdrawn
    found = _fault_in(certificate, today()) if counts else None
    if found and work_exposed_in(Period(found.last_good_on, certificate.issued_on), standard):
        open_nonconformity(found)


def _follow_up_the_current_certificate(standard: Standard) -> None:
    current = standard.certificate_on(today())
    if current and (nonconformity := _fault_in(current, current.issued_on or today())):
        open_nonconformity(nonconformity)


def _fault_in(certificate: Certificate, found_on: date) -> Nonconformity | None:
    """Not yet saved. None if it is within tolerance, or has been reported."""
    standard = certificate.standard
    if standard.status == Status.RETIRED or not histories.is_unreported(certificate):
        return None
    # Its checks passed while it drifted out, so only an earlier calibration vouches for it.
    earlier = standard.certificates.filter(
        is_withdrawn=False, issued_on__lte=certificate.issued_on or found_on
    )
    good = (each.issued_on for each in earlier if not is_out_of_tolerance(each))
    with translation.override(None):
        found = {
            "name": certificate.number,
            "value": with_symbol(certificate.value, certificate.unit),
            "allowed": standard.tolerance.allowed,
        }
    return Nonconformity(
        standard=standard,
        kind=Nonconformity.Kind.OUT_OF_TOLERANCE,
        found_on=found_on,
        last_good_on=max(filter(None, good), default=None),
        description=phrases.FAILED_CERTIFICATE % found,
    )


def withdraw_result(user: User, result: CheckResult, reason: str) -> None:
    with change(user, reason):
        result.is_withdrawn = True
        store(user, "lab.manage", result, reason)
        _settle(result.intermediate_check)


def _settle(check: IntermediateCheck) -> None:
    check.due_on = check.next_day()
    check.save(action=gettext_noop("due date updated"))


def save_tolerance(user: User, tolerance: Tolerance, reason: str = "") -> None:
    with change(user, reason):
        tolerance.unit = stored_symbol(tolerance.unit)
        certified = tolerance.standard.certificates.filter(is_withdrawn=False).exclude(value=None)
        if (newest := certified.first()) and value_in(tolerance.unit, newest) is None:
            message = _("Its certificate gives the value in “%(unit)s”.") % {
                "unit": symbol(newest.unit)
            }
            raise ValidationError({"unit": message})
        store(user, "lab.manage", tolerance, reason)
        _follow_up_the_current_certificate(Standard.objects.get(pk=tolerance.standard_id))


def note_the_crossing(electrode: Electrode, **signal: Any) -> None:
    days = (series.reaches_on for series in histories.of_electrode(electrode))
    if day := min(filter(None, days), default=None):
        Crossing.objects.update_or_create(electrode=electrode, defaults={"day": day})
    else:
        Crossing.objects.filter(electrode=electrode).delete()
