"""A page that wants a reason has a box for it, and takes no bare number."""

from datetime import date

import pytest

from labqms.audit.models import Entry
from labqms.electrodes.models import Receipt
from labqms.electrodes.services import save_receipt
from tests.verifications.test_worksheet_page import READING, put

NUMBERS = ["101.4", "-16,2", "−1.5e-3", "1е3", "101.4 101.3", "4"]


@pytest.mark.parametrize("reason", NUMBERS)
def test_a_number_is_no_reason_for_changing_a_cell(lab, as_user, reason):
    client, work = as_user(lab.verifier), lab.start()
    put(client, work, READING, "101.2")
    before = Entry.objects.head()
    assert put(client, work, READING, "101.3", "101.2", reason)["outcome"] == "reason"
    assert Entry.objects.head() == before


@pytest.mark.parametrize("reason", ["Misread 101.2", "Описка", "see 4e", "NC-2027-001"])
def test_words_with_a_number_are_a_reason(lab, as_user, reason):
    client, work = as_user(lab.verifier), lab.start()
    put(client, work, READING, "101.2")
    assert put(client, work, READING, "101.3", "101.2", reason)["outcome"] == "saved"


def test_a_number_is_no_reason_on_a_form(lab, as_user):
    client, work, before = as_user(lab.manager), lab.start(), Entry.objects.head()
    edit = {"datasheet": lab.sheet.pk, "serial": "418", "seen": before[0]}
    for address in (work.url_of("void"), f"/electrodes/{lab.electrode.pk}/edit/"):
        assert "A number is no reason" in client.post(address, edit | {"reason": "101.4"}).text
    assert Entry.objects.head() == before


def test_a_form_gains_a_box_when_it_comes_to_need_a_reason(lab, as_user):
    receipt = Receipt(electrode=lab.electrode, received_on=date(2027, 3, 1))
    save_receipt(lab.manager, receipt)
    client = as_user(lab.verifier)
    address = f"/electrodes/{lab.electrode.pk}/receipts/{receipt.pk}/return/"

    def save(**fields):
        usual = {"returned_on": "2027-03-15", "seen": Entry.objects.head()[0]}
        return client.post(address, usual | fields)

    assert 'name="reason"' not in client.get(address).text
    assert save(returned_to="The courier").status_code == 302
    for fields in ({}, {"reason": ""}, {"reason": "5"}):
        page = save(returned_to="The owner", **fields).text
        assert 'name="reason"' in page
        assert 'value="The owner"' in page
    assert save(returned_to="The owner", reason="The wrong name").status_code == 302
    assert Entry.objects.latest("seq").reason == "The wrong name"
