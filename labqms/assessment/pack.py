"""The assessment pack. docs/assessment.md lists what it holds."""

import json
from collections.abc import Iterator
from datetime import date, datetime, time
from functools import partial
from io import BytesIO
from pathlib import Path, PurePosixPath
from typing import Any
from zipfile import ZipFile

from django.core.exceptions import ValidationError
from django.db.models import Min, Q
from django.template.loader import render_to_string
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from labqms import __version__
from labqms.assessment import checks, readiness, verify
from labqms.assessment.archive import Archive
from labqms.assessment.verify import file_name
from labqms.audit import checking, clock, encoding
from labqms.audit.changes import SYSTEM, Actor, change
from labqms.audit.models import Entry
from labqms.audit.storage import ContentStorage, partial_beside
from labqms.electrodes.models import DataSheet
from labqms.lab.models import Authorisation, Lab
from labqms.measurements.models import Measurement
from labqms.nonconformities.consequences import with_their_work
from labqms.nonconformities.models import Impact, Nonconformity
from labqms.signing.models import Document, DocumentKind, Record
from labqms.spreadsheets.exports import services as exports
from labqms.standards.models import Certificate, CheckResult, LogEntry
from labqms.traceability.reliance import Period
from labqms.verifications.models import Verification

REGISTERS = (
    "electrodes",
    "datasheets",
    "standards",
    "solutions",
    "customers",
    "people",
    "schedule",
)
CHUNK = 200


def write_pack(path: Path, period: Period, actor: Actor = SYSTEM) -> list[str]:
    """Returns what the checks found wrong, which the pack's index shows too."""
    if (lab := Lab.objects.first()) is None:
        raise ValidationError(_("No laboratory has been set up in this installation."))
    with partial_beside(path) as partial_path:
        with ZipFile(partial_path, "x") as zipped, timezone.override(lab.zone):
            contents = Contents(Archive(zipped), lab, period)
            with translation.override(lab.language):
                contents.write()
            contents.seal(actor)
        partial_path.replace(path)
    return contents.faults


