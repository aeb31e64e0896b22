"""A verification as it stands now, judged by today's registers."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property
from statistics import fmean
from typing import Any

from django.utils.translation import gettext as _

from labqms.audit.encoding import encode
from labqms.bench.roles import POINTS
from labqms.bench.worksheet import Series, Worksheet
from labqms.lab.models import Lab
from labqms.procedure import characteristic, evaluate, parse_record, potential
from labqms.procedure.record import Operation
from labqms.signing.models import DocumentKind
from labqms.standards import usability
from labqms.verifications.equipment import uncertainties_of
from labqms.verifications.models import Kind, Verification
from labqms.verifications.report import Report
from labqms.verifications.roles import CONTROL, FOR_CONDITIONS, MAX_READINGS, ROLES, roles_for
from labqms.verifications.standing import CERTIFYING

CONDITIONS = ("air_c", "humidity_pct", "pressure_kpa", "solution_c")
# The operations that an entry, or the readings in a role, are taken for.
TAKEN_FOR = {
    "inspection_passed": {Operation.INSPECTION},
    "functioning_passed": {Operation.FUNCTIONING},
    **{name: {Operation.RESISTANCE} for name in ("open_mv", "loaded_mv")},
    **{name: {Operation.RESISTANCE} for name in ("forward_mohm", "reverse_mohm")},
    CONTROL: {Operation.POTENTIAL},
    **{role: {Operation.SLOPE, Operation.LINEARITY} for role in POINTS},
}


class VerificationWorksheet(Worksheet[Verification]):
    roles = ROLES
    positions = range(1, MAX_READINGS + 1)

    @property
    def purpose(self) -> usability.Purpose:
        sheet = self.sheet
        slope = sheet.slope_nominal or sheet.slope_max or sheet.slope_min
        return usability.Purpose(sheet.electrode_type, slope, sheet.potential_limit_mv)

    @cached_property
    def readings(self) -> dict[str, dict[int, Decimal]]:
        taken: dict[str, dict[int, Decimal]] = defaultdict(dict)
        for reading in self.work.readings.exclude(mv=None):
            taken[reading.role][reading.position] = reading.mv
        return taken

    @cached_property
    def asked(self) -> list[Operation]:
        """The operations that apply to this electrode."""
        unrated = self.sheet.resistance_min_mohm is None and self.sheet.resistance_max_mohm is None
        exempt = [Operation.RESISTANCE] if self.sheet.combined and unrated else []
        return [operation for operation in self.work.operations if operation not in exempt]

    def asks_for(self, name: str) -> bool:
        """What was entered before its operation was left out is kept, but no longer counts."""
        return name not in TAKEN_FOR or not TAKEN_FOR[name].isdisjoint(self.asked)

    @cached_property
    def report(self) -> Report:
        record = parse_record(self.measurements([*filter(self.asks_for, self.chosen)]))
        return Report(record, evaluate(record).as_json())

    @property
    def failed_inspection(self) -> bool:
        return self.report.steps[Operation.INSPECTION].status == "failed"

    @cached_property
    def needed(self) -> list[str]:
        """The roles that the result rests on: nothing is needed for work that was never reached."""
        if self.failed_inspection:
            return []
        reached = [name for name, step in self.report.steps.items() if step.status != "skipped"]
        needed = roles_for(reached, self.sheet.combined)
        if Operation.SLOPE in reached or Operation.LINEARITY in reached:
            needed += [role for role in POINTS if role in self.chosen or self.readings[role]]
        return needed

    @property
    def used(self) -> list[str]:
        """The needed roles, and those of any readings that were taken all the same."""
        roles = {*self.needed, *(role for role in (CONTROL, *POINTS) if self._mv(role))}
        if not self.sheet.combined and self._entry("loaded_mv") is not None:
            roles |= {"resistor", "resistance_solution"}
        return [role for role in ROLES if role in roles]

    def rests_on(self, role: str) -> bool:
        if role in (CONTROL, *POINTS):
            return bool(self.readings[role])
        if role in ("resistor", "resistance_solution"):
            return self.work.loaded_mv is not None
        figures = CONDITIONS if role in FOR_CONDITIONS else ("open_mv", "forward_mohm")
        is_entered = any(getattr(self.work, name) is not None for name in figures)
        return is_entered or any(self.readings.values())

    def series(self) -> dict[str, Series]:
        found = {}
        if not self.sheet.combined:
            for name, label in (
                ("open_mv", _("Open EMF E₁")),
                ("loaded_mv", _("EMF across the resistor E₂")),
            ):
                # The resistor may stay connected for only 5 s.
                cells, is_at_once = {name: getattr(self.work, name)}, name == "loaded_mv"
                found[name] = Series(label, cells, 1, "resistance_solution", is_at_once)
        found[CONTROL] = self.series_in(CONTROL, ROLES[CONTROL].label, potential.MIN_READINGS)
        least = characteristic.MIN_READINGS
        found |= {role: self.series_in(role, ROLES[role].label, least) for role in POINTS}
        return {name: series for name, series in found.items() if self.asks_for(name)}

    def simulated_mv(self, series: str) -> float:
        mv = self.sound_emf(self.px_in(self.series()[series].solution_role))
        resistor_mohm = self._resistance(list(self.chosen), None).get("resistor_mohm")
        if series != "loaded_mv" or not resistor_mohm:
            return mv
        ends = (self.sheet.resistance_min_mohm, self.sheet.resistance_max_mohm)
        return mv / (1 + fmean(end for end in ends if end is not None) / float(resistor_mohm))

    def obstacles_of_the_datasheet(self) -> Iterator[str]:
        if gaps := self.sheet.gaps:
            yield _("The data sheet is not complete. A quality manager must enter: %(gaps)s.") % {
                "gaps": "; ".join(map(str, gaps))
            }

    def obstacles(self) -> list[str]:
        work = self.work
        found = [
            *self.obstacles_of_the_ion(),
            *self.obstacles_of_the_datasheet(),
            *self.obstacles_of_the_verifier(),
        ]
        if self.sheet.ion is None:
            return found
        if not work.is_prepared and not self.failed_inspection:
            found.append(_("Confirm the preparation."))
        found += [*self.obstacles_of_the_standards(), *self.obstacles_of_the_captures()]
        found += self.report.missing
        if self.report.failure and not self.report.failure.lines and not work.remarks:
            found.append(
                _("Say in the remarks what is wrong with it: the owner will need to know.")
            )
        if work.kind == Kind.EXPERT and not work.conclusion:
            found.append(_("Write the expert conclusion."))
        if work.electrode.is_retired and self._would_admit_it:
            found.append(_("The electrode has been retired, so it cannot be given a certificate."))
        return found

    @property
    def _would_admit_it(self) -> bool:
        """Its notice of unfitness can still be issued, and a certificate that it had amended."""
        work = self.work
        amended = work.amends and work.amends.record
        had_one = amended and amended.documents.filter(kind=DocumentKind.CERTIFICATE).exists()
        if had_one and work.work_day <= work.original.work_day:
            return False
        return work.kind in CERTIFYING and self.report.verdict == "fit"

    def warnings(self) -> list[str]:
        electrode, found = self.work.electrode, super().warnings()
        if any(note.level == "problem" for note in self.report.conditions.notes):
            found.append(_("The conditions make this work invalid. Correct them, or void it."))
        if electrode.receipts.exists() and not electrode.receipt_for(self.day):
            found.append(_("By its receipts, the electrode was not in the lab on that day."))
        return found

    def measurements(self, roles: list[str]) -> dict[str, Any]:
        """The part of the record that the verdict follows from."""
        work, lab = self.work, Lab.current()
        solutions = {role: self.solution(role) for role in roles}
        return {
            "format": 1,
            "kind": work.kind,
            "operations": [operation.value for operation in work.operations],
            "decision_rule": self._decision_rule(lab),
            "standards": {
                **uncertainties_of({role: self.chosen[role] for role in roles}, self.day),
                "sources": self.sources(roles),
                "potential_terms": [
                    {"name": term.name, "limit_mv" if term.is_limit else "u_mv": encode(term.mv)}
                    for term in lab.budget_terms.filter(is_withdrawn=False)
                ],
            },
            "datasheet": self.sheet.as_record(),
            "conditions": {name: encode(getattr(work, name)) for name in CONDITIONS},
            "inspection_passed": self._entry("inspection_passed"),
            "functioning_passed": self._entry("functioning_passed"),
            "resistance": self._resistance(roles, solutions.get("resistance_solution")),
            "potential_solution": solutions.get(CONTROL),
            "potential_mv": self._mv(CONTROL),
            "characteristic": [
                {**solution, "mv": self._mv(role)}
                for role in POINTS
                if (solution := solutions.get(role))
            ],
        }

    def _decision_rule(self, lab: Lab) -> str:
        """An amendment corrects a record. It does not judge old work by a new rule."""
        original = self.work.amends and self.work.amends.record
        return str(original.content["decision_rule"] if original else lab.decision_rule)

    def _entry(self, name: str) -> object:
        return encode(getattr(self.work, name)) if self.asks_for(name) else None

    def _mv(self, role: str) -> list[object]:
        return [encode(mv) for mv in self.readings[role].values() if self.asks_for(role)]

    def _resistance(self, roles: list[str], solution: dict[str, Any] | None) -> dict[str, Any]:
        if self.sheet.combined:
            taken = (self._entry("forward_mohm"), self._entry("reverse_mohm"))
            return {"megohmmeter_mohm": [mohm for mohm in taken if mohm is not None]}
        resistor = self.chosen.get("resistor") if "resistor" in roles else None
        certificate = resistor.certificate_on(self.day) if resistor else None
        return {
            "solution": solution,
            "resistor_mohm": encode(certificate.mohm) if certificate else None,
            "open_mv": self._entry("open_mv"),
            "loaded_mv": self._entry("loaded_mv"),
        }
