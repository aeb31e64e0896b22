"""Strangers can neither fill the trail with wrong passwords nor keep the lab from working."""

from datetime import timedelta

import pytest
from django.test import Client

from labqms.audit.models import Entry
from labqms.lab.refusals import ADDRESS_LIMIT
from tests.api.caller import Caller
from tests.laboratory import PASSWORD

SHUT_OUT = "Too many wrong passwords have come from this address"


def log_in(username="verifier", password=PASSWORD, client=None, **meta):
    return (client or Client()).post(
        "/login/", {"username": username, "password": password}, **meta
    )


def guess(times=ADDRESS_LIMIT, **meta):
    for n in range(times):
        log_in(f"name{n}", "a guess", **{key: text.format(n=n + 1) for key, text in meta.items()})


@pytest.fixture
def new_entries(bare_lab):
    last = Entry.objects.head()[0]
    return lambda: list(
        Entry.objects.filter(seq__gt=last).order_by("seq").values_list("action", flat=True)
    )


def test_a_burst_at_one_account_and_its_lock_are_each_recorded_once(new_entries, clock):
    for n in range(30):
        log_in(password="a guess", REMOTE_ADDR=f"192.0.2.{n}")
    assert new_entries() == ["login refused", "locked after wrong passwords"]
    clock.shift(timedelta(minutes=61))
    log_in(password="a guess")
    assert new_entries()[2:] == ["login refused"]


def test_a_login_ends_the_burst(new_entries):
    for password in ("wrong", "wrong", PASSWORD, "wrong"):
        log_in(password=password)
    assert new_entries() == ["login refused", "logged in", "login refused"]


def test_unknown_names_from_many_addresses_are_one_burst(new_entries):
    guess(30, REMOTE_ADDR="192.0.2.{n}")
    assert new_entries() == ["login refused for an unknown name"]


def test_signatures_tried_at_a_locked_account_add_nothing(new_entries, bare_lab, as_user):
    client = as_user(bare_lab.verifier)
    for _ in range(15):
        client.post("/password/", {"current": "a guess", "password": "x", "repeated": "x"})
    assert new_entries()[1:] == [*["password refused"] * 5, "locked after wrong passwords"]


def test_an_address_is_shut_out_for_a_while_and_no_other(new_entries, clock):
    guess(ADDRESS_LIMIT - 1)
    assert log_in().status_code == 302
    guess(10)
    assert SHUT_OUT in log_in().text
    assert new_entries().count("address shut out after wrong passwords") == 1
    assert log_in(REMOTE_ADDR="192.0.2.1").status_code == 302
    clock.shift(timedelta(minutes=16))
    assert log_in().status_code == 302


def test_slips_that_end_in_a_login_do_not_count_against_the_labs_address(bare_lab):
    for _ in range(ADDRESS_LIMIT + 1):
        log_in(password="a slip")
        assert log_in().status_code == 302


def test_a_browser_is_let_in_for_those_who_have_logged_in_with_it(bare_lab, client):
    for username in ("verifier", "manager"):
        log_in(username, client=client)
        client.post("/logout/")
    guess()
    assert SHUT_OUT in log_in("approver", client=client).text
    assert log_in("Verifier", client=client).status_code == 302


def test_those_who_are_logged_in_go_on_working_and_signing(lab, as_user):
    first, second = lab.submit(lab.draft()), lab.submit(lab.draft(electrode=lab.add_electrode("2")))
    client, caller = as_user(lab.verifier), Caller(lab.verifier)
    for _ in range(5):
        log_in(password="a guess")
    guess()
    assert SHUT_OUT in log_in("approver").text
    for work in (first, second):
        work.refresh_from_db()
    signature = {"password": PASSWORD, "sha256": first.record.sha256}
    assert client.post(first.url_of("sign"), signature).status_code == 302
    signature["sha256"] = second.record.sha256
    assert caller.post(f"verifications/{second.pk}/sign/", signature)["state"] == "signed"
    assert log_in("approver", client=client).status_code == 302


def test_x_forwarded_for_counts_for_nothing_where_no_proxy_is_trusted(bare_lab):
    guess(HTTP_X_FORWARDED_FOR="192.0.2.{n}")
    assert SHUT_OUT in log_in(HTTP_X_FORWARDED_FOR="198.51.100.1").text
    assert Entry.objects.latest("seq").actor == "127.0.0.1"


@pytest.mark.parametrize(
    ("header", "same", "actor"),
    [
        ("198.51.100.{n}, 192.0.2.7", "192.0.2.7", "192.0.2.7"),
        ("192.0.2.7:{n}", "::ffff:192.0.2.7", "192.0.2.7"),
        ("2001:db8::{n}", "[2001:db8::ffff]:443", "2001:db8::ffff"),
        ("no address {n}", "", "127.0.0.1"),
    ],
)
def test_behind_the_proxy_it_is_the_address_that_the_proxy_gives(
    bare_lab, settings, header, same, actor
):
    settings.IS_BEHIND_TLS = True
    guess(HTTP_X_FORWARDED_FOR=header)
    assert SHUT_OUT in log_in(HTTP_X_FORWARDED_FOR=same).text
    assert Entry.objects.latest("seq").actor == actor
    assert log_in(HTTP_X_FORWARDED_FOR="192.0.2.7, 203.0.113.1").status_code == 302
