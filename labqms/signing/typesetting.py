"""Turns a Typst template and its data into a PDF/A file."""

import io
import json
import os
import shutil
import subprocess
import sys
import tempfile
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from zipfile import ZipFile, ZipInfo

from django.conf import settings

TIME_LIMIT_S = 60

_in_this_process: ContextVar[bool] = ContextVar("in_this_process", default=False)


class TypesettingError(Exception):
    """A template is at fault; the message says where."""


@contextmanager
def in_this_process() -> Iterator[None]:
    """Much faster, for a command that makes hundreds of documents and then ends."""
    token = _in_this_process.set(True)
    try:
        yield
    finally:
        _in_this_process.reset(token)


def bundled_templates() -> Path:
    return Path(settings.TEMPLATES_DIR) / "documents"


def own_templates() -> Path:
    """Where a lab keeps templates, pictures and fonts that replace or add to the bundled ones."""
    return Path(settings.HOME) / "templates" / "documents"


def packed_templates() -> bytes:
    """The lab's own as a zip, the same bytes for as long as they are the same. Empty for none."""
    folder, packed = own_templates(), io.BytesIO()
    # Unlike rglob, this goes into a folder that is a link, such as one to the lab's fonts.
    found = (Path(at, name) for at, _, names in os.walk(folder, followlinks=True) for name in names)
    if not (paths := sorted(filter(Path.is_file, found))):
        return b""
    with ZipFile(packed, "w") as zipped:
        for path in paths:
            zipped.writestr(ZipInfo(path.relative_to(folder).as_posix()), path.read_bytes())
    return packed.getvalue()


def typeset(
    template: str,
    data: dict[str, Any],
    files: dict[str, bytes],
    dated: datetime,
    packed: bytes | None = None,
) -> bytes:
    """`packed` stands in for the lab's own templates as they are now."""
    with tempfile.TemporaryDirectory() as folder:
        root, bundled = Path(folder), bundled_templates()
        shutil.copytree(bundled, root, dirs_exist_ok=True, copy_function=shutil.copyfile)
        own = packed_templates() if packed is None else packed
        if own:
            with ZipFile(io.BytesIO(own)) as zipped:
                zipped.extractall(root)
        for name, content in files.items():
            (root / name).write_bytes(content)
        options = {
            "input": f"{template}.typ",
            "root": ".",
            "fonts": [str(_font_folder()), folder],
            # As JSON, so that what users typed is never read as markup.
            "sys_inputs": {"data": json.dumps(_spelt_out(data, _printable_characters(root)))},
            "pdf_standards": ["a-2b"],
            "timestamp": int(dated.timestamp()),
        }
        return _compile(options, root)


def _compile(options: dict[str, Any], folder: Path) -> bytes:
    if _in_this_process.get():
        from labqms.signing.compiler import compile_pdf

        options.update(input=folder / options["input"], root=folder)
        return compile_pdf(**options)
    command = [sys.executable, "-P", str(Path(__file__).with_name("compiler.py"))]
    try:
        done = subprocess.run(
            command,
            input=json.dumps(options).encode(),
            cwd=folder,
            capture_output=True,
            timeout=TIME_LIMIT_S,
        )
    except subprocess.TimeoutExpired:
        raise TypesettingError(f"{options['input']} took more than {TIME_LIMIT_S} s.") from None
    if done.returncode:
        raise TypesettingError(done.stderr.decode(errors="replace"))
    return done.stdout


def _font_folder() -> Path:
    # matplotlib ships DejaVu Sans, so the plot and the text share a face on every computer.
    spec = find_spec("matplotlib")
    assert spec
    assert spec.origin
    return Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf"


def _characters_in(font: Path) -> frozenset[int]:
    from fontTools.ttLib import TTFont

    with TTFont(font, lazy=True) as face:
        return frozenset(face.getBestCmap() or ())


@cache
def _bundled_characters() -> frozenset[int]:
    return _characters_in(_font_folder() / "DejaVuSans.ttf")


def _printable_characters(root: Path) -> frozenset[int]:
    return _bundled_characters().union(*map(_characters_in, root.rglob("*.[ot]tf")))


def _spelt_out(value: Any, printable: frozenset[int]) -> Any:
    """Write a character that no font has as its code: PDF/A allows no missing glyph."""
    if isinstance(value, dict):
        return {key: _spelt_out(item, printable) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_spelt_out(item, printable) for item in value]
    if value is None or isinstance(value, bool | int):
        return value
    text = unicodedata.normalize("NFC", str(value)).replace("\r\n", "\n").replace("\t", " ")
    return "".join(_glyph(character, printable) for character in text)


def _glyph(character: str, printable: frozenset[int]) -> str:
    category = unicodedata.category(character)
    if category == "Cf":  # invisible marks, which come along with pasted text
        return ""
    if character == "\n" or (ord(character) in printable and not category.startswith("C")):
        return character
    return f"[U+{ord(character):04X}]"
