"""However late a PDF is made, it prints what held when its document was issued."""

from datetime import date
from io import BytesIO
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image
from pypdf import PdfReader

from labqms.audit.changes import SYSTEM, change
from labqms.audit.checking import check
from labqms.audit.models import Entry
from labqms.electrodes.services import save_electrode
from labqms.lab.models import Lab
from labqms.lab.services import save_lab
from labqms.pages.uploads import LogoField
from labqms.signing import documents
from labqms.signing.typesetting import bundled_templates, own_templates
from labqms.verifications.workflow import workflow
from tests.laboratory import WORN, documents_of, refused


def printed(document):
    """Makes this PDF alone."""
    documents.render.function(document.pk)
    document.refresh_from_db()
    return " ".join(" ".join(p.extract_text().split()) for p in PdfReader(document.file.path).pages)


def logo(width):
    picture = BytesIO()
    Image.new("RGB", (width, 50)).save(picture, "PNG")
    return LogoField().clean(SimpleUploadedFile("logo", picture.getvalue()))


def own_certificate(ending):
    own_templates().mkdir(parents=True, exist_ok=True)
    built_in = (bundled_templates() / "certificate.typ").read_text(encoding="utf-8")
    (own_templates() / "certificate.typ").write_text(f"{built_in}\n{ending}", encoding="utf-8")


def from_outside(lab, number):
    day = date(2026, 9, 1)
    lab.edit(lab.electrode, save_electrode, earlier_verified_on=day, earlier_certificate=number)


@pytest.mark.parametrize("kind", ["protocol", "certificate", "measurement_report"])
def test_the_letterhead_time_zone_and_version_are_those_of_its_approval(lab, monkeypatch, kind):
    lab.edit(Lab.current(), save_lab, accreditation="Number 16", logo=logo(160))
    work = lab.verify()
    if kind == "measurement_report":
        work = lab.approve(lab.sign(lab.measurement()))
    version = documents.__version__
    lab.go_to("2027-03-18")
    later = dict.fromkeys(("name", "department", "address", "contact", "authorisation"), "Later")
    lab.edit(
        Lab.current(), save_lab, accreditation="Later", logo=logo(180), time_zone="UTC", **later
    )
    monkeypatch.setattr(documents, "__version__", "Later")
    text = printed(document := documents_of(work)[kind])
    for words in ("Test Laboratory", "Number 16", "15 Mar 2027, 12:00 EET", f"labqms {version}"):
        assert words in text
    assert "Later" not in text
    assert PdfReader(document.file.path).pages[0].images[0].image.width == 160


def test_a_certificate_does_not_print_an_annulment_that_came_after_it(lab):
    certificate = documents_of(lab.verify())["certificate"]
    lab.go_to("2027-03-18")
    unfit = lab.verify(WORN)
    assert "annulled" not in printed(certificate)
    lab.void(unfit)
    assert "annuls Verification certificate № C-2027-0001" in printed(documents_of(unfit)["notice"])


def test_work_that_is_approved_late_prints_its_annulment_and_the_notice_does_not(lab):
    older = lab.sign(lab.draft(day="2027-03-12"))
    unfit = lab.verify(WORN)
    lab.approve(older)
    assert "annuls" not in printed(documents_of(unfit)["notice"])
    lab.void(unfit)
    text = printed(documents_of(older)["certificate"])
    assert "Already annulled when it was issued, by Notice of unfitness № N-2027-0001" in text


def test_only_the_notice_that_was_first_annuls_the_certificate_from_outside(lab):
    from_outside(lab, "OUT-1")
    first = lab.verify(WORN)
    lab.edit(lab.electrode, save_electrode, earlier_certificate="OUT-2")
    second = lab.verify(WORN)
    lab.void(first)
    assert "№ OUT-1 of 1 Sep 2026" in printed(documents_of(first)["notice"])
    assert "OUT-" not in printed(documents_of(second)["notice"])


def test_an_amended_notice_and_its_amendment_each_print_what_they_annulled(lab):
    from_outside(lab, "OUT-1")
    lab.verify(day="2027-03-12")
    original = lab.verify(WORN)
    amendment = workflow.amend(lab.verifier, original, "A slip of the pen")
    lab.approve(lab.sign(amendment))
    lab.void(amendment)
    texts = [printed(documents_of(work)["notice"]) for work in (original, amendment)]
    assert [("C-2027-0001" in text, "OUT-1" in text) for text in texts] == [(True, True)] * 2
    assert ["Replaces" in text for text in texts] == [False, True]


def test_a_template_counts_from_the_next_approval_on(lab):
    built_in = lab.verify()
    own_certificate("First wording")
    first, again = lab.verify(), lab.verify()
    own_certificate("Second wording")
    assert "wording" not in printed(documents_of(built_in)["certificate"])
    assert "First wording" in printed(documents_of(first)["certificate"])
    assert documents_of(first)["protocol"].templates == documents_of(again)["protocol"].templates
    assert check().faults == []


def test_the_trail_shows_when_a_broken_template_gave_way_to_the_mended_one(lab):
    own_certificate("#no_such_thing")
    certificate = documents_of(lab.verify())["certificate"]
    broken = certificate.templates.name
    own_certificate("Mended")
    assert "Mended" in printed(certificate)
    assert broken in Entry.objects.of(certificate).get(action="stored").before


def test_a_document_from_before_templates_were_kept_takes_the_labs_present_ones(lab):
    certificate = documents_of(work := lab.verify())["certificate"]
    with change(SYSTEM, "As the first release left it"):
        certificate.software = ""
        certificate.save()
    own_certificate("Our own wording")
    text = printed(certificate)
    assert "Our own wording" in text
    assert f"labqms {work.record.content['about']['software']['labqms']}" in text


def test_a_logo_that_was_swapped_on_the_disk_is_not_printed(lab):
    lab.edit(Lab.current(), save_lab, logo=logo(160))
    certificate = documents_of(lab.verify())["certificate"]
    Path(Lab.current().logo.path).write_bytes(logo(180).read())
    with pytest.raises(FileNotFoundError, match="was altered"):
        printed(certificate)


def test_templates_that_cannot_be_copied_use_up_no_number(lab, settings, tmp_path):
    own_certificate("Our own wording")
    work = lab.sign(lab.draft())
    settings.MEDIA_ROOT = tmp_path / "not a folder"
    settings.MEDIA_ROOT.touch()
    with refused("templates cannot be copied"):
        lab.approve(work)
    assert documents_of(work) == {}
