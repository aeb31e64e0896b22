"""No good backup goes until a newer one is proved, and nothing is tidied away that is evidence."""

import json
import os
import time
from pathlib import Path
from zipfile import ZipFile

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.db import connection

from labqms.audit.checking import check
from labqms.backups import services, writing
from labqms.backups.models import Backup
from labqms.jobs.models import Job
from labqms.spreadsheets.models import Upload
from labqms.spreadsheets.services import Source
from labqms.spreadsheets.uploads import receive
from tests.backups.test_backups import contents, repacked
from tests.database import sql
from tests.laboratory import run_jobs


def aged(path, days=0):
    """The disk's clock does not travel with the test's."""
    os.utime(path, (time.time() - days * 86_400,) * 2)
    return Path(path)


def scanned(lab, text):
    lab.recertify("ion_meter", scan=ContentFile(b"%PDF-" + text, "scan.pdf"))
    return aged(lab.items["ion_meter"].certificates.get().scan.path, 30)


def abandoned(text, days):
    return aged(default_storage.path(default_storage.save("a.pdf", ContentFile(text))), days)


def names(settings):
    return sorted(path.name for path in settings.BACKUPS.iterdir())


def cut_a_file(lab):
    scanned(lab, b"present").write_bytes(b"%PD")


def cut_a_replaced_file(lab):
    replaced = scanned(lab, b"replaced")
    scanned(lab, b"present")
    replaced.write_bytes(b"")


def lose_a_replaced_file(lab):
    replaced = scanned(lab, b"replaced")
    scanned(lab, b"present")
    replaced.unlink()


def alter_a_row(lab):
    sql("UPDATE electrodes_electrode SET serial = '00418'")


def break_a_constraint(lab):
    if connection.vendor != "sqlite":
        return alter_a_row(lab)  # PostgreSQL keeps its constraints
    sql("PRAGMA ignore_check_constraints = ON")
    sql("UPDATE backups_backup SET size = -1")
    return sql("PRAGMA ignore_check_constraints = OFF")


@pytest.mark.parametrize(
    "damage",
    [cut_a_file, cut_a_replaced_file, lose_a_replaced_file, alter_a_row, break_a_constraint],
)
def test_a_faulty_backup_replaces_no_good_one(lab, settings, tmp_path, damage):
    settings.BACKUPS_KEPT, by_hand = 1, tmp_path / "lab.zip"
    services.back_up_nightly()
    call_command("backup", by_hand)
    [nightly], good = names(settings), by_hand.read_bytes()
    damage(lab)
    lab.go_to("2027-03-16T01:00")
    with pytest.raises(OSError, match="failed its check"):
        services.back_up_nightly()
    with pytest.raises(CommandError, match=r"lab\.incomplete\.zip"):
        call_command("backup", by_hand)
    assert (names(settings), by_hand.read_bytes()) == (["incomplete.zip", nightly], good)
    assert Backup.objects.count() == 2


def test_a_file_that_is_damaged_after_the_audit_check_is_noticed(lab, monkeypatch):
    scan, listed = scanned(lab, b"present"), writing._files

    def damaging():
        scan.write_bytes(b"%PD")
        return listed()

    monkeypatch.setattr(writing, "_files", damaging)
    with pytest.raises(OSError, match="does not match its hash"):
        services.back_up_nightly()


def test_a_backup_that_the_disk_garbles_is_not_kept(lab, settings, monkeypatch):
    settings.BACKUPS_KEPT = 1
    services.back_up_nightly()
    good = names(settings)
    lab.go_to("2027-03-16T01:00")

    def garble(descriptor):
        os.lseek(descriptor, 200, os.SEEK_SET)
        os.write(descriptor, b"garbled")

    monkeypatch.setattr(os, "fsync", garble)
    with pytest.raises(OSError, match="cannot be read back"):
        services.back_up_nightly()
    assert names(settings) == good


def test_managers_are_told_of_a_failed_night_until_a_backup_succeeds(lab, as_user, tmp_path):
    scan = scanned(lab, b"present")
    scan.write_bytes(b"")
    Job.objects.create(name=services.NIGHTLY_JOB, target=1)
    run_jobs()
    client = as_user(lab.manager)
    assert "The nightly backup failed" in client.get("/").text
    assert scan.name in client.get("/jobs/?name=nightly+backup").text
    scan.write_bytes(b"%PDF-present")
    call_command("backup", tmp_path / "lab.zip")
    assert "The nightly backup failed" not in client.get("/").text


