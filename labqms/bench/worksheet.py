"""A piece of work as it stands now, judged by today's registers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from functools import cached_property
from random import Random
from typing import Any, ClassVar, Generic, TypeVar

from django.db.models import Max, Q
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from labqms.audit.encoding import encode
from labqms.bench.models import BenchWork, CapturedReading, reading_cell
from labqms.bench.roles import Role
from labqms.lab.ions import ion_label
from labqms.lab.models import Activity, Lab
from labqms.meters.models import Capture
from labqms.standards import usability
from labqms.standards.kinds import OF_AN_ION
from labqms.standards.models import Standard, Status
from labqms.standards.models.preparation import STORED
from labqms.standards.sources import sources_of

# What lapsed this recently is still listed, with the reason why it cannot be used.
RECENTLY = timedelta(days=14)

W = TypeVar("W", bound=BenchWork)

overrulers: list[Callable[[Any], Iterable[int]]] = []
"""Each gives the keys of the quarantines that a manager has waived for one piece of work."""


@dataclass(frozen=True)
class Series:
    """The cells that one press of “Read from meter” fills, in order."""

    label: str
    cells: dict[str, Decimal | None]
    least: int = 1
    solution_role: str = ""
    """The role in which the liquid must have been chosen first, if it is a standard."""
    is_at_once: bool = False


class Worksheet(ABC, Generic[W]):
    roles: ClassVar[Mapping[str, Role]]
    positions: ClassVar[range]
    """Those that the readings in one solution or sample can take."""

    def __init__(self, work: W) -> None:
        self.work, self.day, self.sheet = work, work.work_day, work.electrode.datasheet

    @property
    @abstractmethod
    def purpose(self) -> usability.Purpose: ...

    @property
    @abstractmethod
    def readings(self) -> dict[str, dict[int, Decimal]]:
        """By role and position."""

    @property
    @abstractmethod
    def used(self) -> list[str]:
        """The roles that the result rests on."""

    @abstractmethod
    def rests_on(self, role: str) -> bool:
        """Whether an entry was already made with the standard in this role."""

    @abstractmethod
    def obstacles(self) -> list[str]:
        """What stands between this worksheet and an evaluation that can be signed."""

    @abstractmethod
    def series(self) -> dict[str, Series]:
        """Every EMF that this worksheet asks for."""

    @abstractmethod
    def simulated_mv(self, series: str) -> float:
        """What a sound electrode would read there, for the demonstration lab's simulators."""

    @property
    def is_in_counts(self) -> bool:
        return False

    def warnings(self) -> list[str]:
        """What does not bar the work, but what whoever signs it should know."""
        held = [series.label for series in self.series().values() if self._seems_held(series)]
        message = _(
            "The meter gave one unchanging value in: %(places)s. If it was in a hold or auto-read "
            "mode, reject those readings, and take them again in its continuous mode."
        )
        return [message % {"places": "; ".join(held)}] if held else []

    def _seems_held(self, series: Series) -> bool:
        taken = [self.captured[cell] for cell in series.cells if cell in self.captured]
        is_one_value = len({each.value for each in taken}) == 1
        return is_one_value and all(each.drift_mv_per_min == 0 for each in taken)

    @cached_property
    def chosen(self) -> dict[str, Standard]:
        uses = dict(self.work.uses.exclude(standard=None).values_list("role", "standard"))
        loaded = usability.with_evidence(Standard.objects.filter(pk__in=uses.values()))
        standards = {standard.pk: standard for standard in loaded}
        return {role: standards[pk] for role, pk in uses.items()}

    @cached_property
    def candidates(self) -> list[Standard]:
        """The standards worth offering, whether or not they can be used."""
        day = self.day
        in_the_lab = ~Q(status=Status.RETIRED) | Q(log__status=Status.RETIRED, log__day__gte=day)
        solutions_at_hand = Q(preparation__prepared_on__lte=day, valid_until__gte=day - RECENTLY)
        offered = Standard.objects.filter(
            in_the_lab,
            Q(preparation=None) | solutions_at_hand,
            ~Q(kind__in=OF_AN_ION) | Q(ion=self.sheet.electrode_type),
        )
        return usability.with_evidence(offered.distinct())

    @cached_property
    def usable(self) -> list[Standard]:
        at_hand = (each for each in self.candidates if each.status == Status.IN_SERVICE)
        return [each for each in at_hand if not self.obstacles_to(each)]

    def used_last(self) -> dict[str, Standard]:
        """By role, in this person's earlier work of the same kind."""
        work = self.work.uses.field.name
        own = self.work.uses.model.objects.filter(
            **{f"{work}__verifier": self.work.verifier}, standard__isnull=False
        )
        equipment = own.exclude(standard__kind__in=OF_AN_ION)
        newest = equipment.values("role").annotate(last=Max("pk")).values("last")
        # Solutions go together, and with a model: take them from one piece of work on that model.
        alike = own.filter(**{f"{work}__electrode__datasheet": self.sheet})
        previous = {work: alike.aggregate(last=Max(work))["last"]}
        uses = own.filter(Q(pk__in=newest) | Q(**previous, standard__kind__in=OF_AN_ION))
        return {use.role: use.standard for use in uses.select_related("standard")}

    def obstacles_to(self, standard: Standard) -> list[str]:
        found = usability.obstacles(standard, self.day, self.purpose)
        if found and self.work.pk and standard in self.chosen.values() and self._overruled:
            itself = Standard.objects.filter(pk=standard.pk)
            [standard] = usability.with_evidence(itself, leaving_out=self._overruled)
            return usability.obstacles(standard, self.day, self.purpose)
        return found

    @cached_property
    def _overruled(self) -> list[int]:
        return [key for overruler in overrulers for key in overruler(self.work)]

    def obstacles_of_the_ion(self) -> Iterator[str]:
        if self.sheet.ion is None:
            yield _("No installed plugin knows the electrode type “%(ion)s”.") % {
                "ion": ion_label(self.sheet.electrode_type)
            }

    def obstacles_of_the_verifier(self) -> Iterator[str]:
        if not self.work.verifier.is_authorised(Activity.VERIFY, self.day):
            yield _("%(name)s has no authorisation to verify on %(day)s.") % {
                "name": self.work.verifier,
                "day": date_format(self.day),
            }

    def obstacles_of_the_standards(self) -> Iterator[str]:
        if unchosen := [self.roles[role].label for role in self.used if role not in self.chosen]:
            yield _("Still to choose: %(items)s.") % {"items": ", ".join(map(str, unchosen))}
        for standard in dict.fromkeys(self.chosen[r] for r in self.used if r in self.chosen):
            yield from (f"{standard}: {why}" for why in self.obstacles_to(standard))

    def obstacles_of_the_captures(self) -> Iterator[str]:
        if self.running_capture:
            yield _("The meter is still being read.")
        meter = self.chosen.get("ion_meter")
        cells = {cell for series in self.series().values() for cell in series.cells}
        captured = [each for cell, each in self.captured.items() if cell in cells]
        for other in {each.meter for each in captured} - {meter}:
            yield _("Some readings came from %(meter)s. Choose that meter, or reject them.") % {
                "meter": other
            }
        lab = Lab.current()
        if any(each.taken_at.astimezone(lab.zone).date() != self.day for each in captured):
            yield _("Some readings were captured on another day than that of the work.")
        if any(each.is_simulated for each in captured) and not lab.is_demo:
            yield _("Some readings came from a simulator. Reject them.")

    @cached_property
    def captured(self) -> dict[str, CapturedReading]:
        """By cell, those that stand."""
        standing = self.work.captured.filter(rejection="").select_related("meter")
        return {each.cell: each for each in standing}

    @cached_property
    def running_capture(self) -> Capture | None:
        ours = Capture.objects.running().filter(subject=self.work.audit_key)
        ours.end_the_lost()
        return ours.first()

    @cached_property
    def failed_capture(self) -> Capture | None:
        """The last capture, if it failed and a cell that it was to fill is still empty."""
        last = Capture.objects.filter(subject=self.work.audit_key).order_by("pk").last()
        if last is None or last.state != Capture.State.FAILED:
            return None
        cells = (cell for series in self.series().values() for cell in series.cells.items())
        return last if any(name in last.cells and value is None for name, value in cells) else None

    def series_in(self, role: str, label: object, least: int) -> Series:
        cells = {reading_cell(role, n): self.readings[role].get(n) for n in self.positions}
        return Series(str(label), cells, least, solution_role=role if role in self.roles else "")

    def sound_emf(self, px: Decimal | float | None) -> float:
        """On a characteristic near the nominal one, and the same each time for one electrode."""
        sheet, own = self.sheet, Random(self.work.electrode_id)
        charge = sheet.ion.charge if sheet.ion else 1
        slope = float(sheet.slope_nominal or sheet.slope_min or 59 / abs(charge))
        distance = float(px or 0) - float(sheet.control_px or 0)
        nominal_mv = float(sheet.potential_mv or 0)
        return nominal_mv + own.uniform(-3, 3) - math.copysign(slope, charge) * distance

    def px_in(self, role: str) -> Decimal | None:
        return self.chosen[role].px_on(self.day)

    def solution(self, role: str) -> dict[str, Any] | None:
        """As a record spells it."""
        standard = self.chosen.get(role)
        concentration = standard.concentration_on(self.day) if standard else None
        if not standard or not concentration:
            return None
        solution = {
            "name": str(standard),
            "mol_per_l": encode(STORED.plus(concentration)),
            "adjuster": standard.adjuster,
            "sources": [source["name"] for source in sources_of(standard, self.day)],
        }
        if standard.assigned_px is not None:
            solution["px"] = encode(standard.assigned_px)
        return solution

    def sources(self, roles: Collection[str]) -> list[dict[str, Any]]:
        """All that went into the solutions in these roles, each once."""
        chosen = (self.chosen[role] for role in self.roles if role in roles and role in self.chosen)
        solutions = (standard for standard in chosen if standard.kind in OF_AN_ION)
        every = (source for solution in solutions for source in sources_of(solution, self.day))
        return list({source["name"]: source for source in every}.values())
