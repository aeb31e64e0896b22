from collections import defaultdict
from datetime import date
from itertools import pairwise

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from labqms.electrodes.models import DataSheet, Electrode
from labqms.electrodes.services import protect_verdicts
from labqms.lab.ions import ion_label
from labqms.lab.models import Customer
from labqms.lab.services import refuse_future
from labqms.procedure.validity import valid_until
from labqms.spelling import as_it_looks
from labqms.spreadsheets.fields import Meaning, identifies, is_no_number, shown
from labqms.spreadsheets.importers import catalogue, electrode_fields, news
from labqms.spreadsheets.importers.base import RegisterImporter, repeats
from labqms.spreadsheets.importers.electrode_history import QUARTER, History
from labqms.spreadsheets.importers.inventory import Inventory
from labqms.spreadsheets.importers.likeness import closest, code, is_the_same
from labqms.spreadsheets.importers.owners import Owners
from labqms.spreadsheets.plans import Difference, Outcome, Row, assign

AS_THEY_ARE = ("location", "notes")
NAMES = {
    "earlier_verified_on": "last_verified",
    "earlier_due_on": "due",
    "was_found_unfit": "status",
}


class ElectrodeImporter(RegisterImporter):
    name, list_url, fields = "electrodes", "electrodes:list", electrode_fields.ALL
    title = gettext_lazy("Electrodes")
    watched = (Electrode, DataSheet, Customer)

    def check_rows(self) -> None:
        self.catalogue, self.owners = catalogue.Catalogue(self.plan), Owners(self.plan)
        self.history = History(self.plan, self.today)
        self._load_register()
        self.sheets: dict[int, tuple[DataSheet, int]] = {}
        rows = [row for row in self.plan.rows if row.values.keys() >= {"serial", "model"}]
        # A model's ion and manufacturer may be given on just one of its rows.
        # Rows that name the manufacturer go first, so that the order of the rows cannot matter.
        for row in sorted(rows, key=lambda row: "manufacturer" not in row.values):
            if "electrode_type" in row.values:
                self._sheet_of(row)
        rows = [row for row in rows if row.record or self._sheet_of(row)]
        inventory = Inventory(self, "model")
        for alike in self._by_electrode(rows):
            inventory.check(alike[0], alike[0].record)
            for row in alike:
                with self.faults_of(row, NAMES):
                    self._check_dates(row)
            with self.faults_of(row := self._newest(alike), NAMES):
                self._check(row)
        self._list_writes()

    def _load_register(self) -> None:
        self.electrodes: dict[tuple[int, str], list[Electrode]] = defaultdict(list)
        for electrode in Electrode.objects.order_by("pk").iterator(5000):
            electrode.datasheet = self.catalogue.by_key[electrode.datasheet_id]
            electrode.owner = self.owners.by_key.get(electrode.owner_id)
            self.electrodes[id(electrode.datasheet), as_it_looks(electrode.serial)].append(
                electrode
            )

    def _by_electrode(self, rows: list[Row]) -> list[list[Row]]:
        """Each row's record, which was its data sheet, becomes its electrode."""
        groups: dict[int, list[Row]] = defaultdict(list)
        strangers = []
        for row in rows:
            if found := self.electrodes.get((id(row.record), as_it_looks(row.values["serial"]))):
                spelt = (self.plan.spelt(row, "serial"), row.values["serial"]) * (len(found) > 1)
                row.record = closest(found, lambda each: each.serial, *spelt)[0]
                groups[id(row.record)].append(row)
            else:
                strangers.append(row)
        unnamed = {
            (key, code(each.serial)): each
            for (key, _serial), found in (self.electrodes.items() if strangers else ())
            for each in found
            if id(each) not in groups
        }
        for row in strangers:
            sheet, serial = row.record, row.values["serial"]
            if not (alike := self.electrodes[id(sheet), as_it_looks(serial)]):
                like = self._likely(row, unnamed) if unnamed else None
                alike.append(like or Electrode(datasheet=sheet, serial=serial))
            row.record = alike[0]
            groups[id(row.record)].append(row)
        return list(groups.values())

    def _likely(self, row: Row, unnamed: dict[tuple[int, str], Electrode]) -> Electrode | None:
        """One that the file does not name, but whose number differs only in zeros or dashes."""
        for number in filter(None, map(row.values.get, ("serial", "inventory"))):
            like = unnamed.pop((id(row.record), code(number)), None)
            if like and is_the_same(self.plan, row, "serial", f"same:{row.number}", like):
                return like
        return None

    def _check_dates(self, row: Row) -> None:
        day = row.values.get("last_verified")
        refuse_future(day, "earlier_verified_on", self.today)
        if due := news.end_by_interval(self.plan, row, day, "due" not in row.values):
            row.values["due"] = due

    def _newest(self, rows: list[Row]) -> Row:
        """A sheet may list each of an electrode's verifications."""
        rows = sorted(rows, key=lambda row: (_day_of(row) or date.min, row.number))
        for older, newer in pairwise(rows):
            if _are_two_verifications(older, newer):
                self.plan.note(older, "serial", news.OLDER_NEWS)
            else:
                first, second = sorted((older, newer), key=lambda row: row.number)
                self.plan.fault(second, "serial", repeats(second, first))
        return rows[-1]

    def _sheet_of(self, row: Row) -> DataSheet | None:
        """Also kept as the row's record, until its electrode is found."""
        values = row.values
        try:
            sheet = self.catalogue.find(row)
        except ValidationError as error:
            if row.outcome != Outcome.FAULTY:
                self.plan.refuse(row, error)
            return None
        if sheet is None and "electrode_type" not in values:
            if row.outcome != Outcome.FAULTY:
                self.plan.fault(
                    row, "electrode_type", _("This model is new, so its ion is needed.")
                )
            return None
        if sheet is None:
            sheet = DataSheet(model=values["model"], electrode_type=values["electrode_type"])
            self.catalogue.add(sheet)
            self.sheets[id(sheet)] = (sheet, row.number)
        if "manufacturer" in values and not sheet.manufacturer:
            differences = assign(sheet, {"manufacturer": values["manufacturer"]})
            row.add(differences if sheet.pk else [])
            self.sheets.setdefault(id(sheet), (sheet, row.number))
        if values.get("electrode_type", sheet.electrode_type) != sheet.electrode_type:
            message = _("The model %(model)s is for %(ion)s, by its data sheet or an earlier row.")
            known = {"model": sheet, "ion": ion_label(sheet.electrode_type)}
            self.plan.fault(row, "electrode_type", message % known)
        row.record = sheet
        return sheet

    def _check(self, row: Row) -> None:
        electrode: Electrode = row.record
        was_due = electrode.due_on
        wanted = {name: row.values[name] for name in AS_THEY_ARE if name in row.values}
        if electrode.pk and self.history.is_older(row, electrode):
            wanted = {name: text for name, text in wanted.items() if not getattr(electrode, name)}
            differences = assign(electrode, wanted) + self.history.take_older(row, electrode)
        else:
            if "owner" in row.values:
                wanted["owner"] = self.owners.of(row, electrode.owner)
            differences = assign(electrode, wanted) + self.history.take(row, electrode)
        electrode.settle()
        if not electrode.pk:
            row.mark_as_new()
            row.values["status"] = electrode.status_on(self.today)
            row.values["due"] = electrode.due_on
            return
        if differences:
            protect_verdicts(electrode, is_manager=True)
        if electrode.due_on != was_due:
            differences.append(Difference(_("Due on"), shown(was_due), shown(electrode.due_on)))
        row.add(differences)

    def _list_writes(self) -> None:
        sheets = list(self.sheets.values())
        self.note_all(
            _("New models, whose limits must be entered before a verification: %(names)s."),
            (sheet for sheet, _row in sheets if not sheet.pk),
        )
        self.note_all(_("New customers: %(names)s."), (owner for owner, _row in self.owners.added))
        self.plan.writes += [*self.owners.added, *sheets]
        self.write_rows()


def _day_of(row: Row) -> date | None:
    """Where its verification stands in time, even if only the due date is given."""
    day = row.values.get("last_verified")
    return valid_until(day) if day else row.values.get("due")


def _are_two_verifications(older: Row, newer: Row) -> bool:
    """Rows of nearly the same day are more likely two electrodes under one number."""
    first, second = _day_of(older), _day_of(newer)
    if not (first and second and first < second) or is_no_number(newer.values["serial"]):
        return False
    one, other = older.values, newer.values
    number = one.get("certificate", "")
    if identifies(number) and number == other.get("certificate"):
        return False
    if len({each["inventory"] for each in (one, other) if "inventory" in each}) > 1:
        return False
    verdicts = [Meaning.UNFIT in (p.value for p in each.get("status", ())) for each in (one, other)]
    return second - first >= QUARTER or verdicts[0] != verdicts[1]
