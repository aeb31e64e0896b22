"""Work that a manager ordered repeated. A repeat is owed until later, sound work answers it."""

import json
from collections.abc import Iterable
from datetime import date
from typing import Any

from labqms.audit.models import Entry
from labqms.electrodes.models import Electrode
from labqms.electrodes.services import record_findings
from labqms.lab.models import Lab
from labqms.measurements.models import Measurement
from labqms.nonconformities.doubts import rulings_on
from labqms.nonconformities.models import Impact, Nonconformity
from labqms.signing.models import State
from labqms.traceability.reliance import STANDING
from labqms.verifications.models import Verification
from labqms.verifications.standing import CERTIFYING, order_of_work

Decision = Impact.Decision
RECALL = ("recall_on", "recall_made_on", "recall_after")


def is_outstanding(impact: Impact) -> bool:
    """Its decision has yet to be carried out. A retired electrode is not verified again."""
    if impact.decision != Decision.REPEAT:
        return impact.decision in (Decision.AMEND, Decision.VOID) and impact.work.state in STANDING
    if impact.verification and impact.verification.electrode.is_retired:
        return False
    return repeat_of(impact) is None


def repeat_of(impact: Impact) -> Any:
    """The approved work that has answered the order, if any has."""
    if impact.decision != Decision.REPEAT:
        return None
    if impact.verification:
        return next(iter(_sound(impact, _verified_again(impact.verification))), None)
    assert impact.measurement
    return _measured_again(impact, impact.measurement)


def _sound(impact: Impact, works: Iterable[Any]) -> Iterable[Any]:
    """An amendment is no repeat, and nor is work that the same fault has touched."""
    for work in works:
        doubting = (each.nonconformity for each in rulings_on(work) if each.is_doubt)
        if work.original != impact.work.original and impact.nonconformity not in doubting:
            yield work


def _verified_again(first: Verification) -> Iterable[Verification]:
    kinds = CERTIFYING if first.kind in CERTIFYING else [first.kind]
    approved = first.electrode.verifications.filter(state=State.APPROVED)
    for work in sorted(approved.select_related("record"), key=order_of_work):
        answers = work.verdict == "unfit" or (work.verdict == "fit" and work.kind in kinds)
        # Older work does not become a repeat by having its day amended.
        begun = min(order_of_work(work), order_of_work(work.original))
        if answers and begun > order_of_work(first):
            yield work


def _measured_again(impact: Impact, first: Measurement) -> Measurement | None:
    """Samples are known by their names, which may come back in several measurements."""
    later = Measurement.objects.filter(
        state=State.APPROVED,
        customer=first.customer,
        electrode__datasheet__electrode_type=first.electrode.datasheet.electrode_type,
        work_day__gte=max(first.work_day, impact.nonconformity.found_on),
    )
    owed = _sample_names(first)
    begun_later = (each for each in later.order_by("pk") if each.original.pk > first.original.pk)
    for work in _sound(impact, begun_later):
        if not (owed := owed - _sample_names(work)):
            return work
    return None


def _sample_names(work: Measurement) -> set[str]:
    return {sample.name.casefold() for sample in work.samples.exclude(name="")}


def orders_for(electrode: Electrode) -> list[Impact]:
    """The repeats that make it due."""
    ordered = Impact.objects.filter(
        verification__electrode=electrode,
        verification__kind__in=CERTIFYING,
        decision=Decision.REPEAT,
    ).exclude(nonconformity__state=Nonconformity.State.WITHDRAWN)
    return [each for each in ordered if repeat_of(each) is None]


def settle(electrode: Electrode, **signal: Any) -> None:
    """Call it inside each change to a decision on its verifications, or to those themselves."""
    electrode.refresh_from_db()
    ordered_on = min(map(_ordered_on, orders_for(electrode)), default=None)
    record_findings(electrode, repeat_on=ordered_on, **_recall_before_an_order(electrode))


def settle_all(nonconformity: Nonconformity, besides: Iterable[Impact] = ()) -> None:
    ordered = nonconformity.impacts.filter(decision=Decision.REPEAT).select_related("verification")
    works = (each.verification for each in (*ordered, *besides) if each.verification)
    for electrode in Electrode.objects.in_bulk({work.electrode_id for work in works}).values():
        settle(electrode)


def _ordered_on(impact: Impact) -> date:
    order = _last_to_set(impact, '"decision":')
    return Lab.current().day_of(order.at) if order else impact.work.work_day


def _recall_before_an_order(electrode: Electrode) -> dict[str, date | None]:
    """Version 1 of the data holds an order as a recall, made in the decision's own change."""
    entry = electrode.recall_on and _last_to_set(electrode, '"recall_on":')
    if not entry or electrode.recall_on != electrode.recall_made_on:
        return {}
    earlier = Entry.objects.filter(seq__lt=entry.seq).order_by("seq")
    cause = earlier.exclude(model=entry.model).last()
    if cause is None or cause.model != Impact._meta.label_lower:
        return {}
    if Impact.objects.get(pk=cause.object_id or 0).nonconformity.code != entry.reason:
        return {}
    before = json.loads(entry.before)
    return {n: before[n] and date.fromisoformat(before[n]) for n in RECALL if n in before}


def _last_to_set(record: Any, key: str) -> Entry | None:
    return Entry.objects.of(record).filter(after__contains=key).order_by("seq").last()
