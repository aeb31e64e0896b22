"""Files named by their SHA-256, so that the trail, which holds the name, also holds the hash."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import Any, NoReturn
from uuid import uuid4

from django.core.files import File
from django.core.files.storage import FileSystemStorage

from labqms.audit.changes import UnauditedWriteError


def digest_in(name: str) -> str:
    return PurePosixPath(name).stem


def stored_name(digest: str, suffix: str) -> str:
    return f"{digest[:2]}/{digest}{suffix}"


@contextmanager
def partial_beside(path: Path) -> Iterator[Path]:
    """A place to make a file whole before renaming it, so that a failure spoils no earlier one."""
    partial = path.with_name(f"{path.name}.{uuid4().hex[:8]}.partial")
    try:
        yield partial
    finally:
        partial.unlink(missing_ok=True)


class ContentStorage(FileSystemStorage):
    def save(self, name: str | None, content: Any, max_length: int | None = None) -> str:
        data = b"".join(File(content).chunks())
        digest = hashlib.sha256(data).hexdigest()
        stored = stored_name(digest, PurePosixPath(name or "").suffix.lower())
        with suppress(OSError):  # stored anew, so the nightly tidying must not find it abandoned
            os.utime(self.path(stored))
        if not self.is_intact(stored):
            self._write(Path(self.path(stored)), data)
        return stored

    def delete(self, name: str) -> NoReturn:
        raise UnauditedWriteError("Stored files are never deleted.")

    def is_intact(self, name: str) -> bool:
        try:
            with Path(self.path(name)).open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest() == digest_in(name)
        except OSError:
            return False

    def _write(self, path: Path, data: bytes) -> None:
        # Whole and on the disk before it gets its name, and so before any row refers to it.
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial_beside(path) as partial:
            partial.touch(mode=0o600, exist_ok=False)
            with partial.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
