import json
from datetime import date
from decimal import Decimal

import pytest

from labqms.nonconformities import services
from labqms.nonconformities.errors import ERRORS, CannotApplyError, Finding
from labqms.nonconformities.models import Nonconformity
from labqms.traceability.reliance import Period
from labqms.verifications.workflow import workflow
from tests.laboratory import SOUND, WORN, run_jobs

NEAR_THE_LIMIT = SOUND | {"control_solution": ("113.2", "113.4", "113.3")}


def outcome(found, work):
    impact = work.impacts.get(nonconformity=found)
    return impact.effect, impact.findings


def test_a_reference_electrode_3_mv_off_changes_the_verdict_near_the_limit(lab):
    before = lab.verify(NEAR_THE_LIMIT, day="2026-12-31", electrode=lab.add_electrode("old"))
    sound = lab.verify(day="2027-01-01", electrode=lab.add_electrode("sound"))
    near = lab.verify(NEAR_THE_LIMIT, day="2027-02-01")
    sample = lab.approve(lab.sign(lab.measurement()))
    frozen = near.record.sha256
    found = lab.report("reference_electrode", "reference_mv", "3", since="2027-01-01")
    assert not before.impacts.exists()
    assert outcome(found, sound)[0] == "holds"
    effect, findings = outcome(found, near)
    assert (effect, findings.splitlines()[0]) == ("changes", "Verdict: Fit → Unfit")
    assert "18.30 ± " in findings
    assert "→ 21.30 ± " in findings
    assert outcome(found, sample)[0] == "changes"
    assert "Its electrode would not have been found fit" in outcome(found, sample)[1]
    near.record.refresh_from_db()
    assert near.record.sha256 == frozen


def test_an_error_can_also_turn_unfit_into_fit(lab):
    work = lab.verify(SOUND | {"control_solution": ("116.0",) * 3})
    assert "Unfit → Fit" in outcome(lab.report("ion_meter", "reading_mv", "2"), work)[1]


@pytest.mark.parametrize(
    ("kind", "error", "size", "effect", "moves"),
    [
        ("reference_electrode", "reference_mv", "-3", "holds", "→ 3.30 ± "),
        ("ion_meter", "reading_mv", "2", "holds", "→ 4.30 ± "),
        ("ion_meter", "reading_pct", "5", "changes", "→ 55.38 ± "),
        ("thermometer", "solution_c", "9", "changes", "→ 16.1"),
        ("room_meter", "air_c", "1", "holds", "→ 20.4"),
        ("room_meter", "humidity_pct", "-40", "changes", "→ 88"),
        ("room_meter", "pressure_hpa", "10", "holds", "→ 98.8"),
        ("resistor", "resistor_pct", "100", "holds", "→ 0.352"),
        ("crm", "concentration_pct", "3", "changes", "control solution has pX 3"),
        ("flask", "volume_pct", "0.5", "holds", "→ 58.02 ± "),
        ("balance", "mass_mg", "50", "holds", "does not enter"),
    ],
)
def test_each_error_moves_what_it_should(lab, kind, error, size, effect, moves):
    work = lab.verify()
    found = outcome(lab.report(kind, error, size), work)
    assert (found[0], moves in found[1]) == (effect, True), found[1]


def test_a_megohmmeters_error_is_taken_out_of_its_readings():
    content = {"resistance": {"megohmmeter_mohm": ["0.011", "0.022"]}}
    ERRORS["megohmmeter_pct"].apply(content, Finding(Decimal(10), None, Period()))
    assert content["resistance"]["megohmmeter_mohm"] == ["0.01", "0.02"]


@pytest.mark.parametrize(
    ("size", "effect"), [("0.5", "holds"), ("1.9", "holds"), ("20", "changes")]
)
def test_a_sample_changes_when_it_moves_by_more_than_its_uncertainty(lab, size, effect):
    electrode = lab.add_electrode(
        "1", earlier_verified_on=lab.items["crm"].certificates.get().issued_on
    )
    sample = lab.approve(lab.sign(lab.measurement(electrode=electrode, day="2026-06-01")))
    assert outcome(lab.report("crm", "concentration_pct", size), sample)[0] == effect


