"""The data that the templates of a verification's documents are given."""

from dataclasses import asdict
from datetime import date
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from labqms.bench.documents import cited, common_data
from labqms.procedure.record import Kind, Operation
from labqms.procedure.validity import valid_until
from labqms.signing.documents import Contents
from labqms.signing.models import Document, DocumentKind
from labqms.verifications import annex
from labqms.verifications.annulments import Annulments
from labqms.verifications.particulars import VerificationParticulars
from labqms.verifications.report import Report, Step


def describe(document: Document) -> Contents:
    record = document.record
    particulars = VerificationParticulars(record)
    report, about = particulars.report, particulars.about
    protocol = record.documents.get(kind=DocumentKind.PROTOCOL)
    plot = particulars.plot() if document == protocol else None
    is_certificate = document.kind == DocumentKind.CERTIFICATE
    last_day = valid_until(date.fromisoformat(about["work_day"]))
    annulments = Annulments(document)
    data = {
        **common_data(document, particulars, _words(report)),
        "protocol": cited(protocol),
        "is_fit": report.verdict == "fit",
        "verdict": _verdict(report),
        "valid_until": date_format(last_day) if is_certificate else None,
        "failure": _step(report.failure, report) if report.failure else None,
        "annuls": annulments.annuls,
        "annulled_by": annulments.annulled_by,
        "conditions": _step(report.conditions, report),
        "is_prepared": bool(about["is_prepared"]),
        "operations": [_step(step, report) for step in report.steps.values()],
        "points": [asdict(point) for point in report.points],
        "plot": "plot.svg" if plot else None,
        "conformity": [
            (
                row.table.title,
                row.expanded,
                row.k,
                row.probability,
                row.zone.text if row.zone else "–",
            )
            for row in report.assessments
        ],
        "budgets": _budgets(report),
        "conclusion": about["conclusion"],
        "form": annex.form_of(particulars) | {"words": annex.words()},
    }
    return Contents(data, {"plot.svg": plot} if plot else {})


def _budgets(report: Report) -> list[dict[str, Any]]:
    """One for each operation. Of the deviations, the largest stands for them all."""
    chosen: dict[Operation, Any] = {}
    for row in report.assessments:
        best = chosen.setdefault(row.operation, row.table)
        if abs(row.table.budget["value"]) > abs(best.budget["value"]):
            chosen[row.operation] = row.table
    return [table.as_data() for table in chosen.values()]


def _step(step: Step, report: Report) -> dict[str, Any]:
    criteria = {
        report.steps[Operation.INSPECTION].title: _("No damage, safe to use, legible marking"),
        report.steps[Operation.FUNCTIONING].title: _("The meter responds in a solution"),
    }
    outcomes = {
        "passed": _("Conforms"),
        "failed": _("Does not conform"),
        "inconclusive": _("Inconclusive"),
    }
    return {
        "title": step.title,
        "status": step.status,
        "outcome": outcomes.get(step.status, _("Not assessed")),
        "criterion": criteria.get(step.title, ""),
        "lines": [asdict(line) for line in step.lines],
    }


def _verdict(report: Report) -> dict[str, str]:
    if report.verdict == "inconclusive":
        meaning = _(
            "Conformity is not demonstrated: a figure lies within its limit by less than its "
            "uncertainty. No certificate is issued, and none is annulled."
        )
        return {"word": _("Inconclusive"), "meaning": meaning}
    if report.verdict != "fit":
        meaning = _("The electrode does not meet the requirements, and is not admitted for use.")
        return {"word": _("Unfit"), "meaning": meaning}
    if len(report.record.operations) < len(Operation):
        meaning = _("The electrode meets the requirements of the operations that were asked for.")
        return {"word": _("Conforms"), "meaning": meaning}
    if report.record.kind in (Kind.INSPECTION, Kind.EXPERT):
        meaning = _("The electrode meets the requirements. This renews no certificate.")
        return {"word": _("Conforms"), "meaning": meaning}
    meaning = _("The electrode meets the requirements, and is admitted for use as its manual says.")
    return {"word": _("Fit"), "meaning": meaning}


def _words(report: Report) -> dict[str, str]:
    return {
        "item": _("Item verified"),
        "work": _("Verification"),
        "certificate_valid_until": pgettext("a verification certificate", "Valid until"),
        "inclusive": _("inclusive"),
        "prepared": _(
            "The verifier confirms that the electrode and the equipment were prepared "
            "as clauses 8 to 11 of the procedure require."
        ),
        "operation": _("Operation"),
        "quantity": _("Quantity"),
        "value": _("Value"),
        "allowed": _("Allowed"),
        "outcome": _("Outcome"),
        "characteristic": _("Electrode characteristic"),
        "readings": _("Readings, mV"),
        "fitted": _("On the line, mV"),
        "uncertainty": _("Uncertainty and conformity"),
        "expanded": _(
            "The figure after ± in a value is its expanded uncertainty U = k·u, for a coverage "
            "probability of 95 %. k is Student's t at the effective degrees of freedom (JCGM 100)."
        ),
        "conformance": _("Probability of conformance"),
        "zone": _("Zone (ILAC G8)"),
        "conclusion": _("Conclusion"),
        "decision_rule": report.decision_rule,
        "protocol": _("Results are in"),
        "grounds": _("Grounds"),
        "annuls": _("This notice annuls"),
        "annulled_by": _("Already annulled when it was issued, by"),
        "mark": _("Verification mark"),
    }
