"""A small lab for tests, made through the services."""

from contextlib import contextmanager
from datetime import UTC, date, datetime
from decimal import Decimal
from io import BytesIO

import pytest
from django.core.exceptions import ValidationError
from pypdf import PdfReader

from labqms.electrodes import services as electrodes
from labqms.electrodes.models import DataSheet, Electrode
from labqms.jobs import services as jobs
from labqms.lab import services as people
from labqms.lab.logins import confirm
from labqms.lab.models import Authorisation, Lab, User, today
from labqms.measurements.models import Measurement
from labqms.measurements.workflow import workflow as measuring
from labqms.nonconformities import services as nonconformities
from labqms.nonconformities.models import Action, Nonconformity
from labqms.nonconformities.reevaluation import reevaluate
from labqms.standards import services as standards
from labqms.standards.models import (
    Certificate,
    CheckResult,
    IntermediateCheck,
    LogEntry,
    Preparation,
    Standard,
)
from labqms.trends import services as trends
from labqms.verifications.models import Verification
from labqms.verifications.workflow import workflow

PASSWORD = "correct horse battery"
LONG_AGO, FAR_AHEAD = date(2026, 1, 1), date(2035, 12, 31)

# Figures of the item, then of its certificate.
EQUIPMENT = {
    "crm": (
        {"ion": "fluoride", "adjuster": "TISAB"},
        {"value": "0.1", "unit": "mol/L", "expanded": "1", "is_relative": True, "k": 2},
    ),
    "ion_meter": (
        {"error_limit_mv": "0.3", "resolution_mv": "0.1", "input_resistance_ohm": "1e12"},
        {},
    ),
    "reference_electrode": ({}, {"unit": "mV", "expanded": "0.5", "k": 2}),
    "resistor": ({}, {"value": "620", "unit": "kΩ", "expanded": "31", "k": 2}),
    "megohmmeter": (
        {"range_mohm": "100", "test_voltage_v": "500"},
        {"unit": "kΩ", "expanded": "0.4", "k": 2},
    ),
    "thermometer": ({"temperature_limit_c": "0.1"}, {}),
    "thermostat": ({"temperature_limit_c": "0.5"}, {}),
    "room_meter": (
        {"temperature_limit_c": "0.5", "humidity_limit_pct": "2", "pressure_limit_hpa": "1"},
        {},
    ),
    "stopwatch": ({"accuracy_class": 3}, {}),
    "balance": ({"accuracy_class": 1, "mass_limit_mg": "0.5"}, {}),
    "flask": ({"volume_limit_pct": "0.1"}, {}),
}
DATASHEET = {
    "manufacturer": "Maker",
    "model": "ЕЛІС-121",
    "electrode_type": "fluoride",
    "control_px": "3",
    "potential_mv": "95",
    "potential_limit_mv": "20",
    "slope_nominal": "59.2",
    "slope_limit": "3",
    "linearity_limit_mv": "6",
    "resistance_min_mohm": "0.1",
    "resistance_max_mohm": "1.0",
    "basis": "type_approval",
    "source": "Type description 7",
}
ENTRIES = {
    "is_prepared": True,
    "air_c": "21.4",
    "humidity_pct": "48",
    "pressure_kpa": "99.8",
    "solution_c": "25.1",
    "inspection_passed": True,
    "functioning_passed": True,
    "open_mv": "101.3",
    "loaded_mv": "78.9",
}
SOUND = {
    "control_solution": ("101.2", "101.4", "101.30"),
    "solution_1": ("216.1", "216.5"),
    "solution_2": ("101.2", "101.4"),
    "solution_3": ("-16.4", "-16.2"),
}
WORN = SOUND | {"solution_1": ("201.0", "201.4"), "solution_3": ("-3.0", "-2.8")}
CALIBRATION = {
    "solution_1": ("159.1", "159.3"),
    "solution_2": ("40.9", "41.1"),
    "sample_1": ("100.0", "100.2"),
}
INTERFERENT = {
    "charge": 1,
    "selectivity": "0.1",
    "selectivity_limit_pct": 50,
    "activity_limit_pct": 10,
}


def workflow_of(work):
    return measuring if isinstance(work, Measurement) else workflow


@contextmanager
def refused(saying):
    with pytest.raises(ValidationError) as refusal:
        yield refusal
    assert saying in " ".join(refusal.value.messages)


def run_jobs():
    with jobs.inline():
        jobs.sweep()


