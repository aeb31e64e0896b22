"""A budget as a file or the budget page defines it: a plugin's model, or a formula."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from labqms.metrology import Budget, BudgetError, Input, Message, evaluate_formula
from labqms.metrology.correlations import Correlation
from labqms.metrology.export import budget_json, message_json, simulation_json
from labqms.metrology.formulas import NAME, RESERVED, warnings_about
from labqms.metrology.inputs import NORMAL
from labqms.metrology.messages import gettext_noop as _
from labqms.metrology.montecarlo import Simulation
from labqms.metrology.quantities import steps_to
from labqms.sdk import Measurand, Parameter
from labqms.sdk.parameters import MAX_ITEMS, refuse_unknown, to_float
from labqms.sdk.registry import uncertainty_model

MAX_INPUTS = 100
MAX_CORRELATIONS = 500

_TEXT = Parameter("text", "", default="", kind="text")
_NOTES = ("title", "description")
_ONE_WAY = _("Give one of: u; U with k; a distribution with its half-width; readings.")
# Each way of giving an input: the key that marks it, and the others that may go with it.
_WAYS = {
    "u": ("value", "dof", "distribution"),
    "expanded": ("value", "k", "dof", "distribution"),
    "half_width": ("value", "distribution", "dof"),
    "readings": (),
}
_ALWAYS = ("name", "unit", "description")


@dataclass(frozen=True)
class Definition:
    measurands: Mapping[str, Measurand]
    output: str
    order: tuple[str, ...] = ()
    """The inputs' names, as they were listed."""

    @property
    def measurand(self) -> Measurand:
        return self.measurands[self.output]

    @cached_property
    def budget(self) -> Budget:
        return self.measurand.budget()

    def as_json(self, simulation: Simulation | None = None) -> dict[str, Any]:
        measurand = self.measurand
        result = budget_json(self.budget, measurand.label, measurand.unit)
        if self.order:
            result["contributions"].sort(key=lambda each: self.order.index(each["name"]))
        warnings = [*measurand.warnings, *self.budget.warnings]
        if simulation:
            result["monte_carlo"] = simulation_json(simulation)
            warnings += simulation.warnings
        return result | {
            "output": self.output,
            "outputs": list(self.measurands),
            "warnings": [message_json(warning) for warning in warnings],
        }


def define(data: object) -> Definition:
    given = _object(data)
    if ("model" in given) == ("formula" in given):
        raise BudgetError(_("It needs either a model with parameters, or a formula with inputs."))
    return _by_model(given) if "model" in given else _by_formula(given)


@contextmanager
def _at(*place: str | int) -> Iterator[None]:
    try:
        yield
    except BudgetError as error:
        raise error.within(*place) from None


def _object(data: object) -> dict[str, Any]:
    if not isinstance(data, Mapping):
        raise BudgetError(_("It must be an object, in { }."))
    return {key: value for key, value in data.items() if value is not None}


def _list(given: dict[str, Any], key: str, most: int) -> list[Any]:
    items = given.get(key, [])
    if not isinstance(items, list):
        raise BudgetError(_("It must be a list, in [ ]."), key)
    if len(items) > most:
        raise BudgetError(_("It may hold at most %(most)s."), key, most=most)
    return items


def _text(given: dict[str, Any], key: str) -> str:
    with _at(key):
        return str(_TEXT.clean(given.get(key)))


def _number(given: dict[str, Any], key: str, default: float | None = None) -> float:
    with _at(key):
        if given.get(key, "") != "":
            return to_float(given[key])
        if default is None:
            raise BudgetError(_("This is required."))
        return default


def _by_model(given: dict[str, Any]) -> Definition:
    refuse_unknown(given, ("model", "parameters", "output", "coverage", *_NOTES))
    name = _text(given, "model").lower()
    with _at("model"):
        model = uncertainty_model(name)
    with _at("parameters"):
        measurands = dict(model.measurands(given.get("parameters", {})))
    output = _text(given, "output") or next(iter(measurands))
    with _at("output"):
        refuse_unknown([output], measurands)
    if "coverage" in given:
        coverage = _number(given, "coverage")
        measurands[output] = replace(measurands[output], coverage=coverage, k=None)
    return Definition(measurands, output)


