"""Where a piece of work stands with the nonconformities. Pages, labels and approval ask here."""

from collections.abc import Collection, Iterator
from enum import Enum, auto
from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from labqms.audit.models import Entry
from labqms.electrodes.models import Electrode
from labqms.lab.models import Lab
from labqms.measurements.models import Measurement
from labqms.nonconformities import holds, listing
from labqms.nonconformities.models import Impact, Nonconformity
from labqms.traceability.reliance import verification_behind, verification_of

Decision = Impact.Decision


class Way(Enum):
    """What the nonconformity lists."""

    ITSELF = auto()
    ORIGINAL = auto()
    VERIFICATION = auto()
    NOTHING_YET = auto()


class Ruling(NamedTuple):
    nonconformity: Nonconformity
    way: Way
    decision: str = ""

    @property
    def is_ordered_amendment(self) -> bool:
        return self.way == Way.ORIGINAL and self.decision == Decision.AMEND

    @property
    def is_doubt(self) -> bool:
        return not (self.decision == Decision.STANDS or self.is_ordered_amendment)

    @property
    def sentence(self) -> str:
        listed = {
            Way.ITSELF: _("This work is listed in %(code)s."),
            Way.ORIGINAL: _("The work that this amends is listed in %(code)s."),
            Way.VERIFICATION: _("The electrode's verification is listed in %(code)s."),
            Way.NOTHING_YET: _("This work relied on an item that %(code)s puts in doubt."),
        }[self.way] % {"code": self.nonconformity.code}
        decided = _("No decision has been made on it yet.")
        if self.decision:
            decided = _("Decision: %(decision)s.") % {"decision": Decision(self.decision).label}
        return f"{listed} {decided}"


def rulings_on(work: Any) -> list[Ruling]:
    """One for each nonconformity that concerns it: the one nearest to the work itself."""
    found: dict[int, Ruling] = {}
    for ruling in _every_ruling(work):
        nearest = found.setdefault(ruling.nonconformity.pk, ruling)
        if ruling.is_ordered_amendment and not nearest.decision:
            found[ruling.nonconformity.pk] = ruling
    return list(found.values())


def _every_ruling(work: Any) -> Iterator[Ruling]:
    for impact in _impacts_on(work):
        yield Ruling(impact.nonconformity, Way.ITSELF, _decision_in(impact))
    original = work.amends
    while original:
        for impact in _impacts_on(original):
            ruling = Ruling(impact.nonconformity, Way.ORIGINAL, _decision_in(impact))
            # The manager let the old result stand, and has not seen the new one.
            if ruling.decision == Decision.STANDS and _has_another_result(work, original):
                ruling = Ruling(impact.nonconformity, Way.NOTHING_YET)
            yield ruling
        original = original.amends
    if isinstance(work, Measurement) and (verification := verification_behind(work)):
        doubts = (each for each in rulings_on(verification) if each.is_doubt)
        yield from (each._replace(way=Way.VERIFICATION) for each in doubts)
    if work.is_open and work.record:
        yield from (Ruling(each, Way.NOTHING_YET) for each in listing.concerning(work))


def _impacts_on(work: Any) -> QuerySet[Impact]:
    counting = work.impacts.exclude(nonconformity__state=Nonconformity.State.WITHDRAWN)
    return counting.select_related("nonconformity")


def _decision_in(impact: Impact) -> str:
    """“It stands” waits for a re-evaluation that may overturn it."""
    is_pending = impact.nonconformity.error and not impact.effect
    return "" if is_pending and impact.decision == Decision.STANDS else impact.decision


def _has_another_result(work: Any, original: Any) -> bool:
    return bool(work.is_open and work.record and not work.record.says_the_same_as(original.record))


def is_in_doubt(work: Any) -> bool:
    return any(each.is_doubt for each in rulings_on(work)) or has_lost_its_verification(work)


def has_lost_its_verification(work: Any) -> bool:
    """A measurement whose electrode's verification has fallen, and that nobody has let stand."""
    if not isinstance(work, Measurement) or work.lost_verification is None:
        return False
    return not _impacts_on(work).filter(decision=Decision.STANDS).exists()


def doubts_about(electrode: Electrode) -> list[Ruling]:
    """Those on the verification by which it is in date."""
    latest = verification_of(electrode, electrode.verified_on)
    return [each for each in rulings_on(latest) if each.is_doubt] if latest else []


def doubted_among(electrodes: Collection[Electrode]) -> Iterator[Electrode]:
    against = Impact.objects.exclude(nonconformity__state=Nonconformity.State.WITHDRAWN).exclude(
        decision=Decision.STANDS
    )
    listed = against.filter(verification__electrode__in=electrodes)
    keys = set(listed.values_list("verification__electrode", flat=True))
    return (each for each in electrodes if each.pk in keys and doubts_about(each))


def objections_to(work: Any) -> Iterator[str]:
    for ruling in (each for each in rulings_on(work) if each.is_doubt):
        if ruling.decision and ruling.way != Way.VERIFICATION:
            remedy = _("Void this record, unless a quality manager decides that it stands.")
        elif ruling.nonconformity.is_open:
            remedy = _("A quality manager must first decide that it stands.")
        else:
            remedy = _("A quality manager must reopen that, and decide that it stands.")
        yield f"{ruling.sentence} {remedy}"


def quarantines_overruled_for(work: Any) -> Iterator[int]:
    """A quarantine also covers work from before it was reported, which a manager may let stand."""
    for nonconformity in (each.nonconformity for each in rulings_on(work) if not each.is_doubt):
        if work.work_day <= Lab.current().day_of(Entry.objects.first_of(nonconformity).at):
            yield from holds.entries_of(nonconformity).values_list("pk", flat=True)


def ignores_the_error(work: Any) -> bool:
    """An ordered amendment that repeats a result which the error would change."""
    if not (work.is_open and work.record and work.amends):
        return False
    ordered = _impacts_on(work.amends).filter(decision=Decision.AMEND)
    changing = ordered.filter(effect=Impact.Effect.CHANGES)
    return changing.exists() and work.record.result == work.amends.record.result
