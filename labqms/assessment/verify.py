"""Checks the assessment pack that this file lies in. It needs only Python 3.8 or newer.

    python verify.py

It exits 1 if the audit trail's chain is broken, or if a file is changed, missing, renamed or added.
It judges that by the manifest, by the list that the laboratory sealed in its trail when it made the
pack, and by what the trail says of the period's work. Whoever forges a whole pack can make all of
these agree, so compare the checkpoints that it prints with the laboratory's own trail, or with one
that was kept elsewhere.
"""

from __future__ import annotations

import hashlib
import json
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Any

MANIFEST, TRAIL, CHECKPOINTS = "manifest.sha256", "audit/trail.jsonl", "audit/checkpoints.json"
CONTENTS, SEAL = "audit/contents.sha256", "audit/seal.jsonl"
SEALED = "assessment pack made"
HASHED = (
    *("seq", "at", "actor", "actor_id", "action", "model", "object_id", "label", "subject"),
    *("before", "after", "reason"),
)
RECORD, DOCUMENT = "signing.record", "signing.document"
SCANNED = {"standards.certificate": "certificates", "electrodes.datasheet": "datasheets"}
NOT_AS_NAMED = "is not one that the audit trail names, or not under that name"
# Left behind by a file manager, or by Excel while a workbook is open.
LITTER = re.compile(r"\.DS_Store|Thumbs\.db|desktop\.ini|\._.*|~\$.*|\.~lock\..*|.*\.pyc")


def file_name(*parts: object) -> str:
    """Plain ASCII, which every unzipper keeps as it is. The index has the real names."""
    joined = "-".join(map(str, parts))
    return re.sub(r"[^A-Za-z0-9]+", "-", joined)[:70].strip("-")


def record_name(subject: str) -> str:
    return f"records/{file_name(subject.partition('.')[2])}.json"


def document_name(key: int, kind: str, number: str, status: str) -> str:
    fate = "" if status == "issued" else status.upper()
    return f"documents/{file_name(key, kind, number[:30], fate)}.pdf"


