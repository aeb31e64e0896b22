"""Work that a nonconformity holds in doubt is not approved, and does not read as sound."""

from datetime import date

import pytest

from labqms.bench.queues import waiting_for
from labqms.lab.models import today
from labqms.labels.sheets import label_of
from labqms.measurements.workflow import workflow as measuring
from labqms.nonconformities import services
from labqms.nonconformities.doubts import is_in_doubt
from labqms.nonconformities.models import Nonconformity
from labqms.signing.models import Document
from labqms.verifications.workflow import workflow
from tests.laboratory import SOUND, WORN, documents_of, refused, run_jobs

SETTLED = {"cause": "A loose cap", "why_no_action": "It was scrapped"}
NEAR_THE_LIMIT = SOUND | {"control_solution": ("113.3",) * 3}


def resubmitted(lab, work):
    workflow.send_back(lab.approver, work, "Submit it again")
    lab.sign(work)
    run_jobs()
    return work


@pytest.fixture
def doubted(lab):
    """A fit verdict awaits approval, and its reference electrode turns out to be 13 mV off."""
    lab.work = lab.sign(lab.draft(NEAR_THE_LIMIT, day="2027-03-10"))
    found = lab.report("reference_electrode", "reference_mv", "13", **SETTLED)
    assert "Fit → Unfit" in found.impacts.get().findings
    return found


@pytest.mark.parametrize("decision", ["", "repeat", "amend", "void"])
def test_no_certificate_is_issued_for_work_that_does_not_stand(lab, doubted, decision, as_user):
    if decision:
        lab.decide(doubted, lab.work, decision)
    with refused("This work is listed in NC-001"):
        lab.approve(resubmitted(lab, lab.work))
    assert not Document.objects.exists()
    assert services.left_to_do(doubted)
    page = as_user(lab.approver).get(lab.work.get_absolute_url()).text
    assert ("It cannot be approved" in page, "approve/" in page) == (True, False)
    assert [task.step for task in waiting_for(lab.approver, [workflow])] == ["See what holds it up"]


def test_it_is_approved_once_a_manager_lets_it_stand(lab, doubted):
    lab.decide(doubted, lab.work, "stands")
    assert "certificate" in documents_of(lab.approve(resubmitted(lab, lab.work)))


def test_it_is_approved_once_the_nonconformity_is_withdrawn(lab, doubted):
    lab.decide(doubted, lab.work, "repeat")
    lab.withdraw(doubted)
    assert "certificate" in documents_of(lab.approve(lab.work))


def test_a_decision_does_not_cover_figures_that_the_manager_has_not_seen(lab):
    work = lab.draft(NEAR_THE_LIMIT, day="2027-03-10")
    found = lab.report("reference_electrode", "reference_mv", "13")
    lab.decide(found, work, "stands")
    lab.sign(work)
    with refused("No decision has been made"):  # it is being re-evaluated
        lab.approve(work)
    run_jobs()
    assert (found.impacts.get().effect, found.impacts.get().decision) == ("changes", "")


def test_work_typed_in_after_the_closing_is_held_too(lab):
    found = lab.report("resistor", **SETTLED)
    services.close(lab.manager, found)
    lab.resume(found)
    late = lab.sign(lab.draft(day="2027-03-10"))
    with refused("must reopen that"):
        lab.approve(late)
    services.reopen(lab.manager, found, "Late work")
    lab.decide(found, late, "stands")
    lab.approve(late)


def test_that_mornings_work_can_stand_while_the_quarantine_lasts(lab):
    work = lab.sign(lab.draft())
    found = lab.report("stopwatch")
    with refused("In quarantine"):
        lab.approve(work)
    lab.decide(found, work, "stands")
    lab.approve(resubmitted(lab, work))
    with refused("In quarantine"):
        workflow.choose(lab.verifier, lab.start(), "stopwatch", found.standard)


def test_work_begun_after_work_resumed_that_day_is_sound(lab):
    before = lab.draft()
    found = lab.report("stopwatch")
    lab.resume(found)
    after = lab.verify(electrode=lab.add_electrode("2"))
    services.bring_up_to_date(lab.manager, found)
    assert [each.work for each in found.impacts.all()] == [before]
    assert not is_in_doubt(after)


def test_an_amendment_inherits_a_decision_only_with_the_same_result(lab):
    work = lab.verify(day="2027-02-01")
    found = lab.report("stopwatch", **SETTLED)
    lab.decide(found, work, "stands")
    services.close(lab.manager, found)
    amendment = workflow.amend(lab.verifier, work, "A slip")
    workflow.enter(lab.verifier, amendment, remarks="In its own box")
    lab.approve(lab.sign(amendment))
    again = workflow.amend(lab.verifier, amendment, "Another slip")
    workflow.enter(lab.verifier, again, reason="Another slip", loaded_mv="70.0")
    with refused("must reopen that"):
        lab.approve(lab.sign(again))


def test_samples_wait_for_the_decision_on_their_electrodes_verification(lab):
    verification = lab.verify(day="2027-02-01")
    found = lab.report("resistor")
    lab.decide(found, verification, "void")
    samples = lab.sign(lab.measurement())
    with refused("NC-001"):
        lab.approve(samples)
    lab.decide(found, samples, "stands")
    lab.approve(samples)


def test_undecided_work_does_not_read_as_verified(lab, as_user):
    work = lab.verify(day="2027-02-01")
    found = lab.report("stopwatch")

    def reads():
        urls = lab.electrode.get_absolute_url(), "/electrodes/"
        says = ["in doubt" in as_user(lab.verifier).get(url).text for url in urls]
        return label_of(lab.electrode, today())["status"], *says

    assert reads() == ("Verification in doubt", True, True)
    lab.decide(found, work, "stands")
    assert reads() == ("Verified", False, False)


