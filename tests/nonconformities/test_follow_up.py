from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from labqms.audit.checking import check
from labqms.electrodes.services import save_electrode
from labqms.lab.models import Customer, today
from labqms.lab.services import save_customer
from labqms.nonconformities import services
from labqms.nonconformities.models import Nonconformity, Notification
from labqms.standards import usability
from labqms.standards.models import Standard
from labqms.verifications.workflow import workflow
from tests.laboratory import refused, run_jobs


def obstacles(standard):
    return usability.obstacles(Standard.objects.get(pk=standard.pk), today())


def keys(found):
    return list(found.impacts.values_list("pk", flat=True))


def test_a_recalled_crm_is_quarantined_with_its_dilutions_until_a_manager_says(lab):
    found = lab.report("crm", kind="recalled")
    assert obstacles(lab.items["crm"])
    assert obstacles(lab.solutions[-1])
    with pytest.raises(PermissionDenied):
        services.resume_work(lab.verifier, found, "It looks fine")
    services.resume_work(lab.manager, found, "The recall was of another batch")
    assert not obstacles(lab.solutions[-1])
    assert Nonconformity.objects.get().release.author == lab.manager


def test_it_is_followed_in_the_pages_from_the_report_to_its_closing(lab, as_user):
    owner = Customer(name="Dairy")
    save_customer(lab.manager, owner)
    lab.edit(lab.electrode, save_electrode, owner=owner)
    work, manager, day = lab.verify(day="2027-02-01"), as_user(lab.manager), "2027-03-15"

    def post(url, client=manager, **fields):
        seen = client.get(url).context["form"]
        answer = client.post(
            url, {field.name: field.value() for field in seen.hidden_fields()} | fields
        )
        assert answer.status_code == 302, answer.context["form"].errors
        return answer["Location"]

    url = post(
        f"{lab.items['reference_electrode'].get_absolute_url()}report/",
        as_user(lab.verifier),
        **{"kind": "out_of_tolerance", "found_on": day, "description": "Far off"},
        **{"last_good_on": "2026-01-01", "error": "reference_mv", "error_size": "15,0"},
    )
    assert "Re-evaluating" in manager.get(url).text
    run_jobs()
    found = Nonconformity.objects.get()
    assert services.left_to_do(found) == [
        "Work with no decision: 1",
        "Owners still to tell: 1",
        "The cause is not recorded.",
        "It needs a corrective action that works, or the reason for taking none.",
    ]
    assert "No decision has been made" in manager.get(work.get_absolute_url()).text
    post(f"{url}decide/?work={keys(found)[0]}", decision="void", grounds="It was unfit")
    post(f"{url}owners/add/", customer=owner.pk, told_on=day, how="By phone")
    post(f"{url}cause/", cause="A cracked junction", reason="Found")
    post(f"{url}actions/add/", text="New", owner=lab.verifier.pk, deadline=day, review_by=day)
    action = f"{url}actions/{found.actions.get().pk}"
    assert as_user(lab.approver).post(f"{action}/done/", {"done_on": day}).status_code == 403
    post(f"{action}/done/", as_user(lab.verifier), done_on=day)
    post(f"{action}/effect/", reviewed_on=day, is_effective=True, evidence="Checks", reason="Seen")
    with refused("Work still to amend or void: 1"):
        services.close(lab.manager, found)
    lab.void(work)
    post(f"{url}close/")
    with refused("no longer open"):
        lab.act(found)
    assert check().faults == []


def test_a_decision_needs_grounds_unless_the_result_plainly_holds(lab):
    lab.verify()
    unknown = lab.report("stopwatch")
    with refused("Give the grounds"):
        services.decide(lab.manager, unknown, keys(unknown), "stands", "")
    with pytest.raises(PermissionDenied):
        services.decide(lab.verifier, unknown, keys(unknown), "stands", "Mine")


def test_to_repeat_a_verification_makes_its_electrode_due(lab):
    lab.verify(day="2027-02-01")
    found = lab.report("stopwatch")
    services.decide(lab.manager, found, keys(found), "repeat", "To be sure")
    lab.electrode.refresh_from_db()
    assert lab.electrode.due_on == date(2027, 3, 15)


def test_work_that_comes_up_later_keeps_it_open(lab):
    lab.verify(day="2027-02-01")
    found = lab.report("resistor", "resistor_pct", "1", cause="Damp", why_no_action="Scrapped")
    services.decide(lab.manager, found, keys(found), "stands", "")
    assert services.left_to_do(found) == []
    lab.measurement()  # under the verification that stands
    assert services.left_to_do(found) == []
    late = lab.draft(day="2027-03-01")
    workflow.choose(lab.verifier, late, "resistor", found.standard)
    with refused("Work that has come up since the list was made: 1"):
        services.close(lab.manager, found)
    services.bring_up_to_date(lab.manager, found)
    assert services.left_to_do(found) == ["Work with no decision: 1"]


