"""What a row says of a standard's certificate, and which certificate that is."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labqms.lab.services import refuse_future
from labqms.languages.notation import stored_symbol, symbol
from labqms.procedure.validity import months_after
from labqms.spelling import reads_the_same
from labqms.spreadsheets.fields import Quantity, identifies, shown
from labqms.spreadsheets.importers import news
from labqms.spreadsheets.importers.standard_fields import SOLUTION_WORDS, has_a_word
from labqms.spreadsheets.plans import Plan, Row
from labqms.standards.kinds import UNITS, Kind
from labqms.standards.models import Certificate, Standard
from labqms.standards.models.standard import newest
from labqms.workbooks import units

# The certificate's fields that the register names otherwise.
NAMES = {"number": "certificate", "issued_on": "calibrated"}
LONGEST_UNIT = Certificate._meta.get_field("unit").max_length or 0
PLAIN = ("number", "issued_on", "valid_until", "issuer", "traceability", "k", "correction_mv")
# Of a dilute solution in water, a litre of which weighs a kilogram.
PARTS = {"ppm": "mg/L", "ppb": "µg/L"}


def given_by(plan: Plan, row: Row, standard: Standard, today: date) -> dict[str, Any]:
    """What the row says of a certificate, under the certificate's own field names."""
    values = row.values
    if end := news.end_by_interval(
        plan, row, values.get("calibrated"), "valid_until" not in values
    ):
        values["valid_until"] = end
    if end := values.pop("opened_until", None):
        values["valid_until"] = min(end, values.get("valid_until", end))
    if standard.kind != Kind.REFERENCE_ELECTRODE and values.pop("correction_mv", None) is not None:
        plan.note(row, "correction_mv", _("Not used: this kind has no such figure."))
    _take_apart(values)
    if standard.kind == Kind.CRM and (standard.ion or has_a_word(standard.name, SOLUTION_WORDS)):
        _read_parts_as_per_litre(plan, row)
    given = {
        name: values[NAMES.get(name, name)] for name in PLAIN if NAMES.get(name, name) in values
    }
    refuse_future(given.get("issued_on"), "issued_on", today)
    return given | _statement(values, standard.kind)


def unit_of(row: Row) -> str:
    """Of its certified value, before that is taken apart."""
    unit = stored_symbol(row.values.get("unit", ""))
    return units.unit_named(unit) or (
        row.values["value"].value.unit if "value" in row.values else ""
    )


def _take_apart(values: dict[str, Any]) -> None:
    """Spread a cell such as 1002 ± 5 mg/L over its fields."""
    if "value" not in values:
        return
    values["value"], *others = values["value"]
    for name, part in zip(("expanded", "k"), others, strict=True):
        if part is not None and values.setdefault(name, part) != part:
            raise ValidationError({"value": _("Another column of this row says otherwise.")})


def _read_parts_as_per_litre(plan: Plan, row: Row) -> None:
    values, met = row.values, set()
    if (unit := units.unit_named(values.get("unit", ""))) in PARTS:
        values["unit"] = PARTS[unit]
        met.add(unit)
    for name in values.keys() & {"value", "expanded"}:
        if (unit := values[name].unit) in PARTS:
            values[name] = Quantity(values[name].number, PARTS[unit])
            met.add(unit)
    for unit in sorted(met):
        message = _("For a solution, %(parts)s is read as %(unit)s.")
        plan.note(row, "value", message % {"parts": unit, "unit": symbol(PARTS[unit])})


