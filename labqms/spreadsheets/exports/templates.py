"""Blank workbooks to fill in and import, with drop-downs for what has fixed choices."""

from dataclasses import replace

from django.db.models import Q
from django.utils.translation import gettext as _

from labqms.electrodes.models.electrode import STATUSES
from labqms.lab.models import User, today
from labqms.languages.notation import symbol
from labqms.spreadsheets.exports.worksheet import WorksheetPage
from labqms.spreadsheets.importers import IMPORTERS, datasheets, electrode_fields, standard_fields
from labqms.standards.kinds import REGISTERED, UNITS
from labqms.standards.models import Standard, Status
from labqms.verifications.roles import ROLES
from labqms.workbooks.tables import Table
from labqms.workbooks.writing import Book

FIELDS = {
    "electrodes": [field for field in electrode_fields.EXPORTED if field.name != "due"],
    "datasheets": list(datasheets.STORED),
    "standards": list(standard_fields.EXPORTED),
}


def template(kind: str) -> Book:
    book = Book()
    if kind not in FIELDS:
        WorksheetPage(book, _("Verification worksheet"), None, _at_hand())
        return book
    narrowed = {
        ("electrodes", "status"): {key: STATUSES[key].text for key in ("unfit", "retired")},
        ("datasheets", "temperature_c"): {20: "20", 25: "25"},
        ("standards", "kind"): {each: each.label for each in REGISTERED},
        ("standards", "unit"): {unit: symbol(unit) for units in UNITS.values() for unit in units},
    }
    columns = [field.as_column() for field in FIELDS[kind]]
    columns = [replace(c, choices=narrowed.get((kind, c.name), c.choices)) for c in columns]
    book.add_table(Table(IMPORTERS[kind].title, columns, []), offers_choices=True)
    return book


def _at_hand() -> dict[str, list[str]]:
    in_date = Standard.objects.filter(~Q(valid_until__lt=today()), status=Status.IN_SERVICE)
    standards = list(in_date)
    verifiers = User.objects.with_access().filter(is_verifier=True)
    return {
        "verifier": [person.name for person in verifiers],
        **{
            name: [str(s) for s in standards if s.kind in role.kinds]
            for name, role in ROLES.items()
        },
    }