def test_voiding_names_the_reports_that_rest_on_it_and_opens_a_nonconformity(lab, as_user):
    lab.verify(day="2027-01-04")
    lab.approve(lab.sign(lab.measurement(day="2027-01-05")))
    verification = lab.verify(day="2027-02-01")
    samples, manager = lab.approve(lab.sign(lab.measurement())), as_user(lab.manager)
    asking = manager.get(verification.url_of("void")).text
    assert ("M-2027-0001" in asking, "M-2027-0002" in asking) == (False, True)
    lab.void(verification)
    found = Nonconformity.objects.get()
    assert [each.work for each in found.impacts.all()] == [samples]
    assert "M-2027-0002" in manager.get(verification.get_absolute_url()).text
    assert "no longer stands" in manager.get(found.get_absolute_url()).text
    # The January certificate still runs, so new samples are sound.
    lab.approve(lab.sign(lab.measurement()))
    lab.decide(found, samples, "stands")
    assert not is_in_doubt(samples)
    assert "Work" not in " ".join(services.left_to_do(found))


def test_samples_that_stood_for_another_cause_are_looked_at_again(lab):
    verification = lab.verify(day="2027-02-01")
    samples = lab.approve(lab.sign(lab.measurement(day="2027-03-01")))
    found = lab.report("thermometer")
    for work in (verification, samples):
        lab.decide(found, work, "stands")
    lab.void(verification)
    assert (Nonconformity.objects.count(), is_in_doubt(samples)) == (2, True)


def test_an_amendment_that_takes_the_certificate_away_does_the_same(lab):
    verification = lab.verify(day="2027-02-01")
    samples = lab.approve(lab.sign(lab.measurement()))
    amendment = workflow.amend(lab.verifier, verification, "It was only an inspection")
    workflow.enter(lab.verifier, amendment, reason="It was only an inspection", kind="inspection")
    lab.authorise(lab.approver, "head")
    lab.approve(lab.sign(amendment))
    assert (Nonconformity.objects.get().verification, is_in_doubt(samples)) == (verification, True)


def test_a_void_whose_nonconformity_was_withdrawn_can_be_reported_again(lab, as_user):
    verification = lab.verify(day="2027-02-01")
    samples, client = lab.approve(lab.sign(lab.measurement())), as_user(lab.verifier)
    lab.void(verification)
    lab.withdraw(Nonconformity.objects.get())
    url = f"{lab.electrode.get_absolute_url()}report/?verification={verification.pk}"
    assert url in client.get(verification.get_absolute_url()).text
    assert client.post(url, {"found_on": today(), "description": "It was void"}).status_code == 302
    assert samples.impacts.count() == 2


def test_samples_read_before_it_failed_that_day_are_reported_with_a_warning(lab):
    lab.verify(day="2027-02-01")
    samples = lab.measurement()
    lab.verify(WORN)
    lab.sign(samples)
    assert measuring.worksheet(samples).warnings() == ["The electrode was found unfit on that day."]
    lab.decide(Nonconformity.objects.get(), samples, "stands")
    assert "measurement_report" in documents_of(lab.approve(samples))


def test_samples_typed_in_after_it_failed_open_a_nonconformity(lab):
    lab.verify(day="2027-02-01")
    lab.verify(WORN, day="2027-03-01")
    with refused("NC-001"):
        lab.approve(lab.sign(lab.measurement(day="2027-02-20")))
    assert Nonconformity.objects.get().found_on == date(2027, 3, 1)


def test_standing_waives_no_quarantine_for_a_later_day(lab):
    work = lab.draft()
    lab.decide(lab.report("stopwatch"), work, "stands")
    lab.go_to("2027-03-25")
    workflow.enter(lab.verifier, work, "It went on later", work_day=today())
    with refused("In quarantine"):
        lab.submit(work)


def test_standing_lapses_when_the_figures_are_retyped(lab):
    work = lab.sign(lab.draft(day="2027-03-10"))
    lab.decide(lab.report("stopwatch"), work, "stands")
    workflow.enter(lab.verifier, work, "A slip", loaded_mv="70.0")
    with refused("No decision has been made"):
        lab.approve(lab.sign(work))


def test_later_work_with_a_doubted_dilution_is_held_while_it_is_open(lab):
    found = lab.report("crm", kind="recalled", **SETTLED)
    lab.resume(found)
    lab.go_to("2027-03-17")
    work = lab.sign(lab.draft())
    with refused("NC-001"):
        lab.approve(work)
    lab.decide(found, work, "stands")
    lab.approve(work)
    services.close(lab.manager, found)
    lab.verify(electrode=lab.add_electrode("2"))


def test_rewording_work_that_stands_needs_no_new_decision(lab):
    work = lab.verify(day="2027-02-01")
    found = lab.report("stopwatch", **SETTLED)
    lab.decide(found, work, "stands")
    amendment = workflow.amend(lab.verifier, work, "A slip")
    workflow.enter(lab.verifier, amendment, remarks="In its own box")
    lab.approve(lab.sign(amendment))
    assert services.left_to_do(found) == []


def test_an_ordered_amendment_that_ignores_the_error_says_so(lab, as_user):
    work = lab.verify(NEAR_THE_LIMIT, day="2027-02-01")
    lab.decide(lab.report("reference_electrode", "reference_mv", "13"), work, "amend")
    amendment = lab.sign(workflow.amend(lab.verifier, work, "As ordered"))
    page = as_user(lab.approver).get(amendment.get_absolute_url()).text
    assert "still states it unchanged" in page
