"""The lists that are exported but not imported."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from django.db.models import QuerySet
from django.utils.text import capfirst
from django.utils.timezone import localtime
from django.utils.translation import gettext as _

from labqms.audit.history import Event, describe
from labqms.lab.models import User, today
from labqms.languages.notation import day_in_name
from labqms.languages.phrases import of_field
from labqms.languages.retelling import days
from labqms.nonconformities.models import Nonconformity
from labqms.schedule.due import KINDS, STATUSES, Selection, falling_due
from labqms.signing.models import Document, DocumentKind, State
from labqms.verifications.models import Kind
from labqms.verifications.report import VERDICTS
from labqms.workbooks.tables import Column, Table, Value

CHUNK = 500


def _columns(**labels: Any) -> list[Column]:
    """Each is a label, or a label and its choices."""
    pairs = {name: each if isinstance(each, tuple) else (each, {}) for name, each in labels.items()}
    return [Column(name, label, dict(choices)) for name, (label, choices) in pairs.items()]


def _plain(title: Any, queryset: QuerySet, names: str) -> Table:
    fields: list[Any] = [queryset.model._meta.get_field(name) for name in names.split()]
    columns = [Column(f.name, capfirst(f.verbose_name), dict(f.flatchoices)) for f in fields]
    return Table(title, columns, queryset.values_list(*names.split()).iterator(CHUNK))


def of_customers(queryset: QuerySet) -> Table:
    return _plain(_("Customers"), queryset, "name code address delivery_address notes")


def of_people(queryset: QuerySet) -> Table:
    columns = _columns(
        name=_("Full name"),
        username=_("Login name"),
        position=_("Position"),
        email=_("E-mail"),
        roles=_("Roles"),
        authorisations=_("Authorisations"),
        access_until=_("Access until"),
        is_active=_("Account is open"),
    )
    rows = (
        (
            p.name,
            p.username,
            p.position,
            p.email,
            p.roles,
            _authorisations(p),
            p.access_until,
            p.has_access,
        )
        for p in queryset
    )
    return Table(_("People"), columns, rows)


def _authorisations(person: Any) -> str:
    return "\n".join(
        f"{each.get_activity_display()}: {day_in_name(each.valid_from)} – "
        f"{day_in_name(each.valid_until) if each.valid_until else ''}".strip()
        for each in person.authorisations.all()
        if not each.is_withdrawn
    )


def of_documents(queryset: QuerySet) -> Table:
    columns = _columns(
        number=_("Number"),
        kind=(_("Kind"), DocumentKind.choices),
        concerns=_("Concerns"),
        issued_on=_("Issued on"),
        status=(_("Status"), Document.Status.choices),
    )
    stored = queryset.values_list(*(column.name for column in columns)).iterator(CHUNK)
    rows = ((number, kind, days(concerns), *rest) for number, kind, concerns, *rest in stored)
    return Table(_("Documents"), columns, rows)


def of_verifications(queryset: QuerySet) -> Table:
    columns = _columns(
        id=_("Number"),
        work_day=_("Day of the work"),
        serial=_("Serial number"),
        model=_("Model"),
        kind=(_("Kind"), Kind.choices),
        verifier=_("Verifier"),
        verdict=(_("Verdict"), {key: badge.text for key, badge in VERDICTS.items()}),
        state=(_("State"), State.choices),
        resistance_mohm=_("Resistance, MΩ"),
        potential_mv=_("Mean potential, mV"),
        slope_mv_per_px=_("Slope, mV/pX"),
    )
    return Table(_("Verifications"), columns, map(_verification, queryset.iterator(CHUNK)))


def _verification(work: Any) -> Sequence[Value]:
    operations = work.record.result["operations"] if work.record else {}
    figures = (("resistance", "mohm"), ("potential", "mean_mv"), ("slope", "mv_per_px"))
    return (
        *(work.pk, work.work_day, work.electrode.serial, work.electrode.datasheet.model),
        *(work.kind, work.verifier.name, work.verdict, work.state),
        *(operations.get(operation, {}).get(name) for operation, name in figures),
    )


def of_measurements(queryset: QuerySet) -> Table:
    columns = _columns(
        id=_("Number"),
        work_day=_("Day of the work"),
        samples=_("Samples"),
        customer=_("Customer"),
        electrode=_("Electrode"),
        verifier=_("Measured by"),
        state=(_("State"), State.choices),
    )
    rows = (
        (
            *(work.pk, work.work_day, "; ".join(s.name for s in work.samples.all() if s.name)),
            *(
                work.customer and work.customer.name,
                str(work.electrode),
                work.verifier.name,
                work.state,
            ),
        )
        for work in queryset.iterator(CHUNK)
    )
    return Table(_("Sample measurements"), columns, rows)


def of_imports(queryset: QuerySet) -> Table:
    table = _plain(
        _("Imports"), queryset, "imported_at id name kind imported_by new changed unchanged"
    )
    rows: Any = table.rows
    return Table(table.title, table.columns, ((localtime(at), *rest) for at, *rest in rows))


def of_nonconformities(queryset: QuerySet) -> Table:
    columns = _columns(
        number=_("Number"),
        item=_("Item"),
        kind=(_("What happened"), Nonconformity.Kind.choices),
        found_on=_("Found on"),
        description=_("What was found"),
        last_good_on=_("Last good result"),
        affected=_("Work affected"),
        cause=_("Cause"),
        state=(_("State"), Nonconformity.State.choices),
        closed_on=_("Closed on"),
    )
    rows = (
        (
            each.code,
            str(each.item),
            *(of_field(each, c.name, getattr(each, c.name)) for c in columns[2:]),
        )
        for each in queryset
    )
    return Table(_("Nonconformities"), columns, rows)


def of_the_schedule(selection: Selection) -> Table:
    columns = _columns(
        due=_("Due on"),
        status=(_("Status"), {key: badge.text for key, badge in STATUSES.items()}),
        kind=(_("Kind"), KINDS),
        name=_("Name"),
        serial=_("Serial number"),
        owner=_("Owner"),
        location=_("Location"),
        person=_("Responsible"),
        planned=_("Planned for"),
    )
    day = today()
    names: dict[int | None, str] = dict(User.objects.values_list("pk", "name"))
    rows = (
        (
            *(item.due, item.status_on(day), item.kind, item.name, item.serial),
            *(item.owner, item.location, names.get(item.person), item.plan and item.plan[1]),
        )
        for item in falling_due(day, selection)
    )
    return Table(_("Schedule"), columns, rows)


def of_the_trail(queryset: QuerySet) -> Table:
    columns = _columns(
        seq=_("Entry"),
        at=_("Time at the lab"),
        actor=_("Who"),
        action=_("Action"),
        kind=_("Kind of record"),
        record=_("Record"),
        changes=_("Changes"),
        reason=_("Reason"),
        hash=_("SHA-256"),
    )
    return Table(_("Audit trail"), columns, _entries(queryset))


def _entries(queryset: QuerySet) -> Iterator[Sequence[Value]]:
    entries = queryset.iterator(CHUNK)
    while chunk := list(islice(entries, CHUNK)):
        for event in describe(chunk):
            entry = event.entry
            yield (
                *(entry.seq, localtime(entry.at), event.actor, event.action, event.noun),
                *(event.label, "\n".join(_changes(event)), event.reason, entry.hash),
            )


def _changes(event: Event) -> Iterator[str]:
    for each in event.differences:
        before = f"{each.before.text} → " if each.before else ""
        yield f"{each.label}: {before}{each.after.text if each.after else '–'}"
