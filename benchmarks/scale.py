"""Pages and the audit check with 10,000 and with 100,000 electrodes.

    .venv/bin/python benchmarks/scale.py [--folder FOLDER] [--postgres URL]

Each electrode has a verification, two documents and five receipts, and so ten audit entries. The
frozen records are stubs, and there are no PDFs. FOLDER keeps the labs for another run. URL names a
server on which databases `labqms_scale_N` may be made; they are filled by `restore`, and kept.
"""

import argparse
import hashlib
import json
import os
import subprocess
import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path
from random import Random
from statistics import median, quantiles
from typing import Any
from urllib.parse import urlsplit

import django
import psutil

SIZES, REQUESTS, BATCH, CUSTOMERS = (10_000, 100_000), 20, 5000, 500
PAGES = {
    "Home": "/",
    "Electrodes": "/electrodes/",
    "Electrodes, overdue": "/electrodes/?status=overdue&sort=due_on",
    "Electrodes, by owner": "/electrodes/?sort=owner",
    "Verifications": "/verifications/",
    "Documents": "/documents/",
    "The search box": "/search/?q={serial}",
    "Search for a serial": "/electrodes/?q={serial}",
    "Search for an owner": "/electrodes/?q=замовник+{customer}",
    "Search for a document": "/documents/?q={serial}",
    "An electrode": "/electrodes/{electrode}/",
    "Schedule": "/schedule/",
    "Calendar": "/schedule/calendar/",
    "Workload": "/schedule/workload/",
    "Trail": "/audit/",
    "Search in the trail": "/audit/?q={serial}",
}


def fill(size: int) -> None:
    from labqms.audit.bulk import save_all
    from labqms.audit.changes import SYSTEM, change
    from labqms.electrodes.models import DataSheet, Electrode, Receipt
    from labqms.lab.models import Customer, today
    from labqms.signing.models import Document, Record
    from labqms.verifications.models import Verification

    chance, sheets, now = Random(0), list(DataSheet.objects.all()), today()
    like = Verification.objects.filter(state="approved")[0]
    people = {"author_id": like.author_id, "verifier_id": like.verifier_id, "state": "approved"}
    owners = [Customer(name=f"Замовник {n:03}") for n in range(CUSTOMERS)]
    with change(SYSTEM):
        save_all((each, "") for each in owners)
    for start in range(0, size, BATCH):
        rows: list[list[Any]] = []
        for n in range(start, start + BATCH):
            day = now - timedelta(days=chance.randrange(400))
            electrode = Electrode(datasheet=chance.choice(sheets), serial=f"{n:06}", fit_on=day)
            electrode.owner = chance.choice(owners)
            electrode.settle()
            record = Record(content_json="{}", result_json='{"verdict":"fit"}')
            record.subject = f"verifications.verification:{like.pk}"
            issued = {"number": f"N-{n:06}", "counter": n, "issued_on": day, "record": record}
            rows.append(
                [
                    electrode,
                    record,
                    Verification(electrode=electrode, record=record, work_day=day, **people),
                    *(
                        Document(kind=kind, concerns=str(electrode), **issued)
                        for kind in ("protocol", "certificate")
                    ),
                    *(
                        Receipt(electrode=electrode, received_on=day, returned_on=day)
                        for _ in "12345"
                    ),
                ]
            )
        with change(SYSTEM):
            for alike in zip(*rows, strict=True):
                save_all((each, "") for each in alike)


def time_the_pages(size: int) -> dict[str, float]:
    """The 95th percentile in ms, through all the middleware but with no network."""
    from django.test import Client

    import labqms.site.wsgi  # noqa: F401 - to be set up as the server is
    from labqms.lab.models import User

    client, chance, found = Client(headers={"host": "localhost"}), Random(0), {}
    client.force_login(User.objects.get(username="manager"), "labqms.lab.logins.Backend")
    for title, address in PAGES.items():
        times: list[float] = []
        while len(times) <= REQUESTS and (len(times) < 4 or sum(times) < 10):
            n = chance.randrange(10, size)
            url = address.format(serial=f"{n:06}", electrode=n, customer=f"{n % CUSTOMERS:03}")
            began = time.perf_counter()
            assert client.get(url, follow=True).status_code == 200, url
            times.append(time.perf_counter() - began)
        found[title] = 1000 * quantiles(times[1:], n=20, method="inclusive")[-1]
    return found


