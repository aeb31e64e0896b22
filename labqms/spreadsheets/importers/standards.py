from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from labqms.audit.models import AuditedModel
from labqms.lab.models import User
from labqms.lab.services import refuse_future
from labqms.languages import phrases
from labqms.languages.notation import stored_symbol, symbol
from labqms.procedure.validity import months_after
from labqms.spelling import as_it_looks
from labqms.spreadsheets.fields import Quantity, Unknown, shown
from labqms.spreadsheets.importers import standard_fields as columns
from labqms.spreadsheets.importers.base import RegisterImporter, repeats
from labqms.spreadsheets.plans import Difference, Outcome, Row, assign
from labqms.standards import services
from labqms.standards.kinds import FIGURES, PREPARED, UNITS, Kind
from labqms.standards.models import Certificate, LogEntry, Preparation, Standard, Status
from labqms.standards.models.standard import newest
from labqms.workbooks import units

# The certificate's fields that the register names otherwise.
NAMES = {"number": "certificate", "issued_on": "calibrated"}
LONGEST_UNIT = Certificate._meta.get_field("unit").max_length or 0
PLAIN = ("number", "issued_on", "valid_until", "issuer", "traceability", "k", "correction_mv")


@dataclass
class Item:
    """A standard and what the file has said of it. It may take a row for each certificate."""

    standard: Standard
    certificates: list[Certificate] = field(default_factory=list)
    first: Row | None = None
    rows_of_certificates: dict[int, int] = field(default_factory=dict)
    is_changed: bool = False


