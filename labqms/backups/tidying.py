"""Removes what killed processes and abandoned uploads have left, and never a record's file."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from labqms.audit.changes import exclusive
from labqms.backups import files, proving
from labqms.spreadsheets.models import Upload
from labqms.spreadsheets.uploads import KEPT_FOR

# Nothing that is still being written has been left alone for so long.
STALLED_AFTER = timedelta(days=1)
PARTIAL = f"{'[0-9a-f]' * 8}.partial"


def tidy() -> None:
    folders = (settings.BACKUPS, *(settings.HOME / name for name in ("files", "packs", "exports")))
    for folder in folders:
        remove_older(Path(folder).rglob(f"*.{PARTIAL}"), STALLED_AFTER)
    Upload.objects.filter(received_at__lt=timezone.now() - KEPT_FOR).delete()
    is_needed = any(_is_older(path, KEPT_FOR) for path in files.unnamed_files().values())
    # Records that are damaged may have lost the name of a file that is evidence.
    if is_needed and not proving.faults_of_the_data():
        with exclusive():
            remove_older(files.unnamed_files().values(), KEPT_FOR)


def remove_older(paths: Iterable[Path], age: timedelta) -> None:
    remove(path for path in paths if _is_older(path, age))


def remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):  # it does less harm than a night without a backup
            path.unlink()


def _is_older(path: Path, age: timedelta) -> bool:
    try:
        return path.stat().st_mtime < (timezone.now() - age).timestamp()
    except FileNotFoundError:
        return False
