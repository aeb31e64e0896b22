"""Writes a backup. docs/backups.md has the format."""

import glob
import hashlib
import json
import os
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from django.conf import settings
from django.utils.translation import gettext as _
from filelock import FileLock

from labqms import __version__
from labqms.audit import clock, encoding
from labqms.audit.checking import snapshot
from labqms.audit.models import EXEMPT
from labqms.audit.storage import digest_in, partial_beside
from labqms.backups import files, proving, schema, tidying
from labqms.backups.files import CHUNK

FORMAT, ABOUT, KEY = 1, "backup.json", "secret_key"
FOLDERS = ("files", "templates")
UNZIPPABLE = (BadZipFile, zlib.error, EOFError, NotImplementedError)


class Written(NamedTuple):
    checkpoint: str
    missing: list[str]
    """The files that records name, and that the data folder lacks."""
    faults: list[str]
    """Whatever else keeps it from being a good backup."""


def write_backup(path: Path, if_faulty: Path) -> Written:
    """It holds up nobody who is working, and takes the place of `path` only once it is proved."""
    with FileLock(settings.HOME / "backup.lock"), partial_beside(path) as partial:
        _remove_what_killed_backups_left(path)
        partial.touch(mode=0o600, exist_ok=False)
        with partial.open("wb") as file:
            with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as zipped:
                written = _fill(zipped)
            file.flush()
            os.fsync(file.fileno())
        _read_back(partial)
        partial.replace(if_faulty if written.missing or written.faults else path)
        _make_the_name_last(path.parent)
    return written


def _remove_what_killed_backups_left(path: Path) -> None:
    """No other backup of this lab is running, but another lab's may be writing beside `path`."""
    ours = [
        *Path(settings.BACKUPS).glob("*.zip*.partial"),
        *path.parent.glob(f"{glob.escape(path.name)}.{tidying.PARTIAL}"),
    ]
    tidying.remove(ours)
    tidying.remove_older(path.parent.glob(f"*.zip.{tidying.PARTIAL}"), tidying.STALLED_AFTER)


def _read_back(path: Path) -> None:
    try:
        with ZipFile(path) as zipped:
            is_whole = zipped.testzip() is None
    except UNZIPPABLE:
        is_whole = False
    if not is_whole:
        said = _("The backup cannot be read back from %(folder)s. Check that disk.")
        raise OSError(said % {"folder": path.parent})


def _make_the_name_last(folder: Path) -> None:
    """Or a power cut could keep the removal of an old backup, and lose the new one."""
    with suppress(OSError):  # Windows and some network shares cannot
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _fill(zipped: ZipFile) -> Written:
    with snapshot():
        migrations, made_at = schema.applied(), clock.now()
        models = {each._meta.label_lower: each for each in schema.models_after(migrations)}
        tables = {}
        for name, model in models.items():
            with zipped.open(f"tables/{name}.jsonl", "w", force_zip64=True) as member:
                tables[name] = _write_table(model, member)
        head = _head(models["audit.entry"])
        needed = set(files.named_by_rows(models[name] for name in models.keys() - EXEMPT))
        named = files.named_files()
    # The audit check knows only this release's tables.
    is_current = schema.is_current()
    faults = proving.faults_of_the_data(head) if is_current else proving.faults_of_the_database()
    # After the rows: a file is stored before any row names it, and is then never changed.
    stored = {path: name for name, path in files.stored_files().items()}
    is_in_doubt = bool(faults)  # then a file that nothing names may yet be evidence
    for path in _files():
        if path not in stored or stored[path] in named or is_in_doubt:
            faults += _write_file(zipped, path, is_stored=path in stored)
    missing = sorted(name for name in needed if not Path(settings.MEDIA_ROOT, name).is_file())
    zipped.writestr(KEY, str(settings.SECRET_KEY))
    checkpoint = "{}:{}".format(*head)
    about = {"format": FORMAT, "version": __version__, "made_at": encoding.encode(made_at)}
    zipped.writestr(
        ABOUT,
        json.dumps(about | {"checkpoint": checkpoint, "migrations": migrations, "tables": tables}),
    )
    return Written(checkpoint, missing, faults)


def _head(entry: Any) -> tuple[int, str]:
    newest = entry.objects.order_by("-seq").values_list("seq", "hash")[:CHUNK]
    return next((each for each in newest if isinstance(each[0], int)), (0, encoding.GENESIS))


def _write_table(model: Any, member: IO[bytes]) -> dict[str, object]:
    columns = [field.attname for field in model._meta.concrete_fields]
    spell, count = json.JSONEncoder(default=encoding.encode, separators=(",", ":")).encode, 0
    for row in model._base_manager.order_by("pk").values_list(*columns).iterator(CHUNK):
        member.write(f"{spell(row)}\n".encode())
        count += 1
    return {"columns": columns, "rows": count}


def _write_file(zipped: ZipFile, path: Path, is_stored: bool) -> Iterator[str]:
    """Yields its fault, if it has one. The very bytes that go into the backup are hashed."""
    name = path.relative_to(settings.HOME).as_posix()
    try:
        member, data = ZipInfo.from_file(path, name, strict_timestamps=False), path.read_bytes()
    except OSError as error:
        yield _("%(name)s cannot be read (%(cause)s).") % {"name": name, "cause": error.strerror}
        return
    method = ZIP_STORED if path.suffix in (".pdf", ".png", ".jpg") else ZIP_DEFLATED
    zipped.writestr(member, data, method, compresslevel=1)
    if is_stored and hashlib.sha256(data).hexdigest() != digest_in(name):
        yield _("%(name)s does not match its hash.") % {"name": name}


def _files() -> Iterator[Path]:
    for folder in FOLDERS:
        found = Path(settings.HOME, folder).rglob("*")
        yield from (each for each in found if each.suffix != ".partial" and each.is_file())