class StandardImporter(RegisterImporter):
    name, list_url, fields = "standards", "standards:list", (*columns.EXPORTED, *columns.INTERVALS)
    title = gettext_lazy("Standards")
    watched = (Standard, Certificate, LogEntry, Preparation)

    def check_rows(self) -> None:
        self.items: dict[tuple[str, str], list[Item]] = defaultdict(list)
        for standard in Standard.objects.exclude(kind__in=PREPARED).prefetch_related(
            "certificates"
        ):
            item = Item(standard, list(standard.certificates.all()))
            self.items[as_it_looks(standard.name), as_it_looks(standard.serial)].append(item)
        self.certificates: list[tuple[AuditedModel, int]] = []
        self.log: list[tuple[AuditedModel, int]] = []
        self.in_doubt: list[tuple[Row, Item]] = []
        for row in self.plan.rows:
            if row.values.get("kind") in PREPARED:
                self.plan.note(
                    row, "kind", _("Left out: a solution is registered by preparing it.")
                )
        self.plan.rows = [row for row in self.plan.rows if row.values.get("kind") not in PREPARED]
        for row in self.plan.rows:
            try:
                if "serial" in row.values:
                    self._check(row)
            except ValidationError as error:
                self.plan.refuse(row, error, NAMES)
        self._list_writes()
        self._judge_unknown_statuses()

    def carry_out(self, reason_for: Callable[[int], str]) -> None:
        super().carry_out(reason_for)
        written = {record.pk for record, _row in self.plan.writes if isinstance(record, Standard)}
        for preparation in Preparation.objects.filter(parent__kind=Kind.CRM):
            if preparation.parent_id in written:
                services.recalculate(preparation.solution)

    def _check(self, row: Row) -> None:
        item = self._item_of(row)
        standard = row.record = item.standard
        certified = self._certified(row, standard.kind)
        if item.first and not (certified and item.rows_of_certificates):
            raise ValidationError({"serial": repeats(item.first.number)})
        self._describe(row, item)
        if certified:
            self._certify(row, item, certified)
        item.first = item.first or row
        self._set_status(row, item)
        item.is_changed |= row.outcome != Outcome.UNCHANGED

    def _item_of(self, row: Row) -> Item:
        values, kind = row.values, row.values.get("kind")
        with translation.override(None):  # or who imports it would decide which standard it is
            name = values.get("name") or (kind and str(Kind(kind).label)) or values.get("model")
        if not name:
            raise ValidationError({"name": _("This is needed, and the cell is empty.")})
        alike = self.items[as_it_looks(name), as_it_looks(values["serial"])]
        likely = kind or columns.kind_named(name)
        found = [item for item in alike if item.standard.kind == likely]
        # What came in as “other” may since have been given its kind, in the file or here.
        found = found or [
            item
            for item in alike
            if not kind or (item.standard.kind == Kind.OTHER and not item.first)
        ]
        if len(found) > 1:
            raise ValidationError({"kind": _("Several standards have this name and number.")})
        if not found:
            found = [Item(Standard(kind=likely, name=name, serial=values["serial"]))]
            alike += found
            if likely == Kind.CRM and not kind:
                found[0].standard.ion = columns.ion_named(name)
        standard = found[0].standard
        if not standard.pk and row.outcome != Outcome.FAULTY:
            row.outcome = Outcome.NEW
        row.add(assign(standard, {"kind": kind or standard.kind}))
        values["kind"], values["name"] = standard.kind, standard.name
        return found[0]

    def _describe(self, row: Row, item: Item) -> None:
        standard = item.standard
        names = [each.name for each in (*columns.DETAILS, *columns.EXTRAS)]
        for each in columns.FIGURES:
            if each.name in FIGURES.get(standard.kind, ()):
                names.append(each.name)
            elif row.values.pop(each.name, None) is not None:
                self.plan.note(row, each.name, _("Not used: this kind has no such figure."))
        wanted = {name: row.values[name] for name in names if name in row.values}
        first = item.first or row
        if clash := [n for n in wanted if first.values.setdefault(n, wanted[n]) != wanted[n]]:
            message = _("Row %(row)s is the same standard, and says otherwise.")
            raise ValidationError(dict.fromkeys(clash, message % {"row": first.number}))
        row.add(assign(standard, wanted))
        services.protect_lineage(standard)

    def _certified(self, row: Row, kind: str) -> dict[str, Any]:
        """What the row says of a certificate, under the certificate's own field names."""
        values = row.values
        months = {values.pop(each.name) for each in columns.INTERVALS if each.name in values}
        if len(months) > 1:
            message = _("Another column of this row says otherwise.")
            raise ValidationError({"interval_months": message})
        if months and "calibrated" in values:
            values.setdefault("valid_until", months_after(values["calibrated"], months.pop()))
        if kind != Kind.REFERENCE_ELECTRODE and values.pop("correction_mv", None) is not None:
            self.plan.note(row, "correction_mv", _("Not used: this kind has no such figure."))
        given = {
            name: values[NAMES.get(name, name)] for name in PLAIN if NAMES.get(name, name) in values
        }
        refuse_future(given.get("issued_on"), "issued_on", self.today)
        return given | _statement(values, kind)

    def _certify(self, row: Row, item: Item, certified: dict[str, Any]) -> None:
        certificate = _same_certificate(item.certificates, certified, self.today)
        if certificate is None:
            certificate = Certificate(standard=item.standard, **certified)
            item.certificates.append(certificate)
            dates = " – ".join(
                shown(day) or "?" for day in (certificate.issued_on, certificate.valid_until)
            )
            said = ", ".join(filter(None, (certificate.number, dates, certificate.statement)))
            differences = [Difference(_("Another certificate"), "", said)]
        elif certificate.is_withdrawn:
            self.plan.note(row, "certificate", _("Not used: this certificate was withdrawn here."))
            return
        elif id(certificate) in item.rows_of_certificates:
            raise ValidationError({"serial": repeats(item.rows_of_certificates[id(certificate)])})
        else:
            _protect_unit(certificate, certified)
            differences = assign(certificate, certified)
        item.rows_of_certificates[id(certificate)] = row.number
        if differences:
            certificate.check_figures()
            row.add(differences)
            self.certificates.append((certificate, row.number))

    def _set_status(self, row: Row, item: Item) -> None:
        standard = item.standard
        status = row.values.get("status", standard.status)
        if isinstance(status, Unknown):
            self.in_doubt.append((row, item))
        elif status != standard.status and standard.status != Status.IN_SERVICE:
            message = _("Not used: it is “%(status)s”, which only its own page changes.")
            self.plan.note(row, "status", message % {"status": standard.get_status_display()})
        elif status != standard.status:
            row.add(assign(standard, {"status": status}))
            # What leaves on a day still serves on it, and a new one left before it came in.
            has_left = not standard.pk and status != Status.QUARANTINED
            entry = LogEntry(
                standard=standard,
                event=LogEntry.Event.OTHER,
                day=self.today - timedelta(days=has_left),
                text=phrases.STATUS_IMPORTED,
                status=status,
                author=self.actor if isinstance(self.actor, User) else None,
            )
            self.log.append((entry, row.number))

    def _judge_unknown_statuses(self) -> None:
        """Words that are not understood may well forbid its use."""
        for row, item in self.in_doubt:
            standard = item.standard
            is_in_date = (standard.valid_until or self.today) >= self.today
            if standard.is_complete and standard.status == Status.IN_SERVICE and is_in_date:
                message = _(
                    "This status is not known, and the standard would be usable. "
                    "Leave the column out, or give one of: %(names)s."
                )
                names = ", ".join(columns.STATUS.choices.values())
                self.plan.fault(row, "status", message % {"names": names})
            else:
                self.plan.note(row, "status", _("This status is not known, and was not used."))

    def _list_writes(self) -> None:
        changed = [item for alike in self.items.values() for item in alike if item.is_changed]
        standards = sorted(
            ((i.standard, i.first.number) for i in changed if i.first), key=lambda pair: pair[1]
        )
        for item in changed:
            services.settle(item.standard, newest(item.certificates, self.today))
        self.note_all(
            _("Not usable until their figures and certificates are complete: %(names)s."),
            (standard for standard, _row in standards if not standard.is_complete),
        )
        self.plan.writes += [*standards, *self.certificates, *self.log]


