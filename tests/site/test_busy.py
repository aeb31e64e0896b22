"""A save that waits out a long import says so, and keeps what was typed."""

import threading
from contextlib import contextmanager
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.db import connection

from labqms.audit.changes import exclusive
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
