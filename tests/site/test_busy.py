"""A save that waits out a long import says so, and keeps what was typed."""

import threading
from contextlib import contextmanager
from io import StringIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.db import connection

from labqms.audit.changes import exclusive
from labqms.standards.models import Certificate
from tests.api.caller import Caller, checked
from tests.database import sql
from tests.laboratory import PASSWORD

BUSY = "busy with a long save"


@pytest.fixture
def lab(equipped, committed, clock, settings):
    settings.WRITE_WAIT_S = 0.05
    if connection.vendor == "sqlite":
        sql("PRAGMA busy_timeout = 50")
    yield equipped.restore(clock)
    connection.close()


@contextmanager
def long_import():
    has_begun, may_end = threading.Event(), threading.Event()

    def hold():
        with exclusive():
            has_begun.set()
            may_end.wait(20)
        connection.close()

    thread = threading.Thread(target=hold)
    thread.start()
    has_begun.wait()
    try:
        yield
    finally:
        may_end.set()
        thread.join()


def filled_in(form):
    values = {field.name: field.value() for field in form if field.name != "scan"}
    return {name: value for name, value in values.items() if value is not None}


def test_a_page_without_a_form_offers_to_send_the_same_again(lab, as_user):
    client = as_user(lab.manager)
    with long_import():
        answer = client.post("/assessment/packs/", {"since": "2027-01-02", "password": PASSWORD})
    assert (answer.status_code, BUSY in answer.text) == (503, True)
    assert 'name="since" value="2027-01-02"' in answer.text
    assert PASSWORD not in answer.text


def test_the_api_says_when_to_try_again(lab):
    caller = Caller(lab.manager)
    with long_import():
        answer = caller.send("POST", "customers/", {"name": "Waterworks"})
        assert caller.rows("customers/") == []
    assert BUSY in checked(answer, 503)["message"]
    assert answer["Retry-After"] == "5"
    caller.add("customers/", {"name": "Waterworks"})


def test_a_command_says_so(lab, monkeypatch):
    monkeypatch.setattr("sys.stdin", StringIO("another long phrase\n"))
    with long_import(), pytest.raises(CommandError, match=f"^labqms is {BUSY}"):
        call_command("reset_password", "verifier")


def test_saying_that_it_was_saved_does_not_wait_for_an_import(lab, as_user):
    client = as_user(lab.manager)
    saved = client.post("/customers/add/", {"name": "Waterworks"})
    with long_import():
        assert "Saved." in client.get(saved.url).text


def test_a_form_comes_back_as_typed_with_its_file(lab, as_user):
    client, certificate = as_user(lab.manager), Certificate.objects.filter(scan="").first()
    url = f"/standards/{certificate.standard_id}/certificates/{certificate.pk}/"
    typed = filled_in(client.get(url).context["form"]) | {"issuer": "Another", "reason": "A slip"}
    with long_import():
        answer = client.post(url, typed | {"scan": SimpleUploadedFile("a.pdf", b"%PDF-scan")})
    assert (answer.status_code, BUSY in answer.text) == (503, True)
    assert list(answer.context["form"].errors) == ["__all__"]
    assert client.post(url, filled_in(answer.context["form"])).status_code == 302
    certificate.refresh_from_db()
    assert (certificate.issuer, certificate.scan.read()) == ("Another", b"%PDF-scan")


def test_a_cell_of_the_worksheet_is_told_and_can_be_sent_again(lab, as_user):
    client, work = as_user(lab.verifier), lab.start()
    cell = {"name": "remarks", "value": "Typed meanwhile", "was": ""}
    with long_import():
        answer = client.post(work.url_of("cell"), cell)
    assert (answer.status_code, BUSY in answer.json()["message"]) == (503, True)
    assert client.post(work.url_of("cell"), cell).json()["outcome"] == "saved"


@pytest.mark.parametrize("password", [PASSWORD, "a guess"])
def test_a_login_is_not_half_made(lab, client, password):
    with long_import():
        answer = client.post("/login/", {"username": "verifier", "password": password})
    assert (answer.status_code, BUSY in answer.text) == (503, True)
    assert 'value="verifier"' in answer.text
    assert client.get("/").status_code == 302
