from datetime import date

import pytest

from labqms.audit.changes import change
from labqms.electrodes.models import Receipt
from labqms.electrodes.services import recall, save_electrode, save_receipt
from tests.laboratory import documents_of, refused, text_of


def test_a_due_date_alone_keeps_it_in_date_with_no_day_of_verification(lab, as_user):
    lab.edit(lab.electrode, save_electrode, earlier_due_on=date(2027, 6, 1))
    electrode = lab.electrode
    assert (electrode.verified_on, electrode.due_on) == (None, date(2027, 6, 1))
    samples = lab.approve(lab.sign(lab.measurement()))
    assert "valid until 1 Jun 2027" in text_of(documents_of(samples)["measurement_report"])
    diagram = as_user(lab.verifier).get(f"{samples.get_absolute_url()}traceability/")
    assert "Verified outside labqms" in diagram.text
    recall(lab.manager, electrode, date(2027, 4, 1), "It drifts")
    assert electrode.due_on == date(2027, 4, 1)
    lab.verify()
    assert electrode.due_on == date(2028, 3, 15)


@pytest.mark.parametrize(("given", "due"), [((2028, 1, 4),) * 2, ((2029, 1, 5), (2028, 1, 5))])
def test_it_shortens_the_year_but_is_no_recall(lab, given, due):
    days = {"earlier_verified_on": date(2027, 1, 5), "earlier_due_on": date(*given)}
    electrode = lab.add_electrode("2", **days)
    assert (electrode.due_on, electrode.is_recalled) == (date(*due), False)


def test_an_impossible_due_date_is_refused(lab):
    with refused("more than a year from today"):
        lab.add_electrode("2", earlier_due_on=date(2028, 3, 16))
    days = {"earlier_verified_on": date(2027, 1, 5), "earlier_due_on": date(2027, 1, 4)}
    with refused("before it was verified"):
        lab.add_electrode("2", **days)


def stay(lab, first, last):
    days = {"received_on": date(2027, 3, first), "returned_on": last and date(2027, 3, last)}
    return Receipt(electrode=lab.electrode, **days)


@pytest.mark.parametrize("days", [(5, 10), (1, 6), (9, 12), (6, 7), (7, 7), (1, 12), (3, None)])
def test_stays_cannot_overlap(lab, days):
    save_receipt(lab.verifier, stay(lab, 5, 10))
    with refused("overlaps its stay"):
        save_receipt(lab.verifier, stay(lab, *days))


def test_it_may_leave_and_come_back_on_one_day(lab):
    for days in ((5, 10), (1, 5), (10, None)):
        save_receipt(lab.verifier, stay(lab, *days))
    assert lab.electrode.receipts.count() == 3


def test_an_overlap_on_record_can_still_be_closed(lab):
    with change(lab.verifier):
        stay(lab, 5, 10).save()
        (overlapping := stay(lab, 8, None)).save()
    lab.edit(overlapping, save_receipt, returned_on=date(2027, 3, 12))
    assert not lab.electrode.receipts.filter(returned_on=None).exists()
