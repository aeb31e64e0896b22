import re
from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from labqms.audit.changes import ReasonRequiredError
from labqms.audit.checking import check
from labqms.electrodes.services import recall, save_electrode
from labqms.lab.models import today
from labqms.measurements.models import Measurement
from labqms.measurements.workflow import workflow
from labqms.procedure import evaluate_measurement, parse_measurement
from labqms.sdk import registry
from labqms.standards.services import set_meter_model
from tests.laboratory import PASSWORD, WORN, documents_of, refused, text_of


@pytest.fixture
def lab(lab):
    lab.verification = lab.verify(day="2026-06-01")
    return lab


def first_sample(work):
    return workflow.worksheet(work).report.samples[0]


def direct(lab, model, parameters, *readings, **particulars):
    meter = lab.standard("ion_meter", error_limit_mv="5")
    set_meter_model(lab.manager, meter, model, parameters)
    work = Measurement(electrode=lab.electrode, work_day=today(), kind="direct", **particulars)
    workflow.start(lab.verifier, work)
    workflow.choose(lab.verifier, work, "ion_meter", meter)
    workflow.enter_sample(lab.verifier, work, 1, name="Well", temperature_c="25")
    for position, value in enumerate(readings, 1):
        workflow.take_reading(lab.verifier, work, "sample_1", position, Decimal(value))
    return work


def test_a_measurement_is_frozen_signed_audited_and_reported(lab):
    work = lab.approve(lab.sign(lab.measurement()))
    report = documents_of(work)["measurement_report"]
    text = text_of(report)
    for said in (
        "Measurement report № M-2027-0001",
        "Well pF = 3.000 ± 0.014, p = 0.95",
        f"19.00 ± {work.record.result['samples'][0]['px']['expanded'] * 2.3026 * 18.998:.2f}",
        "№ C-2027-0001, verified on 1 Jun 2026, valid until 1 Jun 2027",
        "Measured by The Verifier",
        "Liquid junction",
        "only these samples",
    ):
        assert said in text
    assert evaluate_measurement(parse_measurement(work.record.content)) == work.record.result
    assert check().faults == []
    with refused("Approved"):
        workflow.take_reading(lab.verifier, work, "sample_1", 1, Decimal(1), "Too late")


def test_a_changed_entry_needs_a_reason_and_lets_the_signature_lapse(lab):
    work = lab.sign(lab.measurement(interferent="OH⁻"))
    with pytest.raises(ReasonRequiredError):
        workflow.enter_level(lab.verifier, work, 1, 1, Decimal("0.002"))
    with pytest.raises(PermissionDenied):
        workflow.enter_sample(lab.approver, work, 1, "Not mine", name="Other")
    workflow.enter_level(lab.verifier, work, 1, 1, Decimal("0.002"), "Typing error")
    assert (work.state, work.record) == ("draft", None)


def test_an_amendment_replaces_the_report_and_says_what_changed(lab):
    original = lab.approve(lab.sign(lab.measurement(interferent="OH⁻")))
    amendment = workflow.amend(lab.verifier, original, "The hydroxide was mistyped")
    workflow.enter_level(lab.verifier, amendment, 1, 1, Decimal(0), "Typing error")
    text = text_of(documents_of(lab.approve(lab.sign(amendment)))["measurement_report"])
    assert "OH⁻, mol/L (Well): 0.001 → 0" in text
    assert "→ pF = 3.000" in text
    assert documents_of(original)["measurement_report"].status == "superseded"


@pytest.mark.parametrize(
    ("day", "is_in_date"),
    [("2026-05-31", False), ("2026-06-01", True), ("2027-06-01", True), ("2027-06-02", False)],
)
def test_the_electrode_must_be_in_date_on_the_day_of_the_work(lab, day, is_in_date):
    lab.go_to("2027-07-01")
    if is_in_date:
        assert lab.submit(lab.measurement(day=day)).verdict == "valid"
    else:
        with refused("had no valid verification"):
            lab.measurement(day=day)


def test_an_unfit_finding_bars_later_work_and_warns_of_earlier(lab):
    earlier = lab.measurement(day="2027-02-01")
    lab.verify(WORN, day="2027-03-01")
    with refused("found unfit on that day"):
        lab.measurement(day="2027-03-01")
    with refused("had no valid verification"):
        lab.measurement(day="2027-03-02")
    earlier.refresh_from_db()
    assert workflow.worksheet(earlier).warnings() == ["The electrode has been found unfit since."]


def test_a_recall_ends_its_use_sooner(lab):
    recall(lab.manager, lab.electrode, date(2027, 3, 20), "It drifts")
    lab.go_to("2027-03-21")
    lab.measurement(day="2027-03-20")
    with refused("had no valid verification"):
        lab.measurement()


def test_a_verification_from_outside_counts(lab):
    electrode = lab.add_electrode("2")
    lab.edit(
        electrode, save_electrode, earlier_verified_on=date(2027, 1, 5), earlier_certificate="7"
    )
    work = lab.submit(lab.measurement(electrode=electrode))
    assert work.record.content["about"]["electrode"]["certificate"] == "7"


