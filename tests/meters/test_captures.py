import itertools
import re
import sys
from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from labqms import __version__
from labqms.audit.changes import ReasonRequiredError
from labqms.audit.checking import check
from labqms.audit.history import describe, history_of
from labqms.bench import capturing
from labqms.bench.models import CapturedReading
from labqms.jobs import services as jobs
from labqms.jobs.models import Job
from labqms.lab.services import store
from labqms.languages.messages import translated
from labqms.measurements.workflow import workflow as measuring
from labqms.meters import capturing as watching
from labqms.meters import services
from labqms.meters.models import Capture, Link
from labqms.pages.parameters import as_lines
from labqms.sdk import registry
from labqms.sdk.simulation import simulate
from labqms.standards.services import set_meter_model
from labqms.verifications.workflow import workflow
from tests.laboratory import SOUND, documents_of, refused, run_jobs, text_of
from tests.meter import scripted

# One count is 0.1 mV.
TENTHS = {"gain": "1", "reference_v": "6.5536", "timeout_s": "0.3"}
WITHOUT_CONTROL = {role: mvs for role, mvs in SOUND.items() if role != "control_solution"}


class Stopwatch:
    """The capture's own time, which passes only while it sleeps."""

    now = 0.0

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds


@pytest.fixture
def stopwatch(monkeypatch):
    monkeypatch.setattr(watching, "time", Stopwatch())
    return watching.time


@pytest.fixture
def work(lab, stopwatch):
    return lab.draft(WITHOUT_CONTROL)


def connect(lab, address, driver="adc", given=TENTHS, **settings):
    meter = lab.items["ion_meter"]
    link = Link.objects.filter(meter=meter).first() or Link(meter=meter)
    for name, value in {
        "driver": driver,
        "address": address,
        "window_s": 4,
        "interval_s": 3,
        **settings,
    }.items():
        setattr(link, name, Decimal(value) if isinstance(value, int) else value)
    services.save_link(lab.manager, link, given, "Another cable")


def captured(lab, work, reply, series="control_solution", **settings):
    """Run one capture against a meter whose reply is a function of nothing."""
    with scripted(lambda command: reply()) as (address, _heard):
        connect(lab, address, **settings)
        capture = capturing.start(lab.verifier, work, series)
        run_jobs()
    capture.refresh_from_db()
    work.refresh_from_db()
    return capture


def steady():
    return "1013\n"


def control(work):
    return [
        f"{float(mv):g}" for mv in workflow.worksheet(work).readings["control_solution"].values()
    ]


def test_it_waits_until_the_emf_is_stable_and_reads_at_equal_intervals(
    lab, work, stopwatch, monkeypatch
):
    moments, keep = [], capturing._keep
    monkeypatch.setattr(
        capturing, "_keep", lambda *args: (moments.append(stopwatch.now), keep(*args))
    )
    capture = captured(
        lab, work, lambda: f"{1013 + 10 * max(0, 5 - int(stopwatch.now))}\n", interval_s=15
    )
    assert (capture.state, control(work)) == ("done", ["101.3"] * 3)
    assert 9 <= moments[0] <= 11
    assert [later - earlier for earlier, later in itertools.pairwise(moments)] == pytest.approx(
        [15, 15]
    )
    first = work.captured.first()
    assert (first.raw, first.driver) == ("1013", "adc")
    assert first.driver_version == f"drivers {__version__}"
    assert ("reference_v = 6.5536" in first.driver_settings, first.drift_mv_per_min) == (True, 0)
    assert check().faults == []


def test_a_meters_history_names_its_settings_as_the_form_does(lab):
    for wait_s in ("2", "3"):
        connect(lab, "socket://127.0.0.1:1", given=TENTHS | {"timeout_s": wait_s})
    [change] = describe(history_of(lab.items["ion_meter"])[:1])[0].differences
    [line] = set(change.after.text.splitlines()) - set(change.before.text.splitlines())
    assert line == "Wait for a reply, at most, s: 3"


