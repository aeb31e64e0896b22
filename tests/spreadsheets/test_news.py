"""Older news never replaces newer, a correction does, and no file lifts what was decided here."""

from datetime import date
from decimal import Decimal
from itertools import permutations

import pytest

from labqms.audit import checking
from labqms.audit.changes import change
from labqms.electrodes import services
from labqms.electrodes.models import Electrode
from labqms.nonconformities.models import Nonconformity
from labqms.standards.models import Standard, Tolerance
from labqms.trends.services import save_tolerance
from tests.importing import OPERATOR, exported, imported, planned, rejected, said
from tests.laboratory import WORN
from tests.spreadsheets.test_electrodes import known
from tests.spreadsheets.test_standards import one

pytestmark = pytest.mark.usefixtures("db", "clock")


def due_on():
    return str(Electrode.objects.get().due_on)


@pytest.mark.parametrize("is_one_sheet", [True, False])
@pytest.mark.parametrize(
    "rows",
    list(
        permutations(["2024-09-01,24,Store,Lost", "2025-09-01,25,Bench,OK", "2026-09-01,26,7,OK"])
    ),
)
def test_an_electrodes_years_in_any_order(rows, is_one_sheet):
    for sheet in [rows] if is_one_sheet else ([row] for row in rows):
        lines = [
            "Serial,Model,Ion,Verified,Certificate,Room,Status",
            *(f"1,M,F,{r}" for r in sheet),
        ]
        imported("electrodes", "\n".join(lines), answers={"unretire": "yes"})
    assert list(exported("electrodes")[0].values())[5:10] == (
        ["7", "2026-09-01", "26", "2027-09-01", "valid"]
    )


def test_an_older_sheet_does_not_replace_a_standards_place_or_status():
    imported("standards", one(certificate="26", calibrated="2026-09-01", room="7", status="OK"))
    older = one(certificate="25", calibrated="2025-09-01", room="5", status="Out for calibration")
    assert "Later dates are known" in said(imported("standards", older))
    standard = Standard.objects.get()
    assert (standard.location, standard.status, standard.certificates.count()) == (
        "7",
        "in_service",
        2,
    )


def test_nor_does_an_older_expiry_with_no_date_of_calibration():
    for year in (2028, 2027):
        imported("standards", one(valid_until=f"{year}-05-01"))
    assert Standard.objects.get().valid_until == date(2028, 5, 1)


def test_a_later_expiry_follows_a_dated_certificate_that_has_run_out():
    imported("standards", one(calibrated="2025-05-01", valid_until="2026-05-01"))
    imported("standards", one(valid_until="2027-05-01"))
    standard = Standard.objects.get()
    assert standard.valid_until == date(2027, 5, 1)
    assert standard.certificate_on(date(2026, 1, 1)).issued_on == date(2025, 5, 1)


def test_one_number_with_two_dates_in_one_file_is_not_guessed_at():
    text = "Name,Serial,Certificate,Calibrated\nBalance,1,C1,2026-02-11\nBalance,1,C1,2026-11-02\n"
    assert "repeats row 2" in rejected("standards", text)


def test_the_same_certificate_number_corrects_an_electrodes_day():
    imported("electrodes", known(verified="2026-11-02", certificate="26-5"))
    imported("electrodes", known(verified="2026-02-11", certificate="26-5"))
    assert due_on() == "2027-02-11"


def test_due_dates_alone():
    imported("electrodes", known(due="2027-09-01"))
    assert "Later dates are known" in said(imported("electrodes", known(due="2026-09-01")))
    assert "Later dates are known" in said(imported("electrodes", known(verified="2025-09-01")))
    assert "Does this sooner date correct that?" in rejected("electrodes", known(due="2027-08-01"))
    imported("electrodes", known(due="2027-08-01"), answers={"sooner:2": "yes"})
    imported("electrodes", known(verified="2027-02-01"))
    assert due_on() == "2027-08-01"
    assert "before it was verified" in rejected(
        "electrodes", known(verified="2027-03-01", due="2027-02-01")
    )


def test_an_electrodes_interval_shortens_its_year_and_never_lengthens_it():
    imported("electrodes", known(verified="2026-09-01", frequency="6 months"))
    assert due_on() == "2027-03-01"
    plan = imported("electrodes", known(verified="2027-03-01", frequency="2 years"))
    assert (due_on(), "by its verification it is due on" in said(plan)) == ("2028-03-01", True)


