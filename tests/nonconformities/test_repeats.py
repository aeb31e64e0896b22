from datetime import date

import pytest

from labqms.audit.changes import change
from labqms.electrodes.services import recall, save_electrode
from labqms.nonconformities import services
from labqms.verifications.workflow import workflow
from tests.importing import planned
from tests.laboratory import WORN, refused

ORDERED_ON, YEAR_ENDS = date(2027, 3, 15), date(2028, 2, 1)
SETTLED = {"cause": "It was dropped", "why_no_action": "It was mended"}


@pytest.fixture
def ordered(lab):
    lab.work = lab.verify(day="2027-02-01")
    found = lab.report("stopwatch", **SETTLED)
    lab.decide(found, lab.work, "repeat")
    lab.resume(found)
    assert lab.electrode.due_on == ORDERED_ON
    return found


def test_a_repeat_is_due_until_it_is_done_and_again_if_that_is_voided(lab, ordered, as_user):
    lab.go_to("2027-03-20")
    with refused("Work still to repeat: 1"):
        services.close(lab.manager, ordered)
    assert "must be repeated" in as_user(lab.verifier).get(lab.electrode.get_absolute_url()).text
    again = lab.verify()
    assert lab.electrode.due_on == date(2028, 3, 20)
    assert "Repeated on" in as_user(lab.verifier).get(ordered.get_absolute_url()).text
    services.close(lab.manager, ordered)
    lab.void(again)
    assert lab.electrode.due_on == ORDERED_ON
    assert "has not been carried out" in as_user(lab.manager).get("/assessment/").text


@pytest.mark.parametrize("readings", [None, WORN])
def test_either_verdict_answers_it_on_the_same_day(lab, ordered, readings):
    lab.verify(*filter(None, [readings]))
    assert services.left_to_do(ordered) == []


def test_a_changed_decision_lifts_the_recall_and_leaves_the_managers_own(lab, ordered):
    recall(lab.manager, lab.electrode, date(2027, 9, 1), "It drifts")
    assert lab.electrode.due_on == ORDERED_ON
    lab.decide(ordered, lab.work, "stands")
    assert lab.electrode.due_on == date(2027, 9, 1)


def test_the_recall_follows_a_withdrawal_and_a_reopening(lab, ordered):
    lab.withdraw(ordered)
    assert lab.electrode.due_on == YEAR_ENDS
    services.reopen(lab.manager, ordered, "It was this one after all")
    lab.electrode.refresh_from_db()
    assert lab.electrode.due_on == ORDERED_ON


def test_one_order_does_not_lift_another(lab, ordered):
    other = lab.report("resistor")
    lab.decide(other, lab.work, "repeat")
    lab.withdraw(ordered)
    assert lab.electrode.due_on == ORDERED_ON


def test_nothing_but_a_verification_here_answers_it(lab, ordered):
    lab.go_to("2027-03-20")
    recall(lab.manager, lab.electrode, None, "Back to the full year")
    planned("electrodes", "Serial,Model,Last verified\n00417,ЕЛІС-121,2027-03-19").carry_out()
    amendment = workflow.amend(lab.verifier, lab.work, "Done again")
    workflow.enter(lab.verifier, amendment, reason="Done again", remarks="Once more")
    lab.sign(amendment)
    lab.decide(ordered, amendment, "stands")
    lab.approve(amendment)
    assert lab.electrode.due_on == ORDERED_ON


def test_a_retired_electrode_does_not_keep_it_open(lab, ordered):
    lab.edit(lab.electrode, save_electrode, is_retired=True)
    assert services.left_to_do(ordered) == []


def test_samples_are_repeated_under_their_own_names(lab):
    lab.verify(day="2027-01-04")
    samples = lab.approve(lab.sign(lab.measurement("Well", day="2027-03-01")))
    lab.certify(lab.items["thermometer"], number="C-2", issued_on=date(2027, 2, 1))
    found = lab.report("thermometer", since="2027-02-01", **SETTLED)
    lab.decide(found, samples, "repeat")
    lab.resume(found)
    lab.approve(lab.sign(lab.measurement("River")))
    assert services.left_to_do(found) == ["Work still to repeat: 1"]
    lab.approve(lab.sign(lab.measurement("well")))
    assert services.left_to_do(found) == []


def test_an_order_that_version_1_stored_as_a_recall_is_lifted_too(lab):
    work = lab.verify(day="2027-02-01")
    recall(lab.manager, lab.electrode, date(2027, 9, 1), "It drifts")
    found = lab.report("stopwatch")
    with change(lab.manager, "To be sure"):
        impact = found.impacts.get()
        impact.decision = "repeat"
        impact.save()
        recall(lab.manager, lab.electrode, ORDERED_ON, found.code)
    lab.decide(found, work, "stands")
    assert lab.electrode.due_on == date(2027, 9, 1)


def test_older_work_does_not_answer_it_by_a_change_of_day(lab):
    older = lab.verify(day="2026-06-01")
    work = lab.verify(day="2027-02-01")
    found = lab.report("stopwatch", since="2027-01-01")
    lab.decide(found, work, "repeat")
    lab.resume(found)
    lab.go_to("2027-03-17")
    amendment = workflow.amend(lab.verifier, older, "The wrong day")
    workflow.enter(lab.verifier, amendment, "The wrong day", work_day=date(2027, 3, 17))
    workflow.choose(lab.verifier, amendment, "kcl_saturated", lab.kcl(), "The wrong day")
    lab.approve(lab.sign(amendment))
    assert lab.electrode.due_on == ORDERED_ON
