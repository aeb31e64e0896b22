"""Whatever people do, in whatever order, no status says more than the records do."""

from contextlib import suppress
from copy import copy
from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.db import transaction
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

from labqms.audit.checking import check
from labqms.electrodes.models import Electrode
from labqms.electrodes.services import save_electrode
from labqms.lab.models import today
from labqms.labels.sheets import label_of
from labqms.nonconformities import services
from labqms.nonconformities.models import Impact, Nonconformity
from labqms.procedure.validity import valid_until
from labqms.standards.models import Standard
from labqms.verifications.models import Verification
from labqms.verifications.workflow import workflow
from tests.importing import planned
from tests.laboratory import SOUND

CRACKED = {"inspection_passed": False, "remarks": "It is cracked."}
INTACT = {"inspection_passed": True}
WHICH, DAYS_AGO = st.integers(0, 3), st.sampled_from([0, 1, 30, 400])


def pick(records, which):
    """Counted from the newest, and round again. A step with nothing to act on is refused."""
    if not (every := list(records.order_by("-pk"))):
        raise ValidationError("There is none.")
    return every[which % len(every)]


def step(**strategies):
    """A refusal is a fine outcome, and must leave the records as sound as a success does."""

    def decorate(function):
        def attempt(self, **arguments):
            with suppress(ValidationError):
                function(self, **arguments)

        attempt.__name__ = function.__name__
        return rule(**strategies)(attempt)

    return decorate


