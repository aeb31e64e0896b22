"""The figures that a row gives for its kind of standard. One column may serve several kinds."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labqms.spreadsheets.fields import Quantity, Unread
from labqms.spreadsheets.importers import standard_fields as columns
from labqms.spreadsheets.plans import Plan, Row
from labqms.standards.kinds import FIGURES
from labqms.workbooks import units


def figures_of(plan: Plan, row: Row, kind: str) -> dict[str, Any]:
    assert plan.layout
    values, own = row.values, FIGURES.get(kind, ())
    for name in [each.name for each in columns.FIGURES if each.name in values]:
        column = plan.layout.column_of(name)
        if name not in own:
            del values[name]
            plan.note(row, name, _("Not used: this kind has no such figure."))
        elif column and isinstance(values[name], Unread):
            message = values.pop(name).message
            if column.is_guessed:
                plan.note(row, name, _("Not used: %(why)s") % {"why": message})
            else:
                plan.fault(row, name, message)
    for limits, column in values.pop("tolerance", ()):
        if isinstance(limits, Unread):
            plan.note(row, column, _("Not used: %(why)s") % {"why": limits.message})
            continue
        for limit in limits:
            try:
                if not _place(limit, values, own):
                    message = _("Not used: this kind has no error limit in this unit.")
                    plan.note(row, column, message)
            except ValidationError as error:
                plan.fault(row, column, " ".join(error.messages))
    return {name: values[name] for name in own if name in values}


def _place(limit: Quantity, values: dict[str, Any], own: tuple[str, ...]) -> bool:
    for field in columns.LIMITS:
        if field.name in own and units.are_alike(limit.unit, field.unit):
            field.check(figure := units.converted(*limit, field.unit))
            if values.setdefault(field.name, figure) != figure:
                raise ValidationError(_("Another column of this row says otherwise."))
            return True
    return False