def _statement(values: dict[str, Any], kind: str) -> dict[str, Any]:
    """The certified value and its U, whose units may stand in their cells, headings or a column."""
    value: Quantity | None = values.get("value")
    expanded: Quantity | None = values.get("expanded")
    unit = stored_symbol(values.get("unit", ""))
    unit = (kind in UNITS and units.unit_named(unit)) or unit or (value.unit if value else "")
    statement: dict[str, Any] = {}
    if expanded:
        is_relative = values.get("is_relative", expanded.unit == "%" != unit)
        unit = unit or ("" if is_relative else expanded.unit)
        number = _in(expanded, "%" if is_relative else unit, "expanded")
        statement |= {"expanded": number, "is_relative": is_relative}
    if value:
        statement["value"] = _in(value, unit, "value")
    if len(unit) > LONGEST_UNIT:
        raise ValidationError({"value": _("Give one number, and its unit.")})
    if unit not in UNITS.get(kind, ()):
        # Such as ohms for a resistor, whose certificates are kept in kΩ or MΩ.
        for wanted in [each for each in UNITS.get(kind, ()) if units.are_alike(unit, each)][-1:]:
            for name in _in_its_unit(statement):
                statement[name] = units.converted(statement[name], unit, wanted)
            unit = wanted
    return statement | ({"unit": unit} if unit else {})


def _in_its_unit(figures: Mapping[str, Any]) -> set[str]:
    names = ("value",) if figures.get("is_relative") else ("value", "expanded")
    return {name for name in names if figures.get(name) is not None}


def protect_unit(certificate: Certificate, given: Mapping[str, Any]) -> None:
    """A figure in another unit must not relabel the one that the row leaves as it is."""
    named = _in_its_unit(given)
    kept = _in_its_unit(vars(certificate)) - given.keys()
    if named and kept and certificate.unit not in ("", given.get("unit", certificate.unit)):
        message = _("Its certificate is in %(unit)s. Use that unit, or give both the value and U.")
        raise ValidationError(dict.fromkeys(named, message % {"unit": symbol(certificate.unit)}))


def _in(quantity: Quantity, unit: str, name: str) -> Any:
    try:
        return units.converted(*quantity, units.unit_named(unit) or unit)
    except ValidationError as error:
        raise ValidationError({name: error.messages}) from error


def number_in(given: Mapping[str, Any]) -> str:
    number = given.get("number", "")
    return number if identifies(number) else ""


def same_certificate(
    known: Sequence[Certificate], given: dict[str, Any], today: date
) -> Certificate | None:
    """Its number tells a certificate, and then other dates are a correction.

    With no number its day tells it, or else the end of its validity.
    """
    number = number_in(given)
    if not (number or given.keys() & {"issued_on", "valid_until"}):
        return newest(known, today)
    numbered = [each for each in known if number and reads_the_same(each.number, number)]
    unnumbered = [each for each in known if not (number and number_in(vars(each)))]
    for certificate in sorted(numbered + unnumbered, key=lambda each: each.is_withdrawn):
        name = "issued_on" if "issued_on" in given and certificate.issued_on else "valid_until"
        if name in given and getattr(certificate, name) == given[name]:
            return certificate
    # One that was withdrawn here does not come back under its number alone.
    is_dated = given.keys() & {"issued_on", "valid_until"}
    return newest(numbered, date.max) or (numbered[0] if numbered and not is_dated else None)


def corrections(plan: Plan, row: Row, known: Certificate, given: dict[str, Any]) -> dict[str, Any]:
    """What a row changes in a known certificate."""
    given = dict(given)
    if number_in(vars(known)) and not number_in(given):
        given.pop("number", None)  # “on file” does not replace a number
    was, day, end = known.issued_on, given.get("issued_on"), known.valid_until
    if not (was and day and end) or day == was or "valid_until" in given:
        return given
    # The expiry may have been counted from the day that was wrong.
    months = 12 * (end.year - was.year) + end.month - was.month
    moved = months_after(day, months) if months_after(was, months) == end else day + (end - was)
    text = _("The day is corrected, and the row gives no expiry. Until when is it valid?")
    choices = {"kept": shown(end), "moved": shown(moved)}
    if day > was:
        plan.note(row, "calibrated", news.END_KEPT % {"day": shown(end)})
    elif plan.answer_for(row, "calibrated", f"expiry:{row.number}", text, choices) == "moved":
        given["valid_until"] = moved
    return given


def is_followed(certificate: Certificate, others: Sequence[Certificate]) -> bool:
    """Whether a later one is known."""
    for other in others:
        name = "issued_on" if certificate.issued_on and other.issued_on else "valid_until"
        own, its = getattr(certificate, name), getattr(other, name)
        if own and its and own < its and not other.is_withdrawn:
            return True
    return False
