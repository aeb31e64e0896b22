import json
import shutil
import sqlite3
from contextlib import closing
from zipfile import ZipFile

import pytest

from labqms.backups import services
from labqms.backups.models import Backup
from tests.installation import Installation, made_once
from tests.laboratory import run_jobs


def sql(installation, script):
    with closing(sqlite3.connect(installation.home / "labqms.sqlite3")) as database:
        database.executescript(script)


def contents(path):
    with ZipFile(path) as zipped:
        return {name: zipped.read(name) for name in zipped.namelist()}


def repacked(path, members):
    with ZipFile(path, "w") as zipped:
        for name, content in members.items():
            zipped.writestr(name, content)
    return path


@pytest.fixture(scope="module")
def original(demo_folder, tmp_path_factory):
    def make(installation):
        shutil.copytree(demo_folder, installation.home)
        installation.run("templates", "certificate")
        assert installation.run("backup", "lab.zip").returncode == 0

    installation = made_once(tmp_path_factory, "original", make)
    installation.backup = installation.home.with_name("lab.zip")
    return installation


@pytest.fixture
def copy(original, tmp_path):
    shutil.copytree(original.home, tmp_path / "copy")
    return Installation(tmp_path / "copy")


@pytest.fixture
def empty(database_url, tmp_path):
    return Installation(tmp_path / "empty", database_url=database_url)


def test_a_backup_from_sqlite_comes_back_whole_in_this_database(original, empty, tmp_path):
    with empty.started():
        assert "Stop labqms first" in empty.run("restore", original.backup).stderr
    restored = empty.run("restore", original.backup)
    checkpoint = original.run("audit", "head").stdout
    assert checkpoint in restored.stdout
    empty.run("backup", "again.zip")
    before, after = contents(original.backup), contents(tmp_path / "again.zip")
    assert before.keys() == after.keys() >= {"secret_key", "templates/documents/certificate.typ"}
    for name in before.keys() - {"backup.json"}:
        read = (lambda text: [*map(json.loads, text.splitlines())]) if "tables/" in name else bytes
        now = read(after[name])
        if name in ("tables/audit.entry.jsonl", "tables/signing.restore.jsonl"):
            assert checkpoint.strip() in str(now.pop())  # the restore has entered itself
        assert read(before[name]) == now, name

    (tmp_path / "new.csv").write_text("serial,model,manufacturer\n9,F-100,Example Instruments")
    assert empty.run("import", "electrodes", "new.csv").returncode == 0
    report = json.loads(empty.run("audit", "verify", "--json").stdout)
    assert (report["intact"], report["warnings"]) == (True, [])
    assert "needs an empty one" in empty.run("restore", original.backup).stderr


def test_a_faulty_backup_is_refused_and_leaves_the_installation_empty(original, empty, tmp_path):
    whole, file = contents(original.backup), tmp_path / "faulty.zip"
    trail, electrodes = "tables/audit.entry.jsonl", "tables/electrodes.electrode.jsonl"
    forged = {electrodes: whole[electrodes].replace(b"00417", b"00418")}
    newer = {"backup.json": whole["backup.json"].replace(b"0001_initial", b"0002_later")}
    for changes, saying in [
        (newer, "from a newer version"),
        ({trail: whole[trail].rsplit(b"\n", 2)[0]}, "is damaged"),
        ({"files/../../outside": b""}, "is damaged"),
        (forged, "Nothing was restored"),
    ]:
        done = empty.run("restore", repacked(file, whole | changes))
        assert (done.returncode, saying in done.stderr) == (1, True), done.stderr
    assert not (tmp_path / "outside").exists()
    (tmp_path / "cut.zip").write_bytes(original.backup.read_bytes()[:-100])
    assert "is not a backup" in empty.run("restore", "cut.zip").stderr
    assert "restored all the same" in empty.run("restore", file, "--keep-faulty").stderr
    assert "00418" in empty.run("export", "electrodes", "-").stdout
    assert "Add --yes" in empty.run("confirm-restore").stdout


def test_a_restore_that_was_cut_off_must_be_run_again(original, copy):
    (copy.home / "restore.unfinished").touch()
    assert "A restore was cut off" in copy.run("audit", "head").stderr
    assert copy.run("restore", original.backup).returncode == 0
    assert copy.run("audit", "verify").returncode == 0


def test_an_upgrade_first_takes_a_backup_that_this_release_can_restore(copy, empty):
    sql(copy, "DROP TABLE backups_backup; DELETE FROM django_migrations WHERE app = 'backups'")
    with copy.started():
        [backup] = (copy.home / "backups").glob("before-upgrade-*.zip")
    assert "tables/backups.backup.jsonl" not in contents(backup)
    assert empty.run("restore", backup).returncode == 0
    assert empty.run("backup", "new.zip").returncode == 0


