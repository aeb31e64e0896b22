"""A worksheet as a form whose cells are saved one at a time."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, partial
from typing import Any, ClassVar

from django import forms
from django.core.exceptions import ValidationError
from django.utils import translation
from django.utils.translation import gettext as _

from labqms.audit.changes import exclusive
from labqms.audit.encoding import encode
from labqms.bench.models import reading_cell
from labqms.bench.roles import POINTS
from labqms.bench.workflow import BenchWorkflow
from labqms.figures import FigureFormField, shown, with_symbol
from labqms.lab.models import User
from labqms.meters.services import link_of
from labqms.metrology.decimals import rounded
from labqms.pages.forms import form_field_for
from labqms.standards.kinds import OF_AN_ION, Kind
from labqms.standards.models import Standard

# Is given the user, the cleaned value and the reason.
Writer = Callable[[User, Any, str], None]


class OvertakenError(Exception):
    """The cell was changed elsewhere after this page showed it."""

    def __init__(self, current: str) -> None:
        self.current = current


class StandardSelect(forms.Select):
    """Lists what cannot be used too, greyed out and with the reason."""

    unusable: frozenset[int] = frozenset()

    def create_option(self, name: str, value: Any, *args: Any, **kwargs: Any) -> dict[str, Any]:
        option = super().create_option(name, value, *args, **kwargs)
        option["attrs"]["disabled"] = value in self.unusable and not option["selected"]
        return option


@dataclass(frozen=True)
class Row:
    """A liquid and the readings taken in it. Spare cells are hidden until they are asked for."""

    role: str
    label: Any
    liquid: forms.BoundField
    readings: list[tuple[forms.BoundField, bool]]
    is_spare: bool


class Cells(forms.Form):
    """Cells are named after an entry (`remarks`), `use-ROLE`, or `mv-ROLE-POSITION`."""

    workflow: ClassVar[BenchWorkflow]

    def __init__(self, work: Any) -> None:
        super().__init__(use_required_attribute=False)
        self.work = work
        self.worksheet: Any = self.workflow.worksheet(work)
        self.writers: dict[str, Writer] = {}
        for name in self.workflow.entry_fields:
            self.add(name, self.entry_field(name), getattr(work, name), partial(self._enter, name))
        for name, role in self.worksheet.roles.items():
            standard = self.worksheet.chosen.get(name)
            field = forms.ModelChoiceField(
                Standard.objects.all(), label=role.label, widget=StandardSelect
            )
            self.add(f"use-{name}", field, standard and standard.pk, partial(self._choose, name))

    def add(self, name: str, field: Any, value: object, writer: Writer) -> None:
        field.required = False
        self.fields[name], self.initial[name], self.writers[name] = field, value, writer
        field.widget.attrs["data-saved"] = self.saved(name)
        if name in self.worksheet.captured:
            field.widget.attrs["readonly"] = True

    def add_readings(self, role: str, liquid: object, label: str) -> None:
        """`label` has a place for the reading's number, `n`."""
        for position in self.worksheet.positions:
            field = placed(FigureFormField(label=label % {"n": position}), liquid)
            taken = self.worksheet.readings[role].get(position)
            self.add(
                reading_cell(role, position), field, taken, partial(self._read, role, position)
            )

    def entry_field(self, name: str) -> Any:
        return form_field_for(self.work.audited_fields()[name])

    def saved(self, name: str) -> str:
        """A cell's stored value, as its widget spells it."""
        value = self.initial[name]
        if isinstance(value, Decimal):
            return str(self.fields[name].prepare_value(value))
        return "" if value is None else str(encode(value))

    @classmethod
    def save(cls, user: User, work: Any, name: str, value: str, was: str, reason: str) -> None:
        with exclusive():
            work.refresh_from_db()
            cells = cls(work)
            if name not in cells.fields:
                raise ValidationError(_("The worksheet has no such cell."))
            cleaned = cells.fields[name].clean(value.replace("\r\n", "\n"))
            with translation.override(None):
                stored = cells.saved(name)
            if isinstance(cells.fields[name], FigureFormField):
                was = was.replace(",", ".")  # the page may be in either language
            # A request may be sent twice, when the answer to the first was lost.
            if stored not in (was, str(encode(getattr(cleaned, "pk", cleaned)))):
                raise OvertakenError(cells.saved(name))
            cells.writers[name](user, cleaned, reason)

    def offer_standards(self) -> None:
        """Fill the lists, which only the whole page needs."""
        worksheet = self.worksheet
        offered = list(dict.fromkeys([*worksheet.candidates, *worksheet.chosen.values()]))
        why = {standard: worksheet.obstacles_to(standard) for standard in offered}
        offered.sort(key=lambda each: (bool(why[each]), -(each.px_on(worksheet.day) or 0)))
        for role in worksheet.roles:
            fitting = [each for each in offered if each.kind in worksheet.roles[role].kinds]
            field: Any = self.fields[f"use-{role}"]
            field.widget.choices = [("", "–"), *((s.pk, self._label(s, why[s])) for s in fitting)]
            field.widget.unusable = frozenset(each.pk for each in fitting if why[each])
            if role in worksheet.chosen:
                field.obstacle = " ".join(why[worksheet.chosen[role]])
            elif role not in POINTS or role == POINTS[0]:
                field.help_text = _why_empty(fitting, why)

    @property
    def guesses(self) -> list[str]:
        """The cells whose preselected standard can still be replaced without a reason."""
        if self.work.record_id:
            return []
        roles = self.work.uses.filter(is_preselected=True).values_list("role", flat=True)
        return [f"use-{role}" for role in roles if not self.worksheet.rests_on(role)]

    @cached_property
    def has_link(self) -> bool:
        return link_of(self.worksheet.chosen.get("ion_meter")) is not None

    def solution_rows(self, least_solutions: int, least_readings: int) -> list[Row]:
        worksheet = self.worksheet
        in_use = [r for r in POINTS if r in worksheet.chosen or worksheet.readings[r]]
        count = max([least_solutions, *(POINTS.index(role) + 1 for role in in_use)])
        return [
            self.solution_row(role, least_readings, is_spare=index >= count)
            for index, role in enumerate(POINTS)
        ]

    def solution_row(self, role: str, least: int, is_spare: bool = False) -> Row:
        choice = self[f"use-{role}"]
        return Row(role, choice.label, choice, self.reading_cells(role, least), is_spare)

    def reading_cells(self, role: str, least: int) -> list[tuple[forms.BoundField, bool]]:
        count = max([least, *self.worksheet.readings[role]])
        return [(self[reading_cell(role, n)], n > count) for n in self.worksheet.positions]

    def _enter(self, name: str, user: User, value: object, reason: str) -> None:
        self.workflow.enter(user, self.work, reason, **{name: value})

    def _read(self, role: str, position: int, user: User, value: Any, reason: str) -> None:
        self.workflow.take_reading(user, self.work, role, position, value, reason)

    def _choose(self, role: str, user: User, standard: Standard | None, reason: str) -> None:
        self.workflow.choose(user, self.work, role, standard, reason)

    def _label(self, standard: Standard, obstacles: list[str]) -> str:
        """What tells one item from another comes first, since a narrow list cuts the rest off."""
        day, figure = self.worksheet.day, ""
        if standard.kind in OF_AN_ION and (px := standard.px_on(day)) is not None:
            figure = f"pX {shown(rounded(px, 3))}"
        elif standard.kind == Kind.RESISTOR and (certificate := standard.certificate_on(day)):
            figure = with_symbol(certificate.value, certificate.unit)
        parts = (figure, f"№ {standard.serial}", standard.title, standard.model, *obstacles[:1])
        return " · ".join(filter(None, parts))


def placed(field: Any, row: object) -> Any:
    """Its label is the same in every row, so a screen reader is told the row too."""
    field.widget.attrs["aria-label"] = f"{row}, {field.label}"
    return field


def _why_empty(fitting: Iterable[Standard], why: dict[Standard, list[str]]) -> str:
    reasons = [f"{standard}: {why[standard][0]}" for standard in fitting if why[standard]]
    return " ".join(reasons[:2]) if fitting else _("There is none in the register for this day.")
