"""What an import would do. Nothing is written until a plan with no faults is carried out."""

import hashlib
import re
import zlib
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.utils.text import Truncator, capfirst
from django.utils.translation import gettext as _

from labqms.audit.models import AuditedModel
from labqms.languages.phrases import of_field
from labqms.spreadsheets.fields import shown
from labqms.spreadsheets.layout import Column, Layout
from labqms.workbooks.sheets import Cell, Question


class Outcome(StrEnum):
    NEW = "new"
    CHANGED = "changed"
    UNCHANGED = "unchanged"
    FAULTY = "faulty"


class Remark(NamedTuple):
    """A fault or a note, with its place in the sheet."""

    text: str
    row: int = 0
    column: str = ""
    heading: str = ""
    cell: str = ""

    @property
    def place(self) -> str:
        column = self.column and _("column %(column)s") % {"column": self.column}
        row = _("row %(row)s") % {"row": self.row} if self.row else ""
        place = ", ".join(filter(None, (row, column)))
        return f"{place} ({self.heading})" if self.heading else place

    def in_words(self, sheet: str) -> str:
        place = self.place
        if sheet and place:
            place = _("sheet “%(sheet)s”, %(place)s") % {"sheet": sheet, "place": place}
        parts = (capfirst(place), self.cell and f"“{self.cell}”", self.text)
        return ": ".join(filter(None, parts))


class Query(NamedTuple):
    """A question about the file's own columns or rows, and its answer if it has one."""

    remark: Remark
    choices: dict[str, str]
    answer: str


class Part(NamedTuple):
    """What one of a field's several columns says."""

    value: Any
    column: Column | None


class Difference(NamedTuple):
    label: str
    old: str
    new: str


@dataclass(slots=True)
class Row:
    number: int
    values: dict[str, Any]
    """By field. Blank and faulty cells are left out."""
    outcome: Outcome = Outcome.UNCHANGED
    record: Any = None
    differences: tuple[Difference, ...] = ()

    def mark_as_new(self) -> None:
        if self.outcome != Outcome.FAULTY:
            self.outcome = Outcome.NEW

    def add(self, differences: list[Difference]) -> None:
        self.differences += tuple(differences)
        if differences and self.outcome == Outcome.UNCHANGED:
            self.outcome = Outcome.CHANGED


@dataclass
class Plan:
    layout: Layout | None = None
    rows: list[Row] = field(default_factory=list)
    faults: list[Remark] = field(default_factory=list)
    notes: list[Remark] = field(default_factory=list)
    questions: dict[str, Remark] = field(default_factory=dict)
    """Those that are open, by the option that answers each, or by its key among the answers."""
    queries: dict[str, Query] = field(default_factory=dict)
    answers: Mapping[str, str] = field(default_factory=dict)
    captions: dict[int, str] = field(default_factory=dict)
    """By row, the lines between the records."""
    writes: list[tuple[AuditedModel, int]] = field(default_factory=list)
    """Each record to save, after those that it refers to, with the row that it comes from."""

    @property
    def is_sound(self) -> bool:
        return not (self.faults or self.questions)

    @property
    def counts(self) -> dict[str, int]:
        counted = Counter(row.outcome for row in self.rows)
        return {outcome.value: counted[outcome] for outcome in Outcome}

    @property
    def has_effect(self) -> bool:
        return any(row.outcome in (Outcome.NEW, Outcome.CHANGED) for row in self.rows)

    @property
    def fingerprint(self) -> str:
        """Tells whether a plan still is the one that was previewed."""
        rows = [(row.number, row.outcome.value, row.differences) for row in self.rows]
        return hashlib.sha256(repr((rows, len(self.writes))).encode()).hexdigest()

    def ask(self, question: Question, place: Remark | None = None) -> None:
        remark = (place or Remark(""))._replace(text=question.text)
        self.questions.setdefault(question.option, remark)

    def answer_to(self, key: str, question: Remark, choices: dict[str, str]) -> str:
        """Blank while it is open. An answer to `same` serves for `same:2`, `same:3` and so on."""
        if key not in self.queries:
            given = self.answers.get(key) or self.answers.get(key.partition(":")[0], "")
            self.queries[key] = Query(question, choices, given if given in choices else "")
            if given not in choices:
                self.questions[key] = question
        return self.queries[key].answer

    def answer_for(
        self, row: Row, name: str | Column, key: str, text: str, choices: dict[str, str]
    ) -> str:
        """The row waits for it."""
        known = self.queries.get(key)
        answer = (
            known.answer if known else self.answer_to(key, self.remark(row, name, text), choices)
        )
        if not answer:
            row.outcome = Outcome.FAULTY
        return answer

    def fault(self, row: Row, name: str | Column, text: Any) -> None:
        row.outcome = Outcome.FAULTY
        self.faults.append(self.remark(row, name, text))

    def note(self, row: Row, name: str | Column, text: Any) -> None:
        self.notes.append(self.remark(row, name, text))

    def refuse(
        self, row: Row, error: ValidationError, names: Mapping[str, str] | None = None
    ) -> None:
        """`names` leads from the model's fields to the register's, where they differ."""
        for name, errors in error.update_error_dict({}).items():
            known = "" if name == NON_FIELD_ERRORS else (names or {}).get(name, name)
            self.fault(row, known, " ".join(ValidationError(errors).messages))

    def spelt(self, row: Row, name: str) -> str:
        """The cell with its invisible characters, which alone tell some twins apart."""
        assert self.layout
        column = self.layout.column_of(name)
        return str(self.layout.cell(row.number, column)).strip() if column else ""

    def remark(self, row: Row, name: str | Column, text: Any) -> Remark:
        assert self.layout
        if column := name if isinstance(name, Column) else self.layout.column_of(name):
            return at(column, row.number, self.layout.cell(row.number, column), text)
        if label := self.layout.labels.get(str(name)):
            text = f"{label}: {text}"
        return Remark(str(text), row.number)


def yes_or_no() -> dict[str, str]:
    return {"yes": _("Yes"), "no": _("No")}


def key_of(topic: str, text: str) -> str:
    """The key of a question about a text, fit to be typed on the command line."""
    plain = re.sub(r"[\s!-,./:-@\[-`{-~]+", "-", text.lower()).strip("-")
    # Punctuation is left out for the shell's sake, but “OK” and “OK?” must not share a key.
    is_whole = plain.replace("-", " ") == text.lower()
    mark = "" if is_whole else f"-{zlib.crc32(text.lower().encode()):08x}"[:5]
    return f"{topic}:{plain}{mark}"


def at(column: Column, row: int, cell: Cell, text: Any = "") -> Remark:
    shown_cell = Truncator(" ".join(str(cell).split())).chars(60)
    return Remark(str(text), row, column.key, column.heading, shown_cell)


def assign(record: AuditedModel, values: Mapping[str, Any]) -> list[Difference]:
    """Set the fields that differ. 101.3 is no change from 101.30: spreadsheets drop the zero.

    A record that is not saved yet is new as a whole, and has no differences.
    """
    differences: list[Difference] = []
    if record._state.adding:
        for name, value in values.items():
            setattr(record, name, value)
        return differences
    for name, value in values.items():
        if (old := getattr(record, name)) != value:
            setattr(record, name, value)
            stored: Any = record.audited_fields()[name]
            labels = dict(stored.flatchoices)
            told = (of_field(record, name, each) for each in (old, value))
            pair = (shown(labels.get(each, each) if labels else each) for each in told)
            differences.append(Difference(str(capfirst(stored.verbose_name)), *pair))
    return differences
