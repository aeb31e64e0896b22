"""A measurement as it stands now, judged by today's registers."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property
from random import Random
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from labqms.audit.encoding import encode
from labqms.bench.freezing import fields_of
from labqms.bench.roles import POINTS
from labqms.bench.worksheet import Series, Worksheet
from labqms.measurements.models import Interferent, Measurement, Sample
from labqms.measurements.report import Report
from labqms.measurements.roles import LIQUIDS, MAX_READINGS, ROLES, SAMPLES, sample_role
from labqms.procedure import evaluate_measurement, parse_measurement
from labqms.procedure.measurement.methods import MIN_READINGS
from labqms.standards import usability
from labqms.standards.sources import figure
from labqms.verifications import standing

STANDARD_POTENTIAL = "standard_potential_mv"


def _is_filled(row: Sample | Interferent) -> bool:
    return any(getattr(row, name) not in (None, "") for name in row.ENTRIES)


class MeasurementWorksheet(Worksheet[Measurement]):
    roles = ROLES
    positions = range(1, MAX_READINGS + 1)

    @property
    def purpose(self) -> usability.Purpose:
        return usability.Purpose(self.sheet.electrode_type, is_verification=False)

    @property
    def is_calibrated(self) -> bool:
        return self.work.kind == Measurement.Kind.CALIBRATED

    @cached_property
    def readings(self) -> dict[str, dict[int, Decimal]]:
        taken: dict[str, dict[int, Decimal]] = defaultdict(dict)
        for reading in self.work.readings.exclude(value=None):
            taken[reading.role][reading.position] = reading.value
        return taken

    @cached_property
    def samples(self) -> dict[int, Sample]:
        """By position, those of which anything is entered."""
        saved = {row.position: row for row in self.work.samples.all() if _is_filled(row)}
        levels = {sample for sample, _ion in self.levels}
        return {
            position: saved.get(position) or Sample(position=position)
            for position in SAMPLES
            if position in saved or position in levels or self.readings[sample_role(position)]
        }

    @cached_property
    def interferents(self) -> dict[int, Interferent]:
        rows = self.work.interferents.order_by("position")
        return {row.position: row for row in rows if _is_filled(row)}

    @cached_property
    def levels(self) -> dict[tuple[int, int], Decimal]:
        rows = self.work.levels.exclude(mol_per_l=None).filter(interferent__in=self.interferents)
        return {(row.sample, row.interferent): row.mol_per_l for row in rows}

    @cached_property
    def validity(self) -> standing.Validity | None:
        return standing.validity_on(self.work.electrode, self.day)

    @cached_property
    def report(self) -> Report:
        record = parse_measurement(self.measurements())
        return Report(record, evaluate_measurement(record), positions=list(self.samples))

    @property
    def equipment(self) -> list[str]:
        reference = [] if self.sheet.combined else ["reference_electrode"]
        return ["ion_meter", *reference, "thermometer"]

    @property
    def used(self) -> list[str]:
        in_use = [role for role in POINTS if role in self.chosen or self.readings[role]]
        return [*self.equipment, *(in_use if self.is_calibrated else [])]

    def rests_on(self, role: str) -> bool:
        return bool(self.readings[role]) if role in POINTS else any(self.readings.values())

    @property
    def is_in_counts(self) -> bool:
        return self.work.readings_in == Measurement.Unit.COUNTS

    def series(self) -> dict[str, Series]:
        names = {sample_role(n): sample.name for n, sample in self.samples.items() if sample.name}
        return {
            role: self.series_in(role, names.get(role, label), MIN_READINGS)
            for role, label in LIQUIDS.items()
            if self.is_calibrated or role not in POINTS
        }

    def simulated_mv(self, series: str) -> float:
        px = self.px_in(series) if series in POINTS else Random(series).uniform(2.2, 3.8)
        return self.sound_emf(px)

    def obstacles_of_the_electrode(self) -> Iterator[str]:
        if self.validity is None:
            yield _("%(electrode)s had no valid verification on %(day)s.") % {
                "electrode": self.work.electrode,
                "day": date_format(self.day),
            }

    def obstacles(self) -> list[str]:
        found = [
            *self.obstacles_of_the_ion(),
            *self.obstacles_of_the_electrode(),
            *self.obstacles_of_the_verifier(),
        ]
        if self.sheet.ion is None:
            return found
        if self.work.reported_as not in ("", *self.sheet.ion.reported_as):
            found.append(_("Choose again how the mass is stated."))
        found += [*self.obstacles_of_the_standards(), *self.obstacles_of_the_captures()]
        return found + self.report.obstacles

    def warnings(self) -> list[str]:
        electrode, found = self.work.electrode, super().warnings()
        if electrode.unfit_on == self.day:
            found.append(_("The electrode was found unfit on that day."))
        if electrode.unfit_on and electrode.unfit_on > self.day:
            found.append(_("The electrode has been found unfit since."))
        return found

    def measurements(self) -> dict[str, Any]:
        """The part of the record that the results follow from."""
        work, ion = self.work, self.sheet.ion
        basis = ion and ion.reported_as.get(work.reported_as)
        sign = -1 if ion and ion.charge < 0 else 1
        verified = {"verified_potential": self.validity and self.validity.potential}
        return {
            "format": 1,
            "kind": "measurement",
            "method": work.kind,
            "readings_in": work.readings_in,
            "datasheet": self.sheet.as_record(),
            "symbol": ion.symbol if ion else "X",
            "reported_as": basis and {"name": work.reported_as, "molar_mass": encode(basis)},
            "meter": self._meter(),
            **(self._calibration() if self.is_calibrated else verified),
            "interferents": [
                fields_of(row, *row.ENTRIES) | {"charge": row.charge and sign * row.charge}
                for row in self.interferents.values()
            ],
            "samples": [
                {
                    **fields_of(row, *row.ENTRIES),
                    "minutes": encode(row.minutes) if self.is_calibrated else None,
                    "readings": self._taken(sample_role(position)),
                    "interferents_mol_per_l": [
                        encode(self.levels.get((position, each))) for each in self.interferents
                    ],
                }
                for position, row in self.samples.items()
            ],
        }

    def _taken(self, role: str) -> list[object]:
        return [encode(value) for value in self.readings[role].values()]

    def _meter(self) -> dict[str, Any]:
        meter, work = self.chosen.get("ion_meter"), self.work
        if meter is None or (self.is_calibrated and not self.is_in_counts):
            return {}
        parameters: dict[str, object] = dict(meter.parameters)
        if work.standard_potential_mv is not None and not self.is_calibrated:
            parameters[STANDARD_POTENTIAL] = encode(work.standard_potential_mv)
        return {"model": meter.uncertainty_model, "parameters": parameters}

    def _calibration(self) -> dict[str, Any]:
        meter, thermometer = self.chosen.get("ion_meter"), self.chosen.get("thermometer")
        return {
            "standards": {
                "meter_resolution_mv": meter and figure(meter.resolution_mv),
                "meter_nonlinearity_mv": meter
                and figure(meter.nonlinearity_mv or meter.error_limit_mv),
                "thermometer_limit_c": thermometer and figure(thermometer.temperature_limit_c),
                "sources": self.sources(POINTS),
            },
            "calibration": {
                **fields_of(self.work, "drift_mv_per_h", "junction_limit_mv"),
                "temperature_c": encode(self.work.calibration_c),
                "solutions": [
                    {**solution, "readings": self._taken(role)}
                    for role in POINTS
                    if (solution := self.solution(role))
                ],
            },
        }