def test_a_lab_with_a_lasting_fault_keeps_a_backup_of_each_recent_night(lab, settings):
    settings.BACKUPS_KEPT = 2
    alter_a_row(lab)
    for day in (16, 17, 18, 19, 19):
        lab.go_to(f"2027-03-{day}T01:00")
        with pytest.raises(OSError, match="failed its check"):
            services.back_up_nightly()
        aged(settings.BACKUPS / "incomplete.zip")
    dated = ["incomplete-20270317.zip", "incomplete-20270318.zip"]
    assert names(settings) == [*dated, "incomplete.zip"]


def test_a_nightly_backup_with_work_that_the_lab_now_lacks_is_never_removed(lab, settings):
    settings.BACKUPS_KEPT = 1
    services.back_up_nightly()
    members = contents(Backup.objects.get().path)
    about = json.loads(members["backup.json"]) | {"checkpoint": f"9999:{'a' * 64}"}
    repacked(settings.BACKUPS / "nightly-1.zip", members | {"backup.json": json.dumps(about)})
    (settings.BACKUPS / "nightly-0.zip").write_bytes(b"damaged")
    lab.go_to("2027-03-16T01:00")
    services.back_up_nightly()
    assert [name[:16] for name in names(settings)] == ["nightly-1.zip", "nightly-20270316"]


def test_what_killed_backups_left_is_removed_and_nobody_elses_file(lab, settings, tmp_path):
    def left(folder, name, days=0):
        folder.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()
        return aged(folder / name, days)

    killed = [
        left(settings.BACKUPS, "before-upgrade-20270101-000000.zip.0123abcd.partial"),
        left(settings.BACKUPS, "nightly-20270101-000000.zip.0123abcd.partial"),
        left(tmp_path, "lab[1].zip.0123abcd.partial"),
        left(tmp_path, "monday.zip.0123abcd.partial", days=2),
        left(settings.MEDIA_ROOT / "ab", "ab.pdf.0123abcd.partial", days=2),
        left(settings.HOME / "packs", "1.zip.0123abcd.partial", days=2),
    ]
    others = [
        left(tmp_path, "another-lab.zip.0123abcd.partial"),
        left(tmp_path, "download.zip.partial", days=2),
        left(settings.MEDIA_ROOT / "ab", "cd.pdf.0123abcd.partial"),
    ]
    call_command("backup", tmp_path / "lab[1].zip")
    services.back_up_nightly()
    assert [path for path in killed + others if path.exists()] == others


@pytest.mark.parametrize("kept", [7, 0])
def test_abandoned_uploads_go_after_a_week_and_all_that_is_named_stays(lab, settings, kept):
    settings.BACKUPS_KEPT = kept
    stale = receive(lab.manager, "electrodes", Source("old.csv", b"serial\n1\n"))
    lab.go_to("2027-03-21")
    previewed = receive(lab.manager, "electrodes", Source("new.csv", b"serial\n2\n"))
    lab.go_to("2027-03-23")
    notes = settings.MEDIA_ROOT / "notes.txt"
    notes.touch()
    named = [scanned(lab, b"replaced"), scanned(lab, b"present"), aged(previewed.file.path, 30)]
    staying = [*named, aged(notes, 30), abandoned(b"still on a form", 6)]
    going = [abandoned(b"long forgotten", 8), aged(stale.file.path, 8)]
    services.back_up_nightly()
    assert [path for path in staying + going if path.exists()] == staying
    assert (Upload.objects.get(), check().faults) == (previewed, [])
    if kept:
        with ZipFile(Backup.objects.get().path) as zipped:
            held = {Path(name).name for name in zipped.namelist() if name.startswith("files/")}
        assert held == {path.name for path in (*named, notes)}


def test_an_abandoned_file_that_is_uploaded_again_is_fresh(lab, clock):
    old = abandoned(b"chosen twice", 0)
    os.utime(old, (0, 0))
    default_storage.save("a.pdf", ContentFile(b"chosen twice"))
    clock.move_to(old.stat().st_mtime + 60)
    services.back_up_nightly()
    assert (old.exists(), old.stat().st_mtime > 0) == (True, True)


def test_nothing_is_tidied_away_or_left_out_while_the_records_are_in_doubt(lab, settings):
    unnamed = abandoned(b"perhaps evidence", 30)
    alter_a_row(lab)
    with pytest.raises(OSError, match="failed its check"):
        services.back_up_nightly()
    assert unnamed.read_bytes() in contents(settings.BACKUPS / "incomplete.zip").values()