def test_a_connection_from_before_the_newer_settings_works_and_keeps_its_history(lab, work):
    with scripted(lambda command: steady()) as (address, _heard):
        link = Link(meter=lab.items["ion_meter"], driver="adc", address=address)
        link.driver_settings = as_lines(registry.driver("adc").item.parameters, TENTHS)
        store(lab.manager, "lab.manage", link)
        capturing.start(lab.verifier, work, "control_solution")
        run_jobs()
    assert control(work) == ["101.3"] * 3
    services.save_link(lab.manager, link, TENTHS | {"terminator": "cr"}, "Another board")
    [change] = describe(history_of(link.meter)[:1])[0].differences
    assert "Baud rate: 9600" in change.before.text
    assert "A command ends with: CR" in change.after.text


def test_the_reading_across_the_resistor_is_taken_at_once(lab, stopwatch):
    work, falling = lab.start(), itertools.count(789, -50)
    captured(lab, work, lambda: f"{next(falling)}\n", "loaded_mv")
    assert (work.loaded_mv, stopwatch.now) == (Decimal("78.9"), 0)


def test_an_emf_that_never_settles_gives_no_reading(lab, work, stopwatch):
    capture = captured(
        lab, work, lambda: f"{int(10 * stopwatch.now)}\n", patience_min=Decimal("0.1")
    )
    assert ("did not settle within 0.1 min" in translated(capture.message), control(work)) == (
        True,
        [],
    )


@pytest.mark.parametrize(
    ("fault", "saying"),
    [
        ("", "did not answer"),
        ("10", "cut short"),
        ("\xff?\n", "makes no sense"),
        ("1" * 9000, "never ends"),
        ("OVER\n", "out of range"),
        ("2000\n", "moved between the readings"),
        (OSError, "connection to the meter was lost"),
    ],
    ids=lambda value: str(value)[:12],
)
@pytest.mark.slow
def test_a_fault_half_way_keeps_the_readings_before_it(lab, work, stopwatch, fault, saying):
    def reply():
        if stopwatch.now < 5.5:
            return steady()
        if fault is OSError:
            raise OSError  # which drops the connection
        return fault

    capture = captured(lab, work, reply)
    assert (capture.state, control(work)) == ("failed", ["101.3"])
    assert saying in translated(capture.message)
    captured(lab, work, steady)
    assert control(work) == ["101.3"] * 3


def test_it_can_be_cancelled_and_the_meter_is_then_free(lab, work, monkeypatch):
    keep = capturing._keep

    def keep_then_cancel(capture, *args):
        keep(capture, *args)
        with pytest.raises(PermissionDenied):
            services.cancel(lab.approver, capture)
        services.cancel(lab.verifier, capture)

    monkeypatch.setattr(capturing, "_keep", keep_then_cancel)
    assert (captured(lab, work, steady).state, control(work)) == ("cancelled", ["101.3"])
    assert services.try_connection(lab.manager, lab.items["ion_meter"]).is_running


def test_a_second_user_is_told_that_the_meter_is_busy(lab, work, as_user):
    connect(lab, "COM3")
    capturing.start(lab.verifier, work, "control_solution")
    answer = as_user(lab.manager).post(
        f"{lab.items['ion_meter'].get_absolute_url()}connection/test/"
    )
    assert "The meter is busy: The Verifier is reading from it." in answer.text
    with refused("still being read"):
        lab.submit(work)


def test_a_capture_that_starts_late_or_twice_reads_nothing(lab, work):
    with scripted(lambda command: steady()) as (address, heard):
        connect(lab, address)
        late = capturing.start(lab.verifier, work, "control_solution")
        lab.clock.shift(timedelta(seconds=11))
        run_jobs()
        second = capturing.start(lab.verifier, work, "control_solution")
        Capture.objects.filter(pk=second.pk).update(state="settling")  # and its worker was killed
        run_jobs()
    late.refresh_from_db()
    assert (heard, "No worker took it up" in translated(late.message)) == ([], True)
    lab.clock.shift(timedelta(minutes=3))
    assert services.try_connection(lab.manager, lab.items["ion_meter"]).is_running


def test_captures_have_a_queue_of_their_own(lab, work, monkeypatch):
    sent = []
    monkeypatch.setattr(jobs.current_app, "send_task", lambda *_, queue, **__: sent.append(queue))
    workflow.submit(lab.verifier, lab.draft(electrode=lab.add_electrode("Other")))
    connect(lab, "COM3")
    capturing.start(lab.verifier, work, "control_solution")
    for job in Job.objects.order_by("pk"):
        jobs.nudge(job)
    assert sent == ["labqms", "labqms-captures"]


