"""What no longer applies stays out of the record, and an amendment says what it comes to."""

from decimal import Decimal

from labqms.verifications.workflow import workflow
from tests.laboratory import documents_of, text_of

EXPERT = {"kind": "expert", "application": "A court asks"}


def test_an_expert_conclusion_goes_when_the_kind_is_changed_and_comes_back_with_it(lab, as_user):
    work = lab.draft(**EXPERT, entries={"conclusion": "It was dropped."})
    workflow.enter(lab.verifier, work, "The wrong kind", kind="periodic")
    about = lab.submit(work).record.content["about"]
    assert (about["conclusion"], about["application"]) == ("", "")
    assert (
        '<p class="typed">It was dropped'
        not in as_user(lab.approver).get(work.get_absolute_url()).text
    )
    workflow.enter(lab.verifier, work, "It was right", kind="expert")
    about = lab.submit(work).record.content["about"]
    assert (about["conclusion"], about["application"]) == ("It was dropped.", "A court asks")


def test_an_amendment_begins_its_changes_with_the_verdict(lab, as_user):
    amendment = workflow.amend(lab.verifier, lab.verify(), "Misread")
    for position in (1, 2, 3):
        mv = Decimal("131.2")
        workflow.take_reading(lab.verifier, amendment, "control_solution", position, mv, "Misread")
    lab.sign(amendment)
    page = as_user(lab.approver).get(amendment.get_absolute_url())
    assert page.context["changes"][0] == "Verdict: Fit → Unfit"
    assert "Verdict: Fit → Unfit" in text_of(documents_of(lab.approve(amendment))["notice"])