def test_the_first_sheet_again_does_not_shorten_a_verification_done_since(lab):
    imported("electrodes", known(due="2027-06-01"))
    lab.verify()
    assert not imported("electrodes", known(due="2027-06-01")).has_effect
    assert due_on() == "2028-03-15"


@pytest.mark.parametrize(
    "cells",
    [
        {"verified": "2027-03-15", "due": "2028-03-14"},
        {"verified": "2027-03-15", "certificate": "A"},
        {"due": "2028-03-15"},
    ],
)
@pytest.mark.parametrize("first", ["2027-01-10", "2027-03-15"])
def test_no_file_lifts_a_recall(bare_lab, first, cells):
    imported("electrodes", known(verified=first, certificate="A"))
    services.recall(bare_lab.manager, Electrode.objects.get(), date(2027, 4, 1), "It drifts")
    imported("electrodes", known(**cells))
    assert (due_on(), Electrode.objects.get().is_recalled) == ("2027-04-01", True)


def test_a_due_date_that_an_earlier_release_stored_as_a_recall_can_be_corrected():
    imported("electrodes", known(verified="2026-09-15"))
    electrode = Electrode.objects.get()
    with change(OPERATOR, "Import 1 (register.csv), row 2"):
        electrode.recall_on = date(2027, 3, 15)
        electrode.recall_made_on = electrode.recall_after = electrode.earlier_verified_on
        electrode.settle()
        electrode.save()
    imported("electrodes", known(verified="2026-09-15", due="2027-09-14"))
    assert (due_on(), Electrode.objects.get().is_recalled) == ("2027-09-14", False)


@pytest.mark.parametrize("is_found_here", [True, False])
def test_a_later_pass_that_cannot_lift_an_unfit_verdict_gets_a_note(lab, is_found_here):
    if is_found_here:
        lab.verify(WORN, day="2027-03-01")
    else:
        imported("electrodes", known(verified="2027-03-01", result="Failed"))
    plan = imported("electrodes", known(verified="2027-03-10", result="Passed"))
    assert "stays so until it passes a verification here" in said(plan)
    assert Electrode.objects.get().is_unfit


def test_an_old_failure_is_history_and_a_new_one_is_not_dropped(lab):
    imported("electrodes", known(verified="2027-01-10", result="Failed"))
    lab.verify(day="2027-03-01")
    assert not imported("electrodes", known(verified="2027-01-10", result="Failed")).has_effect
    assert "found fit here" in rejected("electrodes", known(verified="2027-03-10", result="Failed"))


def test_the_same_file_again_does_not_end_a_retirement_unasked(bare_lab):
    imported("electrodes", file := known(verified="2027-01-10", status="In use"))
    bare_lab.edit(Electrode.objects.get(), services.save_electrode, is_retired=True)
    assert "Is it in use again?" in rejected("electrodes", file)
    assert not imported("electrodes", file, answers={"unretire:2": "no"}).has_effect


def test_a_standard_that_is_away_can_be_retired_by_a_file():
    for status in ("In repair", "Scrapped"):
        imported("standards", one(status=status))
    assert Standard.objects.get().status == "retired"


@pytest.mark.parametrize("is_by_a_user", [True, False])
@pytest.mark.parametrize(("value", "opened"), [("700 kΩ", 1), ("625 kΩ", 0)])
def test_a_certificate_out_of_tolerance_opens_a_nonconformity(lab, is_by_a_user, value, opened):
    resistor = lab.items["resistor"]
    bounds = {"unit": "kΩ", "low": Decimal(610), "high": Decimal(630)}
    save_tolerance(lab.manager, Tolerance(standard=resistor, **bounds))
    file = one(name="resistor", serial=resistor.serial, value=value, calibrated="2027-03-01")
    importing = planned("standards", file, actor=lab.manager if is_by_a_user else OPERATOR)
    assert ("Out of tolerance: resistor" in said(importing.plan)) == bool(opened)
    assert importing.carry_out()
    resistor.refresh_from_db()
    assert Nonconformity.objects.filter(standard=resistor).count() == opened
    assert resistor.status == ("quarantined" if opened else "in_service")
    assert checking.check().faults == []
