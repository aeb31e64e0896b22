"""Headings, statuses and intervals are understood by their words, in both languages."""

from datetime import date

import pytest

from labqms.electrodes.models import DataSheet
from labqms.spreadsheets.fields import Meaning
from labqms.spreadsheets.meanings import GOOD, meaning_of
from labqms.standards.models import Standard
from tests.importing import exported, imported, planned, rejected, said
from tests.office import xlsx
from tests.spreadsheets.test_standards import one

pytestmark = pytest.mark.usefixtures("db", "clock")

DAY = "2026-02-03"
HEADINGS = {
    (
        "calibrated",
        DAY,
    ): "Last Calibration Date|Date of last cal.|Cal. date (dd/mm/yyyy)|LastCalDate"
    "|Most recent calibration|Certificate issue date|Date verified|Valid from|cal_date"
    "|Дата останнього калібрування ЗВТ|Остання повірка|Дата видачі свідоцтва|Відкалібровано"
    "|Calibration date / Дата калібрування",
    ("valid_until", DAY): "Calibration Due Date|Next Cal Due|Due for calibration on|Re-cal date"
    "|Calibration date (next)|Certificate expiry|Exp. date|Best before|Calibration valid till"
    "|Date of next external calibration|Recertification due|NextCalibration|Use by|Термін дії"
    "|Термін наступної повірки|Свідоцтво чинне до|Дата чергового калібрування|Повірено до"
    "|Дата закінчення терміну дії|Планова дата повірки|Придатний до (дата)",
    ("interval", "12"): "Cal. interval (months)|Calibration frequency|Періодичність повірки, міс."
    "|МПІ|Recalibration period|Shelf life, months",
    ("certificate", "C-1"): "Cal cert #|Certificate ref.|Calibration report no|Last certificate ID"
    "|№ свідоцтва про калібрування",
    ("issuer", "Centre"): "Calibration provider|Cal lab|Certified by|Issued by|Ким повірено",
    ("manufacturer", "Maker"): "Brand/Manufacturer|Manufacturer name|Mfr.|Виробник ЗВТ|OEM",
    ("model", "M-1"): "Model / Type|Make/Model|Model #|Модель приладу",
    ("location", "7"): "Current location|Room no.|Місце зберігання еталона",
    ("inventory", "E-1"): "Asset tag|Equipment ID|Інв. №|Inventory number|AssetID",
    ("status", "Lost"): "Calibration status|Condition|Технічний стан|Результат повірки|Pass/Fail",
    (None, DAY): "Next maintenance|Warranty expiry|Expiry (warranty)|Purchase date|Mfg date"
    "|Дата придбання|Next intermediate check",
    (None, "Trading"): "Supplier|Vendor|Постачальник",
    (None, "30"): "Days until due",
}


@pytest.mark.parametrize(("field", "cell"), HEADINGS)
def test_a_heading_is_read_by_its_words(field, cell):
    def read_as(heading):
        column = planned("standards", one(**{heading: cell})).plan.layout.columns[2]
        return column.field and column.field.name

    headings = HEADINGS[field, cell].split("|")
    assert {heading: read_as(heading) for heading in headings} == dict.fromkeys(headings, field)


def test_so_are_those_of_electrodes_and_data_sheets():
    imported(
        "electrodes",
        "Electrode serial #,Electrode model no.,Target ion type,Client name,Date last verified,"
        "Re-verification due\n7,M,F,Works,2026-09-01,2027-06-01\n",
    )
    assert list(exported("electrodes")[0].values())[:9] == (
        ["7", "M", "", "fluoride", "Works", "", "2026-09-01", "", "2027-06-01"]
    )
    imported("datasheets", "Model,Slope lower limit (mV/pX),Верхня межа крутизни\nM,54,60\n")
    assert DataSheet.objects.values_list("slope_min", "slope_max").get() == (54, 60)
    assert "is not understood" in rejected("datasheets", "Model,Slope when aged\nM,56\n")


