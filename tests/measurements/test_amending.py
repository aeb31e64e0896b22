from decimal import Decimal

from labqms.measurements.workflow import workflow


def test_an_amendment_begins_its_changes_with_the_results(lab, as_user):
    lab.verify()
    # Named like a line of the report, which must not hide it.
    original = lab.approve(lab.sign(lab.measurement(name="Notes")))
    amendment = workflow.amend(lab.verifier, original, "Misread")
    for position in (1, 2):
        workflow.take_reading(lab.verifier, amendment, "sample_1", position, Decimal(90), "Misread")
    page = as_user(lab.approver).get(lab.sign(amendment).get_absolute_url())
    was, now = page.context["changes"][0].split(" → ")
    assert was.startswith("Notes: pF = 3.00")
    assert now.startswith("pF = 2.8")
    assert all("mol/L" in each and "mg/L" in each for each in (was, now))


def test_the_minutes_since_a_calibration_go_with_the_calibration(lab):
    lab.verify()
    work = lab.measurement()
    assert workflow.freeze(work)["samples"][0]["minutes"] == "10"
    workflow.enter(lab.verifier, work, "The wrong method", kind="direct")
    assert workflow.freeze(work)["samples"][0]["minutes"] is None
