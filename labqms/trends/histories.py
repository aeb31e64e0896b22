"""The series that an electrode or a standard has."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import F, QuerySet
from django.utils.translation import gettext_lazy as _

from labqms.audit.models import Entry
from labqms.electrodes.models import Electrode
from labqms.metrology import Limits
from labqms.nonconformities.models import Nonconformity
from labqms.procedure import parse_record
from labqms.signing.models import State
from labqms.standards.kinds import PREPARED, Kind
from labqms.standards.models import Certificate, IntermediateCheck, LogEntry, Standard, Status
from labqms.standards.models.checks import is_out_of_tolerance, value_in
from labqms.trends.series import Point, Series
from labqms.verifications.report import MOHM, MV, MV_PER_PX

# By operation: the figure in a result, and its title and unit.
FIGURES = {
    "slope": ("mv_per_px", _("Slope"), MV_PER_PX),
    "potential": ("error_mv", _("Potential, as its error from the nominal one"), MV),
    "resistance": ("mohm", _("Resistance"), MOHM),
}


def of_electrode(electrode: Electrode) -> list[Series]:
    """From its approved verifications, against the limits by which it was last judged."""
    approved = electrode.verifications.filter(state=State.APPROVED).select_related("record")
    works: list[Any] = list(approved.order_by("work_day", "pk"))
    if not works:
        return []
    sheet = parse_record(works[-1].record.content).datasheet
    limits = {
        "slope": sheet.slope_limits,
        "potential": sheet.potential and Limits.around(Decimal(), sheet.potential.limit_mv),
        "resistance": sheet.rated_resistance and sheet.rated_resistance.limits,
    }
    due_on = None if electrode.is_retired else electrode.due_on
    every = (
        Series(name, title, unit, list(_points(works, name, key)), limits[name] or Limits(), due_on)
        for name, (key, title, unit) in FIGURES.items()
    )
    return [series for series in every if series.points]


def _points(works: list[Any], operation: str, key: str) -> Iterator[Point]:
    for work in works:
        figures = work.record.result["operations"][operation]
        if key in figures:
            value = Decimal(repr(figures[key]))
            yield Point(work.work_day, value, figures.get("expanded"), work.get_absolute_url())


def with_history(standards: QuerySet[Standard]) -> QuerySet[Standard]:
    loaded = standards.select_related("tolerance")
    return loaded.prefetch_related("certificates", "log", "checks__results")


def of_standard(standard: Standard) -> list[Series]:
    checks = [of_check(check) for check in standard.checks.all()]
    return checks if standard.is_prepared else [of_calibrations(standard), *checks]


def of_calibrations(standard: Standard) -> Series:
    dated = [
        each for each in standard.certificates.all() if each.issued_on and not each.is_withdrawn
    ]
    dated.sort(key=lambda each: (each.issued_on, each.pk))
    tolerance = getattr(standard, "tolerance", None)
    units = [each.unit for each in dated if each.value is not None]
    unit = tolerance.unit if tolerance else units[-1] if units else ""
    points = [point for each in dated if (point := _certified(each, unit))]
    limits = tolerance.limits if tolerance else Limits()
    due_on = _due_on(standard)
    return Series("value", _("Calibrations"), unit, points, limits, due_on, *_upkeep(standard))


def has_unreported_fault(standard: Standard, today: date) -> bool:
    """Its certificate is out of tolerance, and no nonconformity has been opened since."""
    certificate = standard.certificate_on(today)
    return certificate is not None and is_unreported(certificate)


def is_unreported(certificate: Certificate) -> bool:
    """A nonconformity about something else counts only if this certificate was known by then."""
    if not is_out_of_tolerance(certificate):
        return False
    since = certificate.standard.nonconformities.filter(
        found_on__gte=certificate.issued_on or date.min
    ).exclude(state=Nonconformity.State.WITHDRAWN)
    entered = Entry.objects.first_of(certificate).seq
    return not any(
        each.kind == Nonconformity.Kind.OUT_OF_TOLERANCE
        or Entry.objects.first_of(each).seq > entered
        for each in since
    )


def _certified(certificate: Certificate, unit: str) -> Point | None:
    if (value := value_in(unit, certificate)) is None or certificate.issued_on is None:
        return None
    scale = value / certificate.value if value else 1
    expanded = float(certificate.absolute * scale) if certificate.absolute else None
    return Point(certificate.issued_on, value, expanded)


def of_check(check: IntermediateCheck) -> Series:
    results = reversed([each for each in check.results.all() if not each.is_withdrawn])
    points = [Point(each.day, each.value) for each in results if each.unit == check.unit]
    standard = check.standard
    due_on = None if check.is_retired else _due_on(standard, check.due_on)
    key = f"check-{check.pk}"
    return Series(key, check.name, check.unit, points, check.limits, due_on, *_upkeep(standard))


def _due_on(standard: Standard, otherwise: date | None = None) -> date | None:
    return None if standard.status == Status.RETIRED else standard.valid_until or otherwise


def _upkeep(standard: Standard) -> tuple[date | None, bool]:
    """The day of its last repair, and whether it is in quarantine."""
    repairs = (each for each in standard.log.all() if each.event == LogEntry.Event.REPAIR)
    repaired_on = max((each.day for each in repairs if not each.is_withdrawn), default=None)
    return repaired_on, standard.is_in_doubt_on(date.max)


def drifting_electrodes() -> QuerySet[Electrode]:
    """Those that will probably fail before they are due."""
    drifting = Electrode.objects.filter(is_retired=False, crossing__day__lt=F("due_on"))
    return drifting.select_related("datasheet", "owner", "crossing").order_by("crossing__day", "pk")


def of_standards_at_hand() -> Iterator[tuple[Standard, Series]]:
    """A CRM is certified once, which makes no chart."""
    at_hand = Standard.objects.filter(status__in=[Status.IN_SERVICE, Status.QUARANTINED])
    for standard in with_history(at_hand.exclude(kind__in=PREPARED, checks=None)):
        least = 2 if standard.kind == Kind.CRM and not standard.checks.all() else 1
        yield from ((standard, s) for s in of_standard(standard) if len(s.points) >= least)