class LabDays(RuleBasedStateMachine):
    def __init__(self, lab):
        super().__init__()
        self.start = transaction.savepoint()
        self.lab, self.electrode = copy(lab), Electrode.objects.get()
        self.lab.go_to("2027-03-15")
        self.stopwatch = lab.items["stopwatch"]
        # Kept here, apart from the product's own reckoning.
        self.imported_until, self.holding, self.resumed = [], set(), set()

    def teardown(self):
        try:
            assert check().faults == []
        finally:
            transaction.savepoint_rollback(self.start)

    def ago(self, days):
        return (today() - timedelta(days=days)).isoformat()

    def approve_if_allowed(self, work):
        self.lab.approve(self.lab.sign(work))
        counting = work.impacts.exclude(nonconformity__state="withdrawn")
        for impact in counting.exclude(decision="stands"):
            orders = Impact.objects.filter(nonconformity=impact.nonconformity, decision="amend")
            assert work.amends, "Work in doubt was approved."
            assert work.original in [each.verification.original for each in orders]

    @initialize()
    def begin_with_a_certificate_and_a_fault(self):
        self.approve_if_allowed(self.lab.draft(day=self.ago(30)))
        self.holding.add(self.lab.report("stopwatch").pk)

    @step(is_fit=st.booleans(), days=DAYS_AGO, at_once=st.booleans())
    def verify(self, is_fit, days, at_once):
        work = self.lab.draft(SOUND, INTACT if is_fit else CRACKED, day=self.ago(days))
        self.approve_if_allowed(work) if at_once else self.lab.sign(work)

    @step(which=WHICH)
    def approve(self, which):
        self.approve_if_allowed(pick(Verification.objects.filter(state="signed"), which))

    @step(which=WHICH, is_fit=st.booleans())
    def amend(self, which, is_fit):
        original = pick(Verification.objects.filter(state="approved"), which)
        work = workflow.amend(self.lab.verifier, original, "A slip")
        workflow.enter(self.lab.verifier, work, "A slip", **INTACT if is_fit else CRACKED)
        self.approve_if_allowed(work)

    @step(which=WHICH)
    def void(self, which):
        self.lab.void(pick(Verification.objects.exclude(state__in=["void", "superseded"]), which))

    @step(kind=st.sampled_from(["fault", "recalled"]))
    def quarantine(self, kind):
        self.stopwatch.refresh_from_db()
        if self.stopwatch.status != "retired":
            self.holding.add(self.lab.report("stopwatch", kind=kind).pk)

    @step(which=WHICH, decision=st.sampled_from(["repeat", "stands", "amend", "void"]))
    def decide(self, which, decision):
        impact = pick(Impact.objects.all(), which)
        self.lab.decide(impact.nonconformity, impact.work, decision)

    @step(which=WHICH)
    def resume(self, which):
        self.lab.resume(found := pick(Nonconformity.objects.all(), which))
        self.holding.remove(found.pk)
        self.resumed.add(found.pk)

    @step(which=WHICH)
    def withdraw_or_reopen(self, which):
        found = pick(Nonconformity.objects.all(), which)
        if found.is_open:
            self.lab.withdraw(found)
            self.holding.discard(found.pk)
        else:
            services.reopen(self.lab.manager, found, "It was this one after all")
            self.holding |= {found.pk} - self.resumed

    @step(status=st.sampled_from(["in_service", "away", "retired"]))
    def log(self, status):
        self.lab.set_status(self.stopwatch, status)
        if status == "in_service":  # a manager's entry lets work resume, if one alone holds it
            assert len(self.holding) <= 1
            self.resumed, self.holding = self.resumed | self.holding, set()

    @step(is_retired=st.booleans())
    def retire(self, is_retired):
        self.lab.edit(self.electrode, save_electrode, is_retired=is_retired)

    @step(days=DAYS_AGO, has_day=st.booleans(), status=st.sampled_from(["", "passed", "failed"]))
    def import_a_register(self, days, has_day, status):
        day = today() - timedelta(days=days)
        row = ["00417", "ЕЛІС-121", day if has_day else "", valid_until(day), status]
        headings = ["Serial", "Model", "Last verified", "Next due", "Status"]
        is_imported = planned("electrodes", [headings, list(map(str, row))]).carry_out()
        if is_imported and status != "failed":
            self.imported_until.append(valid_until(day))
        register = f"Name,Serial,Status\nstopwatch,{self.stopwatch.serial},in service"
        planned("standards", register).carry_out()

    @step(days=st.sampled_from([1, 200]))
    def wait(self, days):
        self.lab.go_to(self.ago(-days))

    @invariant()
    def in_date_only_by_a_standing_verdict_or_an_imported_date(self):
        electrode = Electrode.objects.get()
        if electrode.status_on(today()) not in ("valid", "due"):
            return
        approved = Verification.objects.filter(state="approved")
        last = max(approved, key=lambda each: (each.work_day, each.original.pk), default=None)
        assert last is None or last.verdict == "fit"
        ends = [*self.imported_until, *([valid_until(last.work_day)] if last else [])]
        assert ends
        assert electrode.due_on <= max(ends)
        if last is None:
            return
        rulings = last.impacts.exclude(nonconformity__state="withdrawn")
        if rulings.filter(decision="repeat").exists():
            assert electrode.due_on == today()
        if not last.amends and last.work_day == electrode.verified_on:
            is_sound = not rulings.exclude(decision="stands").exists()
            assert (label_of(electrode, today())["status"] == "Verified") == is_sound

    @invariant()
    def recalled_only_while_a_repeat_is_ordered(self):
        orders = Impact.objects.filter(decision="repeat", nonconformity__state="open")
        assert orders.exists() or Electrode.objects.get().repeat_on is None

    @invariant()
    def in_quarantine_while_and_only_while_a_hold_is_open(self):
        stopwatch = Standard.objects.get(pk=self.stopwatch.pk)
        assert stopwatch.is_in_doubt_on(today()) == bool(self.holding)
        assert not (self.holding and stopwatch.status == "in_service")


@pytest.mark.parametrize("labs", [4, pytest.param(25, marks=pytest.mark.slow)])
def test_statuses_follow_from_the_records(lab, labs):
    quick = settings(
        max_examples=labs,
        stateful_step_count=30,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(lambda: LabDays(lab), settings=quick)
