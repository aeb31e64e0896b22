"""Which of the stored files the records name. The rest were uploaded, and then abandoned."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db.models import FileField

from labqms.backups import schema

CHUNK = 1000
_STORED_NAME = re.compile(r"[0-9a-f]{2}/[0-9a-f]{64}(?:\.\w+)?")


def stored_files() -> dict[str, Path]:
    """By their names. Whatever else someone has put into the folder is not ours to judge."""
    root = Path(settings.MEDIA_ROOT)
    found = {path.relative_to(root).as_posix(): path for path in root.glob("*/*")}
    return {name: path for name, path in found.items() if _STORED_NAME.fullmatch(name)}


def named_by_rows(models: Iterable[Any]) -> Iterator[str]:
    for model in models:
        for field in _file_fields(model):
            names = model._base_manager.values_list(field, flat=True)
            yield from filter(None, names.iterator(CHUNK))


def named_files() -> set[str]:
    """By any row, or by the trail: a file that was replaced is still part of the record."""
    models = {each._meta.label_lower: each for each in schema.models_after(schema.applied())}
    named = set(named_by_rows(models.values()))
    with_files = [label for label, model in models.items() if _file_fields(model)]
    entries = models["audit.entry"].objects.filter(model__in=with_files)
    for before, after in entries.values_list("before", "after").iterator(CHUNK):
        named.update(_STORED_NAME.findall(f"{before} {after}"))
    return named


def unnamed_files() -> dict[str, Path]:
    stored = stored_files()
    return {name: stored[name] for name in stored.keys() - named_files()}


def _file_fields(model: Any) -> list[str]:
    return [field.name for field in model._meta.concrete_fields if isinstance(field, FileField)]
