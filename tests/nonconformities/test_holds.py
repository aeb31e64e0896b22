from datetime import date
from itertools import permutations

import pytest

from labqms.lab.models import today
from labqms.nonconformities import services
from labqms.nonconformities.models import Impact, Nonconformity
from labqms.standards.models import Standard, Tolerance
from labqms.standards.services import withdraw_log_entry
from labqms.trends.services import save_tolerance
from tests.laboratory import refused


def status(standard):
    return Standard.objects.get(pk=standard.pk).status


@pytest.mark.parametrize("steps", [("resume", "resume"), *permutations(("resume", "withdraw"))])
@pytest.mark.parametrize("order", [1, -1])
def test_a_standard_is_held_until_the_last_nonconformity_lets_go(lab, steps, order):
    first, second = [lab.report("resistor", kind=kind) for kind in ("fault", "recalled")][::order]
    getattr(lab, steps[0])(first)
    assert status(first.standard) == "quarantined"
    assert Nonconformity.objects.get(pk=second.pk).is_holding
    getattr(lab, steps[1])(second)
    assert status(first.standard) == "in_service"


def test_the_page_says_what_else_holds_it(lab, as_user):
    found = lab.report("resistor")
    lab.report("resistor", kind="recalled", description="The maker wrote.")
    page = as_user(lab.manager).get(f"{found.get_absolute_url()}resume/").text
    assert "will stay in quarantine" in page
    assert "NC-002: The maker wrote." in page


def test_the_log_cannot_end_two_holds_or_strike_one_out(lab):
    found = lab.report("resistor")
    lab.report("resistor", kind="recalled")
    with refused("It is held by NC-001, NC-002"):
        lab.set_status(found.standard, "in_service")
    with refused("belongs to NC-001"):
        withdraw_log_entry(lab.manager, found.quarantine, "A slip")


def test_only_a_logged_quarantine_that_led_up_to_it_ends_with_it(lab):
    resistor = lab.items["resistor"]
    lab.set_status(resistor, "quarantined")
    lab.resume(lab.report("resistor"))
    assert status(resistor) == "in_service"
    found = lab.report("resistor", kind="fault")
    lab.set_status(resistor, "quarantined")
    lab.resume(found)
    assert status(resistor) == "quarantined"


def test_a_hold_comes_back_with_a_reopening_or_a_release_in_error(lab):
    kcl = lab.kcl()
    found = lab.report("balance")
    lab.withdraw(found)
    assert (status(found.standard), status(kcl)) == ("in_service", "in_service")
    services.reopen(lab.manager, found, "It was this one after all")
    assert (status(found.standard), status(kcl)) == ("quarantined", "quarantined")
    lab.resume(found)
    withdraw_log_entry(lab.manager, found.release, "Too soon")
    assert status(found.standard) == "quarantined"
    assert Nonconformity.objects.get().is_holding


def test_a_solution_is_held_for_its_flask_and_its_balance_apart(lab):
    kcl = lab.kcl(day=date(2027, 2, 1))
    flask, balance = (lab.report(tool, since="2027-01-01") for tool in ("flask", "balance"))
    lab.withdraw(flask)
    assert status(kcl) == "quarantined"
    lab.edit(balance, services.save_nonconformity, last_good_on=date(2027, 3, 1))
    assert status(kcl) == "in_service"


def test_resuming_does_not_bring_back_what_was_retired(lab):
    found = lab.report("crm", kind="recalled")
    lab.set_status(found.standard, "retired")
    lab.resume(found)
    assert status(found.standard) == "retired"


@pytest.fixture
def out_of_tolerance(lab):
    resistor = lab.items["resistor"]
    save_tolerance(lab.manager, Tolerance(standard=resistor, high=630, unit="kΩ"))
    figures = {"value": "650", "unit": "kΩ", "expanded": "31", "k": 2}
    lab.certify(resistor, number="C-2", issued_on=today(), **figures)
    return Nonconformity.objects.get()


