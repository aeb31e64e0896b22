from datetime import date
from io import BytesIO

from pypdf import PdfReader

from labqms.audit.changes import change
from labqms.labels import sheets, views
from labqms.nonconformities import services as nonconformities
from labqms.standards.models import Standard, Tolerance
from tests.laboratory import SOUND


def pages(answer):
    return [" ".join(p.extract_text().split()) for p in PdfReader(BytesIO(answer.content)).pages]


def test_a_label_has_the_status_the_due_date_and_the_items_address(lab, as_user, monkeypatch):
    encoded, draw = [], sheets._qr_code
    monkeypatch.setattr(sheets, "_qr_code", lambda url: encoded.append(url) or draw(url))
    lab.verify()
    late = lab.add_electrode("#emph[x]", earlier_verified_on=date(2026, 1, 5))
    [text] = pages(as_user(lab.verifier).get("/labels/electrodes/?first=1"))
    assert "№ 00417 ✓ Verified Due: 15 Mar 2028" in text
    assert "№ #emph[x] Do not use: Overdue Due: 5 Jan 2027" in text
    assert set(encoded) == {
        f"http://testserver{e.get_absolute_url()}" for e in (lab.electrode, late)
    }


def test_labels_follow_the_lists_filter_and_begin_on_a_used_sheet(lab, as_user):
    lab.set_status(lab.solutions[0], "quarantined")
    first, second = pages(as_user(lab.verifier).get("/labels/standards/?kind=solution&first=23"))
    assert (first.count("Printed on"), second.count("Printed on")) == (2, 2)
    assert "Do not use: In quarantine" in first + second


def test_a_dilution_of_a_quarantined_crm_is_not_labelled_as_usable(lab):
    lab.set_status(lab.items["crm"], "quarantined")
    lab.solutions[1].refresh_from_db()
    assert not sheets.label_of(lab.solutions[1], date(2027, 3, 15))["is_usable"]


def test_too_many_labels_are_refused(lab, as_user, monkeypatch):
    monkeypatch.setattr(views, "MOST_LABELS", 3)
    assert "At most 3 labels" in as_user(lab.verifier).get("/labels/standards/?first=1").text


def test_an_electrode_that_would_have_failed_is_not_labelled_as_verified(lab):
    work = lab.verify(SOUND | {"control_solution": ("113.3",) * 3}, day="2027-02-01")
    found = lab.report("reference_electrode", "reference_mv", "3")

    def status_after(decision=None):
        if decision:
            nonconformities.decide(lab.manager, found, [work.impacts.get().pk], decision, "So")
        lab.electrode.refresh_from_db()
        label = sheets.label_of(lab.electrode, date(2027, 3, 15))
        return label["status"], label["is_usable"]

    assert status_after() == ("Verification in doubt", False)
    assert status_after("stands") == ("Verified", True)
    assert status_after("repeat") == ("Verification in doubt", False)


def test_a_standard_that_came_back_out_of_tolerance_says_so_until_it_is_released(lab, as_user):
    resistor = lab.items["resistor"]
    with change(lab.manager):  # as in older data, where limits opened nothing by themselves
        Tolerance(standard=resistor, high=600, unit="kΩ").save()

    def status():
        return sheets.label_of(Standard.objects.get(pk=resistor.pk), date(2027, 3, 15))["status"]

    page = as_user(lab.verifier).get(f"{resistor.get_absolute_url()}trends/").text
    assert (status(), "no nonconformity has been opened" in page) == ("Out of tolerance", True)
    found = lab.report("resistor")
    nonconformities.resume_work(lab.manager, found, "Its new value is used", accepts_the_fault=True)
    assert status() == "In service"
