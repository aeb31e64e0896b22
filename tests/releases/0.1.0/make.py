"""Made this folder's lab with the code of release 0.1.0, and runs with no other.

Its argument is the folder to write to, and LABQMS_HOME names an empty one.
"""

# ruff: noqa: E402
import json
import os
import shutil
import sys
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from pathlib import Path

import django
import time_machine

os.environ["DJANGO_SETTINGS_MODULE"] = "labqms.site.settings"
django.setup()

from django.conf import settings
from django.core.management import call_command
from django.db import connections
from django.test import Client

from labqms.api.models import Token
from labqms.api.services import make_token
from labqms.audit.models import Entry
from labqms.bench import capturing
from labqms.budgets.services import calculate
from labqms.electrodes import services as electrodes
from labqms.electrodes.models import Electrode, Receipt
from labqms.jobs import services as jobs
from labqms.lab.logins import confirm
from labqms.lab.models import Customer, today
from labqms.lab.services import store
from labqms.meters.models import Link
from labqms.meters.services import save_link
from labqms.nonconformities.services import decide
from labqms.schedule.models import Plan
from labqms.schedule.services import make_feed, save_plan
from labqms.site.management.base import DataCommand
from labqms.standards.models import Standard
from labqms.standards.services import save_standard
from labqms.verifications.workflow import workflow
from tests.laboratory import PASSWORD, SOUND, WORN, Laboratory
from tests.meter import scripted

REGISTER = """serial,model,manufacturer,last_verified,certificate,due
IMPORTED,ЕЛІС-121,Maker,2026-09-01,OLD-7,2027-03-01
"""
BUDGET = {"formula": "-log(c)", "inputs": [{"name": "c", "value": "0.0001", "u": "0.000002"}]}


def approved_work(lab):
    repeated = lab.verify(electrode=lab.add_electrode("REPEATED"))
    faulty = lab.items["reference_electrode"]
    lab.go_to("2026-10-20")
    found = lab.report(faulty, "reference_mv", "25")
    decide(lab.manager, found, [found.impacts.get().pk], "repeat", "It would be unfit.")
    lab.standard("reference_electrode")
    recalled = lab.verify(electrode=lab.add_electrode("RECALLED"))
    electrodes.recall(lab.manager, recalled.electrode, date(2027, 2, 1), "It was dropped.")
    # One PDF is made, and the rest stay in the queue.
    certificate = recalled.record.documents.get(kind="certificate")
    jobs.run(jobs.available().get(name__contains="render", target=certificate.pk).pk)
    return {
        "nonconformity": found.get_absolute_url(),
        "quarantined": faulty.pk,
        "approved": [repeated.get_absolute_url(), lab.verify().get_absolute_url()],
    }


def captured(lab, work):
    link = Link(meter=lab.items["ion_meter"], driver="adc")
    link.window_s, link.interval_s = Decimal(1), Decimal("0.3")
    with scripted(lambda command: "1013\n") as (link.address, _heard):
        save_link(lab.manager, link, {"gain": "1", "reference_v": "6.5536"})
        capturing.start(lab.verifier, work, "control_solution")
        jobs.run(jobs.available().last().pk)
    assert work.captured.count() == 3
    return work


def open_work(lab):
    def draft(serial, readings=SOUND, **particulars):
        return lab.draft(readings, electrode=lab.add_electrode(serial), **particulars)

    lab.authorise(lab.approver, "head")
    without_control = {role: mvs for role, mvs in SOUND.items() if role != "control_solution"}
    asked = {"application": "The owner asks whether it still works."}
    expert = draft("EXPERT", kind="expert", entries={"conclusion": "It works."}, **asked)
    amendment = workflow.amend(lab.verifier, lab.electrode.verifications.get(), "A slip.")
    workflow.enter(lab.verifier, amendment, "A slip.", humidity_pct=Decimal(49))
    works = {
        "draft": [draft("DRAFT"), lab.measurement("Draft well")],
        "evaluated": [lab.submit(draft("EVALUATED"))],
        "signed": [
            lab.sign(captured(lab, draft("CAPTURED", without_control))),
            lab.sign(draft("WORN", WORN, kind="inspection", **asked)),
            lab.sign(expert),
            lab.sign(lab.measurement("Signed well", interferent="hydroxide")),
            lab.sign(amendment),
        ],
        "evaluating": [draft("QUEUED")],
    }
    workflow.submit(lab.verifier, works["evaluating"][0])
    return {state: [work.get_absolute_url() for work in each] for state, each in works.items()}


def twins(lab):
    for name in ("Vodokanal", "vodokanal"):
        store(lab.manager, "lab.manage", owner := Customer(name=name))
    lab.datasheet(manufacturer="Other", model="F-1")
    lab.datasheet(manufacturer="other", model="f-1")
    for name in ("Pipette", "pipette"):
        save_standard(lab.manager, Standard(kind="other", name=name, serial="P-1"))
    stayed = lab.add_electrode("TWIN", owner=owner)
    lab.add_electrode("TWIN\u202c", owner=owner)
    for first, last in ((1, 10), (5, 15)):
        days = {"received_on": date(2026, 10, first), "returned_on": date(2026, 10, last)}
        electrodes.save_receipt(lab.manager, Receipt(electrode=stayed, **days))


def ways_in(lab):
    browser = Client(SERVER_NAME="localhost")
    browser.post("/login/", {"username": "manager", "password": PASSWORD})
    return {
        "password": PASSWORD,
        "session": browser.cookies["labqms_session"].value,
        "calendar": make_feed(lab.manager).path,
        "tokens": {
            person.username: make_token(confirm(person, PASSWORD), Token(name="Script"))
            for person in (lab.manager, lab.verifier, lab.approver)
        },
    }


def make(folder, clock):
    DataCommand().prepare()
    lab = Laboratory(clock).equip()
    facts = approved_work(lab)
    (register := folder / "register.csv").write_text(REGISTER, encoding="utf-8")
    call_command("import", "electrodes", register)
    register.unlink()
    lab.go_to("2026-11-02")
    facts |= open_work(lab)
    twins(lab)
    lab.record_check(lab.define_check(), "0.2")
    batch = Plan(day=today() + timedelta(days=7), verifier=lab.verifier)
    save_plan(lab.manager, batch, [Electrode.objects.get(serial="IMPORTED")])
    calculate(lab.manager, BUDGET, {"formula": BUDGET["formula"]})
    facts |= ways_in(lab)
    facts["electrodes"] = {
        each.serial: each.due_on and str(each.due_on) for each in Electrode.objects.order_by("pk")
    }
    call_command("backup", folder / "backup.zip")
    facts |= {"checkpoint": Entry.objects.checkpoint(), "reopened_at": "2026-11-02T11:00:00+00:00"}
    (folder / "lab.json").write_text(json.dumps(facts, indent=2) + "\n")
    connections.close_all()
    shutil.make_archive(folder / "data", "zip", settings.HOME)


with time_machine.travel(datetime(2026, 10, 5, 10, tzinfo=UTC)) as traveller:
    make(Path(sys.argv[1]), traveller)
