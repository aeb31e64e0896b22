from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.core.exceptions import ValidationError
from django.db import connections
from django.urls import reverse

from labqms.electrodes.models import Electrode
from labqms.electrodes.services import save_electrode
from labqms.lab.models import today
from labqms.measurements.models import Measurement
from labqms.measurements.workflow import workflow as measuring
from labqms.verifications.models import Verification
from labqms.verifications.workflow import workflow
from tests.laboratory import WORN, Laboratory, documents_of, refused


@pytest.mark.usefixtures("committed")
def test_three_starts_at_once_open_one_worksheet(clock):
    lab, together = Laboratory(clock).equip(), Barrier(3)

    def start(_):
        try:
            work = Verification(electrode=Electrode.objects.get(), work_day=today())
            together.wait()
            workflow.start(lab.verifier, work)
        except ValidationError as refusal:
            return refusal.messages[0]
        finally:
            connections.close_all()

    with ThreadPoolExecutor(3) as pool:
        refusals = list(filter(None, pool.map(start, range(3))))
    assert ["has already started this work" in each for each in refusals] == [True, True]
    assert Verification.objects.count() == 1


def test_another_day_or_a_voided_start_is_no_twin(lab):
    lab.start(day="2027-03-12")
    lab.void(lab.start())
    lab.start()
    assert Verification.objects.count() == 3


def test_the_page_refuses_a_second_worksheet_unless_the_first_is_in_doubt(lab, as_user):
    lab.draft(day="2027-03-12")
    client, url = as_user(lab.verifier), reverse("verifications:start", args=[lab.electrode.pk])
    particulars = {"kind": "periodic", "work_day": "2027-03-12"}
    assert "has already started this work" in client.post(url, particulars).text
    lab.report("stopwatch")
    assert client.post(url, particulars).status_code == 302


def test_only_an_empty_measurement_is_a_twin(lab):
    lab.verify()
    lab.measurement()
    usual = {"drift_mv_per_h": "0.5", "junction_limit_mv": "0.5", "work_day": today()}
    measuring.start(lab.verifier, Measurement(electrode=lab.electrode, **usual))
    with refused("already started"):
        measuring.start(lab.verifier, Measurement(electrode=lab.electrode, **usual))


def test_an_electrode_that_was_retired_meanwhile_gets_no_certificate(lab):
    work = lab.sign(lab.draft())
    lab.edit(lab.electrode, save_electrode, is_retired=True)
    with refused("has been retired"):
        lab.approve(work)
    lab.edit(lab.electrode, save_electrode, is_retired=False)
    assert "certificate" in documents_of(lab.approve(work))


def test_a_retired_electrode_still_gets_its_notice_and_its_amendments(lab):
    earlier, failed = lab.verify(day="2027-02-01"), lab.draft(WORN)
    lab.edit(lab.electrode, save_electrode, is_retired=True)
    assert "notice" in documents_of(lab.approve(lab.sign(failed)))
    amendment = workflow.amend(lab.verifier, earlier, "A slip")
    workflow.enter(lab.verifier, amendment, reason="A slip", air_c="21.0")
    assert "certificate" in documents_of(lab.approve(lab.sign(amendment)))