class Contents:
    def __init__(self, archive: Archive, lab: Lab, period: Period) -> None:
        self.archive, self.lab, self.period = archive, lab, period
        self.audit = checks.check_the_trail()
        self.self_check = checks.check_the_software()
        self.faults = list(self.audit.faults)
        if not self.self_check.has_passed:
            self.faults.append(gettext_noop("The self-check failed."))
        self.stored: dict[str, str] = {}
        self.cited: set[tuple[int, str]] = set()
        self.frozen_scans: dict[str, tuple[str, str]] = {}
        """The folder and the title of each, by its stored name."""
        self.days: set[date] = set()
        self.last_seq = 0

    def write(self) -> None:
        page = partial(self._page, lab=self.lab, period=self.period, is_offline=True)
        with checking.snapshot():
            documents = Document.objects.filter(self._in_the_period())
            own = Record.objects.filter(pk__in=documents.values("record"))
            records = own | Record.objects.filter(pk__in=_of_their_electrodes(own))
            page(
                "index",
                made_at=clock.now(),
                version=__version__,
                command="python verify.py",
                audit=self.audit,
                faults=self.faults,
                clauses=readiness.clauses(self.lab),
                registers=list(self._registers()),
                works=list(self._works(records)),
                certificates=list(self._certificates()),
                datasheets=list(self._datasheets()),
                replaced_scans=list(self._replaced_scans()),
                authorisations=self._authorisations(),
                results=self._dated(CheckResult, "intermediate_check__standard", "author"),
                log=self._dated(LogEntry, "standard", "author"),
                nonconformities=[
                    self._nonconformity(each, page) for each in self._nonconformities(records)
                ],
                self_check=self.self_check,
                self_check_page=page("self-check", run=self.self_check),
                checkpoints=self._trail(records),
            )
        self.archive.add("self-check.json", _json(self.self_check.report))
        self.archive.add("verify.py", Path(verify.__file__).read_bytes())

    def seal(self, actor: Actor) -> None:
        """Enters the pack in the trail, which from then on vouches for every file in it."""
        days = {end: encoding.encode(getattr(self.period, end)) for end in ("since", "until")}
        seal = days | {"contents": self.archive.add_listing(verify.CONTENTS)}
        with change(actor, " – ".join(str(day or "…") for day in days.values())):
            entry = Entry.objects.append(gettext_noop("assessment pack made"), after=seal)
        self._add_entries(verify.SEAL, Q(seq__gt=self.last_seq, seq__lte=entry.seq))
        self.archive.add_listing(verify.MANIFEST)

    def _page(self, template: str, name: str = "", **context: Any) -> str:
        html = render_to_string(f"assessment/pack/{template}.html", context)
        return self.archive.add(f"{name or template}.html", html.encode())

    def _in_the_period(self) -> Q:
        """Documents that were issued in it, or whose work was done in it."""
        if self.period == Period():
            return Q()
        done = (m.objects.filter(self.period.of("work_day")) for m in (Verification, Measurement))
        of_work = Q(*(("record__in", each.values("record")) for each in done), _connector=Q.OR)
        return self.period.of("issued_on") | of_work

    def _registers(self) -> Iterator[tuple[Any, str]]:
        for name in REGISTERS:
            table, workbook = exports.whole(name), BytesIO()
            exports.write(table, "xlsx", workbook)
            title = _("Prepared solutions") if name == "solutions" else table.title
            yield title, self.archive.add(f"registers/{name}.xlsx", workbook.getvalue())

    def _works(self, records: Any) -> Iterator[dict[str, Any]]:
        for record in (
            records.order_by("pk").prefetch_related("documents", "signatures").iterator(CHUNK)
        ):
            about, name = record.content["about"], verify.record_name(record.subject)
            self._note_what_it_cites(about)
            self.days |= {date.fromisoformat(about["work_day"])}
            self.days |= {each.issued_on for each in record.documents.all()}
            yield {
                "day": date.fromisoformat(about["work_day"]),
                "electrode": about["electrode"],
                "signatures": list(record.signatures.values_list("name", flat=True)),
                "record": self.archive.add(name, record.signed_text.encode()),
                "documents": [self._document(each) for each in record.documents.all()],
            }

    def _note_what_it_cites(self, about: dict[str, Any]) -> None:
        for each in about["standards"]:
            if certificate := each.get("certificate"):
                self.cited.add((each["id"], certificate["number"]))
                title = f"{certificate['number']}, {each['name']} № {each['serial']}"
                self.frozen_scans[certificate["scan"]] = "certificates", title
        if limits := about.get("limits"):
            self.frozen_scans[limits["scan"]] = "datasheets", about["electrode"]["model"]

    def _replaced_scans(self) -> Iterator[tuple[str, str]]:
        """Those that the records cite, and that the registers no longer hold."""
        for number, (stored, (folder, title)) in enumerate(self.frozen_scans.items(), 1):
            if stored and stored not in self.stored:
                yield title, self._file(f"{folder}/{file_name('cited', number, title)}", stored)

    def _document(self, document: Document) -> tuple[str, Any, str]:
        name = verify.document_name(document.pk, document.kind, document.number, document.status)
        stored = self._file(name.removesuffix(".pdf"), document.file.name)
        return str(document), document.badge, stored

    def _file(self, name: str, stored: str | None) -> str:
        """Its name in the pack. Empty if there is none, or if the audit check found it altered."""
        storage = ContentStorage()
        if not stored or not (stored in self.stored or storage.is_intact(stored)):
            return ""
        if stored not in self.stored:
            with storage.open(stored) as file:
                self.stored[stored] = self.archive.add(
                    name + PurePosixPath(stored).suffix, file.read()
                )
        return self.stored[stored]

    def _overlapping(self, first: str, last: str) -> Q:
        since, until = self.period.since or date.min, self.period.until or date.max
        return ~Q((f"{first}__gt", until)) & ~Q((f"{last}__lt", since))

    def _certificates(self) -> Iterator[tuple[Certificate, str]]:
        """Those in force in the period, and those that its records rest on."""
        every = Certificate.objects.select_related("standard").order_by("standard", "issued_on")
        in_force = set(every.filter(self._overlapping("issued_on", "valid_until")))
        for each in every:
            if each in in_force or (each.standard_id, each.number) in self.cited:
                name = file_name(each.pk, each.standard.kind, each.number)
                yield each, self._file(f"certificates/{name}", each.scan.name)

    def _datasheets(self) -> Iterator[tuple[DataSheet, str]]:
        for each in DataSheet.objects.exclude(scan=""):
            yield each, self._file(f"datasheets/{file_name(each.pk, each.model)}", each.scan.name)

    def _authorisations(self) -> Any:
        """Also those for the days outside the period on which its work was done or approved."""
        wanted = self._overlapping("valid_from", "valid_until")
        if self.days:
            wanted |= Q(valid_from__lte=max(self.days)) & ~Q(valid_until__lt=min(self.days))
        granted = Authorisation.objects.filter(wanted)
        return granted.select_related("person").order_by("person", "valid_from")

    def _dated(self, model: Any, *related: str) -> Any:
        return (
            model.objects.filter(self.period.of("day"))
            .select_related(*related)
            .order_by("day", "pk")
        )

    def _nonconformities(self, records: Any) -> Any:
        """Those that were open in the period, and any other that lists its work."""
        listing = Impact.objects.filter(
            Q(verification__record__in=records) | Q(measurement__record__in=records)
        )
        wanted = self._overlapping("found_on", "closed_on") | Q(
            pk__in=listing.values("nonconformity")
        )
        return Nonconformity.objects.filter(wanted).order_by("number")

    def _nonconformity(self, nonconformity: Nonconformity, page: Any) -> tuple[Nonconformity, str]:
        today = self.lab.today()
        return nonconformity, page(
            "nonconformity",
            f"nonconformities/{nonconformity.code}",
            record=nonconformity,
            impacts=with_their_work(nonconformity.impacts.select_related("customer", "decided_by")),
            actions=[(each, each.badge_on(today)) for each in nonconformity.actions.all()],
        )

    def _trail(self, records: Any) -> dict[str, str]:
        """From before the period and its records, to now: it then shows what became of them."""
        start = datetime.combine(self.period.since or date(1900, 1, 1), time(), self.lab.zone)
        of_records = Q(model=Record._meta.label_lower, object_id__in=records.values("pk"))
        chain = Entry.objects.in_the_chain()
        first = chain.filter(Q(at__gte=start) | of_records).aggregate(seq=Min("seq"))["seq"]
        earlier = chain.filter(seq__lt=first) if first else chain
        seq, digest = earlier.order_by("seq").values_list("seq", "hash").last() or (
            0,
            encoding.GENESIS,
        )
        self._add_entries(verify.TRAIL, Q(seq__gt=seq))
        self.last_seq = Entry.objects.head()[0]
        checkpoints = {"from": f"{seq}:{digest}", "to": Entry.objects.checkpoint()}
        self.archive.add(verify.CHECKPOINTS, _json(checkpoints))
        return checkpoints

    def _add_entries(self, name: str, which: Q) -> None:
        entries = Entry.objects.in_the_chain().filter(which).order_by("seq")
        rows = entries.values("version", *verify.HASHED, "hash").iterator(CHUNK)
        lines = (
            encoding.canonical(row | {"at": encoding.encode(row["at"])}) + "\n" for row in rows
        )
        self.archive.add(name, map(str.encode, lines))


def _of_their_electrodes(records: Any) -> set[int]:
    """The records of the verifications under which these measured their samples."""
    measured = Measurement.objects.filter(record__in=records).select_related("record")
    cited = {
        (each.electrode_id, each.record.content["about"]["electrode"]["certificate"])
        for each in measured.iterator(CHUNK)
        if each.record
    }
    issued = Verification.objects.filter(
        electrode__in=measured.values("electrode"), record__documents__kind=DocumentKind.CERTIFICATE
    )
    rows = issued.values_list("record", "electrode", "record__documents__number")
    return {record for record, electrode, number in rows if (electrode, number) in cited}


def _json(value: object) -> bytes:
    return json.dumps(value, ensure_ascii=False, indent=2).encode()