def sha256_of(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        for block in iter(lambda: file.read(2**20), b""):
            digest.update(block)
    return digest.hexdigest()


def digest_in(stored: str) -> str:
    """The laboratory names each file that it keeps by its SHA-256."""
    return PurePosixPath(stored).stem


def scans_cited(about: dict[str, Any]) -> Iterator[str]:
    sources = [about.get("limits"), *(each.get("certificate") for each in about["standards"])]
    return (each["scan"] for each in sources if each and each["scan"])


class Pack:
    def __init__(self, root: Path) -> None:
        self.root = root
        files = (p for p in root.rglob("*") if p.is_file() and not LITTER.fullmatch(p.name))
        self.found = {path.relative_to(root).as_posix(): sha256_of(path) for path in files}
        self.rows: dict[str, dict[int, dict[str, Any]]] = defaultdict(dict)
        """By model and key, what the trail says of the rows that have files."""
        self.checkpoint, self.last_entry = "", {"action": "", "after": ""}
        self.since, self.until = "0001-01-01", "9999-12-31"

    def check_manifest(self) -> Iterator[str]:
        return self._check_list(MANIFEST, "the manifest", {MANIFEST})

    def check_trail(self) -> Iterator[str]:
        checkpoints = json.loads((self.root / CHECKPOINTS).read_bytes())
        self.checkpoint = checkpoints["from"]
        yield from self._check_chain(TRAIL)
        if self.checkpoint != checkpoints["to"]:
            yield f"{TRAIL}: it does not end at the stated checkpoint"
        print(f"The trail runs from {checkpoints['from']}\n                 to {checkpoints['to']}")

    def check_seal(self) -> Iterator[str]:
        yield from self._check_chain(SEAL)
        if self.last_entry["action"] != SEALED:
            yield f"{SEAL}: it does not end with the making of this pack"
            return
        seal = json.loads(self.last_entry["after"])
        self.since, self.until = seal["since"] or self.since, seal["until"] or self.until
        if self.found.get(CONTENTS) != seal["contents"]:
            yield f"{CONTENTS} is not the list that the audit trail seals"
        yield from self._check_list(CONTENTS, "the sealed list", {MANIFEST, CONTENTS, SEAL})
        print(f"The pack is sealed by {self.checkpoint}")
        print(f"Its period is from {seal['since'] or 'the start'} to {seal['until'] or 'its day'}.")

    def check_work(self) -> Iterator[str]:
        """From the entries of the work itself, which checkpoints kept elsewhere vouch for."""
        named: dict[str, str] = {}
        issued = defaultdict(list)
        for key, document in self.rows[DOCUMENT].items():
            if "record" in document:
                issued[document["record"]].append((key, document))
        present, digests = self.found.keys(), set(self.found.values())
        for key, record in self.rows[RECORD].items():
            if key not in issued:
                continue
            files = {record_name(record["subject"]): record["sha256"]}
            for pk, each in issued[key]:
                if each["file"]:
                    name = document_name(pk, each["kind"], each["number"], each["status"])
                    files[name] = digest_in(each["file"])
            days = [record["work_day"], *(each["issued_on"] for _pk, each in issued[key])]
            if any(self.since <= day <= self.until for day in days) or files.keys() & present:
                named.update(files)
                for scan in sorted({digest_in(each) for each in record["scans"]} - digests):
                    yield f"The scan {scan}, which {record['subject']} cites, is missing or altered"
        for name in sorted(named.keys() - present):
            yield f"{name}, which the audit trail names, is missing"
        for name, digest in self.found.items():
            if name.startswith(("documents/", "records/")) and named.get(name) != digest:
                yield f"{name!a} {NOT_AS_NAMED}"

    def check_scans(self) -> Iterator[str]:
        """Those that came before this part of the trail are left to the records and the seal."""
        digests, by_key = set(self.found.values()), defaultdict(list)
        for name in self.found:
            by_key[re.split("[-.]", name)[0]].append(name)
        for model, folder in SCANNED.items():
            for key, row in self.rows[model].items():
                if not (scan := digest_in(row.get("scan", ""))):
                    continue
                for name in by_key[f"{folder}/{key}"]:
                    if self.found[name] != scan:
                        yield f"{name!a} {NOT_AS_NAMED}"
                # Two that have the same scan share one file.
                if scan not in digests and (folder == "datasheets" or self._was_in_force(row)):
                    yield f"The scan {folder}/{key}-*, which the audit trail names, is missing"

    def _was_in_force(self, certificate: dict[str, Any]) -> bool:
        first, last = certificate.get("issued_on"), certificate.get("valid_until")
        return bool(first and last and first <= self.until and self.since <= last)

    def _check_list(self, listing: str, title: str, left_out: set[str]) -> Iterator[str]:
        unlisted = {name: digest for name, digest in self.found.items() if name not in left_out}
        *lines, rest = (self.root / listing).read_bytes().decode("ascii", "replace").split("\n")
        if rest:
            yield f"{listing}: its last line is cut short"
        for number, line in enumerate(lines, 1):
            expected, _, name = line.partition("  ")
            if name not in unlisted:
                yield f"{name!a}, on line {number} of {title}, is missing"
            elif unlisted.pop(name) != expected:
                yield f"{name} differs from {title}"
        yield from (f"{name!a} is not in {title}" for name in unlisted)

    def _check_chain(self, name: str) -> Iterator[str]:
        last, previous = self.checkpoint.split(":")
        with (self.root / name).open("rb") as lines:
            for line in lines:
                entry = self.last_entry = json.loads(line)
                content = [entry["version"], previous, *(entry[key] for key in HASHED)]
                spelt = json.dumps(content, ensure_ascii=False, separators=(",", ":"))
                if entry["seq"] != int(last) + 1:
                    yield f"{name}: entry {entry['seq']} follows entry {last}"
                elif hashlib.sha256(spelt.encode()).hexdigest() != entry["hash"]:
                    yield f"{name}: entry {entry['seq']} does not match its hash"
                # What came after the trail's end came while the pack was written, and is not in it.
                if name == TRAIL and entry["model"] in (RECORD, DOCUMENT, *SCANNED):
                    self._note(entry)
                last, previous = entry["seq"], entry["hash"]
        self.checkpoint = f"{last}:{previous}"

    def _note(self, entry: dict[str, Any]) -> None:
        values = json.loads(entry["after"])
        if entry["model"] == RECORD:
            about = json.loads(values["content_json"])["about"]
            values = {name: values[name] for name in ("subject", "sha256")}
            values.update(work_day=about["work_day"], scans=list(scans_cited(about)))
        self.rows[entry["model"]].setdefault(entry["object_id"], {}).update(values)


def main() -> int:
    pack = Pack(Path(__file__).resolve().parent)
    faults: list[str] = []
    for check, what in (
        (pack.check_manifest, "The manifest"),
        (pack.check_trail, "The audit trail"),
        (pack.check_seal, "The seal"),
        (pack.check_work, "What the trail says of the work"),
        (pack.check_scans, "What the trail says of the scans"),
    ):
        try:
            faults.extend(check())
        except (AttributeError, LookupError, OSError, TypeError, ValueError) as error:
            faults.append(f"{what} cannot be read ({error!a}). Is the whole zip unpacked?")
    for fault in faults:
        print(f"MISMATCH: {fault}")
    print("FAILED." if faults else f"OK: {len(pack.found) - 1} files and the audit chain agree.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
