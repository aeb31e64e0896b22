"""What is exported in Ukrainian comes back the same, whatever the importer's language."""

from datetime import date
from io import BytesIO

import pytest
from django.db import transaction
from django.utils import translation
from openpyxl import load_workbook

from labqms.languages.notation import symbol
from labqms.spreadsheets.exports.templates import template
from labqms.spreadsheets.exports.verification import workbook_of
from labqms.spreadsheets.fields import Choice, Figure, Habits, Status
from labqms.spreadsheets.importers import IMPORTERS
from labqms.spreadsheets.layout import Column, Vocabulary
from labqms.spreadsheets.options import Options
from labqms.verifications.models import Verification
from tests.importing import export_file, exported, imported, said
from tests.laboratory import EQUIPMENT

REGISTERS = ("datasheets", "electrodes", "standards")


def as_bytes(book):
    book.save(file := BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("kind", IMPORTERS)
def test_every_ukrainian_heading_and_choice_means_its_own_field_to_an_english_reader(kind):
    fields = IMPORTERS[kind].fields
    with translation.override("uk"):
        columns = [Column(n, str(n), field.title) for n, field in enumerate(fields)]
        choices = {field: field.choices for field in fields if isinstance(field, Choice)}
    Vocabulary(fields, Options()).settle(columns)
    assert [each.field and each.field.name for each in columns] == [f.name for f in fields]
    for column in (each for each in columns if isinstance(each.field, Figure)):
        assert column.unit in ("", column.field.unit), column.heading
    for field, labels in choices.items():
        meant = [field.meanings[key] if isinstance(field, Status) else key for key in labels]
        assert [field.read(label, Habits()) for label in labels.values()] == meant


def test_the_registers_come_back_in_an_empty_installation(bare_lab):
    with transaction.atomic():
        for kind in EQUIPMENT:
            bare_lab.standard(kind)
        bare_lab.recertify("balance", value="0.5", unit="mg")
        bare_lab.sheet = bare_lab.datasheet(combined=True)
        bare_lab.add_electrode("00417", earlier_verified_on=date(2026, 4, 3), was_found_unfit=True)
        before = [exported(name) for name in REGISTERS]
        with translation.override("uk"):
            files = [export_file(name, "xlsx") for name in REGISTERS]
            cells = [cell for row in load_workbook(BytesIO(files[2])).active for cell in row]
            assert {symbol("kΩ"), "мг", "В експлуатації"} <= {cell.value for cell in cells}
        assert {cell.number_format for cell in cells if cell.is_date and cell.value} == {
            "dd.mm.yyyy"
        }
        transaction.set_rollback(True)
    for name, file in zip(REGISTERS, files, strict=True):
        assert "not a known unit" not in said(imported(name, file))
    assert [exported(name) for name in REGISTERS] == before


def test_a_worksheet_comes_back_from_the_workbook_and_through_the_template(lab):
    with transaction.atomic():
        work = lab.submit(lab.draft())
        with translation.override("uk"):
            workbook = as_bytes(workbook_of(work))
        assert not imported("verification", workbook).has_effect
        frozen = work.record.content
        transaction.set_rollback(True)

    lab.kcl()
    with translation.override("uk"):
        blank = load_workbook(BytesIO(as_bytes(template("verification"))))
    sheet = load_workbook(BytesIO(workbook)).worksheets[1]
    rows = {label.value: cells for label, *cells in sheet.iter_rows()}
    assert rows["Розчин 1"][0].value == "Розчин (фторид) № RM-0004"
    for label, *cells in blank.worksheets[0].iter_rows():
        for cell, filled in zip(cells, rows.get(label.value, ()), strict=False):
            cell.value, cell.number_format = filled.value, filled.number_format
    imported("verification", as_bytes(blank))
    again = lab.submit(Verification.objects.get()).record.content
    for part in ("conditions", "resistance", "potential_mv", "characteristic", "kind"):
        assert again[part] == frozen[part]
