from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from labqms.figures import refuse_either_way
from labqms.languages.messages import translated
from labqms.metrology import Budget, BudgetError
from labqms.metrology.formulas import MAX_LENGTH
from labqms.metrology.inputs import HALF_WIDTHS
from labqms.metrology.montecarlo import MAX_SEED
from labqms.pages.parameters import FiguresAsText, ParametersForm, items_in
from labqms.procedure.budgets import MAX_INPUTS, define
from labqms.sdk import Parameter, Table, UncertaintyModel, gettext_noop
from labqms.sdk.parameters import to_float


def _text(name: str, label: str, default: Any = "", **options: Any) -> Parameter:
    return Parameter(name, label, default=default, kind="text", **options)


def _figures(name: str, label: str) -> Parameter:
    """The budget's own reader checks these, since its numbers may be of any size."""
    return FiguresAsText(name, label, default="", kind="text")


GIVEN_AS = {
    "u": gettext_noop("standard u"),
    "expanded": gettext_noop("expanded U, with k"),
    "rectangular": gettext_noop("± limit, rectangular"),
    "triangular": gettext_noop("± limit, triangular"),
    "arcsine": gettext_noop("± limit, arcsine"),
    "readings": gettext_noop("readings"),
}
INPUTS = Table(
    "inputs",
    gettext_noop("Inputs"),
    (
        _text("name", gettext_noop("Name")),
        _figures("value", gettext_noop("Value, or readings")),
        _text("given_as", gettext_noop("Uncertainty given as"), choices=GIVEN_AS),
        _figures("size", gettext_noop("Its size")),
        _figures("k", "k"),
        _figures("dof", gettext_noop("Degrees of freedom")),
        _text("unit", gettext_noop("Unit")),
    ),
    help=gettext_noop("Put ; between readings. Degrees of freedom are infinite if left empty."),
    usual_rows=4,
    most_rows=MAX_INPUTS,
)
CORRELATIONS = Table(
    "correlations",
    gettext_noop("Correlations"),
    (
        _text("first", gettext_noop("Input")),
        _text("second", gettext_noop("Other input")),
        _figures("r", gettext_noop("Coefficient r")),
    ),
)
# The column that each key of an input comes from, where it has another name.
COLUMNS = {
    **dict.fromkeys(("u", "expanded", "half_width"), "size"),
    "readings": "value",
    "distribution": "given_as",
}


class BudgetForm(ParametersForm):
    def definition(self) -> dict[str, Any]:
        raise NotImplementedError

    def show(self, error: BudgetError) -> None:
        raise NotImplementedError

    def typed(self) -> dict[str, str]:
        return {name: self.data[name] for name in self.fields if self.data.get(name)}


class ModelForm(BudgetForm):
    def __init__(self, model: UncertaintyModel, **kwargs: Any) -> None:
        super().__init__(model.parameters, **kwargs)
        self.model = model

    def definition(self) -> dict[str, Any]:
        definition: dict[str, Any] = {"model": self.model.name, "parameters": self.given()}
        # The result that was being looked at may be one that these figures no longer give.
        output = self.data.get("output")
        if output in define(definition).measurands:
            definition["output"] = output
        return definition

    def show(self, error: BudgetError) -> None:
        self.refuse(translated(error.message), *error.place[1:])


class FormulaForm(BudgetForm):
    formula = forms.CharField(
        label=_("Formula"),
        max_length=MAX_LENGTH,
        widget=forms.Textarea({"rows": 2, "class": "font-monospace", "spellcheck": "false"}),
        help_text=_(
            "Such as U0 + S*lg(a). It may use + - * / and ** for a power, pi, "
            "sqrt, exp, sin, cos, tan and abs. The logarithms are lg or log10, to the base 10, "
            "and ln or log, to the base e."
        ),
    )

    def __init__(self, **kwargs: Any) -> None:
        coverage = Parameter("coverage", gettext_noop("Coverage probability"), default=0.95)
        unit = _text("unit", gettext_noop("Unit of the result"))
        super().__init__((unit, coverage, INPUTS, CORRELATIONS), **kwargs)

    @property
    def plain_fields(self) -> list[forms.BoundField]:
        return [self["formula"], *super().plain_fields]

    def definition(self) -> dict[str, Any]:
        given = self.given()
        pairs = given.pop("correlations", [])
        return {
            "formula": self.cleaned_data["formula"],
            **given,
            "inputs": [_input(index, row) for index, row in enumerate(given.get("inputs", []))],
            "correlations": [[row.get(c.name, "") for c in CORRELATIONS.columns] for row in pairs],
        }

    def show(self, error: BudgetError) -> None:
        place = [COLUMNS.get(key, key) if isinstance(key, str) else key for key in error.place]
        self.refuse(translated(error.message), *place)


def _input(index: int, row: dict[str, str]) -> dict[str, Any]:
    given: dict[str, Any] = dict(row)
    way, size = given.pop("given_as", ""), given.pop("size", "")
    if not way:
        raise BudgetError(gettext_noop("Choose how it is given."), "inputs", index, "given_as")
    if way == "readings":
        if size:
            template = gettext_noop("The readings give the uncertainty, so leave this empty.")
            raise BudgetError(template, "inputs", index, "size")
        try:
            given["readings"] = items_in(given.pop("value", ""))
        except BudgetError as error:
            raise error.within("inputs", index, "value") from None
    elif way in HALF_WIDTHS:
        given |= {"distribution": way, "half_width": size}
    else:
        given[way] = size
    return given


class RunForm(forms.Form):
    trials = forms.TypedChoiceField(
        label=_("Trials"),
        choices=[
            *((10**n, f"{10**n:,}".replace(",", "\u202f")) for n in (5, 6, 7)),
            ("", _("Until the results are stable")),
        ],
        coerce=int,
        empty_value=None,
        initial=10**6,
        required=False,
    )
    seed = forms.IntegerField(
        label=_("Seed, to repeat a run"),
        min_value=0,
        max_value=MAX_SEED,
        required=False,
        widget=forms.TextInput({"inputmode": "numeric", "autocomplete": "off"}),
    )


class NumberField(forms.CharField):
    def to_python(self, value: Any) -> Any:
        refuse_either_way(value or "")
        try:
            return to_float(value) if value else None
        except BudgetError as error:
            raise forms.ValidationError(translated(error.message)) from error


class RangeForm(forms.Form):
    input = forms.TypedChoiceField(label=_("Vary"), coerce=int)
    low = NumberField(label=_("From"))
    high = NumberField(label=_("To"))
    logarithmic = forms.BooleanField(label=_("Logarithmic"), required=False)

    def __init__(self, budget: Budget, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        field: Any = self.fields["input"]
        field.choices = [
            (index, translated(each.label) or each.name) for index, each in enumerate(budget.inputs)
        ]

    def clean(self) -> None:
        if self.errors:
            return
        low, high = self.cleaned_data["low"], self.cleaned_data["high"]
        if not 0 < abs(high - low) < 1e300:
            self.add_error("high", _("The range needs two different ends."))
        elif self.cleaned_data["logarithmic"] and min(low, high) <= 0:
            self.add_error("low", _("A logarithmic range lies above 0."))
