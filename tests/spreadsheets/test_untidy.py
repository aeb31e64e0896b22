"""Registers as laboratories really keep them. Each file is made up, after a fault that was met."""

from datetime import date
from decimal import Decimal

import pytest

from labqms.audit import checking
from labqms.electrodes import services as electrodes
from labqms.electrodes.models import Electrode
from labqms.standards import services as standards
from labqms.standards.models import Certificate, Standard
from labqms.verifications.workflow import workflow
from tests.examples import UNTIDY
from tests.importing import export_file, exported, imported, planned, rejected, said
from tests.laboratory import DATASHEET, documents_of, text_of

pytestmark = pytest.mark.usefixtures("db", "clock")

# The fields that are compared, and what each record must have in them.
STANDARDS = {
    "date-headings.csv": ("serial valid_until", "S-09 2026-04-14", "T-41 2026-02-03"),
    "placeholder-serial.csv": ("serial valid_until", "GL-1 2025-02-07", "GL-2 2029-08-03"),
    "corrected-date.csv": ("certificate calibrated valid_until", "M-417 2026-02-11 2027-02-11"),
    "interval.csv": ("serial valid_until", "B-5 2026-08-09", "S-5 2028-02-09", "T-5 2027-02-09"),
    "undated-certificates.csv": ("certificate valid_until", "N-26 2027-05-01"),
    "standard-status.csv": ("serial status", "B-1 away", "T-1 retired", "T-2 retired"),
    "supplier-as-maker.csv": ("name manufacturer", "Balance 2 Example Weighing"),
    "crm-name.csv": ("kind ion value unit", "crm fluoride 1000 mg/L"),
    "blank-serial.csv": ("name serial", "Stopwatch EQ-02", "Thermometer T-88"),
    "same-serial.csv": ("serial model valid_until", "12 DT-700 2027-09-01", "12 LG-2 2027-02-01"),
    "month-expiry.csv": ("serial valid_until", "F2611 2028-08-31"),
    "crm-value.csv": ("ion value expanded unit", "bromide 1002 5 mg/L"),
    "open-type.csv": ("serial kind", "B-7 balance", "P-7 other", "T-7 thermometer"),
    "mixed-column.csv": (
        "serial temperature_limit_c mass_limit_mg",
        "B-6 0.3",
        "H-6 0.5",
        "T-6 0.2",
    ),
    "unnamed-column.csv": ("serial valid_until", "S-60 2027-04-02", "T-60 2027-04-01"),
    "separator.csv": (
        "serial notes",
        *("B-70 moved; levelled; cleaned", "S-70 new; boxed; spare", "T-70 rinsed; dried; boxed"),
    ),
    "xlsx-flavour.xlsx": ("serial", "T-90"),
}
ELECTRODES = {
    "electrode-status.csv": ("serial status", "C-1 unfit", "C-2 unfit", "C-3 retired"),
    "older-sheet.csv": ("last_verified certificate due", "2026-03-10 26-5 2027-03-10"),
    "due-only.csv": ("serial last_verified due", "D-1 2027-01-15", "D-2 2026-11-15"),
    "corrected-due.csv": ("last_verified due", "2026-03-15 2027-03-14"),
}
NOTES = {
    "older-sheet.csv": "Later dates are known",
    "month-expiry.csv": "the last of the month is taken",
    "open-type.csv": "“Pipette”: This kind is not known",
    "unnamed-column.csv": "Not used: D.",
}


def take_in(name, reverse=False, **options):
    kind, data = "electrodes" if name in ELECTRODES else "standards", (UNTIDY / name).read_bytes()
    if (before := UNTIDY / name.replace(".", ".before.")).exists():
        imported(kind, before.read_bytes())
    if reverse and name.endswith(".csv"):
        headings, *rows = data.splitlines()
        data = b"\n".join([headings, *reversed(rows)])
    plan = imported(kind, data, **options)
    assert not imported(kind, data).has_effect
    return kind, plan