def pages_of(document):
    run_jobs()
    document.refresh_from_db()
    with document.file.open() as file:
        return [" ".join(p.extract_text().split()) for p in PdfReader(BytesIO(file.read())).pages]


def text_of(document):
    return " ".join(pages_of(document))


def documents_of(work):
    work.refresh_from_db()
    return {document.kind: document for document in work.record.documents.all()}


class Laboratory:
    def __init__(self, clock=None):
        self.clock = clock
        self.manager = User(username="manager", name="The Manager")
        lab = Lab(name="Test Laboratory", address="1 Test Street", time_zone="Europe/Kyiv")
        people.set_up(lab, self.manager, PASSWORD)
        self.verifier = self.person("verifier", "verify", is_verifier=True)
        self.approver = self.person("approver", "approve", is_approver=True)
        self.items = {}

    def go_to(self, moment):
        moment = datetime.fromisoformat(moment if "T" in moment else f"{moment}T10:00")
        self.clock.move_to(moment.replace(tzinfo=UTC))

    def edit(self, record, save, **changes):
        record.refresh_from_db()
        for name, value in changes.items():
            setattr(record, name, value)
        save(self.manager, record, "A correction")

    def person(self, login, *activities, **roles):
        person = User(username=login, name=f"The {login.title()}", **roles)
        people.add_person(self.manager, person, PASSWORD)
        self.authorise(person, *activities)
        return person

    def authorise(self, person, *activities):
        for activity in activities:
            grant = Authorisation(person=person, activity=activity, valid_from=LONG_AGO)
            people.save_authorisation(self.manager, grant)

    def standard(self, kind, certified=None, **figures):
        own, certificate = EQUIPMENT[kind]
        serial = f"S{Standard.objects.count()}"
        standard = Standard(kind=kind, name=kind.replace("_", " "), serial=serial, **own | figures)
        standards.save_standard(self.manager, standard)
        self.certify(standard, **certificate | (certified or {}))
        self.items[kind] = standard
        return standard

    def certify(self, standard, **fields):
        usual = {
            "number": "C-1",
            "issuer": "Centre",
            "issued_on": LONG_AGO,
            "valid_until": FAR_AHEAD,
        }
        certificate = Certificate(standard=standard, **usual | fields)
        standards.save_certificate(self.manager, certificate)
        return certificate

    def recertify(self, kind, **changes):
        self.edit(self.items[kind].certificates.first(), standards.save_certificate, **changes)

    def set_status(self, standard, status, day=None, user=None):
        entry = LogEntry(standard=standard, event="other", text="Why", status=status)
        entry.day = day or today()
        standards.add_log_entry(user or self.manager, entry)

    def dilute(self, parent, steps=0, **changes):
        usual = {
            "aliquot_ml": 10,
            "aliquot_limit_pct": "0.2",
            "volume_ml": 100,
            "shelf_life_days": 3000,
            "prepared_on": LONG_AGO,
        }
        first = Preparation(
            method="dilution", parent=parent, flask=self.items["flask"], **usual | changes
        )
        batch = standards.Batch(first, adjuster="TISAB", tenfold_steps=steps)
        return standards.prepare(self.verifier, batch)

    def kcl(self, method="kcl_saturated", mass_g="156.5", day=None):
        preparation = Preparation(
            method=method,
            prepared_on=day or today(),
            salt="KCl p.a.",
            mass_g=mass_g,
            balance=self.items["balance"],
            flask=self.items["flask"],
        )
        return standards.prepare(self.verifier, standards.Batch(preparation))[0]

    def datasheet(self, **changes):
        sheet = DataSheet(**DATASHEET | changes)
        electrodes.save_datasheet(self.manager, sheet)
        return sheet

    def add_electrode(self, serial, **fields):
        electrode = Electrode(**{"datasheet": self.sheet, "serial": serial, **fields})
        electrodes.save_electrode(self.manager, electrode)
        return electrode

    def equip(self):
        for kind in EQUIPMENT:
            self.standard(kind)
        self.solutions = self.dilute(self.items["crm"], steps=3)
        self.sheet = self.datasheet()
        self.electrode = self.add_electrode("00417")
        return self

    def start(self, day=None, electrode=None, **particulars):
        day = date.fromisoformat(day) if day else today()
        fresh = Standard.objects.filter(preparation__prepared_on__lte=day, valid_until__gte=day)
        kcl = fresh.filter(kind="kcl_saturated").first() or self.kcl(day=min(day, today()))
        work = Verification(electrode=electrode or self.electrode, work_day=day, **particulars)
        workflow.start(self.verifier, work)
        workflow.choose(self.verifier, work, "kcl_saturated", kcl)
        return work

    def draft(self, readings=SOUND, entries=None, **start):
        work = self.start(**start)
        workflow.enter(self.verifier, work, **ENTRIES | (entries or {}))
        for role, values in readings.items():
            for position, mv in enumerate(values, 1):
                workflow.take_reading(self.verifier, work, role, position, Decimal(mv))
        return work

    def measurement(
        self, name="Well", interferent=None, day=None, readings=CALIBRATION, **particulars
    ):
        """A calibration at pX 2 and 4, and one sample of pX 3."""
        user, day = self.verifier, date.fromisoformat(day) if day else today()
        usual = {"drift_mv_per_h": "0.5", "junction_limit_mv": "0.5", "electrode": self.electrode}
        work = Measurement(work_day=day, **usual | particulars)
        measuring.start(user, work)
        measuring.enter(user, work, calibration_c="25.0")
        for role, solution in (
            ("solution_1", self.solutions[2]),
            ("solution_2", self.solutions[0]),
        ):
            measuring.choose(user, work, role, solution)
        for role, values in readings.items():
            for position, mv in enumerate(values, 1):
                measuring.take_reading(user, work, role, position, Decimal(mv))
        measuring.enter_sample(user, work, 1, name=name, temperature_c="25.2", minutes="10")
        if interferent:
            measuring.enter_interferent(user, work, 1, name=interferent, **INTERFERENT)
            measuring.enter_level(user, work, 1, 1, Decimal("0.001"))
        return work

    def submit(self, work):
        workflow = workflow_of(work)
        workflow.submit(work.author, work)
        jobs.run(workflow.evaluation.latest(work.pk).pk)
        work.refresh_from_db()
        return work

    def sign(self, work):
        self.submit(work)
        workflow_of(work).sign(confirm(work.author, PASSWORD), work, work.record.sha256)
        return work

    def approve(self, work, approver=None):
        work.refresh_from_db()
        workflow_of(work).approve(
            confirm(approver or self.approver, PASSWORD), work, work.record.sha256
        )
        self.electrode.refresh_from_db()
        return work

    def verify(self, readings=SOUND, **options):
        return self.approve(self.sign(self.draft(readings, **options)))

    def void(self, work):
        workflow_of(work).void(self.manager, work, "Entered for the wrong electrode")
        self.electrode.refresh_from_db()

    def define_check(self, kind="reference_electrode", **fields):
        usual = {"name": "Potential", "low": -1, "high": 1, "unit": "mV", "first_on": today()}
        check = IntermediateCheck(standard=self.items[kind], **usual | fields)
        trends.save_check(self.manager, check)
        return check

    def record_check(self, check, value, day=None, **fields):
        day = date.fromisoformat(day) if day else today()
        result = CheckResult(intermediate_check=check, day=day, value=Decimal(value), **fields)
        return trends.record_result(self.verifier, result)

    def report(self, item, error="", size=None, since=None, **fields):
        """A nonconformity of a standard, with its work re-evaluated."""
        found = Nonconformity(
            standard=self.items.get(item, item),
            found_on=today(),
            last_good_on=since and date.fromisoformat(since),
            error=error,
            error_size=size and Decimal(size),
            **{"kind": "out_of_tolerance", "description": "It is off."} | fields,
        )
        nonconformities.report(self.verifier, found)
        for job in jobs.available().filter(name=reevaluate.name):  # the PDFs can wait
            jobs.run(job.pk)
        return found

    def decide(self, found, work, decision):
        key = work.impacts.get(nonconformity=found).pk
        nonconformities.decide(self.manager, found, [key], decision, "On good grounds")
        self.electrode.refresh_from_db()

    def resume(self, found):
        nonconformities.resume_work(self.manager, found, "It is sound again")

    def withdraw(self, found):
        nonconformities.withdraw(self.manager, found, "It was another item")
        self.electrode.refresh_from_db()

    def act(self, found, **fields):
        usual = {"text": "Replace it.", "deadline": today(), "review_by": FAR_AHEAD}
        action = Action(nonconformity=found, owner=self.verifier, **usual | fields)
        nonconformities.save_action(self.manager, action)
        return action
