"""Records that a reader would take for one, such as “Vodokanal” and “vodokanal”."""

from collections.abc import Sequence
from typing import TypeVar

from labqms.audit.models import AuditedModel
from labqms.spelling import as_it_looks, tidy

Record = TypeVar("Record", bound=AuditedModel)


def twins_of(
    record: Record, names: Sequence[str], within: Sequence[str] = (), unless: Sequence[str] = ()
) -> list[Record]:
    """The records whose twin it would become by being saved. Call it from `clean`.

    Twins read the same in the fields `names`, and are equal in those `within`. A field of `unless`
    tells them apart if both have it, and differ. Twins that are on record stay editable.
    """
    stored = type(record)._base_manager.filter(pk=record.pk).first() if record.pk else None
    for name in (*names, *unless) if stored else ():
        # A form drops invisible characters. That is no edit, and could make two twins equal.
        if tidy(getattr(stored, name)) == getattr(record, name):
            setattr(record, name, getattr(stored, name))
    found = _alike(record, names, within, unless)
    if found and stored:
        found -= _alike(stored, names, within, unless)
    return list(type(record)._base_manager.filter(pk__in=found).order_by("pk"))


def _alike(
    record: AuditedModel, names: Sequence[str], within: Sequence[str], unless: Sequence[str]
) -> set[int]:
    same = {name: record.serializable_value(name) for name in within}
    others = type(record)._base_manager.filter(**same).exclude(pk=record.pk).order_by()
    own = {name: as_it_looks(getattr(record, name)) for name in (*names, *unless)}

    def agrees(name: str, text: str) -> bool:
        return as_it_looks(text) == own[name] or (name in unless and not (text and own[name]))

    return {pk for pk, *texts in others.values_list("pk", *own) if all(map(agrees, own, texts))}
