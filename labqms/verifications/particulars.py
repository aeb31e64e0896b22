"""A frozen verification in words."""

from django.utils.translation import gettext as _

from labqms.bench.particulars import Facts, Particulars, day, joined
from labqms.electrodes.models import DataSheet
from labqms.languages import phrases
from labqms.procedure import parse_record
from labqms.signing.models import Record
from labqms.verifications.models import Kind
from labqms.verifications.plot import plot
from labqms.verifications.report import VERDICTS, Report


class VerificationParticulars(Particulars):
    report: Report

    def __init__(self, record: Record) -> None:
        super().__init__(record)
        self.report = Report(parse_record(record.content), record.result)

    @property
    def item(self) -> Facts:
        electrode, sheet = self.about["electrode"], self.content["datasheet"]
        name = (
            _("Combined ion-selective electrode")
            if sheet["combined"]
            else _("Ion-selective electrode")
        )
        owner = electrode["owner"]
        return [
            (_("Item"), f"{name}, {self.ion}"),
            (_("Type"), electrode["model"]),
            (_("Serial number"), electrode["serial"]),
            (_("Manufacturer"), electrode["manufacturer"]),
            (_("Owner"), joined(owner["name"], *owner["address"].splitlines())),
        ]

    @property
    def work(self) -> Facts:
        about = self.about
        voluntary = _("voluntary") if about["is_voluntary"] else ""
        basis = DataSheet.Basis(about["limits"]["basis"]).label
        facts = [
            (_("Kind of verification"), joined(str(Kind(self.content["kind"]).label), voluntary)),
            (_("Application"), about["application"]),
            (_("Received on"), day(about["electrode"]["received_on"])),
            (_("Verified on"), day(about["work_day"])),
            (_("Verifier"), self.verifier),
            (_("Workplace"), about["workplace"]),
            (_("Procedure"), phrases.remark(about["procedure"])),
            (_("Requirements"), f"{basis}: {about['limits']['source']}"),
        ]
        return [(term, value) for term, value in facts if value]

    def findings(self) -> Facts:
        return [(_("Verdict"), str(VERDICTS[self.report.verdict].text))]

    def plot(self) -> bytes | None:
        return plot(self.report) if self.report.has_line else None

    def results(self) -> dict[str, str]:
        report = self.report
        said = {_("Conclusion"): self.about["conclusion"]}
        for number, point in enumerate(report.points, 1):
            said[_("Solution %(number)s") % {"number": number}] = f"{point.solution}, pX {point.px}"
            said[_("Readings in solution %(number)s, mV") % {"number": number}] = point.readings
        steps = (report.conditions, *report.steps.values())
        lines = [(step.title, line) for step in steps for line in step.lines]
        # What was entered comes before what follows from it.
        for title, line in sorted(lines, key=lambda pair: not pair[1].is_entry):
            said[f"{line.quantity} ({title})"] = line.value
            said[_("Limit of “%(quantity)s”") % {"quantity": line.quantity}] = line.limit
        said |= {str(step.title): str(step.badge.text) for step in steps}
        said[_("Preparation confirmed")] = _("yes") if self.about["is_prepared"] else ""
        return said
