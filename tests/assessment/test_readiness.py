from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import models

from labqms.assessment import checks, readiness
from labqms.assessment.models import CheckRun
from labqms.electrodes.models import Electrode
from labqms.lab.models import Lab
from labqms.lab.routine import begin_what_is_due
from labqms.lab.services import save_authorisation
from labqms.nonconformities.doubts import is_in_doubt
from labqms.nonconformities.services import decide
from labqms.selfcheck import checks as selfcheck
from labqms.verifications.workflow import workflow
from tests.laboratory import WORN, documents_of, run_jobs


def findings(number):
    [clause] = [each for each in readiness.clauses(Lab.current()) if number in each.number]
    return {each.text: [item.fix or item.url for item in each.items] for each in clause.findings}


def test_each_finding_leads_to_its_fix_and_goes_with_it(lab, as_user):
    balance, grant = lab.items["balance"], lab.approver.authorisations.get()
    lab.recertify("balance", valid_until=date(2027, 3, 14))
    lab.edit(grant, save_authorisation, valid_until=date(2027, 3, 14))
    found = lab.report("stopwatch")
    assert findings("6.4.13")["Overdue, but still in service"] == [balance.get_absolute_url()]
    assert findings("6.2")["The authorisation has lapsed"] == [
        f"{lab.approver.get_absolute_url()}authorisations/add/"
    ]
    assert findings("7.10") == {"Open nonconformity": [found.get_absolute_url()]}
    assert len(findings("6.5")["The certificate has no scan"]) == 10
    client = as_user(lab.manager)
    for clause in readiness.clauses(Lab.current()):
        fixes = (each.items[0].fix or each.items[0].url for each in clause.findings)
        for url in (*dict(clause.evidence).values(), *fixes):
            assert client.get(url).status_code == 200, url
    lab.set_status(balance, "retired")
    lab.edit(grant, save_authorisation, valid_until=None)
    assert "Overdue, but still in service" not in findings("6.4.13")
    assert "The authorisation has lapsed" not in findings("6.2")


def test_an_assessor_is_led_to_pages_that_they_can_open(lab, as_user):
    client = as_user(lab.person("assessor", is_assessor=True))
    for clause in client.get("/assessment/").context["clauses"]:
        for finding in clause.findings:
            assert client.get(finding.items[0].url).status_code == 200, finding.text


def test_the_trail_is_checked_each_night_and_the_software_when_it_has_changed(
    lab, as_user, monkeypatch
):
    monkeypatch.setattr(selfcheck, "cases", lambda every=selfcheck.cases: list(every())[-1:])
    assert len(findings("7.11")) == 3
    for moment in ("2027-03-16T01:30", "2027-03-16T01:31", "2027-03-17T01:30"):
        lab.go_to(moment)
        begin_what_is_due()
        run_jobs()
    assert list(CheckRun.objects.order_by("pk").values_list("kind", flat=True)) == [
        "audit",
        "self",
        "audit",
    ]
    assert findings("7.11") == {}
    monkeypatch.setattr(selfcheck, "versions", lambda: {"labqms": "99"})
    models.QuerySet(Electrode).update(serial="Changed")
    checks.check_the_trail()
    assert set(findings("7.11")) == {
        "The last audit check failed",
        "These versions have had no self-check",
    }
    assert "changed outside the application" in as_user(lab.verifier).get("/").text


@pytest.fixture
def answer_to(lab, as_user):
    def upload(content):
        file = SimpleUploadedFile("renamed.pdf", content)
        return as_user(lab.verifier).post("/assessment/pdf/", {"file": file})

    return upload


def certificate_of(work):
    run_jobs()
    with documents_of(work)["certificate"].file.open() as file:
        return file.read()


def test_a_pdf_is_told_to_be_current_superseded_annulled_or_not_ours(lab, answer_to):
    work = lab.verify()
    first = certificate_of(work)
    assert answer_to(first).context["found"].badge.text == "Current"
    assert "not a file that this laboratory issued" in answer_to(first + b" ").text
    assert "Choose a PDF" in answer_to(b"<html>").text

    amendment = workflow.amend(lab.verifier, work, "A slip")
    workflow.enter(lab.verifier, amendment, reason="A slip", air_c="21.0")
    second = certificate_of(lab.approve(lab.sign(amendment)))
    found = answer_to(first).context["found"]
    assert found.badge.text == "Superseded"
    assert documents_of(amendment)["certificate"] in found.replacements

    lab.go_to("2028-03-16")
    assert answer_to(second).context["found"].badge.text == "Expired"
    lab.void(amendment)
    assert answer_to(second).context["found"].badge.text == "Void"
    third = certificate_of(lab.verify())
    lab.go_to("2028-03-17")
    lab.verify(WORN)
    assert answer_to(third).context["found"].badge.text == "Annulled"


def test_a_flasks_nonconformity_accounts_for_the_quarantine_of_its_solutions(lab):
    lab.set_status(stray := lab.items["stopwatch"], "quarantined")
    lab.report("flask")
    assert findings("7.10")["In quarantine, with no nonconformity opened"] == [
        f"{stray.get_absolute_url()}report/"
    ]


def test_samples_are_in_doubt_once_their_electrodes_verification_is_voided(lab, as_user):
    lab.verify(day="2027-01-04")
    earlier = lab.approve(lab.sign(lab.measurement(day="2027-01-05")))
    verification = lab.verify(day="2027-02-01")
    later = lab.approve(lab.sign(lab.measurement()))
    assert findings("7.10") == {}

    lab.void(verification)
    assert findings("7.10") == {
        "Measured under a verification that no longer stands": [later.get_absolute_url()],
        "Open nonconformity": [opened := verification.nonconformities.get().get_absolute_url()],
    }
    for work, is_doubted in ((earlier, False), (later, True)):
        page = as_user(lab.verifier).get(work.get_absolute_url()).text
        assert ("no longer stands" in page, is_in_doubt(work)) == (
            is_doubted,
            is_doubted,
        )
    lab.void(later)
    assert findings("7.10") == {"Open nonconformity": [opened]}


def test_samples_that_a_manager_let_stand_outlast_the_void_verification(lab):
    verification = lab.verify()
    samples = lab.approve(lab.sign(lab.measurement()))
    found = lab.report("resistor")
    lab.void(verification)
    assert is_in_doubt(samples)
    decide(lab.manager, found, [samples.impacts.get().pk], "stands", "Calibrated on the day")
    assert not is_in_doubt(samples)