def test_it_says_where_an_error_cannot_be_applied(lab):
    frozen, draft = lab.verify(), lab.draft(day="2027-03-01", electrode=lab.add_electrode("1"))
    found = lab.report("resistor", "resistor_pct", "1")
    on_the_bench = "It is still on the bench, and has no frozen record."
    assert outcome(found, draft) == ("cannot_tell", on_the_bench)
    assert outcome(found, frozen)[0] == "holds"
    services.resume_work(lab.manager, found, "Recalibrated")
    lab.submit(draft)
    services.bring_up_to_date(lab.manager, found)
    run_jobs()
    assert outcome(found, draft)[0] == "holds"


def test_a_record_that_the_plugins_no_longer_reproduce_is_not_judged(lab, monkeypatch):
    work = lab.verify()
    monkeypatch.setattr(workflow, "evaluate", lambda content: {"verdict": "unfit"})
    effect, findings = outcome(lab.report("resistor", "resistor_pct", "1"), work)
    assert (effect, "do not reproduce" in findings) == ("cannot_tell", True)


def test_a_corrected_error_withdraws_a_decision_that_it_overturns(lab):
    work = lab.verify(NEAR_THE_LIMIT)
    found = lab.report("reference_electrode", "reference_mv", "1")
    services.decide(lab.manager, found, [work.impacts.get().pk], "stands", "")
    lab.edit(found, services.save_nonconformity, error_size=Decimal(3))
    run_jobs()
    assert list(work.impacts.values_list("effect", "decision")) == [("changes", "")]


def test_an_unfit_electrode_opens_a_nonconformity_for_its_samples(lab):
    lab.verify(day="2026-06-01")
    sample = lab.approve(lab.sign(lab.measurement(day="2027-01-10")))
    lab.verify(WORN)
    found = Nonconformity.objects.get()
    assert (found.electrode, str(found.last_good_on)) == (lab.electrode, "2026-06-01")
    lab.edit(found, services.save_nonconformity, error="slope_pct", error_size=Decimal(-13))
    run_jobs()
    assert outcome(found, sample) == ("holds", "The error does not enter its results.")


def test_an_unfit_electrode_that_measured_nothing_opens_none(lab):
    lab.verify(day="2026-06-01")
    lab.verify(WORN)
    assert not Nonconformity.objects.exists()


def test_raw_counts_cannot_take_an_error_in_mv():
    content = {"kind": "measurement", "method": "direct", "readings_in": "counts"}
    with pytest.raises(CannotApplyError, match="raw counts"):
        ERRORS["reference_mv"].apply(content, Finding(Decimal(3), None, Period()))


@pytest.mark.parametrize(
    ("error", "size", "corrected"),
    [("reference_mv", 3, 218), ("reading_mv", 3, 212), ("slope_pct", 20, 195)],
)
def test_a_direct_reading_takes_the_whole_error(error, size, corrected):
    content = {"kind": "measurement", "method": "direct", "readings_in": "mv"}
    content |= {
        "datasheet": {"potential": {"nominal_mv": "95"}},
        "samples": [{"readings": ["215"]}],
    }
    ERRORS[error].apply(content, Finding(Decimal(size), None, Period()))
    assert Decimal(*content["samples"][0]["readings"]) == corrected


def test_an_earlier_last_good_day_reaches_listed_samples_through_their_electrode(lab):
    lab.verify(NEAR_THE_LIMIT, day="2027-01-10")
    sample = lab.approve(lab.sign(lab.measurement()))
    found = lab.report("reference_electrode", "reference_mv", "3", since="2027-02-01")
    assert outcome(found, sample)[0] == "holds"
    services.decide(lab.manager, found, [sample.impacts.get().pk], "stands", "")
    lab.edit(found, services.save_nonconformity, last_good_on=date(2027, 1, 1))
    run_jobs()
    assert list(sample.impacts.values_list("effect", "decision")) == [("changes", "")]


