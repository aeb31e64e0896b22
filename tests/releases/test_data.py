"""What a lab stored with a release opens whole, and its work goes on."""

import json
from hashlib import sha256
from pathlib import Path

import pytest

from tests.releases.release import Release

TESTS = Path(__file__).parent.parent
each_release = pytest.mark.parametrize("release", Release.all(), ids=lambda each: each.version)


def test_what_the_releases_left_is_as_they_left_it():
    lines = (TESTS / "releases" / "SHA256SUMS").read_text().splitlines()
    patterns = ("releases/*/*.zip", "releases/*/*.json", "backups/releases/*")
    files = (file for pattern in patterns for file in TESTS.glob(pattern))
    found = {f.relative_to(TESTS).as_posix(): sha256(f.read_bytes()).hexdigest() for f in files}
    assert found == {name: digest for digest, name in map(str.split, lines)}


@pytest.mark.slow
@each_release
def test_its_data_folder_opens_and_the_work_goes_on(release, tmp_path):
    installation = release.data_folder(tmp_path / "home")
    assert_the_trail_holds(release, installation)
    with release.served(installation) as visit:
        visit.browser.cookies["labqms_session"] = release.facts["session"]
        assert visit.page("/electrodes/").url == f"{visit.url}/electrodes/"
        carry_on(visit, release.facts)
    assert_the_trail_holds(release, installation)


@pytest.mark.slow
@each_release
def test_its_backup_is_restored_and_the_work_goes_on(release, database_url, tmp_path):
    installation = release.restored(tmp_path / "home", database_url)
    assert_the_trail_holds(release, installation)
    with release.served(installation) as visit:
        visit.log_in()
        carry_on(visit, release.facts)
    assert_the_trail_holds(release, installation)


def assert_the_trail_holds(release, installation):
    checkpoint = release.facts["checkpoint"]
    done = installation.run("audit", "verify", "--json", "--checkpoint", checkpoint)
    report = json.loads(done.stdout)
    assert (report["faults"], report["warnings"], done.returncode) == ([], [], 0)


def due_dates(visit):
    return {each["serial"]: each["due_on"] for each in visit.listed("electrodes")}


def carry_on(visit, facts):
    assert due_dates(visit) == facts["electrodes"]
    assert visit.get(f"/standards/{facts['quarantined']}/")["status"] == "quarantined"
    assert b"IMPORTED" in visit.page(facts["calendar"]).content
    assert {"Vodokanal", "vodokanal"} <= {each["name"] for each in visit.listed("customers")}

    visit.wait_for_jobs()
    signed = {work: visit.get(work)["sha256"] for work in facts["approved"] + facts["signed"]}
    for work in visit.finish_open_work():
        finished = visit.get(work)
        assert (finished["state"], len(finished["documents"]) > 0) == ("approved", True)
    assert {work: visit.get(work)["sha256"] for work in signed} == signed

    documents = visit.listed("documents")
    assert len({each["number"] for each in documents}) == len(documents)
    for each in documents:
        assert visit.call(f"/documents/{each['id']}/pdf/").content.startswith(b"%PDF")

    # A recall, a repeat that is ordered and a shortened year all outlast the other work.
    dated = {serial: day for serial, day in facts["electrodes"].items() if day}
    assert due_dates(visit).items() >= dated.items()
    assert due_dates(visit)["CAPTURED"] == "2027-11-02"

    visit.send_form(f"{facts['nonconformity']}resume/", reason="Refilled.")
    assert visit.get(f"/standards/{facts['quarantined']}/")["status"] == "in_service"
    assert due_dates(visit).items() >= dated.items()

    # Only the recall that the nonconformity made goes with it.
    visit.send_form(f"{facts['nonconformity']}withdraw/", reason="The check was misread.")
    assert due_dates(visit).items() >= (dated | {"REPEATED": "2027-10-05"}).items()
