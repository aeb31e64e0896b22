"""Tells a file's format by its content, whatever its name says."""

import re
import struct
import zlib
from collections.abc import Callable
from zipfile import BadZipFile

from django.utils.translation import gettext as _

from labqms.workbooks import delimited
from labqms.workbooks.sheets import Intake, Sheet, UnreadableError, check_size

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_OTHER_FORMATS = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"{\\rtf", b"\x1f\x8b", b"Rar!", b"7z\xbc")
_MARKUP = (b"<?xml", b"<html", b"<!doctype", b"<table", b"<meta")
# The libraries raise whatever a damaged file happens to trip.
_DAMAGE = (
    *(BadZipFile, EOFError, OSError, struct.error, zlib.error, SyntaxError, RuntimeError),
    *(ArithmeticError, AssertionError, AttributeError, LookupError, TypeError, ValueError),
)


def suffix_of(data: bytes) -> str:
    if data.startswith(_ZIP):
        return ".ods" if re.search(rb"META-INF[/\\]manifest\.xml", data) else ".xlsx"
    return ".xls" if data.startswith(_COMPOUND) else ".csv"


def read(
    data: bytes,
    encoding: str = "",
    report: Callable[[int], None] | None = None,
    separator: str = "",
    judge: delimited.Judge | None = None,
) -> list[Sheet]:
    """Every sheet that holds something. `report` is told the number of rows read so far."""
    check_size(len(data))
    intake, suffix = Intake(report), suffix_of(data)
    start = data[:100].lower().lstrip(b"\xef\xbb\xbf \r\n")
    if data.startswith(_OTHER_FORMATS) or start.startswith(_MARKUP):
        raise _not_a_table()
    if suffix == ".csv":
        sheets = [delimited.read(data, encoding, intake, separator, judge)]
    else:
        try:
            sheets = _read_workbook(data, suffix, intake)
        except _DAMAGE as error:
            message = _("The workbook is damaged or cut short. Open it, and save it again.")
            raise UnreadableError(message) from error
    for sheet in sheets:
        intake.fill_merges(sheet)
    if not intake.rows:
        raise UnreadableError(_("The file is empty."))
    return [sheet for sheet in sheets if sheet.rows]


def _read_workbook(data: bytes, suffix: str, intake: Intake) -> list[Sheet]:
    # Imported late: a server that is only asked for pages need not hold these libraries.
    from labqms.workbooks import ods, packages, xls, xlsx

    if suffix == ".xls":
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise _has_a_password()
        return xls.read(data, intake)
    package = packages.Package(data)
    if suffix == ".ods":
        if b"encryption-data" in next(package.chunks("META-INF/manifest.xml"), b""):
            raise _has_a_password()
        return ods.read(package, intake)
    if not (sheets := xlsx.WORKBOOK in package and xlsx.read(package, intake)):
        raise _not_a_table()
    return sheets


def _has_a_password() -> UnreadableError:
    return UnreadableError(_("The workbook has a password. Save a copy without one."))


def _not_a_table() -> UnreadableError:
    return UnreadableError(
        _(
            "This is not an .xlsx, .xls, .ods or CSV file, whatever its name says. "
            "Open it in your spreadsheet program, and save it as .xlsx."
        )
    )