@pytest.mark.parametrize("reverse", [False, True])
@pytest.mark.parametrize("name", STANDARDS | ELECTRODES)
def test_each_file_gives_its_right_result_in_any_order_of_its_rows(name, reverse):
    kind, plan = take_in(name, reverse)
    names, *right = (STANDARDS | ELECTRODES)[name]
    rows = (" ".join(filter(None, map(row.get, names.split()))) for row in exported(kind))
    assert sorted(rows) == right
    assert NOTES.get(name, "") in said(plan)
    assert not imported(kind, export_file(kind, "csv")).has_effect
    assert not any(electrode.is_recalled for electrode in Electrode.objects.all())
    assert checking.check().faults == []


def test_a_corrected_certificate_is_not_a_second_one():
    take_in("corrected-date.csv")
    assert (Certificate.objects.count(), Standard.objects.get().valid_until) == (
        1,
        date(2027, 2, 11),
    )


@pytest.mark.parametrize(
    ("answer", "names"),
    [("yes", ["Digital thermometer"]), ("no", ["Digital thermometer", "Thermometer"])],
)
def test_a_renamed_standard_is_asked_about(answer, names):
    imported("standards", (UNTIDY / "renamed.before.csv").read_bytes())
    data = (UNTIDY / "renamed.csv").read_bytes()
    assert "Is this “Thermometer № 55102”?" in rejected("standards", data)
    assert planned("standards", data, answers={"same:2": "perhaps"}).plan.questions
    take_in("renamed.csv", answers={"same:2": answer})
    assert [row["name"] for row in exported("standards")] == names
    assert Standard.objects.get(name="Digital thermometer").valid_until == date(2027, 11, 9)


def test_a_lab_goes_from_the_untidy_files_to_an_approved_certificate(lab):
    for name in ("placeholder-serial.csv", "crm-name.csv", "mixed-column.csv", "due-only.csv"):
        take_in(name)
    take_in("electrode-status.csv")
    imported(
        "standards",
        "Item description;Lot / Serial;Calibration cert. no;Calibration provider;Date of last cal;"
        "Cal. frequency;Certified concentration;Condition\n"
        "Thermostat;H-6;26-114;Centre;01.12.2026;Every 2 years;;In use\n"
        "Fluoride standard solution;FS-2;FS-2/1;Maker;01.06.2026;;(1000 ± 5) ppm, k = 2;OK\n",
    )
    crm, flask = Standard.objects.get(serial="FS-2"), Standard.objects.get(serial="GL-2")
    lab.edit(crm, standards.save_standard, adjuster="TISAB")
    lab.edit(
        crm.certificates.get(number="FS-2/1"),
        standards.save_certificate,
        valid_until=date(2028, 4, 30),
    )
    lab.edit(flask, standards.save_standard, volume_limit_pct=Decimal("0.1"))
    lab.edit(flask.certificates.get(), standards.save_certificate, issuer="Centre")
    for old in lab.solutions:
        lab.set_status(old, "retired", date(2027, 3, 1))
    lab.items["flask"] = flask
    lab.dilute(crm, steps=3, aliquot_ml="19", prepared_on=date(2027, 3, 10))

    imported("electrodes", "Zav no;Ser. #;Model type;Ion;Next cal due\n;D-3;FX-1;F-;01/2027\n")
    electrode = Electrode.objects.get(serial="D-3")
    limits = {name: DATASHEET[name] for name in DATASHEET.keys() - {"model"}}
    lab.edit(electrode.datasheet, electrodes.save_datasheet, **limits)
    work = lab.draft(electrode=Electrode.objects.get(serial="D-3"))
    workflow.choose(lab.verifier, work, "thermostat", Standard.objects.get(serial="H-6"))
    lab.approve(lab.sign(lab.submit(work)))

    documents = documents_of(work)
    assert "D-3" in text_of(documents["certificate"])
    assert all(each in text_of(documents["protocol"]) for each in ("H-6", "26-114", "FS-2"))
    assert Electrode.objects.get(serial="D-3").due_on == date(2028, 3, 15)
    assert checking.check().faults == []
