"""What follows by itself from a fault, or from other records. Call these inside a change."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Max, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from labqms.audit.bulk import save_all
from labqms.electrodes.models import Electrode
from labqms.languages import phrases
from labqms.measurements.models import Measurement
from labqms.nonconformities import doubts, electrodes, holds, listing, repeats
from labqms.nonconformities.errors import ERRORS
from labqms.nonconformities.models import Impact, Nonconformity
from labqms.nonconformities.reevaluation import reevaluate
from labqms.signing.models import Record
from labqms.standards.kinds import Kind
from labqms.standards.services import acting_user

Decision, Effect, State = Impact.Decision, Impact.Effect, Nonconformity.State


def open_nonconformity(nonconformity: Nonconformity) -> None:
    """Call it inside the change that brought the fault to light."""
    nonconformity.opened_by = acting_user()
    nonconformity.number = 1 + Nonconformity.objects.aggregate(n=Max("number", default=0))["n"]
    validate(nonconformity)
    if nonconformity.standard:
        nonconformity.quarantine = holds.hold(nonconformity, nonconformity.standard)
    nonconformity.save(action=gettext_noop("opened"))
    settle(nonconformity)


def follow_up_a_verification(verification: Any, **signal: Any) -> None:
    """Its approval or voiding may put samples in doubt, answer an order to repeat, or undo that."""
    _follow_up_failures(verification.electrode)
    for work in filter(None, (verification, verification.amends)):
        if electrodes.is_unanswered(work):
            open_nonconformity(electrodes.loss_of(work))
    repeats.settle(verification.electrode)


def _follow_up_failures(electrode: Electrode) -> None:
    for nonconformity in electrodes.failures_of(electrode):
        open_nonconformity(nonconformity)


def follow_up_a_new_record(work: Any, **signal: Any) -> None:
    """List work that turns out to be in doubt, and re-evaluate it if its figures are new."""
    if isinstance(work, Measurement):
        _follow_up_failures(work.electrode)
    impacts = work.impacts.all()
    earlier = Record.objects.filter(subject=work.audit_key, pk__lt=work.record.pk).order_by("pk")
    if (last := earlier.last()) and not work.record.says_the_same_as(last):
        for impact in impacts.filter(decision=Decision.STANDS):
            impact.undecide()
            impact.save(action=gettext_noop("decision lapsed"))
        forget_effects(impacts)
    else:
        forget_effects(impacts.filter(effect=Effect.CANNOT_TELL))
    for ruling in doubts.rulings_on(work):
        nonconformity = ruling.nonconformity
        if ruling.is_doubt and ruling.way != doubts.Way.ITSELF and nonconformity.is_open:
            listing.add_unlisted(nonconformity, only=work)
        if nonconformity.to_reevaluate.exists():
            reevaluate.enqueue(nonconformity.pk)


def follow_up_a_preparation(**signal: Any) -> None:
    """One that is typed in late, or corrected, may have been made with a faulty tool."""
    of_tools = Nonconformity.objects.filter(standard__kind__in=[Kind.FLASK, Kind.BALANCE])
    for nonconformity in of_tools.exclude(state=State.WITHDRAWN):
        holds.settle_solutions(nonconformity)


def validate(nonconformity: Nonconformity) -> None:
    nonconformity.full_clean()
    error = ERRORS.get(nonconformity.error)
    if error and error.is_relative and nonconformity.error_size <= -100:
        raise ValidationError({"error_size": _("Enter a number above −100.")})


def settle(nonconformity: Nonconformity) -> None:
    """Bring its list, its holds and its recalls into line with it."""
    if nonconformity.is_open:
        listing.add_unlisted(nonconformity)
        if nonconformity.error:
            reevaluate.enqueue(nonconformity.pk)
    holds.settle(nonconformity)
    repeats.settle_all(nonconformity)


def forget_effects(impacts: QuerySet[Impact]) -> None:
    stale = list(with_their_work(impacts.exclude(effect="")))
    for impact in stale:
        impact.effect = impact.findings = ""
        if not impact.nonconformity.error and not impact.grounds:
            impact.undecide()
    save_all((impact, phrases.TO_REEVALUATE) for impact in stale)


def with_their_work(impacts: QuerySet[Impact]) -> QuerySet[Impact]:
    return impacts.select_related(
        "verification__electrode__datasheet", "measurement__electrode__datasheet"
    )
