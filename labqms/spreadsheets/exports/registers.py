"""The three registers, under the fields that their importers read."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from django.db.models import QuerySet

from labqms.electrodes.models.electrode import status_of
from labqms.lab.models import today
from labqms.languages.notation import SYMBOLS, symbol
from labqms.signing.models import Document, DocumentKind, State
from labqms.spreadsheets.fields import Field
from labqms.spreadsheets.importers import datasheets, electrode_fields, electrodes, standard_fields
from labqms.spreadsheets.importers.standards import StandardImporter
from labqms.verifications.models import Verification
from labqms.workbooks.tables import Table, Value

CHUNK = 2000


def _table(title: Any, fields: Sequence[Field], rows: Any) -> Table:
    columns = [field.as_column() for field in fields]
    symbols = {unit: symbol(unit) for unit in SYMBOLS}
    return Table(
        title, [replace(c, choices=symbols) if c.name == "unit" else c for c in columns], rows
    )


def of_electrodes(queryset: QuerySet) -> Table:
    return _table(
        electrodes.ElectrodeImporter.title, electrode_fields.EXPORTED, _electrodes(queryset)
    )


def _electrodes(queryset: QuerySet) -> Iterator[Sequence[Value]]:
    day, certificates = today(), _certificates()
    rows = queryset.values_list(
        *("serial", "datasheet__model", "datasheet__manufacturer", "datasheet__electrode_type"),
        *("owner__name", "location", "pk", "fit_on", "earlier_verified_on", "earlier_certificate"),
        *("due_on", "is_retired", "is_unfit", "notes"),
    )
    for *named, pk, fit_on, verified_on, number, due, is_retired, is_unfit, notes in rows.iterator(
        CHUNK
    ):
        if fit_on and (not verified_on or verified_on <= fit_on):
            verified_on, number = fit_on, certificates.get((pk, fit_on))
        status = status_of(is_retired, is_unfit, due, day)
        yield *named, verified_on, number, None if is_retired else due, status, notes


def _certificates() -> dict[tuple[int, Any], str]:
    """The number of the certificate issued here, by electrode and day of the work."""
    issued = Document.objects.filter(kind=DocumentKind.CERTIFICATE)
    numbers = dict(issued.values_list("record", "number"))
    approved = Verification.objects.filter(state=State.APPROVED).order_by("pk")
    works = approved.values_list("electrode", "work_day", "record")
    return {(pk, day): numbers[record] for pk, day, record in works if record in numbers}


def of_datasheets(queryset: QuerySet) -> Table:
    rows = queryset.values_list(*(field.name for field in datasheets.STORED))
    return _table(datasheets.DataSheetImporter.title, datasheets.STORED, rows.iterator(CHUNK))


def of_standards(queryset: QuerySet) -> Table:
    return _table(StandardImporter.title, standard_fields.EXPORTED, _standards(queryset))


def _standards(queryset: QuerySet) -> Iterator[Sequence[Value]]:
    day = today()
    loaded = queryset.select_related("preparation").prefetch_related("certificates")
    for standard in loaded.iterator(CHUNK):
        certified: dict[str, Any] = dict.fromkeys(each.name for each in standard_fields.CERTIFICATE)
        if standard.is_prepared:
            certified |= {
                "name": standard.title,
                "calibrated": standard.preparation.prepared_on,
                "valid_until": standard.valid_until,
            }
            certified |= {"value": standard.mol_per_l, "unit": standard.mol_per_l and "mol/L"}
        elif certificate := standard.certificate_on(day):
            stored = {"certificate": "number", "calibrated": "issued_on"}
            certified = {name: getattr(certificate, stored.get(name, name)) for name in certified}
            if certificate.expanded is None:
                certified["is_relative"] = None
        yield [
            certified[field.name] if field.name in certified else getattr(standard, field.name)
            for field in standard_fields.EXPORTED
        ]
