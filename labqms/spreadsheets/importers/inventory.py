"""The inventory numbers that earlier files gave. The registers do not keep them."""

import re
from contextlib import suppress
from functools import cached_property

from django.core.exceptions import ValidationError
from django.utils import translation
from django.utils.translation import gettext as _

from labqms.audit.models import AuditedModel
from labqms.spelling import as_it_looks, bare_number, tidy
from labqms.spreadsheets.fields import is_no_number
from labqms.spreadsheets.importers.base import Importer
from labqms.spreadsheets.importers.likeness import code, is_the_same
from labqms.spreadsheets.layout import letter
from labqms.spreadsheets.models import Import
from labqms.spreadsheets.plans import Row
from labqms.workbooks import reading
from labqms.workbooks.sheets import MAX_COLUMNS, OpenQuestionError

FILES_SEARCHED = 5


class Inventory:
    def __init__(self, importer: Importer, name: str) -> None:
        """`name` is the field that, with the serial number, says which item a row is."""
        self.importer, self.plan, self.name = importer, importer.plan, name

    def check(self, row: Row, record: AuditedModel) -> None:
        """Under another inventory number it may be another item, whose dates are not this one's."""
        number = row.values.get("inventory")
        if not (record.pk and number) or is_no_number(number):
            return
        earlier = self._numbers.get(_key(row.values[self.name], row.values["serial"]))
        if earlier and code(number) not in earlier:
            key, known = f"same:{row.number}", ", ".join(earlier.values())
            if is_the_same(self.plan, row, "inventory", key, record, known) is False:
                message = _("Add its inventory number to its serial number, to tell them apart.")
                self.plan.fault(row, "serial", message)

    @cached_property
    def _numbers(self) -> dict[tuple[str, str], dict[str, str]]:
        with translation.override(None):  # as an import's record has them
            fields = self.importer.vocabulary.fields
            titles = [fields[name].title for name in (self.name, "serial", "inventory")]
            titles.append(_("Encoding"))
        imports = Import.objects.filter(kind=self.importer.name, reading__contains=titles[2])
        numbers: dict[tuple[str, str], dict[str, str]] = {}
        for record in imports.order_by("-pk")[:FILES_SEARCHED]:
            with suppress(OSError, ValidationError, OpenQuestionError):
                for name, serial, number in self._rows_of(record, *titles):
                    if number and not is_no_number(number):
                        numbers.setdefault(_key(name, serial), {})[code(number)] = number
        return numbers

    def _rows_of(self, record: Import, *labels: str) -> list[list[str]]:
        *titles, encoding = labels
        columns = {t: key for key, t in re.findall(r"(?m)^([A-Z]+)\b.*: (.+)$", record.reading)}
        if not columns.keys() >= set(titles):
            return []
        letters = [letter(index) for index in range(MAX_COLUMNS)]
        indexes = [letters.index(columns[title]) for title in titles]
        settled = re.search(rf"(?m)^{encoding}: (.+)$", record.reading)
        with record.file.open("rb") as file:
            sheets = reading.read(
                file.read(), settled[1] if settled else "", judge=self.importer.vocabulary.judge
            )
        return [
            [bare_number(str(sheet.cell(number, index)).strip()) for index in indexes]
            for sheet in sheets
            if tidy(sheet.name) == record.sheet
            for number in sheet.rows
        ]


def _key(name: str, serial: str) -> tuple[str, str]:
    return as_it_looks(name), as_it_looks(serial)
