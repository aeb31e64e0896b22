"""What every format is read into, and the limits on it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labqms.spelling import tidy

MAX_MEGABYTES = 30
MAX_UNPACKED_MEGABYTES = 200
MAX_ROWS = 100_000
MAX_COLUMNS = 256
MAX_CELLS = 3_000_000
MAX_SHEETS = 1000
# What holds nothing costs time too. A spreadsheet may write out a whole sheet of empty rows.
MAX_BLANKS = 2_000_000
MAX_MERGES = 500_000
MAX_ELEMENTS = 10_000_000
ROWS_PER_REPORT = 5000

_RULING = " -−–—‐‑_."
_PLACEHOLDERS = frozenset(
    {"", "?", "n/a", "n.a", "none", "null", "unknown", "tbd", "н/д", "немає", "нема", "нет"}
    | {"невідомо", "відсутній", "відсутня", "відсутнє"}
)


class Number(str):
    """A cell that the file holds as a number, with a decimal point and the zeros that it shows."""

    __slots__ = ()


class Month(date):
    """The first of a month, in a cell that shows no day. A spreadsheet makes it of 03/2027."""

    __slots__ = ()


class Verbatim(str):
    """Text behind an apostrophe, which is meant as it stands."""

    __slots__ = ()


def is_placeholder(text: str) -> bool:
    """Whether it is what people type where they have nothing to say."""
    return tidy(text).strip(_RULING).lower() in _PLACEHOLDERS and text != ""


@dataclass(frozen=True)
class Broken:
    """An error cell or, if it shows nothing, a formula whose value was not saved."""

    shown: str = ""

    def __str__(self) -> str:
        return self.shown or "=…"


Cell = str | date | Broken


class Merge(NamedTuple):
    """Rows count from 1 and columns from 0. Both ends are included."""

    top: int
    left: int
    bottom: int
    right: int


class UnreadableError(ValidationError):
    """The file as a whole cannot be used."""


@dataclass(frozen=True)
class Question:
    """Something that the file leaves open, and that only its owner can settle."""

    option: str
    text: str


class OpenQuestionError(Exception):
    def __init__(self, question: Question) -> None:
        self.question = question


@dataclass
class Sheet:
    name: str = ""
    rows: dict[int, list[Cell]] = field(default_factory=dict)
    """By their number in the file. Empty rows are left out."""
    merges: list[Merge] = field(default_factory=list)
    is_hidden: bool = False
    epoch: date | None = None
    """The day 0 of a workbook's dates."""
    encoding: str = ""
    separator: str = ""
    widths: dict[int, int] = field(default_factory=dict)
    """In a text file, the number of cells in each row that ends in empty ones."""

    def cell(self, row: int, index: int) -> Cell:
        cells = self.rows.get(row, [])
        return cells[index] if index < len(cells) else ""


class Intake:
    """Adds rows to sheets, and stops as soon as the file is past a limit."""

    def __init__(self, report: Callable[[int], None] | None = None) -> None:
        self.sheets = self.rows = self.blanks = self.cells = self.characters = self.merges = 0
        self.report = report

    def new_sheet(
        self, name: str = "", epoch: date | None = None, is_hidden: bool = False
    ) -> Sheet:
        self.sheets += 1
        if self.sheets > MAX_SHEETS:
            raise _past_the_limit(_("%(limit)s sheets") % {"limit": MAX_SHEETS})
        return Sheet(name, epoch=epoch, is_hidden=is_hidden)

    def add(self, sheet: Sheet, number: int, cells: list[Cell], times: int = 1) -> None:
        while cells and isinstance(cells[-1], str) and not cells[-1].strip():
            cells.pop()
        if not cells:
            self.pass_over()
            return
        check_width(len(cells))
        self.rows += times
        check_rows(self.rows)
        self._count(len(cells) * times)
        # A workbook keeps a text once, however many cells repeat it.
        self.characters += times * sum(len(cell) for cell in cells if isinstance(cell, str))
        check_unpacked_size(self.characters)
        for repeat in range(times):
            sheet.rows[number + repeat] = list(cells) if repeat else cells
        if self.report and not self.rows % ROWS_PER_REPORT:
            self.report(self.rows)

    def pass_over(self) -> None:
        """An empty row, or a cell that had to be read to be found empty."""
        self.blanks += 1
        check_elements(self.blanks, MAX_BLANKS)

    def merge(self, sheet: Sheet, merge: Merge) -> None:
        self.merges += 1
        check_elements(self.merges, MAX_MERGES)
        sheet.merges.append(merge)

    def fill_merges(self, sheet: Sheet) -> None:
        """A value merged down a column belongs to each of its rows."""
        last = max(sheet.rows, default=0)
        for top, left, bottom, _right in sheet.merges:
            if left >= len(first := sheet.rows.get(top, [])):
                continue
            below = range(top + 1, min(bottom, last) + 1)
            self._count(len(below))
            self.characters += len(below) * len(str(first[left]))
            check_unpacked_size(self.characters)
            for row in filter(None, map(sheet.rows.get, below)):
                row.extend([""] * (left + 1 - len(row)))
                row[left] = first[left]

    def _count(self, cells: int) -> None:
        self.cells += cells
        if self.cells > MAX_CELLS:
            raise _past_the_limit(_("%(limit)s cells") % {"limit": _grouped(MAX_CELLS)})


def check_size(size: int) -> None:
    if size > MAX_MEGABYTES * 2**20:
        raise _past_the_limit(_("%(limit)s MB") % {"limit": MAX_MEGABYTES})


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_MEGABYTES * 2**20:
        raise _past_the_limit(_("%(limit)s MB unpacked") % {"limit": MAX_UNPACKED_MEGABYTES})


def check_rows(count: int) -> None:
    # The margin is for titles, headings and a sheet of notes.
    if count > MAX_ROWS + 100:
        raise _past_the_limit(_("%(limit)s rows") % {"limit": _grouped(MAX_ROWS)})


def check_width(count: int) -> None:
    if count > MAX_COLUMNS:
        raise _past_the_limit(_("%(limit)s columns") % {"limit": MAX_COLUMNS})


def check_elements(count: int, limit: int = MAX_ELEMENTS) -> None:
    """Cells, rows, styles and whatever else a file lists, whether or not they hold anything."""
    if count > limit:
        raise UnreadableError(
            _(
                "The file has too many empty cells, or too much formatting, to be read. "
                "Copy the table alone into a new workbook."
            )
        )


def _grouped(number: int) -> str:
    return f"{number:,}".replace(",", " ")


def _past_the_limit(limit: str) -> UnreadableError:
    message = _("The file is past the limit of %(limit)s. Split it, or remove what is not needed.")
    return UnreadableError(message % {"limit": limit})
