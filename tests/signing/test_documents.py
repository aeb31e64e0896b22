import re
from io import BytesIO
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from PIL import Image
from pypdf import PdfReader

from labqms.audit.checking import check
from labqms.electrodes.services import save_electrode
from labqms.lab.models import Customer, Lab
from labqms.lab.services import save_customer, save_lab, save_person
from labqms.pages.uploads import LogoField
from labqms.signing import documents
from labqms.signing.models import Series
from labqms.signing.typesetting import own_templates
from tests.laboratory import SOUND, WORN, documents_of, pages_of, refused, run_jobs, text_of


def numbered(lab, **fields):
    series = Series.of("certificate")
    for name, value in fields.items():
        setattr(series, name, value)
    documents.save_series(lab.manager, series, "Our own numbering")


def next_certificate(lab):
    return documents_of(lab.verify())["certificate"].number


@pytest.mark.parametrize(
    ("kind", "readings", "issued"),
    [
        ("periodic", SOUND, {"certificate"}),
        ("periodic", WORN, {"notice"}),
        ("extraordinary", SOUND, {"certificate"}),
        ("extraordinary", WORN, {"notice"}),
        ("inspection", SOUND, {"inspection_report"}),
        ("inspection", WORN, {"inspection_report", "notice"}),
        ("expert", SOUND, {"conclusion"}),
        ("expert", WORN, {"conclusion"}),
    ],
)
def test_each_kind_and_verdict_issues_its_documents(lab, kind, readings, issued):
    lab.authorise(lab.approver, "head")
    work = lab.verify(readings, kind=kind, application="Asked", entries={"conclusion": "Found."})
    assert documents_of(work).keys() == {"protocol", *issued}
    for document in documents_of(work).values():
        pages = pages_of(document)
        for number, page in enumerate(pages, 1):
            assert f"{document.number} Page {number} of {len(pages)}" in page
        assert "End of the document" in pages[-1]
        assert ("UNFIT" in " ".join(pages)) == (readings is WORN)
        assert ("is admitted for use" in " ".join(pages)) == ("certificate" in issued)


def test_the_protocol_holds_what_an_assessor_looks_for(lab):
    customer = Customer(name="Водоканал", address="2 River Street")
    save_customer(lab.manager, customer)
    lab.edit(lab.electrode, save_electrode, owner=customer)
    lab.recertify("ion_meter", number="UA-77", traceability="the national volt")
    work = lab.verify(day="2027-03-12", is_voluntary=True, workplace="Bench 4")
    protocol = documents_of(work)["protocol"]
    text = text_of(protocol)
    for words in (
        *("Test Laboratory", "1 Test Street", "Водоканал, 2 River Street", "ЕЛІС-121", "00417"),
        *("Periodic, voluntary", "12 Mar 2027", "15 Mar 2027", "Bench 4", "DSTU"),
        *("Type approval: Type description 7", "21.4 °C", "48 %", "99.8 kPa", "0.1760 ± 0.0097 MΩ"),
        *("101.2; 101.4; 101.30 mV", "58.15 ± 0.22 mV/pX", "216.1; 216.5", "−0.43", "UA-77"),
        *("the national volt", "simple acceptance", "concern only this item"),
        *("The Verifier", "The Approver", work.record.sha256, protocol.checkpoint),
    ):
        assert words in text
    assert "12 Mar 2028" not in text
    assert "Valid until 12 Mar 2028" in text_of(documents_of(work)["certificate"])
    seq, digest = protocol.checkpoint.split(":")
    assert check((int(seq), digest)).faults == []


def test_what_users_type_stays_text(lab):
    typed = '#panic("x") *b* $x$ <l> @r \\ // ]'
    work = lab.verify(entries={"remarks": f"{typed} 漢\u200b\x07"})
    assert f"{typed} [U+6F22][U+0007]" in text_of(documents_of(work)["protocol"])


def test_a_document_is_made_once_and_never_again(lab):
    certificate = documents_of(lab.verify())["certificate"]
    text = text_of(certificate)
    lab.edit(Lab.current(), save_lab, name="Renamed")
    documents.render.enqueue(certificate.pk)
    assert text_of(certificate) == text


@pytest.mark.parametrize(("mode", "format"), [("CMYK", "JPEG"), ("P", "PNG"), ("I;16", "PNG")])
def test_any_logo_reaches_the_document(lab, mode, format):
    picture = BytesIO()
    Image.new(mode, (1200, 300)).save(picture, format)
    logo = LogoField().clean(SimpleUploadedFile("logo", picture.getvalue()))
    lab.edit(Lab.current(), save_lab, logo=logo)
    certificate = documents_of(lab.verify())["certificate"]
    pages_of(certificate)
    [printed] = PdfReader(certificate.file.path).pages[0].images
    assert printed.image.size == (600, 150)


