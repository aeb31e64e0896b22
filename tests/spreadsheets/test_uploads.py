import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from labqms.audit.models import Entry
from labqms.electrodes.models import Electrode
from labqms.lab.services import save_person
from labqms.spreadsheets import uploads
from labqms.spreadsheets.importers.base import RegisterImporter
from labqms.spreadsheets.models import Import, Upload
from tests.examples import REGISTERS
from tests.laboratory import run_jobs

MOVED = b"serial,model,room\n00417,\xd0\x95\xd0\x9b\xd0\x86\xd0\xa1-121,<b>Store</b>\n"


@pytest.fixture
def manager(lab, as_user):
    return as_user(lab.manager)


def send(client, data, name="register.csv"):
    url = client.post("/import/electrodes/", {"file": SimpleUploadedFile(name, data)}).url
    assert "Opening the file" in client.get(url).text
    run_jobs()
    return url


def confirm(client, url, **more):
    fingerprint = json.loads(Upload.objects.latest("pk").preview)["fingerprint"]
    return client.post(url, {"fingerprint": fingerprint, **more})


def test_a_change_is_previewed_needs_a_reason_and_is_made_once(lab, manager):
    url = send(manager, MOVED, "<i>.csv")
    page = manager.get(url).text
    assert "Changed: 1" in page
    assert "&lt;b&gt;Store" in page
    assert "<i>" not in page
    assert "Give the reason" in confirm(manager, url).text
    assert 'aria-invalid="true"' in confirm(manager, url, reason="12").text
    for _twice in range(2):
        confirm(manager, url, reason="Moved")
    assert Electrode.objects.get().location == ""
    run_jobs()
    uploads.process.function(Upload.objects.get().pk)
    assert "Changed: 1" in manager.get(url, follow=True).text
    record = Import.objects.get()
    assert (
        Entry.objects.of(lab.electrode).latest("seq").reason
        == f"Import {record.pk} (<i>.csv), row 2: Moved"
    )
    assert manager.get(f"/imports/{record.pk}/file/").getvalue() == MOVED


def test_a_preview_that_has_gone_stale_is_shown_again(lab, manager):
    url = send(manager, MOVED.replace(b"00417", b"5"))
    lab.add_electrode("5", location="Bench")
    confirm(manager, url)
    run_jobs()
    assert "the register changed after your preview" in manager.get(url).text
    assert (
        "The preview has changed" in manager.post(url, {"fingerprint": "old", "reason": "x"}).text
    )
    assert not Import.objects.exists()


def test_faults_are_listed_and_cannot_be_confirmed(manager):
    url = send(manager, (REGISTERS / "electrodes-bad-rows.csv").read_bytes())
    page = manager.get(url).text
    assert all(
        text in page for text in ("Faulty: 3", "no such date", "unobtainium", "repeats row 2")
    )
    confirm(manager, url)
    run_jobs()
    assert Electrode.objects.count() == 1


@pytest.mark.parametrize(
    ("data", "text"),
    [(b"%PDF-", "not an .xlsx"), (b"serial,room\n1,\xe0", "encoding is not clear")],
)
def test_a_file_that_cannot_be_read_has_a_page_too(manager, data, text):
    assert text in manager.get(send(manager, data)).text


def test_a_job_that_fails_says_so_and_leaves_nothing(manager, monkeypatch):
    url = send(manager, MOVED)
    confirm(manager, url, reason="Moved")
    monkeypatch.setattr(RegisterImporter, "carry_out", lambda *_: 1 / 0)
    run_jobs()
    assert "nothing was imported" in manager.get(f"{url}progress/").text
    assert not Import.objects.exists()


def test_a_preview_is_dropped_after_a_week(lab, manager, as_user):
    url = send(manager, MOVED)
    lab.go_to("2027-03-23")
    send(later := as_user(lab.manager), MOVED)
    assert later.get(url).status_code == 404


def test_who_may_import(lab, as_user):
    second = lab.person("second", is_manager=True)
    client = as_user(second)
    url = send(client, MOVED)
    assert as_user(lab.manager).get(url).status_code == 404
    assert as_user(lab.verifier).get("/import/electrodes/").status_code == 403
    assert client.get("/import/verification/").status_code == 403
    confirm(client, url, reason="Moved")
    lab.edit(second, save_person, is_manager=False, is_assessor=True)
    run_jobs()
    assert "Your role does not allow this" in client.get(url).text
    assert not Import.objects.exists()
