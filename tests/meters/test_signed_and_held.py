"""A capture on work that is signed, and a meter that holds its value."""

import itertools

import pytest
from django.core.exceptions import PermissionDenied

from labqms.bench import capturing
from labqms.meters import services
from labqms.sdk import registry
from labqms.sdk.simulation import simulate
from labqms.verifications.workflow import workflow
from tests.laboratory import refused, run_jobs
from tests.meters.test_captures import WITHOUT_CONTROL, Stopwatch, captured, connect, steady

HELD = "hold or auto-read mode"


@pytest.fixture(autouse=True)
def _no_waiting(monkeypatch):
    monkeypatch.setattr("labqms.meters.capturing.time", Stopwatch())


@pytest.fixture
def signed(lab):
    return lab.sign(lab.draft())


def test_a_cancelled_capture_leaves_the_signature(lab, signed):
    connect(lab, "socket://127.0.0.1:1")
    capture = capturing.start(lab.verifier, signed, "control_solution")
    with refused("still being read"):
        lab.approve(signed)
    services.cancel(lab.verifier, capture)
    run_jobs()
    assert lab.approve(signed).state == "approved"


def test_so_does_one_that_fails(lab, signed):
    assert captured(lab, signed, lambda: "OVER\n").state == "failed"
    assert lab.approve(signed).state == "approved"


def test_a_reading_that_is_kept_makes_it_lapse(lab, signed):
    assert captured(lab, signed, steady).state == "done"
    assert (signed.state, signed.record, signed.captured.count()) == ("draft", None, 1)


def test_nobody_else_captures_into_it(lab, signed):
    connect(lab, "socket://127.0.0.1:1")
    with pytest.raises(PermissionDenied):
        capturing.start(lab.person("other", "verify", is_verifier=True), signed, "solution_1")


def test_a_meter_in_auto_read_mode_is_pointed_out_to_all_who_sign(lab, as_user):
    work, drifting = lab.draft(WITHOUT_CONTROL), itertools.count(101.3, 2)
    orion = registry.driver("orion-star").item
    with simulate(orion, lambda: next(drifting), like="auto-read") as meter:
        connect(lab, meter.address, "orion-star", {})
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("labqms.sdk.connection.SIMULATED", "no such mark")
            capturing.start(lab.verifier, work, "control_solution")
            run_jobs()
    assert HELD in as_user(lab.verifier).get(f"{work.get_absolute_url()}worksheet/").text
    assert HELD in as_user(lab.approver).get(lab.sign(work).get_absolute_url()).text


def test_a_meter_whose_last_digit_moves_is_not(lab):
    work, noise = lab.draft(WITHOUT_CONTROL), itertools.cycle([1013, 1013, 1014])
    assert captured(lab, work, lambda: f"{next(noise)}\n", drift_mv_per_min=9).state == "done"
    assert workflow.worksheet(work).warnings() == []
