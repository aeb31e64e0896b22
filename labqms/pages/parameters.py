"""Forms made from the parameters that a plugin declares."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from labqms.figures import refuse_either_way
from labqms.languages.messages import translated
from labqms.languages.notation import localised
from labqms.metrology import BudgetError
from labqms.sdk import Parameter, Table
from labqms.sdk.parameters import REQUIRED, clean
from labqms.sdk.registry import uncertainty_models

MAX_TYPED = 20_000

_BETWEEN_ITEMS = re.compile(r"[;\t\n]|, ")
_GROUPED_DIGITS = re.compile(r"\D?\d{1,3}(\s\d{3})+([.,]\d*)?")
_DOUBTFUL_COMMA = re.compile(r",(?=\d{3}\b)")


class FiguresAsText(Parameter):
    """Text that holds a number or a list of them, which whoever is given it reads and checks."""


def _holds_figures(parameter: Parameter) -> bool:
    return parameter.kind != "text" or isinstance(parameter, FiguresAsText)


def spelt(value: object) -> str:
    """A checked value or a default, as it would be typed."""
    if isinstance(value, tuple):
        return "; ".join(map(spelt, value))
    if isinstance(value, float):
        return re.sub(r"e-0", "e-", f"{value:.15g}")
    return "" if value is None or value is REQUIRED else str(value)


def refusal(error: BudgetError) -> ValidationError:
    text = translated(error.message)
    return ValidationError({str(error.place[0]): text} if error.place else text)


def label_of(parameter: Parameter) -> str:
    label, unit = translated(parameter.label), translated(parameter.unit)
    return f"{label}{' ' if label.endswith('±') else ', '}{unit}" if unit else label


def as_lines(parameters: Iterable[Parameter], typed: Mapping[str, Any]) -> str:
    """Checks the values, and spells them one `name = value` to a line.

    Defaults are spelt too, so that a plugin's new default cannot change what was stored.
    """
    try:
        values = vars(clean(parameters, typed))
    except BudgetError as error:
        raise refusal(error) from error
    as_typed = {
        name: " ".join(text.split()) for name, text in typed.items() if isinstance(text, str)
    }
    kept = {name: as_typed.get(name) or spelt(value) for name, value in values.items()}
    return "\n".join(f"{name} = {text}" for name, text in kept.items())


def from_lines(text: str) -> dict[str, str]:
    pairs = (line.partition(" =") for line in text.splitlines())
    return {name: value.strip() for name, _equals, value in pairs}


def facts_of(parameters: Iterable[Parameter], stored: Mapping[str, str]) -> list[tuple[str, str]]:
    """Stored values with their labels or, if the plugin is gone, their names."""
    known = {parameter.name: parameter for parameter in parameters}
    facts = []
    for name, value in stored.items():
        if (parameter := known.get(name)) and value in (choices := parameter.choices or {}):
            value = translated(choices[value])
        elif parameter and parameter.kind != "text":
            value = localised(value)
        facts.append((label_of(parameter) if parameter else name, value or "–"))
    return facts


def retold_lines(text: str, declared: Iterable[Iterable[Parameter]]) -> str:
    """A history does not say whose settings these were, but every one of them is spelt."""
    stored = from_lines(text)
    theirs = (each for each in map(list, declared) if {p.name for p in each} == stored.keys())
    return "\n".join(f"{label}: {value}" for label, value in facts_of(next(theirs, []), stored))


def retold_model_parameters(text: str) -> str:
    return retold_lines(text, (e.item.meter_parameters for e in uncertainty_models().values()))


def model_facts(name: str, stored: Mapping[str, str]) -> list[tuple[str, str]]:
    installed = uncertainty_models().get(name)
    title = translated(installed.item.label) if installed else name
    parameters = installed.item.meter_parameters if installed else []
    return [(_("Model"), title), *facts_of(parameters, stored)]


def items_in(text: str, are_numbers: bool = True) -> list[str]:
    """A typed or pasted list. A comma with no space after it is a decimal comma."""
    if not are_numbers:
        return [item.strip() for item in text.split(";") if item.strip()]
    if _GROUPED_DIGITS.fullmatch(text.strip()) and not _BETWEEN_ITEMS.search(text.strip()):
        raise BudgetError(
            gettext_noop(
                "Is this one number or several? Leave out spaces, or put ; between numbers."
            )
        )
    return _each_number_in(text)


def _each_number_in(text: str) -> list[str]:
    items = [item.strip() for item in _BETWEEN_ITEMS.split(text) if item.strip()]
    return items if len(items) > 1 or _GROUPED_DIGITS.fullmatch(text.strip()) else text.split()


class ParameterField(forms.CharField):
    """Checks what was typed, and hands it on as text."""

    def __init__(self, parameter: Parameter, in_table: bool = False) -> None:
        self.parameter = parameter
        default = spelt(parameter.default)
        widget: forms.Widget = forms.TextInput({"autocomplete": "off"})
        if parameter.choices:
            offered = [(key, translated(label)) for key, label in parameter.choices.items()]
            widget = forms.Select(choices=[("", "–")] * (in_table or not default) + offered)
        elif in_table:
            widget.attrs["placeholder"] = self.prepare_value(default)
        hints = [translated(parameter.help), _("Put ; between them.") if parameter.many else ""]
        super().__init__(
            label=label_of(parameter),
            help_text="" if in_table else " ".join(filter(None, hints)),
            initial="" if in_table else default,
            required=parameter.default is REQUIRED and not in_table,
            max_length=MAX_TYPED,
            widget=widget,
        )

    def prepare_value(self, value: Any) -> Any:
        is_figure = isinstance(value, str) and _holds_figures(self.parameter)
        return localised(value) if is_figure else value

    def clean(self, value: Any) -> Any:
        if not (text := super().clean(value)):
            return ""
        try:
            typed = items_in(text, self.parameter.kind != "text") if self.parameter.many else text
            self.parameter.clean(typed)
        except BudgetError as error:
            raise ValidationError(translated(error.message)) from error
        if _holds_figures(self.parameter):
            for item in _each_number_in(text):
                refuse_either_way(item)
        if self.parameter.kind == "text":
            return typed
        # What is stored must not depend on the language that the form was filled in.
        if isinstance(typed, list):
            return [item.replace(",", ".") for item in typed]
        return typed.replace(",", ".")


@dataclass(frozen=True)
class Grid:
    """A table parameter on the page. Its last row, if spare, is hidden and copied on demand."""

    most_rows: int
    label: str
    help: str
    headings: list[str]
    rows: list[tuple[list[forms.BoundField], bool]]


class ParametersForm(forms.Form):
    """A table's fields are named `TABLE-ROW-COLUMN`."""

    def __init__(self, parameters: Iterable[Parameter | Table], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.parameters = list(parameters)
        self.filled: dict[str, list[int]] = {}
        for parameter in self.parameters:
            if isinstance(parameter, Table):
                self._add_table(parameter)
            else:
                self.fields[parameter.name] = ParameterField(parameter)

    def get_initial_for_field(self, field: forms.Field, field_name: str) -> Any:
        # It may have been typed in another language, in which its comma could mean only one thing.
        value = super().get_initial_for_field(field, field_name)
        is_figure = isinstance(field, ParameterField) and _holds_figures(field.parameter)
        return _DOUBTFUL_COMMA.sub(".", value) if is_figure and isinstance(value, str) else value

    @property
    def plain_fields(self) -> list[forms.BoundField]:
        return [self[each.name] for each in self.parameters if isinstance(each, Parameter)]

    @property
    def grids(self) -> Iterator[Grid]:
        for table in (each for each in self.parameters if isinstance(each, Table)):
            shown = self._shown(table)
            rows = [
                ([self[f"{table.name}-{row}-{each.name}"] for each in table.columns], row >= shown)
                for row in self._rows_of(table)
            ]
            explained = (each for each in table.columns if each.help)
            helps = [f"{label_of(each)}. {translated(each.help)}" for each in explained]
            lists = _("In a list, put ; between the items.") * any(c.many for c in table.columns)
            text = " ".join(filter(None, [translated(table.help), *helps, lists]))
            headings = [label_of(each) for each in table.columns]
            yield Grid(table.most_rows, translated(table.label), text, headings, rows)

    def given(self) -> dict[str, Any]:
        """What was typed, in the shape of a budget file. Empty fields and rows are left out."""
        values = {}
        for each in self.parameters:
            if isinstance(each, Table):
                values[each.name] = [self._row(each, row) for row in self.filled[each.name]]
            else:
                values[each.name] = self.cleaned_data[each.name]
        meant = {p.name for p in self.parameters if isinstance(p, Parameter) and p.is_free_text}
        return {name: value for name, value in values.items() if value or name in meant}

    def refuse(self, message: str, *place: str | int) -> None:
        """Show a fault at the field that its place in the budget file came from."""
        name = str(place[0]) if place else ""
        if name in self.filled and len(place) > 1:
            table = next(each for each in self.parameters if each.name == name)
            assert isinstance(table, Table)
            cell = f"{name}-{self.filled[name][int(place[1])]}-"
            wanted = cell + "".join(map(str, place[2:3]))
            name = wanted if wanted in self.fields else cell + table.columns[0].name
        self.add_error(name if name in self.fields else None, message)

    def _add_table(self, table: Table) -> None:
        typed = self.data if self.is_bound else self.initial
        self.filled[table.name] = [
            row
            for row in range(table.most_rows)
            if any(typed.get(f"{table.name}-{row}-{c.name}", "").strip() for c in table.columns)
        ]
        for row in self._rows_of(table):
            for column in table.columns:
                field = ParameterField(column, in_table=True)
                place = {"table": translated(table.label), "row": row + 1, "column": field.label}
                field.widget.attrs["aria-label"] = _("%(table)s, row %(row)s: %(column)s") % place
                self.fields[f"{table.name}-{row}-{column.name}"] = field

    def _shown(self, table: Table) -> int:
        return max(table.usual_rows, max(self.filled[table.name], default=-1) + 1)

    def _rows_of(self, table: Table) -> range:
        return range(min(table.most_rows, self._shown(table) + 1))

    def _row(self, table: Table, row: int) -> dict[str, Any]:
        cells = {c.name: self.cleaned_data[f"{table.name}-{row}-{c.name}"] for c in table.columns}
        return {name: value for name, value in cells.items() if value}