STATUSES = {
    Meaning.UNFIT: "Failed verification|Out of tolerance|FAIL (slope)|not OK|NOK|Did not pass"
    "|FAIL (slope below acceptable)"
    "|Non-conforming|Calibrated - failed|In use, damaged|Not fit for use|doesn't conform"
    "|непридатний (тріщина)|Не придатна|не відповідає вимогам|Не пройшов повірку|Забраковано"
    "|несправні|Вийшов з ладу|не працює|Визнано непридатним до застосування",
    Meaning.RETIRED: "Lost|Inactive|Scrap|Disposed of 2024|No longer exists, scrapped|Not in use"
    "|In-Active"
    "|Removed from service|списаний|списана|Списане|СПИСАНІ|Списано (акт № 5)|втрачена"
    "|Виведено з експлуатації|не використовується|утилізовані",
    Meaning.AWAY: "Out for calibration|Under repair|Sent to vendor|на повірці|У ремонті",
    Meaning.HELD: "On hold|Quarantined|на карантині",
    Meaning.LAPSED: "Calibration overdue|To be verified|прострочена|не повірені|Expired",
    None: "Dropped|OK below 40 °C|Limited use|OK?|Failed, then passed|Back from repair|Not damaged"
    "|обмежено придатний|після ремонту|Not available|Pending|See notes|Not applicable here",
}


@pytest.mark.parametrize("meaning", STATUSES)
def test_a_status_is_read_by_its_words(meaning):
    texts = STATUSES[meaning].split("|")
    assert {text: meaning_of(text) for text in texts} == dict.fromkeys(texts, meaning)


def test_good_news_is_too():
    texts = "Passed verification|In tolerance|Active|придатна до застосування|Чинні|ОК|В роботі"
    assert [text for text in texts.split("|") if meaning_of(text) not in GOOD] == []


@pytest.mark.parametrize(
    ("cells", "status"),
    [
        ({"Status": "Active", "Result": "FAIL (drift)"}, "quarantined"),
        ({"Active?": "No"}, "retired"),
        ({"In service": "TRUE", "Scrapped": "no"}, "in_service"),
        ({"Списано": "так"}, "retired"),
        ({"Passed": "✗"}, "quarantined"),
        ({"Result": "58.2"}, "in_service"),
    ],
)
def test_the_gravest_of_several_columns_decides(cells, status):
    imported("standards", one(**cells))
    assert Standard.objects.get().status == status


@pytest.mark.parametrize(
    ("heading", "cell", "end"),
    [
        ("Interval", "90 days", date(2026, 5, 10)),
        ("Interval (days)", "365", date(2027, 2, 9)),
        ("Frequency", "Every 26 weeks", date(2026, 8, 10)),
        ("Frequency", "Quarterly", date(2026, 5, 9)),
        ("Frequency", "twice a year", date(2026, 8, 9)),
        ("Frequency", "Semi-annual", date(2026, 8, 9)),
        ("Cycle", "18M", date(2027, 8, 9)),
        ("Періодичність", "1 раз на 2 роки", date(2028, 2, 9)),
        ("Періодичність", "щорічно", date(2027, 2, 9)),
        ("Періодичність", "1,5 року", date(2027, 8, 9)),
        ("Інтервал, тижнів", "2", date(2026, 2, 23)),
        ("Frequency", "As needed", None),
    ],
)
def test_an_interval_is_read_by_its_words(heading, cell, end):
    imported("standards", one(calibrated="2026-02-09", **{heading: cell}))
    assert Standard.objects.get().valid_until == end


@pytest.mark.parametrize("cell", ["Biannual", "6-12 months", "0 days", "0.1 months", "-1 year"])
def test_one_that_is_not_clear_stops_only_a_row_that_needs_it(cell):
    rejected("standards", one(calibrated="2026-02-09", Frequency=cell))
    imported("standards", one(calibrated="2026-02-09", valid_until="2027-02-09", interval=cell))