def _by_formula(given: dict[str, Any]) -> Definition:
    refuse_unknown(given, ("formula", "inputs", "correlations", "unit", "coverage", *_NOTES))
    inputs: dict[str, Input] = {}
    for index, data in enumerate(_list(given, "inputs", MAX_INPUTS)):
        with _at("inputs", index):
            each = _input(_object(data))
            if inputs.setdefault(each.name, each) is not each:
                raise BudgetError(_("This name is given twice."), "name")
    if not isinstance(given["formula"], str):
        raise BudgetError(_("It must be text, in quotation marks."), "formula")
    result = evaluate_formula(given["formula"], inputs)
    used = set(steps_to(result))
    unused = [each for each in inputs.values() if each not in used]
    for each in unused:
        result += 0 * each  # so that the budget lists it
    warnings = list(warnings_about(given["formula"]))
    if names := ", ".join(each.name for each in unused):
        warnings.append(Message(_("The formula does not use %(names)s."), {"names": names}))
    measurand = Measurand(
        result,
        _("Result"),
        _text(given, "unit"),
        coverage=_number(given, "coverage", 0.95),
        correlations=tuple(_correlations(given, inputs)),
        warnings=tuple(warnings),
    )
    return Definition({"result": measurand}, "result", tuple(inputs))


def _input(given: dict[str, Any]) -> Input:
    refuse_unknown(given, dict.fromkeys((*_ALWAYS, *_WAYS, *_WAYS["expanded"])))
    name = _text(given, "name")
    if not NAME.fullmatch(name):
        template = _("A name is up to 40 letters, digits or _, and does not start with a digit.")
        raise BudgetError(template, "name")
    if name in RESERVED:
        raise BudgetError(_("Formulas use “%(name)s” for something else."), "name", name=name)
    ways = [way for way in _WAYS if way in given]
    if len(ways) != 1:
        raise BudgetError(_ONE_WAY, *ways[1:2])
    [way] = ways
    if stray := [key for key in given if key not in (way, *_WAYS[way], *_ALWAYS)]:
        raise BudgetError(_("This does not go with the rest of this input."), stray[0])
    about: dict[str, Any] = {"unit": _text(given, "unit")}
    if description := _text(given, "description"):
        about["label"] = Message("%(name)s: %(text)s", {"name": name, "text": description})
    if way == "readings":
        readings = _list(given, "readings", MAX_ITEMS)
        with _at("readings"):
            numbers = [to_float(reading) for reading in readings]
        return Input.from_readings(name, numbers, **about)
    value, size = _number(given, "value"), _number(given, way)
    if size < 0:
        raise BudgetError(_("It must be a finite number, and not negative."), way)
    about["dof"] = _number(given, "dof", float("inf"))
    distribution = _text(given, "distribution").lower()
    if way == "half_width":
        return Input.within(name, value, size, distribution, **about)
    if way == "expanded":
        if (k := _number(given, "k")) <= 0:
            raise BudgetError(_("It must be above %(limit)s."), "k", limit=0)
        size /= k
    return Input(name, value, size, distribution=distribution or NORMAL, **about)


def _correlations(given: dict[str, Any], inputs: dict[str, Input]) -> Iterator[Correlation]:
    for index, entry in enumerate(_list(given, "correlations", MAX_CORRELATIONS)):
        with _at("correlations", index):
            if not isinstance(entry, list) or len(entry) != 3:
                raise BudgetError(_("It needs two names and a coefficient."))
            first, second = (str(name).strip() for name in entry[:2])
            for name in (first, second):
                if name not in inputs:
                    raise BudgetError(_("There is no input called “%(name)s”."), name=name[:40])
            correlation = inputs[first], inputs[second], to_float(entry[2])
        yield correlation
