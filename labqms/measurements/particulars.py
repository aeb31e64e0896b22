"""A frozen measurement in words."""

from django.utils.translation import gettext as _

from labqms.bench.particulars import Facts, Particulars, day, joined
from labqms.figures import shown
from labqms.measurements.models import Measurement
from labqms.measurements.plot import plot
from labqms.measurements.report import Report
from labqms.pages.parameters import model_facts
from labqms.procedure import parse_measurement
from labqms.signing.models import Record


class MeasurementParticulars(Particulars):
    report: Report

    def __init__(self, record: Record) -> None:
        super().__init__(record)
        self.report = Report(parse_measurement(record.content), record.result)

    @property
    def item(self) -> Facts:
        customer = self.about["customer"]
        facts = [
            (_("Customer"), joined(customer["name"], *customer["address"].splitlines())),
            (_("Measured ion"), self.ion),
            (_("Samples received on"), day(self.about["received_on"])),
        ]
        return [(term, value) for term, value in facts if value]

    @property
    def work(self) -> Facts:
        about, electrode = self.about, self.about["electrode"]
        number = electrode["certificate"] and f"№ {electrode['certificate']}"
        verified = _("verified on %(day)s, valid until %(until)s") % {
            "day": day(electrode["verified_on"]),
            "until": day(electrode["valid_until"]),
        }
        if not electrode["verified_on"]:
            verified = _("valid until %(until)s") % {"until": day(electrode["valid_until"])}
        method = _("Ion-selective electrode"), Measurement.Kind(self.content["method"]).label
        facts = [
            (_("Measured on"), day(about["work_day"])),
            (_("Measured by"), self.verifier),
            (_("Workplace"), about["workplace"]),
            (_("Method"), "{}. {}".format(*method)),
            (_("Procedure"), about["procedure"]),
            (_("Electrode"), "{model} № {serial}, {manufacturer}".format_map(electrode)),
            (_("Its certificate"), joined(number, verified)),
        ]
        return [(term, value) for term, value in facts if value]

    @property
    def basis(self) -> Facts:
        """What the readings were turned into pX by."""
        record = self.report.record
        calibration, meter = record.calibration, record.meter
        facts = model_facts(meter.model, meter.parameters) if meter.model else []
        if record.method == "direct":
            return facts
        return [
            *self.report.calibration,
            (_("Temperature of the solutions, °C"), shown(calibration.temperature_c)),
            (_("Drift, at most, mV/h"), shown(calibration.drift_mv_per_h)),
            (_("Liquid junction, ± mV"), shown(calibration.junction_limit_mv)),
            *((_("Counts converted by"), name) for _term, name in facts[:1]),
        ]

    def plot(self) -> bytes | None:
        return plot(self.report) if self.report.fit else None

    def findings(self) -> Facts:
        report, molar, found = self.report, _("mol/L"), []
        for sample in report.samples:
            amounts = (f"{sample.mol_per_l} {molar}", f"{sample.mg_per_l} {report.mass_unit}")
            found.append((sample.name, joined(sample.statement, *amounts, between="; ")))
        return found

    def results(self) -> dict[str, str]:
        report, said = self.report, dict(self.basis)
        for number, point in enumerate(report.points, 1):
            said[_("Solution %(number)s") % {"number": number}] = joined(
                point.solution, f"pX {point.px}", point.readings, between="; "
            )
        said[_("Interfering ions")] = joined(*report.interferents, between=". ")
        for sample in report.samples:
            said |= {f"{term} ({sample.name})": value for term, value in sample.entries}
        return said
