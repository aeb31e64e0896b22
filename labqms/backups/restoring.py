"""Fills an empty installation from a backup of this release or an earlier one."""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import Any
from zipfile import ZipFile

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, connection, models, transaction
from django.db.migrations.loader import MigrationLoader
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from labqms.audit import checking
from labqms.audit.changes import change, operating_system_account
from labqms.audit.storage import ContentStorage
from labqms.backups import schema
from labqms.backups.files import CHUNK, unnamed_files
from labqms.backups.writing import ABOUT, FOLDERS, FORMAT, KEY, UNZIPPABLE
from labqms.figures import FigureField
from labqms.signing.models import Restore

DAMAGE = (
    *UNZIPPABLE,
    *(LookupError, TypeError, ValueError, ArithmeticError, DataError, IntegrityError),
)


def unfinished() -> Path:
    """While this exists, the data is half a restore, and only another restore may touch it."""
    return Path(settings.HOME) / "restore.unfinished"


def restore(path: Path, keep_faulty: bool = False) -> checking.Report:
    """If the audit check finds faults, the installation is left empty unless `keep_faulty`."""
    if not unfinished().exists() and schema.has_a_trail():
        raise ValidationError(_("This installation is in use. A restore needs an empty one."))
    with _reading(path), ZipFile(path) as zipped:
        about = json.loads(zipped.read(ABOUT))
        migrations = [(app, name) for app, name in about["migrations"]]
        schema.refuse_newer(migrations, MigrationLoader(None))
        if about["format"] != FORMAT:
            raise ValidationError(_("This backup is from a newer version of labqms."))
        seq, digest = about["checkpoint"].split(":")
        key = zipped.read(KEY)
        record = Restore(
            file_name=path.name.encode(errors="replace").decode(),
            backed_up_at=datetime.fromisoformat(about["made_at"]),
            checkpoint=about["checkpoint"],
        )
        with _starting_afresh():
            schema.migrate_to(migrations)
            forged = _load_tables(zipped, about["tables"], schema.models_after(migrations))
            _unpack_files(zipped)
            schema.migrate()
            report = checking.check((int(seq), digest))
            report.faults += forged
            if report.faults and not keep_faulty:
                schema.drop_tables()
            else:
                Path(settings.HOME, KEY).write_bytes(key)
                report.warnings += _set_aside(zipped, report)
                record.faults = len(report.faults)
                with change(operating_system_account()):
                    record.save(action=gettext_noop("restored"))
    return report


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except DAMAGE as error:
        said = _("%(file)s is damaged, or is not a backup (%(cause)s). Nothing was restored.")
        raise ValidationError(said % {"file": path, "cause": error}) from error


@contextmanager
def _starting_afresh() -> Iterator[None]:
    unfinished().touch()
    schema.drop_tables()
    try:
        yield
    except Exception:
        schema.drop_tables()
        unfinished().unlink()
        raise
    unfinished().unlink()


def _load_tables(zipped: ZipFile, tables: dict[str, Any], every: list[Any]) -> list[str]:
    """Returns a fault for each entry that is left out, because the trail has no place for it."""
    forged = []
    with transaction.atomic():  # foreign keys are checked at its end
        for model in every:
            name, left_out = model._meta.label_lower, []
            with zipped.open(f"tables/{name}.jsonl") as member:
                rows = _rows(model, tables[name]["columns"], member)
                while chunk := list(islice(rows, CHUNK)):
                    left_out += [row.pk for row in chunk if _is_forged(row)]
                    model._base_manager.bulk_create(row for row in chunk if not _is_forged(row))
            forged += left_out
            if model._base_manager.count() + len(left_out) != tables[name]["rows"]:
                raise ValueError(name)
        with connection.cursor() as cursor:
            for statement in connection.ops.sequence_reset_sql(no_style(), every):
                cursor.execute(statement)
            if connection.vendor == "postgresql":
                cursor.execute("ANALYZE")  # or the audit check is planned as if for empty tables
    said = _("Trail entry %(seq)s has no whole number, so labqms did not write it.")
    return [said % {"seq": seq} for seq in forged]


def _is_forged(row: Any) -> bool:
    """SQLite lets someone squeeze in an entry such as 7000.5."""
    return row._meta.label == "audit.Entry" and not (isinstance(row.pk, int) and row.pk >= 0)


def _rows(model: Any, columns: list[str], lines: Any) -> Iterator[Any]:
    fields = {field.attname: field for field in model._meta.concrete_fields}
    spelt = [name for name in columns if isinstance(fields[name], models.DateField | FigureField)]
    for line in lines:
        values = dict(zip(columns, json.loads(line), strict=True))
        yield model(**values | {name: fields[name].to_python(values[name]) for name in spelt})


def _unpack_files(zipped: ZipFile) -> None:
    home = Path(settings.HOME).resolve()
    for member in zipped.infolist():
        folder = PurePosixPath(member.filename).parts[0]
        if folder in FOLDERS and not member.is_dir():
            target = (home / member.filename).resolve()
            if not target.is_relative_to((home / folder).resolve()):
                raise ValueError(member.filename)
            # The backup's copy may be the damaged one.
            if folder == "files" and ContentStorage().is_intact(member.filename.partition("/")[2]):
                continue
            target.parent.mkdir(parents=True, exist_ok=True)
            with zipped.open(member) as source, target.open("wb") as file:
                shutil.copyfileobj(source, file)


def _set_aside(zipped: ZipFile, report: checking.Report) -> Iterator[str]:
    """Documents issued after the backup may still lie here, and must not pass for abandoned."""
    folder = Path(settings.HOME, "set-aside")
    harmless = set() if report.faults else set(zipped.namelist())
    strays = [path for name, path in unnamed_files().items() if f"files/{name}" not in harmless]
    for path in strays:
        folder.mkdir(mode=0o700, exist_ok=True)
        shutil.move(path, folder / path.name)
    if strays:
        yield _(
            "Files that the restored records do not name were moved to %(folder)s: %(count)s. "
            "Documents that were issued after the backup may be among them."
        ) % {"folder": folder, "count": len(strays)}