@pytest.mark.parametrize(
    ("fields", "saying"),
    [
        ({"error": "solution_c", "size": "1"}, "cannot have such an error"),
        ({"error": "resistor_pct"}, "Give the error and its size"),
        ({"error": "resistor_pct", "size": "-100"}, "above −100"),
        ({"since": "2027-03-16"}, "after the day when it was found"),
    ],
)
def test_a_faulty_report_is_refused_and_quarantines_nothing(lab, fields, saying):
    with refused(saying):
        lab.report("resistor", **fields)
    assert not obstacles(lab.items["resistor"])


@pytest.fixture
def settled(lab):
    """One verification, which would hold and stands. Nothing is left to do."""
    lab.work = lab.verify(day="2027-02-01")
    found = lab.report("ion_meter", "reading_mv", "1", cause="Damp", why_no_action="Scrapped")
    services.decide(lab.manager, found, keys(found), "stands", "")
    assert services.left_to_do(found) == []
    return found


def test_it_cannot_be_closed_before_a_corrected_error_is_applied(lab, settled):
    lab.edit(settled, services.save_nonconformity, error_size=Decimal(-30))
    with refused("Work that is being re-evaluated: 1"):
        services.close(lab.manager, settled)


@pytest.mark.parametrize("error", [("", None), ("reading_pct", Decimal(2))])
def test_a_decision_with_no_grounds_falls_with_the_outcome_that_it_rested_on(
    lab, settled, monkeypatch, error
):
    monkeypatch.setattr(workflow, "evaluate", lambda content: {"verdict": "unfit"})
    lab.edit(settled, services.save_nonconformity, error=error[0], error_size=error[1])
    run_jobs()
    assert services.left_to_do(settled) == ["Work with no decision: 1"]


def amended(lab, work):
    amendment = workflow.amend(lab.verifier, work, "A slip")
    workflow.enter(lab.verifier, amendment, reason="A slip", air_c="21.0")
    return lab.approve(lab.sign(amendment))


def test_an_amendment_that_was_made_for_another_reason_needs_its_own_decision(
    lab, settled, as_user
):
    services.decide(lab.manager, settled, keys(settled), "void", "Not to be trusted")
    with refused("must first decide that it stands"):
        amended(lab, lab.work)
    run_jobs()
    assert services.left_to_do(settled) == [
        "Work with no decision: 1",
        "Work still to amend or void: 1",
    ]
    page = as_user(lab.manager).get(lab.work.amendments.get().get_absolute_url()).text
    assert "No decision has been made" in page


def test_the_amendment_that_was_decided_on_settles_the_work(lab, settled, as_user):
    services.decide(lab.manager, settled, keys(settled), "amend", "State the error")
    assert services.left_to_do(settled) == ["Work still to amend or void: 1"]
    amendment = amended(lab, lab.work)
    assert services.left_to_do(settled) == []
    assert "is listed in" not in as_user(lab.manager).get(amendment.get_absolute_url()).text


def test_unapproved_work_is_not_amended_by_deciding_so(lab):
    lab.sign(lab.draft(day="2027-02-01"))
    found = lab.report("stopwatch", cause="Dropped", why_no_action="Scrapped")
    services.decide(lab.manager, found, keys(found), "amend", "State the doubt")
    assert services.left_to_do(found) == ["Work still to amend or void: 1"]


def test_no_owner_can_be_added_where_all_the_work_is_the_labs_own(lab, settled, as_user):
    assert "owners/add/" not in as_user(lab.manager).get(settled.get_absolute_url()).text


def test_an_owner_cannot_have_been_told_before_it_was_found(lab):
    save_customer(lab.manager, owner := Customer(name="Dairy"))
    told = Notification(nonconformity=lab.report("stopwatch"), customer=owner, how="By phone")
    told.told_on = date(2027, 3, 14)
    with refused("before the day when it was found"):
        services.save_notification(lab.manager, told)


@pytest.mark.parametrize("tool", ["flask", "balance"])
def test_solutions_made_since_its_last_good_result_are_held_until_each_is_released(lab, tool):
    before, since, used_up = (lab.kcl(day=date(2027, month, 1)) for month in (1, 2, 3))
    lab.set_status(used_up, "retired")
    found = lab.report(tool, since="2027-02-01")
    services.resume_work(lab.manager, found, "Calibrated again")
    used_up.refresh_from_db()
    assert (obstacles(before), used_up.status) == ([], "retired")
    assert obstacles(since) == ["Its status is “In quarantine”."]

    lab.set_status(since, "in_service")
    lab.edit(found, services.save_nonconformity, last_good_on=date(2027, 1, 1))
    assert (bool(obstacles(before)), obstacles(since)) == (True, [])
