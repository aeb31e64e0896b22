"""From a standard up to the work that relied on it: CRM → solution → verification → samples.

Void and superseded work is left out, since nobody relies on it any more.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cache
from typing import Any

from django.db.models import Q, QuerySet

from labqms.electrodes.models import Electrode
from labqms.measurements.models import Measurement
from labqms.signing.models import DocumentKind, State
from labqms.signing.models.work import OPEN
from labqms.standards import usability
from labqms.standards.kinds import PREPARED
from labqms.standards.models import Preparation, Standard
from labqms.verifications.models import Verification
from labqms.verifications.standing import CERTIFYING, order_of_work, validity_on

CHUNK = 500
STANDING = (*OPEN, State.APPROVED)
LONGEST_VALIDITY = timedelta(days=366)


@dataclass(frozen=True)
class Period:
    """Both ends are included, and either may be open."""

    since: date | None = None
    until: date | None = None

    def __contains__(self, day: date) -> bool:
        return (self.since or date.min) <= day <= (self.until or date.max)

    def of(self, field: str) -> Q:
        ends = {f"{field}__gte": self.since, f"{field}__lte": self.until}
        return Q(**{lookup: day for lookup, day in ends.items() if day})


@dataclass
class Reliance:
    model: type[Verification] | type[Measurement]
    pk: int
    work_day: date
    is_direct: bool = False
    solutions: list[str] = field(default_factory=list)
    """The numbers of the solutions that came from the standard, or were made with it."""
    through: int | None = None
    """The verification that relied on the standard, under which the electrode was used."""


def work_done_in(period: Period, standard: Standard) -> list[Reliance]:
    """The work of that period, whenever the standard itself played its part. The newest first."""
    earliest = period.since and max(period.since, date.min + LONGEST_VALIDITY) - LONGEST_VALIDITY
    found = _relying(standard, Period(), Period(earliest, period.until))
    return [each for each in found if each.work_day in period]


def work_exposed_in(period: Period, item: Standard | Electrode) -> list[Reliance]:
    """The work that rests on how the item was in that period, even if it was done later."""
    if isinstance(item, Standard):
        return _relying(item, period, Period(period.since))
    made = Measurement.objects.filter(period.of("work_day"), electrode=item, state__in=STANDING)
    rows = made.values_list("pk", "work_day")
    return [Reliance(Measurement, pk, day, is_direct=True) for pk, day in rows]


def standards_behind(work: Any) -> Iterator[tuple[Standard, date]]:
    """All that a frozen record relied on, each with the day on which it played its part."""
    used = Standard.objects.filter(pk__in=work.record.content["about"]["roles"].values())
    for standard in usability.with_evidence(used):
        yield from usability.lineage(standard, work.work_day)


def certified(verifications: QuerySet[Verification]) -> QuerySet[Verification]:
    return verifications.filter(record__documents__kind=DocumentKind.CERTIFICATE)


def verification_of(electrode: Electrode, day: date | None) -> Verification | None:
    """The last one of that day whose certificate stands."""
    if day is None:
        return None
    of_that_day = electrode.verifications.filter(state=State.APPROVED, work_day=day)
    return max(certified(of_that_day), key=order_of_work, default=None)


def verification_behind(measurement: Measurement) -> Verification | None:
    """The approved one under which its electrode was used."""
    about = measurement.record and measurement.record.content["about"]
    day = _verified_on(about, measurement.electrode_id, measurement.work_day)
    return verification_of(measurement.electrode, day)


def measurements_resting_only_on(work: Any) -> list[Measurement]:
    """Those that would be left with no verification if this work were voided."""
    of_that_day = certified(work.electrode.verifications.filter(work_day=work.work_day))
    standing = list(of_that_day.filter(Q(state=State.APPROVED) | Q(amendments=work.pk)).distinct())
    return _measurements_under(work) if standing == [work] else []


def measurements_bereft_of(work: Any) -> list[Measurement]:
    """Those made under a verification that has been voided or amended away since."""
    if not isinstance(work, Verification) or work.state in STANDING:
        return []
    return [each for each in _measurements_under(work) if each.lost_verification == work]


def _measurements_under(verification: Verification) -> list[Measurement]:
    day = verification.work_day
    made = verification.electrode.measurements.filter(
        work_day__range=(day, day + LONGEST_VALIDITY), state__in=STANDING, record__isnull=False
    )
    return [each for each in made.select_related("record") if each.verified_on == day]


def with_work(reliances: list[Reliance]) -> list[tuple[Reliance, Any]]:
    loaded = {
        model: model.objects.select_related("electrode__datasheet", "record").in_bulk(
            [each.pk for each in reliances if each.model is model]
        )
        for model in (Verification, Measurement)
    }
    return [(each, loaded[each.model][each.pk]) for each in reliances]


def _relying(standard: Standard, used_in: Period, done_in: Period) -> list[Reliance]:
    solutions = _solutions_from(standard, used_in)
    verifications, measurements = (
        _using(model, standard, solutions, used_in, done_in)
        for model in (Verification, Measurement)
    )
    for pk, day, through in _under(verifications, done_in):
        measurements.setdefault(pk, Reliance(Measurement, pk, day)).through = through
    found = [*measurements.values(), *verifications.values()]
    return sorted(found, key=lambda each: (each.work_day, each.pk), reverse=True)


def _solutions_from(standard: Standard, period: Period) -> dict[int, str]:
    """The numbers, by key, of the solutions made with it in the period, and of their dilutions."""
    rows = Preparation.objects.values_list(
        "solution", "solution__serial", "prepared_on", "parent", "flask", "balance"
    )
    made = {row[0]: row[1:] for row in rows}

    @cache
    def descends(pk: int | None) -> bool:
        if pk not in made:
            return False
        _serial, day, *sources = made[pk]
        return (standard.pk in sources and day in period) or descends(sources[0])

    return {pk: made[pk][0] for pk in sorted(made) if descends(pk)}


def _using(
    model: Any, standard: Standard, solutions: dict[int, str], used_in: Period, done_in: Period
) -> dict[int, Reliance]:
    work, uses = model._meta.model_name, model.uses.rel.related_model.objects
    wanted = Q(standard=standard) | Q(standard__kind__in=PREPARED if solutions else ())
    uses = uses.filter(wanted, done_in.of(f"{work}__work_day"), **{f"{work}__state__in": STANDING})
    chosen: dict[int, set[int]] = {}
    for pk, day, used in uses.values_list(work, f"{work}__work_day", "standard").iterator(CHUNK):
        if used in solutions or (used == standard.pk and day in used_in):
            chosen.setdefault(pk, set()).add(used)
    found = {}
    for pk, day, about in _frozen(model.objects.all(), list(chosen)):
        # What was chosen for an operation that was never reached is not in the record.
        used = chosen[pk] & set(about["roles"].values()) if about else chosen[pk]
        if used:
            serials = [solutions[each] for each in sorted(used - {standard.pk})]
            found[pk] = Reliance(model, pk, day, standard.pk in used, serials)
    return found


def _under(verifications: dict[int, Reliance], period: Period) -> Iterator[tuple[int, date, int]]:
    """Each measurement made under one of these verifications: its key, its day and which."""
    approved = Verification.objects.filter(state=State.APPROVED, kind__in=CERTIFYING)
    measured = Measurement.objects.filter(period.of("work_day"), state__in=STANDING)
    rows = approved.filter(electrode__in=measured.values("electrode")).order_by("pk")
    certifying = {
        (electrode, day): pk
        for pk, electrode, day in rows.values_list("pk", "electrode", "work_day")
        if pk in verifications
    }
    electrodes = {electrode for electrode, _day in certifying}
    candidates = {pk: e for pk, e in measured.values_list("pk", "electrode") if e in electrodes}
    for pk, day, about in _frozen(measured, list(candidates)):
        verified_on = _verified_on(about, candidates[pk], day)
        if through := verified_on and certifying.get((candidates[pk], verified_on)):
            yield pk, day, through


def _verified_on(about: Any, electrode: int, day: date) -> date | None:
    if about:
        frozen = about["electrode"]["verified_on"]
        return date.fromisoformat(frozen) if frozen else None
    validity = validity_on(Electrode.objects.get(pk=electrode), day)
    return validity.verified_on if validity else None


def _frozen(works: QuerySet, keys: list[int]) -> Iterator[tuple[int, date, Any]]:
    """Each one's key and day, and the `about` of its record if it has one yet."""
    for start in range(0, len(keys), CHUNK):
        chunk = works.filter(pk__in=keys[start : start + CHUNK])
        for pk, day, content in chunk.values_list("pk", "work_day", "record__content_json"):
            yield pk, day, content and json.loads(content)["about"]