def test_a_broken_template_of_the_labs_own_keeps_the_number_until_it_is_mended(lab, as_user):
    call_command("templates", "certificate")
    template = own_templates() / "certificate.typ"
    sound = template.read_text(encoding="utf-8")
    template.write_text(f"{sound}\n#no_such_thing", encoding="utf-8")
    work, client = lab.verify(), as_user(lab.approver)
    run_jobs()
    assert re.search(
        r"no_such_thing\s+┌─ certificate.typ:\d", client.get(work.get_absolute_url()).text
    )
    assert "A PDF could not be made" in client.get("/").text
    template.write_text(f"{sound}\nOur own wording", encoding="utf-8")
    certificate = documents_of(work)["certificate"]
    client.post(f"{certificate.get_absolute_url()}retry/")
    assert "Our own wording" in text_of(certificate)
    assert certificate.number == "C-2027-0001"


def test_a_download_is_named_after_the_document_and_its_fate(lab, as_user):
    numbered(lab, format='"../{number}')
    work = lab.verify()
    run_jobs()
    lab.void(work)
    url = documents_of(work)["certificate"].get_absolute_url()
    disposition = as_user(lab.manager).head(f"{url}?download")["Content-Disposition"]
    assert disposition == 'attachment; filename="Verification-certificate-..-0001-VOID.pdf"'


def test_a_pdf_that_was_altered_on_the_disk_is_not_served(lab, as_user):
    certificate = documents_of(lab.verify())["certificate"]
    pages_of(certificate)
    Path(certificate.file.path).write_bytes(b"%PDF-forged")
    answer = as_user(lab.manager).get(certificate.get_absolute_url())
    assert (answer.status_code, "was altered" in answer.text) == (404, True)


def test_numbers_start_where_the_lab_says_and_again_each_year(lab):
    numbered(lab, format="{yy}/{number}", digits=2, first_number=99)
    assert [next_certificate(lab), next_certificate(lab)] == ["27/99", "27/100"]
    lab.go_to("2027-12-31T22:30")  # already January in Kyiv
    assert next_certificate(lab) == "28/01"


def test_numbers_without_a_year_run_on_and_a_void_one_is_not_reused(lab):
    numbered(lab, format="С{number}", digits=1)
    lab.void(lab.verify())
    lab.go_to("2028-02-01")
    assert next_certificate(lab) == "С2"


@pytest.mark.parametrize(
    "format", ["C-{year}", "{number}-{month}", "{number.__class__}", "{{number}}"]
)
def test_a_faulty_format_is_refused(bare_lab, format):
    with refused("must hold {number}"):
        numbered(bare_lab, format=format)


def test_the_next_number_can_be_raised_at_any_time_but_never_goes_back(lab):
    lab.verify()
    numbered(lab, first_number=500)
    numbered(lab, first_number=50)  # a slip can be mended until it is used
    assert [next_certificate(lab), next_certificate(lab)] == ["C-2027-0050", "C-2027-0051"]
    with refused("Numbers up to 51 have been issued"):
        numbered(lab, first_number=51)


def test_the_page_offers_the_next_number_and_raises_it_for_the_present_year(lab, as_user):
    def save(**typed):
        client, url = as_user(lab.manager), "/lab/numbering/certificate/"
        offered = {field.name: field.value() or "" for field in client.get(url).context["form"]}
        return client.post(url, offered | {"reason": "Used on paper"} | typed)

    save(first_number=40)
    assert next_certificate(lab) == "C-2027-0040"
    assert "Numbers up to 40 have been issued" in save(first_number=40).text
    save(digits=3)
    assert next_certificate(lab) == "C-2027-041"
    lab.go_to("2028-02-01")
    save(digits=2)
    assert next_certificate(lab) == "C-2028-01"
    save(first_number=40)  # as it was a year ago
    assert next_certificate(lab) == "C-2028-40"


def test_a_first_number_belongs_to_the_year_in_which_it_was_set(lab):
    numbered(lab, first_number=7)
    lab.go_to("2028-02-01")
    assert next_certificate(lab) == "C-2028-0001"


def test_changing_the_default_format_once_it_is_in_use_needs_a_reason(lab):
    lab.verify()
    series = Series.of("certificate")
    series.format = "{number}"
    with refused("Give the reason"):
        documents.save_series(lab.manager, series)


def test_a_certificate_keeps_to_one_page_with_long_names(lab):
    words = "Державне підприємство науково-виробничий центр метрології "
    lab.edit(Lab.current(), save_lab, name=3 * words, department=words, accreditation=2 * words)
    lab.edit(lab.approver, save_person, name=words, position=2 * words)
    assert len(pages_of(documents_of(lab.verify())["certificate"])) == 1
