"""What an assessor would pick up in the records. Each finding leads to where it is put right."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.timezone import localtime
from django.utils.translation import gettext as _

from labqms.assessment import checks
from labqms.assessment.models import CheckRun
from labqms.audit import clock
from labqms.backups.models import Backup
from labqms.electrodes.models import DataSheet, Electrode
from labqms.jobs.services import given_up
from labqms.lab.models import Activity, Authorisation, Lab, User
from labqms.measurements.models import Measurement
from labqms.nonconformities.doubts import has_lost_its_verification
from labqms.nonconformities.holds import holds_on
from labqms.nonconformities.models import Impact, Nonconformity
from labqms.nonconformities.repeats import is_outstanding
from labqms.schedule.authorisations import ends_of_authorisations, in_force
from labqms.schedule.due import Due, Selection, falling_due
from labqms.schedule.outlook import Need, Stock
from labqms.sdk.registry import catalogue
from labqms.signing.models import Document, Restore, State
from labqms.signing.models.work import OPEN
from labqms.standards.kinds import PREPARED, Kind
from labqms.standards.models import Standard, Status
from labqms.trends import histories
from labqms.verifications.models import Verification

SHOWN = 30
LEFT_OPEN = timedelta(days=30)
AUDIT_CHECK_LASTS, BACKUP_LASTS = timedelta(days=2), timedelta(days=7)
FAILURES_COUNT_FOR, SAMPLES_COUNT_FOR = timedelta(days=30), timedelta(days=366)
CHECKED_KINDS = (Kind.ION_METER, Kind.REFERENCE_ELECTRODE)


class Item(NamedTuple):
    label: str
    url: str
    fix: str = ""
    """The form that puts it right, where only a manager can open that."""


@dataclass(frozen=True)
class Finding:
    text: str
    items: list[Item]
    """The first few."""
    count: int
    is_serious: bool = True

    @property
    def more(self) -> int:
        return self.count - len(self.items)


def _page_of(record: Any) -> str:
    is_item = isinstance(record, Due)
    return str(record.url if is_item else record.audit_subject.get_absolute_url())


def _found(
    text: str,
    records: Iterable[Any],
    fix: Callable[[Any], str] = lambda record: "",
    is_serious: bool = True,
    page: Callable[[Any], str] = _page_of,
) -> Iterator[Finding]:
    every: Any = records if isinstance(records, QuerySet) else list(records)
    if count := every.count() if isinstance(every, QuerySet) else len(every):
        items = [Item(str(each), page(each), fix(each)) for each in every[:SHOWN]]
        yield Finding(text, items, count, is_serious)


def _one(text: str, label: str, url: str, is_serious: bool = True) -> Finding:
    return Finding(text, [Item(label, url)], 1, is_serious)


def _at(url_name: str) -> Callable[[Any], str]:
    return lambda record: reverse(url_name, args=[record.pk])


def _in_service() -> QuerySet[Standard]:
    return Standard.objects.filter(status=Status.IN_SERVICE).exclude(kind__in=PREPARED)


def _works(**where: Any) -> Iterator[QuerySet]:
    for model in (Verification, Measurement):
        yield model.objects.filter(**where).select_related("electrode__datasheet")


def _overdue(kind: str, today: date) -> list[Any]:
    return falling_due(today, Selection(kind, until=today - timedelta(days=1)))


def of_people(lab: Lab, today: date) -> Iterator[Finding]:
    lapsed = (each for each, end in ends_of_authorisations(today) if end < today)
    renew = _at("lab:authorisation")
    yield from _found(_("The authorisation has lapsed"), lapsed, lambda each: renew(each.person))
    granted = in_force()
    covered = {(each.person_id, each.activity == Activity.VERIFY) for each in granted}
    never = (
        person
        for person in User.objects.with_access()
        if (person.is_verifier and (person.pk, True) not in covered)
        or (person.is_approver and (person.pk, False) not in covered)
    )
    yield from _found(_("Has a role, but no authorisation for it"), never, renew, is_serious=False)
    yield from _found(
        _("The authorisation cites no evidence"),
        (each for each in granted if each.covers(today) and not each.evidence),
        lambda each: reverse("lab:authorisation", args=[each.person_id, each.pk]),
    )
    cover = Authorisation.objects.filter(
        Q(valid_until=None) | Q(valid_until__gte=OuterRef("work_day")),
        person=OuterRef("verifier"),
        activity=Activity.VERIFY,
        is_withdrawn=False,
        valid_from__lte=OuterRef("work_day"),
    )
    for works in _works(state=State.APPROVED):
        uncovered = works.filter(~Exists(cover))
        yield from _found(_("No authorisation now covers the day of this work"), uncovered)


def of_conditions(lab: Lab, today: date) -> Iterator[Finding]:
    stock = Stock(today)
    lacking = (Kind(k) for k in (Kind.ROOM_METER, Kind.THERMOMETER) if not stock.meeting(Need(k)))
    for kind in lacking:
        url = f"{reverse('standards:list')}?kind={kind}"
        yield _one(_("The lab has none that can be used"), str(kind.label), url)


def of_equipment(lab: Lab, today: date) -> Iterator[Finding]:
    overdue = _in_service().filter(valid_until__lt=today)
    yield from _found(_("Overdue, but still in service"), overdue)
    own = Electrode.objects.filter(owner=None).select_related("datasheet")
    yield from _found(_("The lab's own electrode is overdue"), own.with_status("overdue", today))
    yield from _found(
        _("In service, but lacks figures or a certificate"), _in_service().filter(is_complete=False)
    )
    unplaced = _in_service().filter(location="")
    yield from _found(_("Has no location"), unplaced, _at("standards:edit"), is_serious=False)


def of_nonconforming_work(lab: Lab, today: date) -> Iterator[Finding]:
    yield from _found(_("Open nonconformity"), Nonconformity.objects.filter(state="open"))
    report = _at("nonconformities:of-standard")
    unexplained = (
        standard
        for standard in Standard.objects.filter(status=Status.QUARANTINED).prefetch_related("log")
        if not any(each and not each.is_withdrawn for _entry, each in holds_on(standard))
    )
    yield from _found(_("In quarantine, with no nonconformity opened"), unexplained, report)
    limited = histories.with_history(Standard.objects.exclude(tolerance=None))
    unreported = (
        standard
        for standard in limited.exclude(status=Status.RETIRED)
        if histories.has_unreported_fault(standard, today)
    )
    text = _("Its last certificate is out of tolerance, with no nonconformity opened")
    yield from _found(text, unreported, report)
    ordered = Impact.objects.filter(nonconformity__state="closed").exclude(decision="stands")
    text = _("Its nonconformity is closed, but the decision has not been carried out")
    yield from _found(text, filter(is_outstanding, ordered))
    fallen = (State.VOID, State.SUPERSEDED)
    voided = Verification.objects.filter(state__in=fallen, record__documents__isnull=False)
    measured = Measurement.objects.filter(
        electrode__in=voided.values("electrode"),
        state=State.APPROVED,
        work_day__gte=today - SAMPLES_COUNT_FOR,
    ).select_related("electrode__datasheet", "record")
    text = _("Measured under a verification that no longer stands")
    yield from _found(text, filter(has_lost_its_verification, measured))


def of_checks(lab: Lab, today: date) -> Iterator[Finding]:
    yield from _found(_("The check is overdue"), _overdue("check", today))
    unchecked = _in_service().filter(kind__in=CHECKED_KINDS).exclude(checks__is_retired=False)
    yield from _found(
        _("Has no intermediate check"), unchecked, _at("trends:check"), is_serious=False
    )


def of_traceability(lab: Lab, today: date) -> Iterator[Finding]:
    standards = _in_service().prefetch_related("certificates")
    current = [each for standard in standards if (each := standard.certificate_on(today))]

    def edit(certificate: Any) -> str:
        return reverse("standards:certificate", args=[certificate.standard_id, certificate.pk])

    yield from _found(_("The certificate has no scan"), (c for c in current if not c.scan), edit)
    untraced = (each for each in current if not each.traceability)
    yield from _found(_("The certificate's traceability is not entered"), untraced, edit)


def of_records(lab: Lab, today: date) -> Iterator[Finding]:
    for works in _works(state__in=OPEN, work_day__lt=today - LEFT_OPEN, amends=None):
        yield from _found(_("Left unfinished for more than 30 days"), works, is_serious=False)


def of_trends(lab: Lab, today: date) -> Iterator[Finding]:
    text = _("The electrode will probably fail before it is due")
    yield from _found(
        text, histories.drifting_electrodes(), page=_at("trends:electrode"), is_serious=False
    )
    drifting = (each for each, series in histories.of_standards_at_hand() if series.will_fail)
    text = _("The standard will probably fail before it is due")
    yield from _found(text, dict.fromkeys(drifting), page=_at("trends:standard"), is_serious=False)


def of_reports(lab: Lab, today: date) -> Iterator[Finding]:
    if not lab.accreditation:
        text = _("Documents cite no accreditation")
        yield from _found(text, [lab], lambda lab: reverse("lab:lab-edit"), is_serious=False)
    yield from _found(
        _("Its PDF could not be made"), Document.objects.stalled(), page=Document.get_absolute_url
    )


def of_limits(lab: Lab, today: date) -> Iterator[Finding]:
    in_use = DataSheet.objects.filter(
        pk__in=Electrode.objects.filter(is_retired=False).values("datasheet")
    )
    lacking = (sheet for sheet in in_use if sheet.gaps)
    edit = _at("electrodes:datasheet-edit")
    yield from _found(
        _("The data sheet lacks limits or their source"), lacking, edit, is_serious=False
    )


def of_amendments(lab: Lab, today: date) -> Iterator[Finding]:
    for works in _works(state__in=OPEN, amends__isnull=False):
        yield from _found(_("An amendment is not finished"), works, is_serious=False)


def of_software(lab: Lab, today: date) -> Iterator[Finding]:
    audit, url = CheckRun.last(CheckRun.Kind.AUDIT), reverse("assessment:checks")
    if audit and not audit.has_passed:
        yield _one(_("The last audit check failed"), _when(audit.at), url)
    elif audit is None or audit.at < clock.now() - AUDIT_CHECK_LASTS:
        yield _one(_("The audit trail has not been checked lately"), _("Check it now"), url)
    if (run := checks.current_self_check()) is None:
        yield _one(_("These versions have had no self-check"), _("Run it now"), url)
    elif not run.has_passed:
        yield _one(_("The self-check failed"), _when(run.at), url)
    faulty = (plugin.name for plugin in catalogue().plugins if plugin.faults)
    yield from _found(_("The plugin is faulty"), faulty, page=lambda name: reverse("lab:plugins"))
    if restore := Restore.objects.unconfirmed().first():
        when = _when(restore.restored_at)
        yield _one(_("A restore awaits confirmation"), when, restore.get_absolute_url())
    backup = Backup.objects.first()
    if backup is None or backup.at < clock.now() - BACKUP_LASTS:
        last = _when(backup.at) if backup else _("None yet.")
        yield _one(_("No backup has been taken lately"), last, f"{url}#backups")
    if count := given_up().filter(created_at__gte=clock.now() - FAILURES_COUNT_FOR).count():
        failed = f"{reverse('assessment:jobs')}?state=failed"
        yield _one(_("Background jobs have failed"), str(count), failed, is_serious=False)


def _when(moment: Any) -> str:
    return date_format(localtime(moment), "DATETIME_FORMAT")


def of_actions(lab: Lab, today: date) -> Iterator[Finding]:
    yield from _found(_("The action is overdue"), _overdue("action", today))
    unexplained = Nonconformity.objects.filter(state="open", cause="")
    yield from _found(_("The cause is not recorded"), unexplained, is_serious=False)