def test_a_captured_reading_is_rejected_with_a_reason_and_never_overwritten(lab, work):
    captured(lab, work, steady)

    def put(value, reason=""):
        workflow.take_reading(lab.verifier, work, "control_solution", 2, value, reason)

    with refused("cannot be changed"):
        put(Decimal("101.4"), "I know better")
    with pytest.raises(ReasonRequiredError):
        put(None)
    put(None, "A bubble on the membrane")
    put(Decimal("101.4"))
    lab.approve(lab.sign(work))
    text = text_of(documents_of(work)["protocol"])
    read = r"101.300 at \S+"
    assert re.search(f"Control solution {read}; {read} 101.4 {read} A bubble on", text)
    assert "Solution 1 216.1; 216.5" in text
    assert f"through the driver adc (drivers {__version__})" in text

    amendment = workflow.amend(lab.verifier, work, "A correction")
    with refused("cannot be changed"):
        workflow.take_reading(lab.verifier, amendment, "control_solution", 1, Decimal(1), "Why not")


def test_a_protocol_says_so_when_everything_was_typed(lab):
    assert "Every reading was typed" in text_of(documents_of(lab.verify())["protocol"])


def test_what_was_typed_meanwhile_is_not_overwritten(lab, work):
    with scripted(lambda command: steady()) as (address, _heard):
        connect(lab, address)
        capture = capturing.start(lab.verifier, work, "control_solution")
        workflow.take_reading(lab.verifier, work, "control_solution", 2, Decimal(99))
        run_jobs()
    capture.refresh_from_db()
    assert (control(work), "worksheet changed" in translated(capture.message)) == (
        ["101.3", "99"],
        True,
    )


@pytest.mark.parametrize("name", registry.drivers())
def test_no_simulator_reaches_a_real_labs_record(lab, work, name):
    with simulate(registry.driver(name).item, lambda: 101.3) as simulator:
        connect(lab, simulator.address, name, {})
        capture = capturing.start(lab.verifier, work, "control_solution")
        run_jobs()
    capture.refresh_from_db()
    assert "This is a simulator" in translated(capture.message)
    assert (control(work), CapturedReading.objects.exists()) == ([], False)


def test_captured_readings_hold_the_work_to_their_meter_and_their_day(lab, work):
    captured(lab, work, steady)
    workflow.choose(lab.verifier, work, "ion_meter", lab.standard("ion_meter"), "Another")
    workflow.enter(lab.verifier, work, "Earlier", work_day=work.work_day - timedelta(days=1))
    said = " ".join(workflow.obstacles(work))
    assert ("came from ion meter" in said, "on another day" in said) == (True, True)
    with refused("not today's"):
        capturing.start(lab.verifier, work, "solution_1")


def test_a_measurement_in_counts_keeps_the_count(lab, stopwatch):
    lab.verify()
    meter = lab.items["ion_meter"]
    set_meter_model(lab.manager, meter, "adc", {})
    work = lab.measurement(readings_in="counts", readings={})
    with refused("Gain K is 1 for the driver, but 10 in the uncertainty model"):
        captured(lab, work, steady, "sample_1")
    captured(lab, work, lambda: "13104\n", "sample_1", given={})
    assert measuring.worksheet(work).readings["sample_1"] == {1: 13104, 2: 13104}


def terms_of(response):
    return dict(re.findall(r"<dt>([^<]*)</dt>\s*<dd>([^<]*)</dd>", response.text))


def test_a_record_names_the_meters_settings_as_the_form_does(lab, stopwatch, as_user):
    work = lab.draft(WITHOUT_CONTROL, {"loaded_mv": None})
    replies = {"loaded_mv": "789\n", "control_solution": steady()}
    with scripted(lambda command: replies[series]) as (address, _heard):
        connect(lab, address)
        for series in replies:
            capturing.start(lab.verifier, work, series)
            run_jobs()
    lab.approve(lab.sign(work))
    page = as_user(lab.manager).get(work.get_absolute_url())
    terms = terms_of(page)
    assert (work.captured.count(), page.text.count("Wait for a reply")) == (4, 1)
    assert (terms["Wait for a reply, at most, s"], terms["Between readings, s"]) == ("0.3", "3")
    assert [term for term in terms if "_" in term] == []


