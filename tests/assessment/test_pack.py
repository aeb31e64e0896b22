import hashlib
import json
import re
import shutil
import subprocess
import sys
from datetime import date
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.core.files.base import ContentFile
from django.core.management import call_command

from labqms.assessment.pack import Contents, write_pack
from labqms.audit import encoding
from labqms.audit.checking import check
from labqms.electrodes.services import save_electrode
from labqms.lab.services import save_authorisation
from labqms.selfcheck import checks as selfcheck
from labqms.traceability.reliance import Period
from tests.laboratory import documents_of, run_jobs

MARKUP = "<i>../Ї\u2028"


def live_a_year(lab):
    lab.equip()
    lab.recertify("crm", number=MARKUP[:-1], scan=ContentFile(b"%PDF-scan", "scan.pdf"))
    lab.old = lab.verify(electrode=lab.add_electrode("old"))
    lab.go_to("2027-06-01")
    lab.edit(lab.electrode, save_electrode, serial=MARKUP[:-1], notes=f"{MARKUP}.")
    lab.work = lab.verify()
    lab.approve(lab.sign(lab.measurement()))
    lab.act(lab.report("thermometer", "solution_c", "1", description=MARKUP))
    run_jobs()


@pytest.fixture(scope="module")
def lived(snapshot_of):
    return snapshot_of(live_a_year)


@pytest.fixture
def year(lived, db, clock, monkeypatch):
    monkeypatch.setattr(selfcheck, "cases", lambda every=selfcheck.cases: list(every())[-1:])
    return lived.restore(clock)


def unpacked(tmp_path, since=date(2027, 5, 1), until=None):
    write_pack(tmp_path / "pack.zip", Period(since, until))
    with ZipFile(tmp_path / "pack.zip") as zipped:
        zipped.extractall(tmp_path / "pack")
    return tmp_path / "pack"


def verify(folder):
    command = [sys.executable, "-I", "-S", folder / "verify.py"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=folder.parent)
    assert done.stderr == ""
    return done.returncode, done.stdout


