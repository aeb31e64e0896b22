"""The life of a verification, from its worksheet to its effect on the electrode."""

from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from labqms.audit.changes import change
from labqms.bench.roles import POINTS
from labqms.bench.workflow import BenchWorkflow, refuse_twins, row_of
from labqms.lab.models import Activity, User
from labqms.procedure import evaluate, parse_record
from labqms.signing.documents import Contents
from labqms.signing.models import Document, DocumentKind, Record
from labqms.signing.models.work import OPEN
from labqms.standards.models import Standard
from labqms.verifications import documents, standing
from labqms.verifications.freezing import freeze
from labqms.verifications.models import Kind, Verification
from labqms.verifications.particulars import VerificationParticulars
from labqms.verifications.preselection import preselect
from labqms.verifications.roles import CONTROL, MAX_READINGS
from labqms.verifications.worksheet import CONDITIONS, VerificationWorksheet

# What each kind and verdict issues beside the protocol (clause 13).
ISSUES: dict[tuple[str, str], list[DocumentKind]] = {
    (Kind.PERIODIC, "fit"): [DocumentKind.CERTIFICATE],
    (Kind.PERIODIC, "unfit"): [DocumentKind.NOTICE],
    (Kind.EXTRAORDINARY, "fit"): [DocumentKind.CERTIFICATE],
    (Kind.EXTRAORDINARY, "unfit"): [DocumentKind.NOTICE],
    (Kind.INSPECTION, "fit"): [DocumentKind.INSPECTION_REPORT],
    (Kind.INSPECTION, "unfit"): [DocumentKind.INSPECTION_REPORT, DocumentKind.NOTICE],
    (Kind.EXPERT, "fit"): [DocumentKind.CONCLUSION],
    (Kind.EXPERT, "unfit"): [DocumentKind.CONCLUSION],
    **{(kind, "inconclusive"): [] for kind in Kind},
}


class VerificationWorkflow(BenchWorkflow[Verification]):
    model = Verification
    particulars_fields = (
        *("kind", "work_day", "workplace", "is_voluntary", "application"),
        *("omits_inspection", "omits_functioning", "omits_resistance"),
        *("omits_potential", "omits_slope", "omits_linearity"),
    )
    entry_fields = (
        *("is_prepared", *CONDITIONS, "inspection_passed", "functioning_passed"),
        *("open_mv", "loaded_mv", "forward_mohm", "reverse_mohm", "conclusion", "remarks"),
    )

    def worksheet(self, work: Verification) -> VerificationWorksheet:
        return VerificationWorksheet(work)

    def particulars(self, record: Record) -> VerificationParticulars:
        return VerificationParticulars(record)

    def check_electrode(self, work: Verification) -> None:
        super().check_electrode(work)
        if obstacles := list(self.worksheet(work).obstacles_of_the_datasheet()):
            raise ValidationError(obstacles)

    def alike(self, work: Verification) -> QuerySet[Verification]:
        return work.electrode.verifications.filter(work_day=work.work_day, kind=work.kind)

    def refuse_a_second(self, work: Verification) -> None:
        """At the bench, one is enough. Work that cannot be approved leaves room for its repeat."""
        under_way = self.alike(work).filter(state__in=OPEN, amends=None)
        refuse_twins(v for v in under_way if v.verdict != "invalid" and not self.objections_to(v))

    def preselect(self, work: Verification) -> dict[str, Standard]:
        return preselect(self.worksheet(work))

    def take_reading(
        self,
        user: User,
        work: Verification,
        role: str,
        position: int,
        value: Decimal | None,
        reason: str = "",
    ) -> None:
        if role not in (CONTROL, *POINTS) or not 1 <= position <= MAX_READINGS:
            raise ValueError(f"The worksheet has no reading {position} in {role}.")
        with change(user, reason):
            self.write(
                user, work, row_of(work.readings, role=role, position=position), {"mv": value}
            )

    def freeze(self, work: Verification) -> dict[str, Any]:
        return freeze(self.worksheet(work))

    def evaluate(self, content: dict[str, Any]) -> dict[str, Any]:
        return evaluate(parse_record(content)).as_json()

    def documents_for(self, record: Record) -> list[str]:
        others = ISSUES.get((record.content["kind"], record.result["verdict"]))
        return [DocumentKind.PROTOCOL, *others] if others is not None else []

    def describe(self, document: Document) -> Contents:
        return documents.describe(document)

    def approving_activity(self, work: Verification) -> Activity:
        return Activity.HEAD if work.kind in (Kind.INSPECTION, Kind.EXPERT) else Activity.APPROVE

    def take_effect(self, work: Verification) -> None:
        standing.reckon(work.electrode)
        standing.reckoned.send(Verification, verification=work, electrode=work.electrode)


workflow = VerificationWorkflow()
