from datetime import date

import pytest

from labqms.audit.models import Entry
from labqms.schedule.models import Booking
from labqms.verifications.workflow import workflow
from tests.laboratory import SOUND, WORN
from tests.schedule.test_schedule import plan


@pytest.fixture
def client(lab, as_user):
    return as_user(lab.manager)


def waiting():
    return list(Booking.objects.waiting().values_list("plan", "electrode"))


def edit(client, batch, **changes):
    """Saves the form as the page offers it, but for the changes."""
    address = f"/schedule/batches/{batch.pk}/edit/"
    form = client.get(address).context["form"]
    fields = {field.name: field.value() for field in form} | changes
    return client.post(address, fields, follow=True)


def test_a_cancelled_batch_is_taken_up_again_whole(lab, client):
    other = lab.add_electrode("2")
    batch = plan(lab, "2027-03-20", lab.electrode, other)
    edit(client, batch, is_cancelled=True)
    assert waiting() == []
    edit(client, batch, is_cancelled=False)
    assert waiting() == [(batch.pk, lab.electrode.pk), (batch.pk, other.pk)]


@pytest.mark.parametrize("readings", [SOUND, WORN])
@pytest.mark.parametrize("day", ["2027-03-15", "2027-03-14", "2027-02-01"])
def test_work_that_is_approved_after_the_booking_does_the_batch(lab, client, day, readings):
    work = lab.sign(lab.draft(readings, day=day))
    batch = plan(lab, "2027-03-20", lab.electrode)
    assert waiting()
    lab.approve(work)
    assert waiting() == []
    assert ">Done<" in client.get(batch.get_absolute_url()).text
    lab.approve(lab.sign(workflow.amend(lab.verifier, work, "A slip")))
    assert waiting() == []


def test_a_verdict_from_earlier_that_day_does_not(lab, client):
    earlier = lab.verify(WORN)
    batch = plan(lab, "2027-03-20", lab.electrode)
    lab.approve(lab.sign(workflow.amend(lab.verifier, earlier, "A slip")))
    assert waiting() == [(batch.pk, lab.electrode.pk)]
    assert ">Done<" not in client.get(batch.get_absolute_url()).text
    again = lab.verify()
    assert waiting() == []
    lab.void(again)
    assert waiting()


def test_old_news_that_is_entered_late_does_not(lab):
    plan(lab, "2027-03-20", lab.electrode)
    lab.verify(day="2026-04-01")
    assert waiting()


def test_work_older_than_the_verdict_that_was_known_does_not(lab):
    lab.verify(WORN, day="2027-03-10")
    plan(lab, "2027-03-20", lab.electrode)
    lab.verify(day="2027-03-05")
    assert waiting()


def test_moving_an_electrode_is_said_before_after_and_in_the_batch_that_it_left(lab, client):
    first = plan(lab, "2027-03-20", lab.electrode)
    form = client.get("/schedule/batches/add/", {"electrode": lab.electrode.pk}).text
    assert "If ticked, it leaves the batch of 20 Mar 2027, The Verifier." in form
    fields = {"day": date(2027, 3, 25), "verifier": lab.verifier.pk, "electrodes": lab.electrode.pk}
    saved = client.post("/schedule/batches/add/", fields, follow=True).text
    assert "Moved here from the batch of 20 Mar 2027, The Verifier: ЕЛІС-121 № 00417." in saved
    assert "25 Mar 2027, The Verifier" in client.get(first.get_absolute_url()).text
    assert Entry.objects.filter(action="moved to another batch").count() == 1


def test_taking_a_batch_up_again_says_what_it_takes_back(lab, client):
    first = plan(lab, "2027-03-20", lab.electrode)
    edit(client, first, is_cancelled=True)
    plan(lab, "2027-03-25", lab.electrode)
    assert "Moved here from the batch of 25 Mar" in edit(client, first, is_cancelled=False).text
    assert waiting() == [(first.pk, lab.electrode.pk)]