def test_voiding_the_verification_stops_a_measurement_that_rests_on_it(lab):
    work = lab.sign(lab.measurement())
    lab.void(lab.verification)
    with refused("had no valid verification"):
        lab.approve(work)


def test_an_expired_or_quarantined_standard_bars_it(lab):
    work = lab.measurement()
    lab.set_status(lab.items["crm"], "quarantined")
    with refused("quarantine"):
        lab.submit(work)


def test_the_next_measurement_starts_with_the_same_equipment(lab):
    first = lab.measurement()
    second = Measurement(
        electrode=lab.electrode, work_day=today(), drift_mv_per_h=1, junction_limit_mv=1
    )
    workflow.start(lab.verifier, second)
    assert workflow.worksheet(second).chosen == workflow.worksheet(first).chosen


def test_a_direct_reading_needs_no_meter_that_is_fit_for_verifying(lab):
    work = direct(lab, "adc", {}, 13104, readings_in="counts", standard_potential_mv="-77.5")
    assert first_sample(work).statement == "pF = 3.00 ± 0.11, p = 0.95"
    assert "Amplifier drift" in text_of(
        documents_of(lab.approve(lab.sign(work)))["measurement_report"]
    )


def test_a_vfc_meter_reports_at_its_own_coverage(lab):
    parameters = {"standard_potential_mv": "-78,2", "tau_u_rel": "0.0001", "temperature_u_c": "0.1"}
    work = direct(lab, "vfc", parameters, "100.0", "100.1", "100.0")
    assert first_sample(work).statement == "pF = 3.013 ± 0.033, p = 0.96"


def test_a_standard_potential_that_is_not_the_electrodes_is_refused(lab):
    with refused("this electrode's own U₀"):
        lab.submit(direct(lab, "adc", {}, "100.0"))


def test_a_standard_potential_far_from_the_verified_one_is_warned_of(lab):
    def warnings(mv):
        return workflow.worksheet(
            direct(lab, "adc", {"standard_potential_mv": mv}, "100")
        ).report.warnings

    assert "its U₀ was about -76 mV" in warnings("-90")[0]
    assert warnings("-79") == []


def test_a_count_is_whole(lab):
    with refused("reading in mV?"):
        direct(lab, "adc", {}, "103.1", readings_in="counts")


def test_the_pages_sign_and_approve_the_measurement_itself(lab, as_user):
    work = lab.submit(lab.measurement())
    for user, state in ((lab.verifier, "signed"), (lab.approver, "approved")):
        client = as_user(user)
        page = client.get(work.get_absolute_url()).text
        [action] = re.findall(r'action="([^"]*/(?:sign|approve)/)"', page)
        client.post(action, {"password": PASSWORD, "sha256": work.record.sha256})
        work.refresh_from_db()
        assert work.state == state


def test_the_unit_cannot_change_under_readings(lab):
    work = lab.measurement()
    with refused("other unit"):
        workflow.enter(lab.verifier, work, "Oops", readings_in="counts")


def test_a_report_still_opens_when_the_plugin_is_gone(lab, as_user, monkeypatch):
    work = lab.approve(lab.sign(direct(lab, "adc", {"standard_potential_mv": "-77.5"}, "100")))
    for name in reversed(list(registry.uncertainty_models())):  # so that they return in order
        monkeypatch.delitem(registry.uncertainty_models(), name)
    client = as_user(lab.manager)
    assert "pF = 3.00 ± 0.11" in client.get(work.get_absolute_url()).text
    assert "Uncertainty budgets" in client.get(lab.verification.get_absolute_url()).text
    assert "reference_v" in client.get(lab.items["ion_meter"].get_absolute_url()).text
    assert "pF = 3.00" in text_of(documents_of(work)["measurement_report"])


@pytest.mark.parametrize(
    ("name", "value", "saying"),
    [
        ("mv-sample_2-1", "1e9", "No ion meter reads past"),
        ("sample-1-minutes", "-1", "not negative"),
        ("sample-2-temperature_c", "NaN", "Enter a number"),
        ("interferent-1-selectivity_limit_pct", "150", "100"),
        ("reported_as", "N", "Select a valid choice"),
        ("sample-21-name", "x", "no such cell"),
    ],
)
def test_a_bad_cell_is_refused_in_words(lab, as_user, name, value, saying):
    work = lab.measurement()
    cell = {"name": name, "value": value, "was": "10" * name.endswith("minutes"), "reason": "Why"}
    answer = as_user(lab.verifier).post(work.url_of("cell"), cell).json()
    assert (answer["outcome"], saying in answer["message"]) == ("refused", True)


def test_a_half_entered_sample_is_named_by_its_row_and_bars_the_work(lab):
    work = lab.measurement()
    workflow.take_reading(lab.verifier, work, "sample_4", 1, Decimal(90))
    with refused("Sample 4: Its name is missing"):
        lab.submit(work)
