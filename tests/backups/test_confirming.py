"""Nothing is issued after a restore until a manager has confirmed it."""

import json
from datetime import date

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import CommandError, call_command

from labqms.api.services import revoke_token
from labqms.audit import clock
from labqms.audit.changes import SYSTEM, change
from labqms.audit.checking import check
from labqms.audit.models import Entry
from labqms.backups.confirming import confirm
from labqms.lab.services import save_person
from labqms.schedule.services import make_feed
from labqms.signing.models import Document, Restore
from tests.api.caller import Caller, token_of
from tests.installation import Installation
from tests.laboratory import documents_of, refused
from tests.server.cluster import run_script
from tests.signing.test_documents import next_certificate, numbered

PAGE = "/restores/confirm/"
HELD = "Nothing can be approved until"
TICKED = {"numbers_checked": "on", "access_checked": "on"}


def restored():
    with change(SYSTEM):
        checkpoint = Entry.objects.checkpoint()
        Restore(file_name="lab.zip", backed_up_at=clock.now(), checkpoint=checkpoint).save()


def offered(client):
    return {field.name: field.value() or "" for field in client.get(PAGE).context["form"]}


@pytest.mark.slow
def test_a_number_that_was_issued_after_the_backup_is_not_issued_again(database_url, tmp_path):
    first = Installation(tmp_path / "first")
    run_script(first, "seed", 2, 1)
    assert run_script(first, "approve_one") == 1
    first.run("backup", "lab.zip")
    assert run_script(first, "approve_one") == 2

    second = Installation(tmp_path / "second", database_url=database_url)
    assert "confirm-restore" in second.run("restore", "lab.zip").stderr
    assert HELD in run_script(second, "approve_one")
    assert "Add --yes" in second.run("confirm-restore").stdout
    second.run("backup", "unconfirmed.zip")
    assert second.run("confirm-restore", "--yes", "--next", "certificate=3").returncode == 0
    assert run_script(second, "approve_one") == 3
    assert second.run("audit", "verify").returncode == 0
    second.run("backup", "confirmed.zip")

    for name in ("unconfirmed", "confirmed"):
        again = Installation(tmp_path / name)
        again.run("restore", f"{name}.zip")
        assert json.loads(again.run("confirm-restore", "--json").stdout)["awaiting_confirmation"]
        said = json.loads(again.run("confirm-restore", "--yes", "--json").stdout)
        assert not said["awaiting_confirmation"]


def test_no_kind_of_work_is_approved_by_page_or_api_and_all_else_goes_on(lab, as_user):
    restored()
    verification = lab.sign(lab.draft())
    with refused(HELD):
        lab.approve(verification)
    refusal = Caller(lab.approver).sign(f"verifications/{verification.pk}/", "approve", 409)
    assert HELD in refusal["message"]
    page = as_user(lab.approver).get(verification.get_absolute_url()).text
    assert (HELD in page, "/approve/" in page, "/return/" in page) == (True, False, True)
    assert not Document.objects.exists()

    confirm(lab.manager, {})
    assert documents_of(lab.approve(verification))["certificate"].number == "C-2027-0001"
    measurement = lab.sign(lab.measurement())
    restored()
    with refused(HELD):
        lab.approve(measurement)


def test_everyone_is_told_at_home_and_a_manager_is_led_to_the_page(lab, as_user):
    manager, approver = as_user(lab.manager), as_user(lab.approver)
    assert HELD not in manager.get("/").text
    assert manager.get(PAGE)["Location"] == "/restores/"
    restored()
    assert PAGE in manager.get("/").text
    home = approver.get("/").text
    assert (HELD in home, PAGE in home) == (True, False)
    with pytest.raises(PermissionDenied):
        confirm(lab.approver, {})


def test_the_page_shows_what_works_and_the_trail_keeps_what_was_confirmed(lab, as_user):
    lab.verify()
    token_of(lab.verifier)
    token_of(lab.verifier)
    revoke_token(lab.manager, lab.verifier.tokens.get(name="Script 2"))
    make_feed(lab.approver)
    gone = lab.person("gone", is_verifier=True)
    token_of(gone)
    lab.edit(gone, save_person, access_until=date(2027, 3, 1))
    restored()
    client = as_user(lab.manager)
    page = client.get(PAGE).text
    for words in ("Script 1", "The last in the backup is C-2027-0001", "Calendar address"):
        assert words in page
    assert ("Script 2" in page, "The Gone" in page) == (False, False)

    typed = offered(client) | {"certificate": 7}
    assert client.post(PAGE, typed).status_code == 200
    lower = client.post(PAGE, typed | TICKED | {"notice": 5, "certificate": 1})
    assert lower.context["form"].errors.keys() == {"certificate"}
    assert client.post(PAGE, typed | TICKED).status_code == 302
    assert "No restore awaits" in client.post(PAGE, typed | TICKED | {"certificate": 9}).text
    kept = json.loads(Entry.objects.get(action="confirmed").after)
    assert kept["next_numbers"].startswith("P-2027-0002, C-2027-0007, N-2027-0001")
    assert (kept["accounts"], kept["tokens"], kept["calendars"]) == (
        "approver, manager, verifier",
        "Script 1 (The Verifier)",
        "approver",
    )
    assert "C-2027-0007" in client.get("/restores/").text
    assert [next_certificate(lab), next_certificate(lab)] == ["C-2027-0007", "C-2027-0008"]
    assert check().faults == []


@pytest.mark.parametrize(
    ("format", "in_january"), [("{yy}/{number}", "28/0001"), ("K{number}", "K0040")]
)
def test_a_raise_ends_with_its_year_only_if_the_format_has_one(lab, format, in_january):
    numbered(lab, format=format)
    lab.verify()
    restored()
    confirm(lab.manager, {"certificate": 40})
    lab.go_to("2028-01-05")
    assert next_certificate(lab) == in_january


def test_a_number_that_was_raised_after_a_restore_cannot_be_lowered_again(lab):
    restored()
    confirm(lab.manager, {"certificate": 37})
    with refused("can only be raised"):
        numbered(lab, first_number=36)
    numbered(lab, first_number=38)
    assert next_certificate(lab) == "C-2027-0038"


def test_decembers_backup_is_confirmed_with_januarys_numbers(lab, as_user):
    numbered(lab, first_number=35)
    lab.verify()
    lab.go_to("2027-12-31T21:30")
    restored()
    client = as_user(lab.manager)
    last_years = offered(client)
    lab.go_to("2027-12-31T22:30")  # already January in Kyiv
    assert "A new year has begun" in client.post(PAGE, last_years | TICKED).text
    assert (last_years["certificate"], offered(client)["certificate"]) == (36, 1)
    client.post(PAGE, offered(client) | TICKED | {"certificate": 3})
    assert next_certificate(lab) == "C-2028-0003"


@pytest.mark.parametrize(
    ("arguments", "saying"),
    [
        ("--next certificate=5", "needs --yes"),
        ("--yes --next certificate=5 --next certificate=6", "twice"),
        ("--yes --next label=5", "The kinds are"),
        ("--yes --next certificate=C-2027-0005", "certificate=37"),
        ("--yes --next protocol=9 --next certificate=0", "is C-2027-0001"),
    ],
)
def test_a_wrong_command_confirms_nothing(bare_lab, arguments, saying):
    restored()
    head = Entry.objects.head()
    with pytest.raises(CommandError, match=saying):
        call_command("confirm_restore", *arguments.split())
    assert Entry.objects.head() == head
