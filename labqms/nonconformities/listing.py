"""Keeps a nonconformity's list of work whole."""

from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Q
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from labqms.audit.bulk import save_all
from labqms.audit.models import Entry
from labqms.languages import phrases
from labqms.measurements.models import Measurement
from labqms.nonconformities.models import Impact, Nonconformity
from labqms.standards.models import CheckResult, IntermediateCheck, Standard
from labqms.standards.models.checks import is_out_of_tolerance
from labqms.traceability.reliance import (
    Reliance,
    measurements_bereft_of,
    standards_behind,
    work_exposed_in,
)
from labqms.verifications.models import Verification

Key = tuple[type[Verification] | type[Measurement], int | None]
AMEND, STANDS = Impact.Decision.AMEND, Impact.Decision.STANDS


class GoodResult(NamedTuple):
    day: date
    text: str


def good_results(
    standard: Standard, until: date, only: IntermediateCheck | None = None
) -> list[GoodResult]:
    """Its certificates within tolerance and its passed checks, the newest first."""
    certificates = standard.certificates.filter(is_withdrawn=False, issued_on__lte=until)
    checks = [only] if only else standard.checks.all()
    results = CheckResult.objects.filter(
        intermediate_check__in=checks, is_withdrawn=False, day__lte=until
    ).select_related("intermediate_check")
    found = [
        *(
            (each.issued_on, _("certificate %(number)s") % {"number": each.number})
            for each in certificates
            if not is_out_of_tolerance(each)
        ),
        *((each.day, each.intermediate_check.name) for each in results if each.has_passed),
    ]
    return sorted(
        (GoodResult(day, f"{date_format(day)}: {what}") for day, what in found if day), reverse=True
    )


def unlisted(nonconformity: Nonconformity) -> list[Reliance]:
    """Work typed in late, say, or listed work that turns out to rely on the item in a new way."""
    impacts = _impacts(nonconformity)
    amendments = set(_amendments(impacts))
    found = []
    for each in _exposed(nonconformity):
        # Samples need no decision of their own on account of a verification that stands.
        through = Verification, each.through
        if through in amendments or (through in impacts and impacts[through].decision == STANDS):
            each.through = None
        key = each.model, each.pk
        is_covered = key in amendments or (key in impacts and _covers(impacts[key], each))
        if (each.is_direct or each.solutions or each.through) and not is_covered:
            found.append(each)
    return found


def _exposed(nonconformity: Nonconformity) -> list[Reliance]:
    if verification := nonconformity.verification:
        bereft = measurements_bereft_of(verification)
        return [Reliance(Measurement, each.pk, each.work_day, is_direct=True) for each in bereft]
    period = nonconformity.period
    return [
        each
        for each in work_exposed_in(period, nonconformity.item)
        if each.through
        or each.work_day != period.until
        or not _was_begun_afresh(nonconformity, each.model.objects.get(pk=each.pk))
    ]


def _was_begun_afresh(nonconformity: Nonconformity, work: Any) -> bool:
    """A fault can be found and mended in one day. Only the trail tells which work came after."""
    release = nonconformity.release
    if release is None or work.work_day != release.day:
        return False
    resumed, begun = map(Entry.objects.first_of, (release, work.original))
    return resumed.seq < begun.seq


def concerning(work: Any) -> Iterator[Nonconformity]:
    """Those whose item a frozen record relied on, listed or not.

    Once closed, one no longer concerns later work with solutions that a manager has released.
    """
    counting = Nonconformity.objects.exclude(state=Nonconformity.State.WITHDRAWN)
    if isinstance(work, Measurement):
        unfit = counting.filter(electrode=work.electrode, kind=Nonconformity.Kind.UNFIT)
        yield from (each for each in unfit if work.work_day in each.period)
    found_since = Q(found_on__gte=work.work_day) | Q(quarantine__day__gte=work.work_day)
    candidates = counting.filter(found_since | Q(state="open")).exclude(standard=None)
    if not candidates:
        return
    used = list(standards_behind(work))
    for each in candidates:
        relied = any(standard == each.standard and day in each.period for standard, day in used)
        if relied and not _was_begun_afresh(each, work):
            yield each


def _impacts(nonconformity: Nonconformity) -> dict[Key, Impact]:
    def key(impact: Impact) -> Key:
        if impact.verification_id:
            return Verification, impact.verification_id
        return Measurement, impact.measurement_id

    return {key(each): each for each in nonconformity.impacts.all()}


def _amendments(impacts: dict[Key, Impact]) -> Iterator[Key]:
    """Those that carry out a decision, or only reword what stands. Any other is new work."""
    for model in (Verification, Measurement):
        decisions = {pk: each.decision for (kind, pk), each in impacts.items() if kind is model}
        pairs = model.objects.exclude(amends=None).order_by("pk").values_list("pk", "amends")
        for pk, amends in pairs:
            decision = decisions.get(amends)
            if decision == AMEND or (decision == STANDS and _only_rewords(model, pk)):
                decisions.setdefault(pk, decision)
                yield model, pk


def _only_rewords(model: Any, pk: int) -> bool:
    work = model.objects.get(pk=pk)
    return work.record is None or work.record.says_the_same_as(work.amends.record)


def _covers(impact: Impact, way: Reliance) -> bool:
    return (
        impact.is_direct >= way.is_direct
        and set(impact.solutions.split(", ")) >= set(way.solutions)
        and bool(impact.through_id) >= bool(way.through)
    )


def add_unlisted(nonconformity: Nonconformity, only: Any = None) -> None:
    """Call it inside a change. A way is never dropped: the list says what was in doubt."""
    found, listed = unlisted(nonconformity)[::-1], _impacts(nonconformity)
    if only:
        found = [each for each in found if (each.model, each.pk) == (type(only), only.pk)]
    works = {
        model: model.objects.select_related("electrode__datasheet").in_bulk(
            [each.pk for each in found if each.model is model]
        )
        for model in (Verification, Measurement)
    }
    changed = []
    for each in found:
        impact = listed.get((each.model, each.pk)) or Impact(nonconformity=nonconformity)
        work = works[each.model][each.pk]
        if isinstance(work, Measurement):
            impact.measurement, impact.customer_id = work, work.customer_id
        else:
            impact.verification, impact.customer_id = work, work.electrode.owner_id
        impact.is_direct |= each.is_direct
        impact.solutions = ", ".join(
            sorted({*impact.solutions.split(", "), *each.solutions} - {""})
        )
        impact.through_id = impact.through_id or each.through
        impact.effect = impact.findings = ""
        changed.append((impact, phrases.RELIED_OTHERWISE if impact.pk else ""))
    save_all(changed)