def time_the_chain(size: int) -> dict[str, float]:
    from django.db import connection

    from labqms.audit import checking

    def only_read_and_hash() -> None:
        with connection.chunked_cursor() as cursor:
            cursor.execute("SELECT * FROM audit_entry ORDER BY seq")
            while rows := cursor.fetchmany(checking.CHUNK):
                for row in rows:
                    hashlib.sha256("".join(map(str, row)).encode()).hexdigest()

    def seconds(function: Any) -> float:
        began = time.perf_counter()
        function()
        return time.perf_counter() - began

    process, report = psutil.Process(), checking.Report()
    before = process.memory_info().rss
    rounds = [
        (seconds(only_read_and_hash), seconds(lambda: checking.check_chain(report)))
        for _round in range(2)
    ]
    whole = seconds(lambda: report.faults.extend(checking.check().faults))
    assert not report.faults, report.faults[:3]
    return {
        "Chain, s": median(ours for _alone, ours in rounds),
        "Chain, ratio to reading and hashing": median(ours / alone for alone, ours in rounds),
        "Whole audit check, s": whole,
        "Memory that it adds, MB": (process.memory_info().rss - before) / 1e6,
    }


def run(environment: dict[str, str], *arguments: object) -> str:
    command = [sys.executable, *map(str, arguments)]
    return subprocess.check_output(command, env=os.environ | environment, text=True)


def lab_of(size: int, folder: Path, postgres: str) -> dict[str, str]:
    on_sqlite = {"LABQMS_HOME": str(folder / str(size)), "DATABASE_URL": ""}
    if not (backup := folder / f"{size}.zip").exists():
        run(on_sqlite, "-m", "labqms", "demo", "--electrodes", 1)
        run(on_sqlite, __file__, "--step", "fill", size)
        run(on_sqlite, "-m", "labqms", "backup", backup)
    if not postgres:
        return on_sqlite
    import psycopg

    name, home = f"labqms_scale_{size}", folder / f"{size}-postgres"
    url = urlsplit(postgres)._replace(path=f"/{name}").geturl()
    environment = {"LABQMS_HOME": str(home), "DATABASE_URL": url}
    if not home.exists():
        with psycopg.connect(postgres, autocommit=True) as server:
            server.execute(f"CREATE DATABASE {name}")
        run(environment, "-m", "labqms", "restore", backup)
        run(environment, "-m", "labqms", "confirm-restore", "--yes")
        with psycopg.connect(url, autocommit=True) as database:
            database.execute("VACUUM ANALYZE")  # as the server would within minutes
    return environment


def main() -> None:
    steps = {"fill": fill, "pages": time_the_pages, "chain": time_the_chain}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path)
    parser.add_argument("--postgres", default="", metavar="URL")
    parser.add_argument("--only", choices=["pages", "chain"])
    parser.add_argument("--step", nargs=2, help=argparse.SUPPRESS)
    asked = parser.parse_args()
    if asked.step:
        os.environ["DJANGO_SETTINGS_MODULE"] = "labqms.site.settings"
        django.setup()
        print(json.dumps(steps[asked.step[0]](int(asked.step[1]))))
        return
    with tempfile.TemporaryDirectory() as scratch:
        labs = {size: lab_of(size, asked.folder or Path(scratch), asked.postgres) for size in SIZES}
        print(f"{'Pages in ms':40}{SIZES[0]:>10}{SIZES[1]:>10}{'ratio':>8}")
        for step in [asked.only] if asked.only else ["pages", "chain"]:
            small, large = (json.loads(run(labs[n], __file__, "--step", step, n)) for n in SIZES)
            for title in small:
                ratio = large[title] / small[title] if small[title] else 0
                print(f"{title:40}{small[title]:10.1f}{large[title]:10.1f}{ratio:8.1f}", flush=True)


if __name__ == "__main__":
    main()
