from datetime import date
from decimal import Decimal

import pytest

from labqms.audit import checking
from labqms.lab.models import today
from labqms.spreadsheets.importers.standard_fields import kind_named
from labqms.standards import services
from labqms.standards.models import Certificate, Standard
from labqms.standards.usability import obstacles
from tests.examples import REGISTERS
from tests.importing import export_file, exported, imported, rejected, said
from tests.laboratory import refused
from tests.office import xlsx

pytestmark = pytest.mark.usefixtures("db", "clock")


def one(**cells):
    cells = {"name": "Thermometer", "serial": "1"} | cells
    return [list(cells), list(cells.values())]


def test_an_interval_in_years_gives_the_end_of_the_validity():
    imported("standards", (REGISTERS / "standards.csv").read_bytes())
    shown = ("kind", "serial", "model", "location", "valid_until")
    assert [[row[name] for name in shown] for row in exported("standards")] == [
        ["megohmmeter", "0412", "М4100/3", "312", "2027-02-07"],
        ["reference_electrode", "88/3", "ЭСО-01", "303", "2027-05-31"],
        ["thermometer", "005171", "ТЛ-4", "312", "2028-03-14"],
    ]
    assert not imported("standards", (REGISTERS / "standards.csv").read_bytes()).has_effect
    assert checking.check().faults == []


def test_a_register_of_other_equipment():
    text = (
        "Manufacturer,Model,Serial,Date calibrated,Category,Description\n"
        "Maker,V-1,A1,2/09/2020,DMM,Voltmeter\nMaker,L-2,B2,,,Lamp\nMaker,V-1,A3,27/08/2021,DMM,Voltmeter\n"
    )
    assert "Not used: E (Category)" in said(imported("standards", text))
    assert [(row["kind"], row["name"], row["calibrated"]) for row in exported("standards")] == [
        ("other", "Lamp", ""),
        ("other", "Voltmeter", "2020-09-02"),
        ("other", "Voltmeter", "2021-08-27"),
    ]


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("Термогігрометр цифровий", "room_meter"),
        ("ТЕРМОСТАТ рідинний", "thermostat"),
        ("рН-метр/іономір", "ion_meter"),
        ("Analytical balance", "balance"),
        ("Ag/AgCl reference electrode", "reference_electrode"),
        ("Counterbalance", "other"),
    ],
)
def test_a_kind_is_inferred_from_the_name(name, kind):
    assert kind_named(name) == kind


def test_one_that_lacks_its_figures_is_not_usable_until_they_are_entered(bare_lab):
    imported("standards", one(valid_until="2030-01-01"))
    standard = Standard.objects.get()
    assert standard.badge_on(today()).text == "Not yet usable"
    assert obstacles(standard, today()) == [
        "This is not entered: temperature error limit, ± °C; "
        "certificate number; issued by; issued on."
    ]
    complete = {
        "Похибка": "±0,1 °C",
        "certificate": "C-1",
        "issuer": "Centre",
        "calibrated": "2027-01-01",
    }
    imported("standards", one(valid_until="2030-01-01", **complete))
    standard = Standard.objects.get()
    assert (obstacles(standard, today()), standard.badge_on(today()).text) == ([], "In date")
    assert Certificate.objects.count() == 1


def test_a_crm_with_its_units_in_the_cells():
    cells = {"Концентрація": "1,00 мг/см³", "U": "1 %", "k": 2, "calibrated": date(2026, 1, 31)}
    imported(
        "standards", xlsx(one(name="Стандартний зразок фторид-іонів", interval="13 міс.", **cells))
    )
    standard = Standard.objects.get()
    assert (standard.kind, standard.ion, standard.valid_until) == (
        "crm",
        "fluoride",
        date(2027, 2, 28),
    )
    assert standard.certificates.get().statement == "1.00 g/L, U = 1 % (k = 2)"
    assert round(standard.mol_per_l, 5) == Decimal("0.05264")


@pytest.mark.parametrize(
    ("cells", "fault"),
    [
        (
            {"calibrated": "2027-03-16"},
            "column C (calibrated): “2027-03-16”: This day has not come",
        ),
        ({"calibrated": "2026-01-02", "expiry": "2026-01-01"}, "before the certificate was issued"),
        (
            {"kind": "crm", "value": "0 mol/L"},
            "column D (value): “0 mol/L”: Enter a number above 0",
        ),
        ({"kind": "resistor", "value": "5 mV"}, "Choose one of: MΩ, kΩ"),
        ({"kind": "resistor", "value": "5 kΩ", "U": "1 mV"}, "cannot be turned into kΩ"),
        ({"interval, years": "0"}, "Give the interval"),
    ],
)
def test_the_rules_of_the_forms_apply(cells, fault):
    assert fault in rejected("standards", one(**cells))


def test_a_standard_takes_a_row_for_each_certificate_and_keeps_the_earlier_ones():
    headings = "name,serial,room,certificate,calibrated,valid until\n"
    first, second, third = (
        f"Balance,1,7,C{y},{y}-01-01,{y + 1}-01-01\n" for y in (2025, 2026, 2027)
    )
    assert "Row 3, column B (serial): “1”: It repeats row 2." in rejected(
        "standards", headings + first * 2
    )
    assert "Row 2 is the same standard" in rejected(
        "standards", headings + first + second.replace(",7,", ",8,")
    )
    imported("standards", headings + second + first)
    assert Standard.objects.get().valid_until == date(2027, 1, 1)
    (row,) = imported("standards", headings + third).rows
    assert row.differences == (("Another certificate", "", "C2027, 1 Jan 2027 – 1 Jan 2028"),)
    assert (Standard.objects.get().valid_until, Certificate.objects.count()) == (
        date(2028, 1, 1),
        3,
    )
    assert not imported("standards", headings + first + second + third).has_effect