def test_work_resumes_on_a_failed_certificate_only_knowingly(lab, out_of_tolerance, as_user):
    manager, url = as_user(lab.manager), f"{out_of_tolerance.get_absolute_url()}resume/"
    assert "C-2, is still out of tolerance" in manager.get(url).text
    assert manager.post(url, {"reason": "Its new value is used"}).status_code == 200
    with refused("Let work resume there"):
        lab.set_status(out_of_tolerance.standard, "in_service")
    lab.withdraw(out_of_tolerance)
    assert status(out_of_tolerance.standard) == "quarantined"
    manager.post(url, {"reason": "Its new value is used", "accepts_the_fault": "on"})
    assert status(out_of_tolerance.standard) == "in_service"


def test_after_a_failed_check_trends_show_the_quarantine_and_no_forecast(lab, as_user):
    check, client = lab.define_check(first_on=date(2026, 6, 1)), as_user(lab.manager)
    for value, day in (("0.1", "2026-06-01"), ("0.4", "2026-09-01"), ("0.7", "2026-12-01")):
        lab.record_check(check, value, day)
    url = f"{check.standard.get_absolute_url()}trends/"
    assert "The line reaches" in client.get(url).text
    found = lab.record_check(check, "3")
    page = client.get(url).text
    assert ("In quarantine" in page, found.get_absolute_url() in page) == (True, True)
    assert "failed its last check" in client.get(f"{found.get_absolute_url()}resume/").text
    lab.resume(found)
    for each in (page, client.get(url).text):
        assert ("The line reaches" in each, "will probably" in each) == (False, False)


def test_a_report_or_an_action_is_not_saved_twice(lab):
    found = lab.report("resistor")
    with refused("reported, as NC-001"):
        lab.report("resistor")
    lab.act(found)
    with refused("already been recorded"):
        lab.act(found)


def test_an_action_is_not_done_before_the_finding(lab):
    found = lab.report("resistor")
    action = lab.act(found)
    with refused("before the day when it was found"):
        services.finish_action(lab.verifier, action, date(2027, 3, 14))
    services.finish_action(lab.verifier, action, today())
    lab.go_to("2027-03-20")
    with refused("an action was done, before this day"):
        lab.edit(found, services.save_nonconformity, found_on=today())


def test_a_solution_that_is_typed_in_late_is_held_too(lab):
    lab.report("balance", since="2027-03-01")
    before, since = (lab.kcl(day=date(2027, month, 10)) for month in (2, 3))
    assert (status(before), status(since)) == ("in_service", "quarantined")


def certified(lab, value, day):
    figures = {"value": value, "unit": "kΩ", "expanded": "31", "k": 2}
    return lab.certify(lab.items["resistor"], number=f"C-{value}", issued_on=day, **figures)


def limit(lab, high=630):
    save_tolerance(lab.manager, Tolerance(standard=lab.items["resistor"], high=high, unit="kΩ"))


def test_an_unrelated_nonconformity_does_not_hide_a_failed_certificate(lab):
    limit(lab)
    lab.resume(lab.report("resistor", kind="fault"))
    certified(lab, "650", date(2027, 3, 12))
    assert (Nonconformity.objects.count(), status(lab.items["resistor"])) == (2, "quarantined")


def test_limits_that_come_after_the_certificate_open_one(lab):
    limit(lab, 600)
    assert (Nonconformity.objects.count(), status(lab.items["resistor"])) == (1, "quarantined")


@pytest.mark.parametrize("has_work", [True, False])
def test_an_as_found_certificate_entered_late_opens_one_if_work_relied_on_it(lab, has_work):
    limit(lab)
    works = [lab.verify(day="2027-02-01")] if has_work else []
    certified(lab, "621", date(2027, 3, 12))
    certified(lab, "650", date(2027, 3, 10))
    assert [each.work for each in Impact.objects.all()] == works
    assert Nonconformity.objects.count() == len(works)
