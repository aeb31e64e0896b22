"""A plan in words, as the page keeps it between requests."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from labqms.spreadsheets.fields import shown
from labqms.spreadsheets.plans import Outcome, Remark, Row
from labqms.spreadsheets.services import Importing

SAMPLES_SHOWN = 3
ROWS_NAMED = 10


def preview_of(importing: Importing) -> dict[str, Any]:
    plan, kind, layout = importing.plan, importing.kind, importing.plan.layout
    by_outcome = defaultdict(list)
    for row in plan.rows:
        by_outcome[row.outcome].append(row)
    new = by_outcome[Outcome.NEW] if kind.has_rows else []
    filled = {name for row in new for name in row.values}
    fields = [field for field in kind.fields if field.name in filled]
    known: dict[tuple[str, str], str] = {}

    def in_words(field: Any, value: object) -> str:
        if (key := (field.name, str(value))) not in known:
            known[key] = "" if value is None else field.show(value)
        return known[key]

    return {
        "is_sound": plan.is_sound,
        "has_effect": plan.has_effect,
        "fingerprint": plan.fingerprint,
        "counts": plan.counts,
        "sheets": [sheet.name for sheet in importing.sheets if sheet.name],
        "sheet": layout.sheet.name if layout else "",
        "encoding": layout.sheet.encoding if layout else "",
        "heading_row": layout.heading_row if layout else None,
        "columns": [
            {
                "key": column.key,
                "heading": column.heading,
                "samples": [shown(cell)[:40] for cell in column.samples[:SAMPLES_SHOWN]],
                "field": column.field.name if column.field else "",
            }
            for column in (layout.columns if layout else ())
            if kind.has_rows or column.field or column.samples
        ],
        "questions": {option: each.in_words("") for option, each in plan.questions.items()},
        "queries": {
            key: {"text": query.remark.in_words(""), "choices": query.choices}
            for key, query in plan.queries.items()
        },
        "notes": notes_in_words(plan.notes),
        "headings": [field.title for field in fields],
        "faulty": [list(fault) for fault in plan.faults],
        "new": [[row.number, [in_words(f, row.values.get(f.name)) for f in fields]] for row in new]
        or [_differences(row) for row in by_outcome[Outcome.NEW]],
        "changed": [_differences(row) for row in by_outcome[Outcome.CHANGED]],
        "unchanged": [_differences(row) for row in by_outcome[Outcome.UNCHANGED]],
    }


def _differences(row: Row) -> list[Any]:
    return [row.number, str(row.record), row.differences]


def notes_in_words(notes: Sequence[Remark]) -> list[str]:
    """The same note on many rows is said once."""
    alike = defaultdict(list)
    for note in notes:
        alike[note.text, note.column].append(note)
    said = []
    for first, *others in alike.values():
        rows = ", ".join(str(note.row) for note in others[:ROWS_NAMED]) + "…" * (
            len(others) > ROWS_NAMED
        )
        likewise = _("The same in these rows (%(count)s): %(rows)s") % {
            "count": len(others),
            "rows": rows,
        }
        said.append(f"{first.in_words('')} {likewise}" if others else first.in_words(""))
    return said