def test_a_later_last_good_day_takes_the_error_out_of_the_work_before_it(lab):
    work = lab.verify(NEAR_THE_LIMIT, day="2027-01-10")
    sample = lab.approve(lab.sign(lab.measurement()))
    found = lab.report("reference_electrode", "reference_mv", "3")
    lab.edit(found, services.save_nonconformity, last_good_on=date(2027, 2, 1))
    run_jobs()
    assert outcome(found, work) == ("holds", "It was done before the last good result.")
    assert outcome(found, sample)[0] == "holds"


def test_a_verification_that_is_typed_in_late_reaches_the_samples_under_it(lab):
    lab.verify(day="2026-06-01")
    sample = lab.measurement(day="2027-03-10")
    found = lab.report("reference_electrode", "reference_mv", "3", since="2027-02-01")
    late = lab.draft(NEAR_THE_LIMIT, day="2027-03-01")
    workflow.choose(lab.verifier, late, "reference_electrode", found.standard)
    lab.sign(late)
    run_jobs()
    assert outcome(found, late)[0] == "changes"
    lab.decide(found, late, "stands")
    lab.approve(late)
    lab.sign(sample)
    lab.decide(found, late, "void")
    assert "Work that has come up since the list was made: 1" in services.left_to_do(found)
    services.bring_up_to_date(lab.manager, found)
    run_jobs()
    assert outcome(found, sample)[0] == "changes"


def test_a_failure_opens_one_even_if_a_later_pass_was_approved_first(lab):
    lab.verify(day="2026-06-01")
    sample = lab.approve(lab.sign(lab.measurement(day="2027-01-10")))
    failed = lab.sign(lab.draft(WORN, day="2027-03-01"))
    lab.verify(day="2027-03-02")
    lab.approve(lab.sign(lab.measurement(day="2027-03-05")))
    lab.approve(failed)
    lab.verify(day="2027-03-10")
    found = Nonconformity.objects.get()
    assert found.period == Period(date(2026, 6, 1), date(2027, 3, 1))
    services.bring_up_to_date(lab.manager, found)
    assert [each.work for each in found.impacts.all()] == [sample]


def test_one_failure_opens_one_however_it_is_edited_or_confirmed(lab):
    lab.verify(day="2026-06-01")
    lab.approve(lab.sign(lab.measurement(day="2027-01-10")))
    lab.verify(WORN, day="2027-03-01")
    lab.edit(
        Nonconformity.objects.get(), services.save_nonconformity, last_good_on=date(2027, 1, 1)
    )
    lab.verify(WORN, day="2027-03-02")
    lab.verify(day="2027-03-03")
    assert Nonconformity.objects.count() == 1
    lab.approve(lab.sign(lab.measurement(day="2027-03-05")))
    lab.verify(WORN)
    assert [str(each.last_good_on) for each in Nonconformity.objects.all()] == [
        "2027-03-03",
        "2027-01-01",
    ]


def test_voiding_the_last_pass_reaches_the_samples_before_it(lab):
    lab.verify(day="2026-06-01")
    early = lab.approve(lab.sign(lab.measurement(day="2026-07-01")))
    passed = lab.verify(day="2026-12-01")
    lab.approve(lab.sign(lab.measurement(day="2027-01-10")))
    lab.verify(WORN)
    assert not early.impacts.exists()
    lab.void(passed)
    assert early.impacts.count() == 1


@pytest.mark.parametrize(
    ("size", "effect", "error"), [("2", "changes", "20.31"), ("-2", "holds", "19.28")]
)
def test_a_wrong_control_solution_hid_part_of_the_potentials_error(lab, size, effect, error):
    """More fluoride lowers the EMF: by 59.2 lg 1.02 = 0.51 mV."""
    work = lab.verify(SOUND | {"control_solution": ("114.8",) * 3})
    found = outcome(lab.report("crm", "concentration_pct", size), work)
    assert (found[0], f"→ {error} ± " in found[1]) == (effect, True), found[1]


def test_the_control_solution_moves_a_cations_potential_the_other_way(lab):
    content = json.loads(lab.verify().record.content_json)
    content["datasheet"]["charge"] = 1
    ERRORS["concentration_pct"].apply(content, Finding(Decimal(2), lab.items["crm"].pk, Period()))
    assert float(content["potential_mv"][0]) == pytest.approx(101.2 - 0.509, abs=0.001)