def test_a_record_still_opens_when_its_driver_is_gone(lab, work, as_user, monkeypatch):
    captured(lab, work, steady)
    lab.approve(lab.sign(work))
    monkeypatch.setitem(registry.catalogue().items, "drivers", {})
    client = as_user(lab.manager)
    assert terms_of(client.get(work.get_absolute_url()))["reference_v"] == "6.5536"
    assert "No installed plugin" in client.get(lab.items["ion_meter"].get_absolute_url()).text
    assert "through the driver adc" in text_of(documents_of(work)["protocol"])


def test_only_a_manager_sets_an_address_and_only_an_allowed_one(lab, as_user, settings):
    url = f"{lab.items['ion_meter'].get_absolute_url()}connection/?driver=adc"
    client = as_user(lab.manager)
    form = client.get(url).context["form"]
    typed = {field.name: field.value() or "" for field in form} | {"set-command": ""}
    assert (form["set-bits"].label, form["set-bits"].value(), typed["interval_s"]) == (
        "Bits m",
        "16",
        "15",
    )
    assert as_user(lab.verifier).post(url, typed | {"address": "COM3"}).status_code == 403
    for address in ("", "spy://COM3", "socket://bench.example:1"):
        assert list(client.post(url, typed | {"address": address}).context["form"].errors) == [
            "address"
        ]
    settings.METER_HOSTS = ["bench.example"]
    client.post(url, typed | {"address": "socket://bench.example:1"})
    assert Link.objects.get().given["command"] == ""
    assert client.get(url).context["form"]["set-command"].value() == ""


def test_a_host_that_has_left_the_list_is_not_reached(lab, settings):
    with scripted(lambda command: steady()) as (address, heard):
        connect(lab, address)
        settings.METER_HOSTS = ["bench.example"]
        capture = services.try_connection(lab.verifier, lab.items["ion_meter"])
        run_jobs()
    capture.refresh_from_db()
    assert (heard, "LABQMS_METER_HOSTS" in translated(capture.message)) == ([], True)


def test_a_failure_is_shown_on_return_until_its_cells_are_filled(lab, work, as_user):
    client = as_user(lab.verifier)
    captured(lab, work, lambda: "OVER\n")
    assert "data-resume" in client.get(work.url_of("worksheet")).text
    shown = client.get(work.url_of("capture")).json()["html"]
    assert ("Control solution" in shown, "out of range" in shown) == (True, True)
    for position in (1, 2, 3):
        workflow.take_reading(lab.verifier, work, "control_solution", position, Decimal(99))
    assert "data-resume" not in client.get(work.url_of("worksheet")).text


@pytest.mark.parametrize(("quick_until", "kept"), [(0, []), (5, ["101.3"])])
def test_a_slow_meter_is_not_taken_for_an_unsteady_electrode(
    lab, work, stopwatch, quick_until, kept
):
    def reply():
        stopwatch.sleep(5 if stopwatch.now >= quick_until else 0)
        return steady()

    capture = captured(lab, work, reply)
    assert "The meter takes up to 5.0 s to answer" in translated(capture.message)
    assert control(work) == kept


def test_counts_are_kept_only_if_the_meters_model_reads_them_as_the_driver_does(
    lab, stopwatch, monkeypatch
):
    lab.verify()
    set_meter_model(lab.manager, lab.items["ion_meter"], "adc", {})
    work = lab.measurement(readings_in="counts", readings={})
    with refused("The driver is “vfc”, but the meter's uncertainty model is “adc”"):
        captured(lab, work, lambda: "4000000\n", "sample_1", driver="vfc", given={})
    monkeypatch.setitem(registry.drivers(), "outside", registry.driver("vfc"))
    given = {"clock_hz": "1e5"}
    capture = captured(lab, work, lambda: "20000\n", "sample_1", driver="outside", given=given)
    assert "235.0 mV for the driver, but 152.6 mV in the meter" in translated(capture.message)
    assert measuring.worksheet(work).readings["sample_1"] == {}


def test_a_plugin_that_exits_leaves_the_meter_free(lab, work, monkeypatch):
    monkeypatch.setattr(capturing, "_keep", lambda *args: sys.exit())
    assert captured(lab, work, steady).state == "failed"
