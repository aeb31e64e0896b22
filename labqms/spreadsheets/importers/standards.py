from collections.abc import Callable
from datetime import date, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from labqms.audit.models import AuditedModel
from labqms.lab.models import User
from labqms.languages import phrases
from labqms.spelling import as_it_looks
from labqms.spreadsheets.fields import Meaning, is_no_number, shown
from labqms.spreadsheets.importers import certificates, news
from labqms.spreadsheets.importers import standard_fields as columns
from labqms.spreadsheets.importers.base import RegisterImporter, repeats
from labqms.spreadsheets.importers.inventory import Inventory
from labqms.spreadsheets.importers.likeness import is_the_same
from labqms.spreadsheets.importers.standard_figures import figures_of
from labqms.spreadsheets.importers.standard_register import Item, Register
from labqms.spreadsheets.meanings import GOOD
from labqms.spreadsheets.plans import Difference, Outcome, Row, assign
from labqms.standards import services
from labqms.standards.kinds import PREPARED, Kind
from labqms.standards.models import Certificate, LogEntry, Preparation, Standard, Status, Tolerance
from labqms.standards.models.checks import is_out_of_tolerance
from labqms.standards.models.standard import newest

OUTCOMES = {
    Meaning.AWAY: Status.AWAY,
    Meaning.HELD: Status.QUARANTINED,
    Meaning.UNFIT: Status.QUARANTINED,
    Meaning.RETIRED: Status.RETIRED,
}
# A file can move a standard along this list, and never back.
GRAVITY: list[str] = [Status.IN_SERVICE, Status.AWAY, Status.QUARANTINED, Status.RETIRED]
MAX_CERTIFICATES = 1000


