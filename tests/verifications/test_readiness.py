"""What must hold on the day of the work."""

from datetime import date

import pytest

from labqms.electrodes.models import Receipt
from labqms.electrodes.services import save_datasheet, save_electrode, save_receipt
from labqms.lab.services import save_authorisation
from labqms.standards import services as standards
from labqms.verifications.workflow import workflow
from labqms.verifications.worksheet import VerificationWorksheet
from tests.laboratory import WORN, documents_of, refused, text_of


def test_the_day_ends_in_the_labs_time_zone(lab):
    lab.recertify("ion_meter", valid_until=date(2027, 6, 30))
    lab.go_to("2027-06-30T20:30")
    assert lab.submit(lab.draft()).verdict == "fit"
    lab.go_to("2027-06-30T21:30")
    with refused("expired on 30 Jun 2027"):
        workflow.choose(lab.verifier, lab.start(), "ion_meter", lab.items["ion_meter"])


def test_a_crm_is_judged_on_the_day_of_the_work_not_of_the_typing(lab):
    lab.recertify("crm", valid_until=date(2027, 1, 31))
    lab.go_to("2027-02-02")
    assert lab.verify(day="2027-01-30").state == "approved"
    late = lab.start(day="2027-02-01")
    for standard in (lab.items["crm"], lab.solutions[1]):
        with refused("expired on 31 Jan 2027"):
            workflow.choose(lab.verifier, late, "solution_1", standard)


def test_moving_the_day_past_an_expiry_bars_the_submission(lab):
    lab.recertify("crm", valid_until=date(2027, 1, 31))
    work = lab.draft(day="2027-01-30")
    workflow.enter(lab.verifier, work, "Wrong day", work_day=date(2027, 2, 1))
    with refused("expired on 31 Jan 2027"):
        lab.submit(work)


def test_work_dated_tomorrow_is_refused(lab):
    with refused("has not come yet"):
        lab.start(day="2027-03-16")
    work = lab.start()
    with refused("has not come yet"):
        workflow.enter(lab.verifier, work, "Wrong day", work_day=date(2027, 3, 16))


def test_the_verifier_needs_an_authorisation_for_that_day(lab):
    lab.edit(lab.verifier.authorisations.get(), save_authorisation, valid_until=date(2027, 3, 10))
    assert lab.start(day="2027-03-10").state == "draft"
    with refused("no authorisation to verify on 11 Mar 2027"):
        lab.start(day="2027-03-11")


def test_an_incomplete_data_sheet_or_a_retired_electrode_cannot_be_verified(lab):
    lab.edit(lab.sheet, save_datasheet, linearity_limit_mv=None)
    with refused("limit of deviation from the line"):
        lab.start()
    lab.edit(lab.electrode, save_electrode, is_retired=True)
    with refused("retired"):
        lab.start()


def test_a_quarantine_after_signing_bars_approval(lab):
    work = lab.sign(lab.draft())
    lab.set_status(lab.items["crm"], "quarantined")
    with refused("In quarantine"):
        lab.approve(work)


def test_a_later_quarantine_must_be_signed_for_and_is_printed(lab):
    work = lab.sign(lab.draft(day="2027-03-10"))
    lab.set_status(lab.items["flask"], "quarantined")
    lab.set_status(lab.items["flask"], "away")
    with refused("A register has changed"):
        lab.approve(work)
    protocol = documents_of(lab.approve(lab.sign(work)))["protocol"]
    assert "flask № S10 has been put in quarantine since" in text_of(protocol)


def test_what_is_missing_is_listed(lab):
    work = lab.draft({"control_solution": ("101.2",)}, entries={"is_prepared": None, "air_c": None})
    workflow.choose(lab.verifier, work, "stopwatch", None, "Another one was used")
    with refused("Confirm the preparation") as refusal:
        lab.submit(work)
    for missing in ("Stopwatch", "air temperature", "taken: 1", "too few at pX 5.00"):
        assert missing in " ".join(refusal.value.messages)


def test_a_failed_inspection_needs_only_a_word_on_the_defect(lab):
    work = lab.start()
    workflow.enter(lab.verifier, work, inspection_passed=False)
    with refused("what is wrong with it"):
        lab.submit(work)
    workflow.enter(lab.verifier, work, remarks="The body is cracked.")
    lab.approve(lab.sign(work))
    assert (work.verdict, work.record.content["about"]["standards"]) == ("unfit", [])
    assert "The body is cracked." in text_of(documents_of(work)["notice"])


def test_only_the_equipment_of_operations_that_were_reached_is_recorded(lab):
    entries = {"functioning_passed": False, "open_mv": None, "loaded_mv": None, "remarks": "Dead"}
    roles = lab.submit(lab.draft({}, entries)).record.content["about"]["roles"]
    assert "ion_meter" in roles
    assert not {"resistor", "stopwatch", "control_solution", "solution_1"} & roles.keys()