@pytest.mark.parametrize(
    "cell", ["08.2028", "2028-08", "Aug 2028", "серпень 2028 р.", "EXP 8/2028"]
)
def test_only_an_expiry_may_lack_its_day(cell):
    imported("standards", one(expiry=cell))
    assert Standard.objects.get().valid_until == date(2028, 8, 31)
    assert "not a date" in rejected("standards", one(calibrated=cell.replace("2028", "2026")))


def test_so_may_one_that_a_spreadsheet_shows_as_a_month():
    def as_a_month(sheet):
        sheet["C2"].number_format = "mmm-yy"

    imported("standards", xlsx(one(expiry=date(2028, 2, 1)), as_a_month))
    assert Standard.objects.get().valid_until == date(2028, 2, 29)


@pytest.mark.parametrize(
    ("name", "value", "kind", "statement"),
    [
        ("Nitrate standard", "100 ppm", "crm", "100 mg/L"),
        ("Стандартний розчин хлориду", "(0,100 ± 0,001) моль/л", "crm", "0.100 mol/L, U = 0.001"),
        ("Bromide CRM", "1000 mg/L ± 0.5 % (k=2)", "crm", "1000 mg/L, U = 0.5 % (k = 2)"),
        ("Conductivity standard solution", "1413 µS/cm", "other", "1413 µS/cm"),
        ("Resistor", "500 ± 1 kΩ", "resistor", "500 kΩ, U = 1 kΩ"),
    ],
)
def test_a_solution_and_its_certified_value(name, value, kind, statement):
    plan = imported("standards", one(name=name, value=value))
    standard = Standard.objects.get()
    assert standard.kind == kind
    assert standard.certificates.get().statement.startswith(statement)
    assert ("ppm is read as mg/L" in said(plan)) == ("ppm" in value)


def test_a_mass_fraction_is_not_taken_for_a_concentration():
    assert "Choose one of" in rejected("standards", one(name="Fluoride CRM", value="100 mg/kg"))


def test_a_figure_that_fits_no_field_of_its_kind_is_left_out_with_a_note():
    text = (
        "Name,Serial,Accuracy,Resolution\nHygrometer,1,±0.3 °C; ±2 %RH,0.1 °C\nFlask,2,Class A,\n"
        "Balance,3,0.001 g,0.1 mg\nIon meter,4,±0.2 °C,0.1 mV\n"
    )
    notes = said(imported("standards", text))
    assert all(f"“{cell}”: Not used" in notes for cell in ("Class A", "0.1 mg", "±0.2 °C"))
    figures = ("temperature_limit_c", "humidity_limit_pct", "mass_limit_mg", "resolution_mv")
    assert [[row[name] for name in figures] for row in exported("standards")] == [
        ["", "", "1", ""],
        ["", "", "", ""],
        ["", "", "", "0.1"],
        ["0.3", "2", "", ""],
    ]


def test_a_kind_that_is_not_known_is_other_and_changes_no_known_one():
    assert "kind is not known" in said(imported("standards", one(name="Holder", kind="telescope")))
    imported("standards", one())
    assert not imported("standards", one(kind="telescope")).has_effect
    assert [row["kind"] for row in exported("standards")] == ["other", "thermometer"]


def test_the_headings_tell_the_separator_and_an_option_overrides_it():
    text = "Register, 2026\nName;Serial;Error, °C\nThermometer;1;0,1\nThermostat;2;0,5\n"
    assert planned("standards", text).plan.counts["new"] == 2
    assert "was not found" in rejected("standards", text, separator="comma")


def test_an_interval_whose_unit_has_a_column_of_its_own():
    imported(
        "standards",
        "Gage ID,Gage Description,Last Calibrated Date,Frequency,Frequency Units\n"
        "1,Balance,2026-01-20,6,Months\n2,Balance,2026-01-20,2,Years\n",
    )
    assert [row["valid_until"] for row in exported("standards")] == ["2026-07-20", "2028-01-20"]
