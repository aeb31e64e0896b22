"""The life of a measurement. Its signing, amending and voiding are a verification's too."""

from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from labqms.audit.changes import change
from labqms.audit.encoding import encode
from labqms.bench import freezing
from labqms.bench.freezing import fields_of
from labqms.bench.models import readable_emf
from labqms.bench.roles import POINTS
from labqms.bench.workflow import BenchWorkflow, row_of
from labqms.lab.models import Activity, Lab, User
from labqms.measurements import documents
from labqms.measurements.models import Interferent, Measurement, Sample
from labqms.measurements.particulars import MeasurementParticulars
from labqms.measurements.roles import INTERFERENTS, LIQUIDS, MAX_READINGS, ROLES, SAMPLES
from labqms.measurements.worksheet import MeasurementWorksheet
from labqms.procedure import evaluate_measurement, parse_measurement
from labqms.procedure.measurement.methods import CALIBRATED_MODEL
from labqms.signing.documents import Contents
from labqms.signing.models import Document, DocumentKind, Record, Signature
from labqms.standards.models import Standard


class MeasurementWorkflow(BenchWorkflow[Measurement]):
    model = Measurement
    signs_as = Signature.Meaning.MEASURED
    particulars_fields = (
        *("kind", "readings_in", "work_day", "workplace", "customer", "received_on", "procedure"),
        *("drift_mv_per_h", "junction_limit_mv", "standard_potential_mv"),
    )
    entry_fields = ("calibration_c", "reported_as", "remarks")

    def worksheet(self, work: Measurement) -> MeasurementWorksheet:
        return MeasurementWorksheet(work)

    def particulars(self, record: Record) -> MeasurementParticulars:
        return MeasurementParticulars(record)

    def check_particulars(self, work: Measurement) -> None:
        super().check_particulars(work)
        worksheet = self.worksheet(work)
        if obstacles := list(worksheet.obstacles_of_the_electrode()):
            raise ValidationError({"work_day": obstacles})
        is_new_day = not work.pk or "work_day" in work.touched_fields()
        if is_new_day and work.electrode.unfit_on == work.work_day:
            raise ValidationError({"work_day": _("The electrode was found unfit on that day.")})
        if work.pk and "readings_in" in work.touched_fields() and any(worksheet.readings.values()):
            raise ValidationError({"readings_in": _("Readings have been taken in the other unit.")})

    def alike(self, work: Measurement) -> QuerySet[Measurement]:
        same = ("verifier", "work_day", "kind", "readings_in", "customer")
        return work.electrode.measurements.filter(
            samples=None, **{name: getattr(work, name) for name in same}
        )

    def preselect(self, work: Measurement) -> dict[str, Standard]:
        worksheet = self.worksheet(work)
        usable, last = worksheet.usable, worksheet.used_last()
        if not worksheet.is_calibrated or work.readings_in == Measurement.Unit.COUNTS:
            usable = [each for each in usable if each.kind != "ion_meter" or each.uncertainty_model]
        guesses = {}
        for role in worksheet.equipment:
            fitting = [each for each in usable if each.kind in ROLES[role].kinds]
            if last.get(role) in fitting or len(fitting) == 1:
                guesses[role] = last[role] if last.get(role) in fitting else fitting[0]
        solutions = [last[role] for role in POINTS if last.get(role) in usable]
        return guesses | dict(zip(POINTS, solutions * worksheet.is_calibrated, strict=False))

    def take_reading(
        self,
        user: User,
        work: Measurement,
        role: str,
        position: int,
        value: Decimal | None,
        reason: str = "",
    ) -> None:
        if role not in LIQUIDS or not 1 <= position <= MAX_READINGS:
            raise ValueError(f"The worksheet has no reading {position} in {role}.")
        if value is not None and work.readings_in == Measurement.Unit.MV:
            readable_emf(value)
        elif value is not None and value != value.to_integral_value():
            raise ValidationError(_("A count is a whole number. Is this a reading in mV?"))
        self._enter_row(
            user, work, "readings", {"value": value}, reason, role=role, position=position
        )

    def enter_sample(
        self, user: User, work: Measurement, position: int, reason: str = "", **values: object
    ) -> None:
        if position not in SAMPLES or values.keys() - Sample.ENTRIES:
            raise ValueError(f"The worksheet has no such entry for sample {position}.")
        self._enter_row(user, work, "samples", values, reason, position=position)

    def enter_interferent(
        self, user: User, work: Measurement, position: int, reason: str = "", **values: object
    ) -> None:
        if position not in INTERFERENTS or values.keys() - Interferent.ENTRIES:
            raise ValueError(f"The worksheet has no such entry for interfering ion {position}.")
        self._enter_row(user, work, "interferents", values, reason, position=position)

    def enter_level(
        self,
        user: User,
        work: Measurement,
        sample: int,
        interferent: int,
        mol_per_l: Decimal | None,
        reason: str = "",
    ) -> None:
        if sample not in SAMPLES or interferent not in INTERFERENTS:
            raise ValueError(f"The worksheet has no interfering ion {interferent} in {sample}.")
        place = {"sample": sample, "interferent": interferent}
        self._enter_row(user, work, "levels", {"mol_per_l": mol_per_l}, reason, **place)

    def freeze(self, work: Measurement) -> dict[str, Any]:
        worksheet = self.worksheet(work)
        content, validity = worksheet.measurements(), worksheet.validity
        models = [CALIBRATED_MODEL] * worksheet.is_calibrated + [content["meter"].get("model", "")]
        about = {
            **freezing.about(worksheet, *models),
            **fields_of(work, "received_on", "procedure"),
            "customer": fields_of(work.customer or Lab.current(), "name", "address"),
        }
        about["electrode"] |= {
            name: encode(getattr(validity, name, None))
            for name in ("certificate", "verified_on", "valid_until")
        }
        return {**content, "about": about}

    def evaluate(self, content: dict[str, Any]) -> dict[str, Any]:
        return evaluate_measurement(parse_measurement(content))

    def documents_for(self, record: Record) -> list[str]:
        return [DocumentKind.MEASUREMENT_REPORT] if record.result["verdict"] == "valid" else []

    def describe(self, document: Document) -> Contents:
        return documents.describe(document)

    def approving_activity(self, work: Measurement) -> Activity:
        return Activity.APPROVE

    def take_effect(self, work: Measurement) -> None:
        """A measurement changes nothing in the registers."""

    def _enter_row(
        self,
        user: User,
        work: Measurement,
        part: str,
        values: dict[str, object],
        reason: str,
        **place: object,
    ) -> None:
        with change(user, reason):
            self.write(user, work, row_of(getattr(work, part), **place), values)


workflow = MeasurementWorkflow()
