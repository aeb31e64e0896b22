"""The nonconformities that an electrode's own history gives rise to."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Q

from labqms.electrodes.models import Electrode
from labqms.lab.models import today
from labqms.languages import phrases
from labqms.measurements.models import Measurement
from labqms.nonconformities import spells
from labqms.nonconformities.models import Impact, Nonconformity
from labqms.signing.models import State
from labqms.traceability.reliance import measurements_bereft_of, work_exposed_in
from labqms.verifications.models import Verification

Kind, WITHDRAWN = Nonconformity.Kind, Nonconformity.State.WITHDRAWN


def failures_of(electrode: Electrode) -> Iterator[Nonconformity]:
    """Not yet saved: one for each failure that leaves samples in doubt, and has none."""
    for failure in spells.failures(electrode):
        nonconformity = Nonconformity(
            electrode=electrode,
            kind=Kind.UNFIT,
            found_on=failure.day,
            last_good_on=failure.last_fit_on,
            description=phrases.FAILED_VERIFICATION,
        )
        if not _is_known(electrode, failure) and work_exposed_in(nonconformity.period, electrode):
            yield nonconformity


def _is_known(electrode: Electrode, failure: spells.Failure) -> bool:
    """One that counts from a verification that has been voided since does not reach far enough."""
    alike = electrode.nonconformities.filter(
        Q(found_on=failure.day) | ~Q(state=WITHDRAWN),
        kind=Kind.UNFIT,
        found_on__gt=failure.last_fit_on or date.min,
        found_on__lte=failure.next_fit_on or date.max,
    )
    return alike.exclude(last_good_on__in=spells.voided_days(electrode)).exists()


def loss_of(verification: Verification) -> Nonconformity:
    return Nonconformity(
        electrode=verification.electrode,
        verification=verification,
        kind=Kind.LOST_VERIFICATION,
        found_on=today(),
        description=phrases.LOST_VERIFICATION,
    )


def is_unanswered(verification: Verification) -> bool:
    """It has fallen, and samples rest on it that no nonconformity deals with on that account."""
    bereft = measurements_bereft_of(verification)
    return not all(_is_dealt_with(each, verification) for each in bereft)


def _is_dealt_with(measurement: Measurement, verification: Verification) -> bool:
    against = verification.impacts.exclude(decision__in=["", Impact.Decision.STANDS])
    on_that_account = (
        Q(nonconformity__verification=verification)
        | Q(nonconformity__in=against.values("nonconformity"))
        | (Q(through=verification) & ~Q(decision=Impact.Decision.STANDS))
    )
    if verification.state == State.SUPERSEDED:  # by an amendment that found it unfit
        on_that_account |= Q(nonconformity__kind=Kind.UNFIT, nonconformity__state="open")
    counting = measurement.impacts.exclude(nonconformity__state=WITHDRAWN)
    return counting.filter(on_that_account).exists()