def test_a_corrected_crm_reaches_its_solutions(lab):
    crm = lab.items["crm"]
    imported("standards", one(name=crm.name, serial=crm.serial, value="0.2 mol/L"))
    assert Standard.objects.get(pk=lab.solutions[1].pk).mol_per_l == Decimal("0.002")
    assert "so its ion stays" in rejected(
        "standards", one(name=crm.name, serial=crm.serial, ion="K")
    )
    assert checking.check().faults == []


def test_a_file_can_take_a_standard_out_of_use_but_not_release_it(lab):
    cells = {"name": "thermometer", "serial": lab.items["thermometer"].serial}
    imported("standards", one(**cells, status="карантин"))
    assert "only its own page changes" in said(imported("standards", one(**cells, status="in use")))
    assert obstacles(Standard.objects.get(kind="thermometer"), today()) == [
        "Its status is “In quarantine”."
    ]


def test_solutions_are_exported_apart_and_never_imported(lab):
    assert "solution" not in {row["kind"] for row in exported("standards")}
    plan = imported("standards", export_file("solutions", "xlsx"))
    assert (len(plan.notes), plan.has_effect) == (4, False)


def test_a_kind_can_be_corrected_until_the_standard_is_used(lab):
    imported("standards", one(name="ТЛ-4"))
    lab.edit(Standard.objects.get(kind="other"), services.save_standard, kind="thermometer")
    assert not imported("standards", one(name="ТЛ-4")).has_effect
    with refused("its kind stays"):
        lab.edit(lab.items["flask"], services.save_standard, kind="other")


CERTIFIED = {
    "certificate": "C-1",
    "issuer": "Centre",
    "calibrated": "2027-01-01",
    "valid_until": "2028-01-01",
}
USABLE = CERTIFIED | {"error": "0.1 °C"}


@pytest.mark.parametrize("nothing", ["-", " — ", "N/A", "немає", "?"])
def test_a_placeholder_does_not_complete_a_certificate(nothing):
    imported("standards", xlsx(one(**USABLE | {"certificate": nothing, "issuer": nothing})))
    assert obstacles(Standard.objects.get(), today()) == [
        "This is not entered: certificate number; issued by."
    ]


def test_an_expiry_that_is_not_known_does_not_mean_never():
    assert "“?”: This is not a date" in rejected("standards", one(name="Flask", valid_until="?"))


@pytest.mark.parametrize(
    ("cells", "statement"),
    [
        ({"value": "500 kΩ", "U, % (k=2)": "0.1"}, "500 kΩ, U = 0.1 % (k = 2)"),
        ({"value": "500000 Ом", "U": "100"}, "500.000 kΩ, U = 0.100 kΩ (k = 2)"),
        ({"value": "500000 Ом", "U": "1 %"}, "500.000 kΩ, U = 1 % (k = 2)"),
    ],
)
def test_a_certificates_units(cells, statement):
    imported("standards", file := one(name="Resistor", k=2, **cells))
    assert Certificate.objects.get().statement == statement
    assert not imported("standards", file).has_effect


@pytest.mark.parametrize("cells", [{"U": "0.002 MΩ"}, {"value": "0.5 MΩ"}])
def test_one_figure_in_another_unit_does_not_relabel_the_other(cells):
    imported("standards", one(name="Resistor", value="500 kΩ", U="1 kΩ", k=2))
    assert "Its certificate is in kΩ" in rejected("standards", one(name="Resistor", **cells))
    imported("standards", one(name="Resistor", value="0.5 MΩ", U="2 kΩ"))
    assert Certificate.objects.get().statement == "0.5 MΩ, U = 0.002 MΩ (k = 2)"


@pytest.mark.parametrize("value", ["10-3", "1·10-3 mol/L", "500 ± 1 ± 2 kΩ"])
def test_a_second_number_is_no_unit(value):
    assert f"(value): “{value}”: Give one number" in rejected("standards", one(value=value))


def test_two_intervals_must_agree():
    cells = one(calibrated="2027-01-01", interval_years=1, interval_months=6)
    assert "(interval_months): “6”: Another column" in rejected("standards", cells)


@pytest.mark.parametrize("status", ["Out of order", "DO NOT USE", "retired", "in repair"])
def test_one_that_comes_in_out_of_use_is_not_usable_that_same_day(status):
    imported("standards", one(**USABLE, status=status))
    assert obstacles(Standard.objects.get(), today())[0].startswith("Its status is")
    assert not imported("standards", one(**USABLE, status=status)).has_effect


@pytest.mark.parametrize("status", ["Dropped on Monday", "❌"])
def test_a_status_that_is_not_understood_makes_nothing_usable(status):
    assert "This status is not known" in rejected("standards", one(**USABLE, status=status))
    assert "This status is not known" in rejected("standards", one(status=status))


@pytest.mark.parametrize(
    ("name", "ion"),
    [
        ("CRM nitrate", "nitrate"),
        ("CRM nitrate nitrogen", ""),
        ("CRM Nitrate (as N)", ""),
        ("CRM potassium dichromate", ""),
        ("Стандартний зразок азоту амонійного", ""),
    ],
)
def test_an_ion_is_inferred_only_where_the_value_is_the_ions(name, ion):
    imported("standards", one(name=name))
    assert Standard.objects.get().ion == ion
