"""Records as the trail says that they were, for a PDF that is made after they have changed."""

import json
from typing import TypeVar

from labqms.audit.models import AuditedModel, Entry

R = TypeVar("R", bound=AuditedModel)


def as_it_was(record: R, seq: int) -> R:
    """A copy, for reading, as it stood after that entry. What was not set yet has its default."""
    values: dict[str, object] = {}
    entries = Entry.objects.of(record).filter(seq__lte=seq).order_by("seq")
    for after in entries.values_list("after", flat=True):
        values |= json.loads(after)
    then = {
        field.attname: field.to_python(values[name])
        for name, field in record.audited_fields().items()
        if name in values
    }
    return type(record)(pk=record.pk, **then)