def _statement(values: dict[str, Any], kind: str) -> dict[str, Any]:
    """The certified value and its U, whose units may stand in their cells, headings or a column."""
    value: Quantity | None = values.get("value")
    expanded: Quantity | None = values.get("expanded")
    unit = stored_symbol(values.get("unit", ""))
    unit = (kind in UNITS and units.unit_named(unit)) or unit or (value.unit if value else "")
    statement: dict[str, Any] = {}
    if expanded:
        is_relative = values.get("is_relative", expanded.unit == "%" != unit)
        unit = unit or ("" if is_relative else expanded.unit)
        number = _in(expanded, "%" if is_relative else unit, "expanded")
        statement |= {"expanded": number, "is_relative": is_relative}
    if value:
        statement["value"] = _in(value, unit, "value")
    if len(unit) > LONGEST_UNIT:
        raise ValidationError({"value": _("Give one number, and its unit.")})
    if unit not in UNITS.get(kind, ()):
        # Such as ohms for a resistor, whose certificates are kept in kΩ or MΩ.
        for wanted in [each for each in UNITS.get(kind, ()) if units.are_alike(unit, each)][-1:]:
            for name in _in_its_unit(statement):
                statement[name] = units.converted(statement[name], unit, wanted)
            unit = wanted
    return statement | ({"unit": unit} if unit else {})


def _in_its_unit(figures: Mapping[str, Any]) -> set[str]:
    names = ("value",) if figures.get("is_relative") else ("value", "expanded")
    return {name for name in names if figures.get(name) is not None}


def _protect_unit(certificate: Certificate, given: Mapping[str, Any]) -> None:
    """A figure in another unit must not relabel the one that the row leaves as it is."""
    named = _in_its_unit(given)
    kept = _in_its_unit(vars(certificate)) - given.keys()
    if named and kept and certificate.unit not in ("", given.get("unit", certificate.unit)):
        message = _("Its certificate is in %(unit)s. Use that unit, or give both the value and U.")
        raise ValidationError(dict.fromkeys(named, message % {"unit": symbol(certificate.unit)}))


def _in(quantity: Quantity, unit: str, name: str) -> Any:
    try:
        return units.converted(*quantity, units.unit_named(unit) or unit)
    except ValidationError as error:
        raise ValidationError({name: error.messages}) from error


def _same_certificate(
    known: list[Certificate], given: dict[str, Any], today: date
) -> Certificate | None:
    """Its day and its number tell a certificate. With no day, so does the end of its validity."""
    if not given.keys() & {"issued_on", "number", "valid_until"}:
        return newest(known, today)
    for certificate in sorted(known, key=lambda each: each.is_withdrawn):
        is_dated = "issued_on" in given and certificate.issued_on
        names = ("number", "issued_on" if is_dated else "valid_until")
        shared = [name for name in names if name in given and getattr(certificate, name)]
        if shared and all(getattr(certificate, name) == given[name] for name in shared):
            return certificate
    return None