def test_the_script_passes_a_pack_and_fails_after_one_changed_byte_in_any_file(year, tmp_path):
    folder = unpacked(tmp_path)
    assert verify(folder)[0] == 0
    for path in (each for each in folder.rglob("*.*") if each.name != "verify.py"):
        whole = path.read_bytes()
        changed = bytearray(whole)
        changed[len(whole) // 2] ^= 1
        path.write_bytes(changed)
        assert verify(folder)[0] == 1, path
        path.write_bytes(whole)
    (folder / "Thumbs.db").write_bytes(b"")
    assert verify(folder)[0] == 0
    (folder / "extra.pdf").write_bytes(b"")
    assert "is not in the manifest" in verify(folder)[1]


def rewrite(folder, name, change):
    """As someone would who also mends the manifest."""
    path, manifest = folder / name, folder / "manifest.sha256"
    old, new = path.read_bytes(), change(path.read_bytes())
    path.write_bytes(new)
    digests = (hashlib.sha256(each).hexdigest().encode() for each in (old, new))
    manifest.write_bytes(manifest.read_bytes().replace(*digests))


@pytest.mark.parametrize(
    ("pattern", "change", "saying"),
    [
        (
            "audit/trail.jsonl",
            lambda text: text.replace(b"101.4", b"101.5"),
            "does not match its hash",
        ),
        ("audit/trail.jsonl", lambda text: text.split(b"\n", 1)[1], "follows entry"),
        ("audit/trail.jsonl", lambda text: text.rsplit(b"\n", 2)[0], "does not end at"),
        ("documents/*", lambda pdf: pdf + b" ", "not one that the audit trail names"),
        ("records/*", lambda text: text + b" ", "not one that the audit trail names"),
    ],
    ids=["edited", "removed", "cut", "document", "record"],
)
def test_a_mended_manifest_does_not_hide_a_change(year, tmp_path, pattern, change, saying):
    folder = unpacked(tmp_path)
    rewrite(folder, next(folder.glob(pattern)), change)
    code, said = verify(folder)
    assert (code, saying in said, "manifest" in said) == (1, True, False)


def relist(folder, listing, *left_out):
    names = sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*.*"))
    text = "".join(
        f"{hashlib.sha256((folder / name).read_bytes()).hexdigest()}  {name}\n"
        for name in names
        if name not in (listing, "manifest.sha256", *left_out)
    )
    (folder / listing).write_text(text, newline="")
    return encoding.sha256(text)


def reseal(folder):
    """As someone would who knows the format. Only the lab's own trail gives the seal away."""
    path = folder / "audit/seal.jsonl"
    entry = json.loads(path.read_bytes())
    contents = relist(folder, "audit/contents.sha256", "audit/seal.jsonl")
    entry["after"] = encoding.canonical(json.loads(entry["after"]) | {"contents": contents})
    previous = json.loads((folder / "audit/checkpoints.json").read_bytes())["to"].split(":")[1]
    entry["hash"] = encoding.entry_hash(1, previous, *(entry[key] for key in encoding.HASHED))
    path.write_bytes(encoding.canonical(entry).encode())


def one(folder, pattern):
    return min(folder.glob(pattern))


def swap(first, second):
    contents = first.read_bytes(), second.read_bytes()
    second.write_bytes(contents[0])
    first.write_bytes(contents[1])


def remove(folder, *patterns):
    for path in [path for pattern in patterns for path in folder.glob(pattern)]:
        path.unlink()


FORGERIES = {
    "a document deleted": lambda f: one(f, "documents/*").unlink(),
    "a record deleted": lambda f: one(f, "records/*").unlink(),
    "a whole work deleted": lambda f: remove(f, "documents/*measurement*", "records/measurement*"),
    "two documents swapped": lambda f: swap(*sorted(f.glob("documents/*"))[:2]),
    "two records swapped": lambda f: swap(*f.glob("records/*")),
    "a document renamed": lambda f: one(f, "documents/*").rename(f / "documents/1-other.pdf"),
    "a scan edited": lambda f: one(f, "certificates/*").write_bytes(b"%PDF-forged"),
    "a scan deleted": lambda f: one(f, "certificates/*").unlink(),
}
OF_THE_REST = {
    "a scan renamed": lambda f: one(f, "certificates/*").rename(f / "certificates/other.pdf"),
    "a register edited": lambda f: one(f, "registers/*").write_bytes(b"forged"),
    "a nonconformity deleted": lambda f: one(f, "nonconformities/*").unlink(),
    "the index edited": lambda f: (f / "index.html").write_bytes(b"All is well"),
    "a file added": lambda f: (f / "certificates/9-forged.pdf").write_bytes(b"%PDF-forged"),
    "the seal deleted": lambda f: remove(f, "audit/seal.jsonl", "audit/contents.sha256"),
    "the seal emptied": lambda f: (f / "audit/seal.jsonl").write_bytes(b""),
}


def test_a_recomputed_manifest_hides_nothing(year, tmp_path):
    whole = unpacked(tmp_path)
    for name, forge in (FORGERIES | OF_THE_REST).items():
        forge(folder := shutil.copytree(whole, tmp_path / name))
        relist(folder, "manifest.sha256")
        code, said = verify(folder)
        assert (code, "manifest" in said) == (1, False), name


def test_nor_does_a_recomputed_seal_hide_a_change_in_the_periods_work(year, tmp_path):
    whole = unpacked(tmp_path)
    for name, forge in (FORGERIES | {"nothing": lambda f: None}).items():
        forge(folder := shutil.copytree(whole, tmp_path / name))
        reseal(folder)
        relist(folder, "manifest.sha256")
        code, said = verify(folder)
        assert (code, "sealed list" in said) == (int(name != "nothing"), False), name


def test_nor_scans_that_were_swapped_or_that_no_record_cites(year, tmp_path):
    for role in ("thermometer", "megohmmeter"):
        year.recertify(role, scan=ContentFile(f"%PDF-{role}".encode(), "scan.pdf"))
    folder = unpacked(tmp_path, since=None)
    swap(one(folder, "certificates/*thermometer*"), one(folder, "certificates/*crm*"))
    one(folder, "certificates/*megohmmeter*").unlink()
    reseal(folder)
    relist(folder, "manifest.sha256")
    said = verify(folder)[1]
    assert (said.count("not under that name"), said.count("is missing")) == (2, 1)


def test_the_seal_is_in_the_labs_trail_though_work_went_on_meanwhile(year, tmp_path, monkeypatch):
    seal = Contents.seal

    def seal_late(contents, actor):
        year.void(year.work)
        seal(contents, actor)

    monkeypatch.setattr(Contents, "seal", seal_late)
    code, said = verify(unpacked(tmp_path))
    seq, digest = re.search(r"sealed by (\d+):(\w+)", said).groups()
    assert (code, check((int(seq), digest)).faults) == (0, [])
    monkeypatch.setattr(Contents, "seal", seal)
    shutil.rmtree(tmp_path / "pack")
    folder = unpacked(tmp_path)
    assert (verify(folder)[0], len(list(folder.glob("documents/*-VOID.pdf")))) == (0, 2)


def test_a_document_that_the_lab_has_lost_fails_the_pack(year, tmp_path, settings):
    (settings.MEDIA_ROOT / documents_of(year.work)["certificate"].file.name).unlink()
    assert "which the audit trail names, is missing" in verify(unpacked(tmp_path))[1]


def test_it_holds_the_period_and_its_index_leads_to_every_part(year, tmp_path):
    folder = unpacked(tmp_path)
    index = (folder / "index.html").read_text(encoding="utf-8")
    assert documents_of(year.work)["certificate"].number in index
    assert documents_of(year.old)["certificate"].number not in index
    assert not json.loads((folder / "audit/checkpoints.json").read_text())["from"].startswith("0:")
    linked = set()
    for page in folder.rglob("*.html"):
        html = page.read_text(encoding="utf-8")
        assert "<i>" not in html
        linked |= {page.parent / url for url in re.findall(r'(?:href|src)="([^"#]+)"', html)}
    assert {path.name for path in set(folder.rglob("*.*")) ^ linked} == {
        *("index.html", "verify.py", "manifest.sha256", "checkpoints.json", "self-check.json"),
        *("contents.sha256", "seal.jsonl"),
    }
    assert [each.read_bytes() for each in folder.glob("certificates/*")] == [b"%PDF-scan"]
    assert len(list(folder.glob("documents/*"))) == 3


def test_a_pack_of_everything_starts_at_the_first_entry(year, tmp_path):
    code, said = verify(unpacked(tmp_path, since=None))
    assert (code, f"from 0:{'0' * 64}" in said) == (0, True)


def test_an_assessor_gets_it_with_a_button(year, as_user):
    client = as_user(year.person("assessor", is_assessor=True))
    assert (
        "before the first"
        in client.post("/assessment/packs/", {"since": "2027-02-01", "until": "2027-01-01"}).text
    )
    assert (
        "Being made" in client.post("/assessment/packs/", {"since": "2027-01-01"}, follow=True).text
    )
    run_jobs()
    [url] = re.findall(r'href="(/assessment/packs/\d+/)"', client.get("/assessment/packs/").text)
    assert "index.html" in ZipFile(BytesIO(client.get(url).getvalue())).namelist()


def test_it_holds_what_the_periods_work_rests_on_and_what_became_of_it(lab, monkeypatch, tmp_path):
    monkeypatch.setattr(selfcheck, "cases", lambda every=selfcheck.cases: list(every())[-1:])
    lab.recertify("crm", scan=ContentFile(b"%PDF-first", "scan.pdf"))
    verification = lab.verify()
    lab.edit(lab.approver.authorisations.get(), save_authorisation, valid_until=date(2027, 4, 1))
    lab.go_to("2027-06-01")
    lab.approve(lab.sign(lab.measurement()), lab.person("deputy", "approve", is_approver=True))
    lab.go_to("2027-08-01")
    lab.recertify("crm", number="Renamed", scan=ContentFile(b"%PDF-second", "scan.pdf"))
    concerned, other = lab.report("thermometer"), lab.report("megohmmeter")
    folder = unpacked(tmp_path, until=date(2027, 6, 30))
    index = (folder / "index.html").read_text(encoding="utf-8")
    assert documents_of(verification)["certificate"].number in index
    assert "<td>The Approver</td><td>Approve" in index
    assert (concerned.code in index, other.code in index) == (True, False)
    scans = {each.read_bytes(): each.name for each in folder.glob("certificates/*")}
    assert scans.keys() == {b"%PDF-first", b"%PDF-second"}
    assert scans[b"%PDF-first"] in index
    assert verify(folder)[0] == 0


def test_evaluate_works_a_packs_records_out_again(year, tmp_path, capsys):
    records = list((unpacked(tmp_path) / "records").iterdir())
    for record in records:
        call_command("evaluate", record, "--json")
        signed = json.loads(record.read_bytes())[1]
        assert json.loads(capsys.readouterr().out)["verdict"] == signed["verdict"]
    assert len(records) == 2