def test_data_from_a_newer_version_is_refused(copy):
    sql(copy, "INSERT INTO django_migrations VALUES (999, 'lab', '0002_later', '2030-01-01')")
    done = copy.run("start", "--port", "0")
    assert (done.returncode, "newer version" in done.stderr) == (1, True)


def test_a_backup_overwrites_nothing_by_mistake(original, copy, empty):
    assert "not overwritten" in copy.run("backup", copy.home / "labqms.sqlite3").stderr
    assert "nothing to back up" in empty.run("backup", original.backup).stderr


def test_a_backup_that_lacks_files_replaces_no_whole_one(original, copy, tmp_path):
    earlier = shutil.copy(original.backup, tmp_path / "lab.zip").read_bytes()
    lost = next((copy.home / "files").rglob("*.pdf"))
    lost.unlink()
    done = copy.run("backup", "lab.zip")
    assert (done.returncode, lost.name in done.stderr) == (1, True)
    assert (tmp_path / "lab.zip").read_bytes() == earlier
    lacking = contents(original.backup).keys() - contents(tmp_path / "lab.incomplete.zip").keys()
    assert lacking == {lost.relative_to(copy.home).as_posix()}


def test_a_nightly_backup_that_lacks_files_fails_and_removes_no_older_one(lab, settings):
    settings.BACKUPS_KEPT = 1
    lab.verify()
    run_jobs()
    services.back_up_nightly()
    whole = Backup.objects.get().path
    shutil.rmtree(settings.MEDIA_ROOT)
    lab.go_to("2027-03-16T01:00")
    with pytest.raises(FileNotFoundError, match=": 2, such as"):
        services.back_up_nightly()
    assert Backup.objects.get().path == whole
    assert {each.name[:10] for each in settings.BACKUPS.iterdir()} == {"nightly-20", "incomplete"}


def test_the_newest_nightly_backups_are_kept_and_readiness_shows_the_last(lab, settings, as_user):
    settings.BACKUPS_KEPT, client = 2, as_user(lab.manager)
    assert "No backup has been taken lately" in client.get("/assessment/").text
    for day in (16, 17, 18):
        lab.go_to(f"2027-03-{day}T01:00")
        services.back_up_nightly()
    assert [each.name[:16] for each in sorted(settings.BACKUPS.iterdir())] == [
        "nightly-20270317",
        "nightly-20270318",
    ]
    html = as_user(lab.manager).get("/assessment/").text
    assert ("No backup" in html, "18 Mar 2027, 03:00" in html) == (False, True)
    settings.BACKUPS_KEPT = 0
    services.back_up_nightly()
    assert Backup.objects.count() == 3


def test_a_restore_spoils_no_file_that_it_finds_and_sets_later_ones_aside(original, copy):
    whole = contents(original.backup)
    pdf = next(name for name in whole if name.endswith(".pdf"))
    later = copy.home / "files" / "ab" / f"{'ab' * 32}.pdf"
    later.parent.mkdir(exist_ok=True)
    later.write_bytes(b"%PDF-issued after the backup")
    for database in copy.home.glob("labqms.sqlite3*"):
        database.unlink()
    done = copy.run("restore", repacked(copy.home.with_name("cut.zip"), whole | {pdf: b""}))
    assert (done.returncode, "set-aside: 1." in done.stderr) == (0, True), done.stderr
    assert [each.name for each in (copy.home / "set-aside").iterdir()] == [later.name]


def test_a_trail_with_an_entry_squeezed_in_is_faulty_and_can_still_be_restored(copy, empty):
    sql(
        copy,
        "CREATE TEMP TABLE one AS SELECT * FROM audit_entry WHERE seq = 70;"
        "UPDATE one SET seq = 70.5; INSERT INTO audit_entry SELECT * FROM one",
    )
    assert "failed its check" in copy.run("backup", "lab.zip").stderr
    assert "Nothing was restored" in empty.run("restore", "lab.incomplete.zip").stderr
    kept = empty.run("restore", "lab.incomplete.zip", "--keep-faulty").stderr
    assert ("70.5" in kept, "restored all the same" in kept) == (True, True)


def test_a_database_with_a_damaged_index_gives_no_good_backup(copy):
    sql(
        copy,
        "CREATE INDEX by_size ON backups_backup (size); PRAGMA writable_schema = ON;"
        "UPDATE sqlite_master SET sql = replace(sql, '(size)', '(path)') WHERE name = 'by_size'",
    )
    done = copy.run("backup", "lab.zip")
    assert (done.returncode, "The database is damaged" in done.stderr) == (1, True)
    assert not copy.home.with_name("lab.zip").exists()