def test_a_combined_electrode_takes_the_megohmmeter_and_no_reference(lab):
    sheet = lab.datasheet(model="C", combined=True, resistance_min_mohm=None)
    lab.kcl("kcl_3m", "111.8")
    entries = {"forward_mohm": "0.011", "reverse_mohm": "0.013"}
    work = lab.draft(entries=entries, electrode=lab.add_electrode("1", datasheet=sheet))
    record = lab.submit(work).record
    resistance = record.result["operations"]["resistance"]
    assert (resistance["status"], resistance["mohm"]) == ("passed", 0.012)
    roles = record.content["about"]["roles"].keys()
    assert roles >= {"megohmmeter", "kcl_3m"}
    assert not roles & {"reference_electrode", "resistor", "kcl_saturated"}


def test_a_crm_may_take_a_third_of_the_potential_limit(lab):
    # 59.2 mV/pX × 1 % / ln 10 = 0.257 mV
    lab.edit(lab.sheet, save_datasheet, potential_limit_mv="0.78")
    workflow.choose(lab.verifier, lab.start(), "solution_4", lab.solutions[0])
    lab.edit(lab.sheet, save_datasheet, potential_limit_mv="0.77")
    with refused("more than a third"):
        workflow.choose(lab.verifier, lab.start(), "solution_4", lab.solutions[0])


def started(lab, serial):
    return lab.start(electrode=lab.add_electrode(serial))


def test_a_waiver_admits_an_item_and_is_printed(lab):
    thermometer = lab.items["thermometer"]
    lab.edit(thermometer, standards.save_standard, temperature_limit_c="0.15")
    with refused("is 0.15, and the procedure asks for at most 0.1"):
        workflow.choose(lab.verifier, started(lab, "2"), "thermometer", thermometer)
    standards.waive(lab.manager, thermometer, "temperature_limit_c", "The bath dominates.")
    protocol = text_of(documents_of(lab.verify())["protocol"])
    assert "The Manager records that it is adequate: The bath dominates." in protocol


@pytest.mark.parametrize(
    ("role", "kind", "figures", "saying"),
    [("ion_meter", "stopwatch", {}, "wrong kind"), ("solution_1", "crm", {"ion": "lead"}, "lead")],
)
def test_a_standard_must_suit_its_role(lab, role, kind, figures, saying):
    with refused(saying):
        workflow.choose(lab.verifier, lab.start(), role, lab.standard(kind, **figures))


def test_only_expert_work_may_leave_operations_out(lab):
    with refused("Only an expert verification"):
        lab.start(omits_slope=True)
    work = lab.draft(WORN, kind="expert", application="Potential only", omits_slope=True)
    with refused("Write the expert conclusion"):
        lab.submit(work)
    workflow.enter(lab.verifier, work, conclusion="The potential is in order.")
    assert lab.submit(work).verdict == "fit"


def test_the_equipment_used_last_is_preselected(lab):
    first, second = lab.items["ion_meter"], lab.standard("ion_meter")
    work = lab.start()
    assert "ion_meter" not in VerificationWorksheet(work).chosen
    workflow.choose(lab.verifier, work, "ion_meter", second)
    assert VerificationWorksheet(started(lab, "2")).chosen["ion_meter"] == second
    lab.set_status(second, "away")
    assert VerificationWorksheet(started(lab, "3")).chosen["ion_meter"] == first


def test_a_fresh_solution_takes_the_place_of_one_that_is_gone(lab):
    assert VerificationWorksheet(lab.start()).chosen["control_solution"] == lab.solutions[1]
    lab.set_status(lab.solutions[1], "retired", day=date(2027, 3, 1))
    [fresh] = lab.dilute(lab.solutions[0])
    chosen = VerificationWorksheet(started(lab, "2")).chosen
    assert [chosen[f"solution_{n}"] for n in "123"] == [lab.solutions[3], fresh, lab.items["crm"]]


def test_the_resistor_that_the_procedure_prescribes_is_preselected(lab):
    low, high = lab.items["resistor"], lab.standard("resistor", {"value": "10000"})
    sheet = lab.datasheet(model="High", resistance_min_mohm="10", resistance_max_mohm="80")
    electrode = lab.add_electrode("1", datasheet=sheet)
    assert VerificationWorksheet(lab.start()).chosen["resistor"] == low
    assert VerificationWorksheet(lab.start(electrode=electrode)).chosen["resistor"] == high


def test_an_assigned_px_is_a_managers_change_and_is_printed(lab):
    solution = lab.solutions[3]
    solution.assigned_px = "4.98"
    with refused("Only a quality manager"):
        standards.save_standard(lab.verifier, solution, "Activity")
    with refused("Give the reason"):
        standards.save_standard(lab.manager, solution)
    standards.save_standard(lab.manager, solution, "Activity")
    assert "assigned pX 4.98" in text_of(documents_of(lab.verify())["protocol"])


def test_a_preselected_instrument_is_data_once_readings_rest_on_it(lab):
    work = lab.draft()
    for kind in ("ion_meter", "room_meter", "stopwatch", "resistor"):
        with refused("Give the reason"):
            workflow.choose(lab.verifier, work, kind, lab.standard(kind))


def test_work_on_a_day_when_the_electrode_was_not_in_the_lab_warns(lab):
    save_receipt(lab.verifier, Receipt(electrode=lab.electrode, received_on=date(2027, 3, 10)))
    assert VerificationWorksheet(lab.start(day="2027-03-10")).warnings() == []
    assert "not in the lab" in VerificationWorksheet(lab.start(day="2027-03-09")).warnings()[0]