class StandardImporter(RegisterImporter):
    name, list_url, fields = "standards", "standards:list", columns.ALL
    title = gettext_lazy("Standards")
    watched = (Standard, Certificate, LogEntry, Preparation, Tolerance)

    def check_rows(self) -> None:
        self.certificates: list[tuple[Certificate, int]] = []
        self.log: list[tuple[AuditedModel, int]] = []
        for row in self.plan.rows:
            if row.values.get("kind") in PREPARED:
                self.plan.note(
                    row, "kind", _("Left out: a solution is registered by preparing it.")
                )
        self.plan.rows = [row for row in self.plan.rows if row.values.get("kind") not in PREPARED]
        register = Register(self.plan)
        register.sort([row for row in self.plan.rows if "serial" in row.values])
        items = sorted((i for i in register.items if i.rows), key=lambda i: i.rows[0].number)
        inventory = Inventory(self, "name")
        for item in items:
            inventory.check(item.rows[0], item.standard)
            self._check(item)
        self._list_writes(items)

    def carry_out(self, reason_for: Callable[[int], str]) -> None:
        super().carry_out(reason_for)
        written = {record.pk for record, _row in self.plan.writes if isinstance(record, Standard)}
        for preparation in Preparation.objects.filter(parent__kind=Kind.CRM):
            if preparation.parent_id in written:
                services.recalculate(preparation.solution)
        # Only a tolerance gives anything to follow up, and a large register has few of those.
        bounded = set(Tolerance.objects.values_list("standard", flat=True))
        for certificate, _row in self.certificates:
            if certificate.standard_id in bounded:
                fresh = Certificate.objects.get(pk=certificate.pk)
                services.certified.send(Certificate, certificate=fresh, user=self.actor)

    def _check(self, item: Item) -> None:
        standard, first = item.standard, item.rows[0]
        was_valid_until = standard.valid_until
        first.add(assign(standard, {"kind": first.values.get("kind", standard.kind)}))
        given: dict[int, dict[str, Any]] = {}
        for row in item.rows:
            row.record = standard
            if not standard.pk:
                row.mark_as_new()
            with self.faults_of(row, certificates.NAMES):
                given[row.number] = certificates.given_by(self.plan, row, standard, self.today)
        certified = self._certify_all(item, given)
        current = []
        for row in item.rows:
            own = certified.get(row.number)
            is_older = bool(own and certificates.is_followed(own, item.certificates))
            with self.faults_of(row, certificates.NAMES):
                self._describe(row, item, is_older)
            if is_older:
                row.values.pop("status", None)
                self.plan.note(row, "serial", news.OLDER_NEWS)
            else:
                current.append(row)
        services.settle(standard, newest(item.certificates, self.today))
        for row in current:
            self._set_status(row, standard)
        if standard.valid_until != was_valid_until and not _is_changed(item):
            days = map(shown, (was_valid_until, standard.valid_until))
            first.add([Difference(_("Valid until"), *days)])

    def _certify_all(self, item: Item, given: dict[int, dict[str, Any]]) -> dict[int, Certificate]:
        """By row. They are entered oldest first, whatever the order of the rows."""
        first, rows = item.rows[0], [row for row in item.rows if row.number in given]
        for row in rows[1:]:
            is_a_history = given[row.number] and given[rows[0].number]
            if (
                not is_a_history
                or is_no_number(row.values["serial"])
                or len(rows) > MAX_CERTIFICATES
            ):
                self.plan.fault(row, "serial", repeats(row, first))
                given[row.number] = {}
        taken: dict[int, Row] = {}
        certified = {}
        for row in sorted(rows, key=lambda row: _age(given[row.number])):
            if given[row.number]:
                with self.faults_of(row, certificates.NAMES):
                    certified[row.number] = self._certify(row, item, given[row.number], taken)
        return certified

    def _certify(
        self, row: Row, item: Item, given: dict[str, Any], taken: dict[int, Row]
    ) -> Certificate:
        certificate = certificates.same_certificate(item.certificates, given, self.today)
        if certificate is None:
            if item.standard.pk and is_no_number(item.standard.serial):
                self._ask_of_the_unnumbered(row, item)
            certificate = Certificate(standard=item.standard, **given)
            item.certificates.append(certificate)
            dates = " – ".join(
                shown(day) or "?" for day in (certificate.issued_on, certificate.valid_until)
            )
            said = ", ".join(filter(None, (certificate.number, dates, certificate.statement)))
            differences = [Difference(_("Another certificate"), "", said)]
        elif certificate.is_withdrawn:
            self.plan.note(row, "certificate", _("Not used: this certificate was withdrawn here."))
            return certificate
        elif other := taken.get(id(certificate)):
            first, second = sorted((row, other), key=lambda each: each.number)
            self.plan.fault(second, "serial", repeats(second, first))
            return certificate
        else:
            certificates.protect_unit(certificate, given)
            given = certificates.corrections(self.plan, row, certificate, given)
            differences = assign(certificate, given)
            self._note_a_twin(row, certificate, item)
        taken[id(certificate)] = row
        if differences:
            certificate.check_figures()
            row.add(differences)
            self.certificates.append((certificate, row.number))
        return certificate

    def _ask_of_the_unnumbered(self, row: Row, item: Item) -> None:
        """Its new certificate may as well be another flask's."""
        key = f"same:{row.number}"
        if item.certificates and is_the_same(self.plan, row, "name", key, item.standard) is False:
            raise ValidationError({"serial": _("Give it a number, or an inventory number.")})

    def _note_a_twin(self, row: Row, certificate: Certificate, item: Item) -> None:
        number = as_it_looks(certificates.number_in(vars(certificate)))
        twins = [
            each for each in item.certificates if number and as_it_looks(each.number) == number
        ]
        if certificates.is_followed(certificate, twins):
            message = _("A later certificate has this number too. If it is wrong, withdraw it.")
            self.plan.note(row, "certificate", message)

    def _describe(self, row: Row, item: Item, is_older: bool) -> None:
        standard, values, first = item.standard, row.values, item.rows[0]
        wanted = figures_of(self.plan, row, standard.kind)
        wanted |= {each.name: values[each.name] for each in columns.DETAILS if each.name in values}
        agreed = (wanted.keys() - item.renamed.keys()) | (values.keys() & {"inventory"})
        if clash := [
            n for n in agreed if _differ(first.values.setdefault(n, values[n]), values[n])
        ]:
            message = _("Row %(row)s is the same standard, and says otherwise.")
            raise ValidationError(dict.fromkeys(sorted(clash), message % {"row": first.number}))
        wanted |= {each.name: values[each.name] for each in columns.EXTRAS if each.name in values}
        wanted |= item.renamed
        if is_older:
            kept = {n for n in wanted if getattr(standard, n) not in (None, "", wanted[n])}
            wanted = {name: value for name, value in wanted.items() if name not in kept}
        row.add(assign(standard, wanted))
        values["kind"], values["name"] = standard.kind, standard.name
        services.protect_lineage(standard)

    def _set_status(self, row: Row, standard: Standard) -> None:
        last = standard.valid_until
        is_in_date = last >= self.today if last else standard.is_complete
        is_in_date &= standard.status == Status.IN_SERVICE
        meanings = news.statuses_of(self.plan, row, columns.STATUS, OUTCOMES, is_in_date)
        said = [OUTCOMES.get(each, Status.IN_SERVICE) for each in meanings & {*OUTCOMES, *GOOD}]
        if not said:
            return
        row.values["status"] = status = max(said, key=GRAVITY.index)
        if GRAVITY.index(status) < GRAVITY.index(standard.status):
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

    def _list_writes(self, items: list[Item]) -> None:
        changed = [item for item in items if _is_changed(item)]
        self.note_all(
            _("Not usable until their figures and certificates are complete: %(names)s."),
            (item.standard for item in changed if not item.standard.is_complete),
        )
        written = {id(certificate) for certificate, _row in self.certificates}
        known = (i for i in changed if i.standard.pk and i.standard.status != Status.RETIRED)
        present = (newest(item.certificates, self.today) for item in known)
        self.note_all(
            _(
                "Out of tolerance: %(names)s. Each goes into quarantine with a nonconformity, "
                "unless it has one already."
            ),
            (c.standard for c in present if c and id(c) in written and is_out_of_tolerance(c)),
        )
        standards = [(item.standard, item.rows[0].number) for item in changed]
        self.plan.writes += [*standards, *self.certificates, *self.log]


def _is_changed(item: Item) -> bool:
    return any(row.outcome != Outcome.UNCHANGED for row in item.rows)


def _age(given: dict[str, Any]) -> tuple[date, date, str]:
    issued_on, valid_until = (given.get(name, date.min) for name in ("issued_on", "valid_until"))
    return issued_on, valid_until, given.get("number", "")


def _differ(one: object, other: object) -> bool:
    if isinstance(one, str) and isinstance(other, str):
        return as_it_looks(one) != as_it_looks(other)
    return one != other
