"""Finds the sheet and the heading row, and what each column holds."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice, zip_longest
from string import ascii_uppercase

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labqms.spelling import tidy, words_of
from labqms.spreadsheets.fields import Day, Field
from labqms.spreadsheets.headings import EVENTS, terms_in
from labqms.spreadsheets.options import Options
from labqms.workbooks.sheets import MAX_COLUMNS, Cell, Sheet
from labqms.workbooks.units import split_unit, unit_in, unit_named

ROWS_SEARCHED = 50
SAMPLES = 20
LONGEST_HEADING = 200
UNUSED = "unused"
"""The answer that leaves a column out."""

_BRACKETS = re.compile(r"\([^)]*\)|\[[^\]]*\]")


@dataclass
class Column:
    index: int
    key: str
    """Its letter."""
    heading: str
    samples: Sequence[Cell] = ()
    field: Field | None = None
    is_guessed: bool = False
    """Its heading is not one of its field's own."""
    is_dismissed: bool = False
    """The user has left it out, or has given its field to another column."""

    @cached_property
    def unit(self) -> str:
        return unit_in(self.heading)

    def __str__(self) -> str:
        return f"{self.key} ({self.heading})" if self.heading else self.key


@dataclass
class Layout:
    sheet: Sheet
    heading_row: int
    columns: list[Column]
    labels: dict[str, str]
    """Of every field, by name."""
    rivals: Sequence[str] = ()
    """Other sheets that look like this kind of table."""
    is_settled: bool = True
    """Whether each field that is needed has one column, and none has two."""

    @cached_property
    def used(self) -> list[Column]:
        return [column for column in self.columns if column.field]

    def column_of(self, name: str) -> Column | None:
        return next((c for c in self.used if c.field and c.field.name == name), None)

    def cell(self, row: int, column: Column) -> Cell:
        return self.sheet.cell(row, column.index)


class Vocabulary:
    def __init__(self, fields: Sequence[Field], options: Options) -> None:
        self.fields = {field.name: field for field in fields}
        self.labels = {field.name: field.title for field in fields}
        self.plain: dict[str, Field] = {}
        self.vague: dict[str, list[Field]] = {}
        # What our exports call a field comes first, so that they are read as they were meant.
        for field in fields:
            for heading in (field.name, *field.titles):
                self.plain.setdefault(words_of(heading), field)
        for field in fields:
            for heading in field.headings.split("|"):
                self.plain.setdefault(words_of(heading), field)
            for heading in field.vague.split("|"):
                self.vague.setdefault(words_of(heading), []).append(field)
        self.plain.pop("", None)
        self.vague.pop("", None)
        answered = {
            key.removeprefix("column"): "" if name == UNUSED else name
            for key, name in options.answers.items()
            if key.startswith("column:")
        }
        self.chosen, self.remembered = {**answered, **options.mapping}, options.remembered
        if unknown := set(self.chosen.values()) - {"", *self.fields}:
            message = _("There is no field “%(name)s”. The fields are: %(names)s.")
            raise ValidationError(message % {"name": min(unknown), "names": ", ".join(self.fields)})
        self.chosen_headings = {words_of(heading) for heading in self.chosen} - {""}

    def score(self, headings: Iterable[str]) -> int:
        """How many fields these headings name. A vague one counts for half."""
        plain, vague = set(), set()
        for heading in filter(None, headings):
            words = words_of(heading)
            if words in self.chosen_headings or self.remembered.get(words):
                plain.add(words)
            elif field := self._plain_field(heading):
                plain.add(field.name)
            elif self._vague_fields(heading):
                vague.add(words)
            elif cued := self._cued_fields(heading):
                # A cell such as “Passed” would make a heading too, so it counts for less.
                (plain if cued[0].cue.fits(heading) else vague).add(cued[0].name)
        return 2 * len(plain) + len(vague)

    def judge(self, rows: Sequence[Sequence[str]]) -> int:
        """The best score of a row, or of the first column. One heading alone proves nothing."""
        lines = [*rows[:ROWS_SEARCHED], [row[0] for row in rows]]
        best = max(self.score(map(as_heading, line[:MAX_COLUMNS])) for line in lines)
        return best if best >= 3 else 0

    def settle(self, columns: Sequence[Column]) -> None:
        """Give each column its field: the user's choice, a remembered one, or its heading's."""
        settled = set()
        for wanted, name in self.chosen.items():
            for column in self._meant(wanted, columns):
                column.field, column.is_dismissed = self.fields.get(name), not name
                settled.add(column.key)
        chosen = {column.field for column in columns if column.field and not column.field.repeats}
        for column in (each for each in columns if each.key not in settled):
            before = self.remembered.get(words_of(column.heading))
            field = self._plain_field(column.heading) if before is None else self.fields.get(before)
            column.field = None if field in chosen else field
            if field or before is not None:
                column.is_dismissed = not column.field
                settled.add(column.key)
        # An empty column must not take a field from a full one, nor a vague one from a clear one.
        rest = [column for column in columns if column.key not in settled]
        clear = [each for each in rest if each.samples and not self._vague_fields(each.heading)]
        rest.sort(key=lambda each: (each not in clear, not each.samples))
        guesses = {column.key: self._guesses(column) for column in rest}
        for column in rest:
            taken = {each.field for each in columns if each.field and not each.field.repeats}
            field = next((each for each in guesses[column.key] if each not in taken), None)
            column.is_dismissed = not chosen.isdisjoint(guesses[column.key])
            # Which of two dates is meant is for the user to say.
            rivals = [each for each in clear if field in guesses[each.key]]
            if not (isinstance(field, Day) and len(rivals) > 1):
                column.field, column.is_guessed = field, True

    def _guesses(self, column: Column) -> list[Field]:
        heading, cells = column.heading, (column.unit, column.samples)
        return [
            *(field for field in self._vague_fields(heading) if field.suits(*cells)),
            *(field for field in self._cued_fields(heading) if field.reads(*cells)),
        ]

    def as_memory(self, columns: Iterable[Column]) -> dict[str, str]:
        """The user's corrections, by heading, for the next file."""
        columns = list(columns)
        chosen = [column for wanted in self.chosen for column in self._meant(wanted, columns)]
        headings = [words_of(column.heading) for column in columns]
        return {
            words: column.field.name if column.field else ""
            for column in chosen
            if (words := words_of(column.heading)) and headings.count(words) == 1
        }

    def _meant(self, wanted: str, columns: Sequence[Column]) -> list[Column]:
        words = words_of(wanted)
        found = [c for c in columns if wanted == f":{c.key}"]
        found = found or [c for c in columns if words and words_of(c.heading) == words]
        found = found or [c for c in columns if c.key == wanted.upper()]
        if not found:
            message = _("There is no column “%(name)s”. The columns are: %(names)s.")
            raise ValidationError(message % {"name": wanted, "names": ", ".join(map(str, columns))})
        return found

    def _plain_field(self, heading: str) -> Field | None:
        return next((self.plain[w] for w in _readings(heading) if w in self.plain), None)

    def _cued_fields(self, heading: str) -> list[Field]:
        for words in _readings(heading):
            if fields := [field for field in self.fields.values() if field.is_meant_by(words)]:
                return fields
        return []

    def _vague_fields(self, heading: str) -> list[Field]:
        return next((self.vague[w] for w in _readings(heading) if w in self.vague), [])


@lru_cache(maxsize=4096)
def _readings(heading: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(_each_reading(heading)))


def _each_reading(heading: str) -> Iterator[str]:
    """The whole heading; without its unit or its brackets; each half of one in two languages."""
    yield words_of(heading)
    yield words_of(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID)", " ", heading))  # as in CalDueDate
    yield words_of(split_unit(heading)[0])
    # Those of “Calibration date (next)” and “Expiry (warranty)” change what it is.
    if not terms_in(" ".join(_BRACKETS.findall(heading))) & {"next", *EVENTS}:
        yield words_of(split_unit(_BRACKETS.sub(" ", heading).strip())[0])
    for word in ("description", "type"):
        if word in heading.lower() and terms_in(heading.lower().replace(word, "")) <= {"inventory"}:
            yield words_of(word)  # of the gauge, the asset or whatever the register calls its items
    halves = heading.split("/")
    if len(halves) == 2 and halves[0].isascii() != halves[1].isascii():
        yield from (words_of(split_unit(half.strip())[0]) for half in halves)


def find(sheets: Sequence[Sheet], vocabulary: Vocabulary, options: Options) -> Layout:
    best = [
        (*_best_headings(sheet, vocabulary, options.heading_row), sheet)
        for sheet in searched(sheets, options)
    ]
    score, row, headings, sheet = max(best, key=lambda each: each[0] - each[3].is_hidden / 2)
    rivals = [each[3].name for each in best if each[3] is not sheet and 2 * each[0] > score >= 4]
    below = [cells for number, cells in sheet.rows.items() if number > row]
    if below and (named := units_in(below[0])):
        pairs = zip_longest(headings, named, fillvalue="")
        headings = [
            f"{heading}, {unit}" if heading and unit else heading for heading, unit in pairs
        ]
        del below[0]
    columns = []
    for index in range(max(len(headings), *map(len, below), 0)):
        filled = (
            cells[index] for cells in below if index < len(cells) and str(cells[index]).strip()
        )
        heading = headings[index] if index < len(headings) else ""
        column = Column(index, letter(index), heading, list(islice(filled, SAMPLES)))
        if heading or column.samples:
            columns.append(column)
    vocabulary.settle(columns)
    return Layout(sheet, row, columns, vocabulary.labels, rivals)


def searched(sheets: Sequence[Sheet], options: Options) -> Sequence[Sheet]:
    if not options.sheet or not sheets[0].name:
        return sheets
    named = [sheet for sheet in sheets if sheet.name == options.sheet]
    named = named or [s for s in sheets if tidy(s.name).lower() == tidy(options.sheet).lower()]
    if not named:
        message = _("No sheet “%(name)s” holds anything. The sheets are: %(names)s.")
        names = ", ".join(sheet.name for sheet in sheets)
        raise ValidationError(message % {"name": options.sheet, "names": names})
    return named


def units_in(cells: Sequence[Cell]) -> list[str]:
    """Each column's unit, if this is a row of units under the headings."""
    texts = [as_heading(cell).strip("()[]±-–— ") for cell in cells]
    named = [unit_named(text) for text in texts]
    return named if any(named) and list(map(bool, named)) == list(map(bool, texts)) else []


def letter(index: int) -> str:
    return (letter(index // 26 - 1) if index >= 26 else "") + ascii_uppercase[index % 26]


def as_heading(cell: Cell) -> str:
    return tidy(str(cell)[:LONGEST_HEADING])


def _best_headings(
    sheet: Sheet, vocabulary: Vocabulary, given: int | None
) -> tuple[int, int, list[str]]:
    numbers = list(islice(sheet.rows, ROWS_SEARCHED)) if given is None else [given]
    found = [
        (vocabulary.score(headings), number, headings)
        for number in numbers
        for headings in _ways_to_read(sheet, number)
    ]
    best = max(found, key=lambda each: each[0])
    # Where nothing is recognised, the first full row is the likeliest, and the user maps it.
    return best if best[0] >= 3 else max(found, key=lambda each: sum(map(bool, each[2])))


def _ways_to_read(sheet: Sheet, number: int) -> Iterator[list[str]]:
    """The row alone, and under the row above it: headings often take two."""
    lower = [as_heading(cell) for cell in sheet.rows.get(number, [])]
    yield lower
    upper = [as_heading(cell) for cell in sheet.rows.get(number - 1, [])]
    if sum(map(bool, upper)) < 2:
        return
    for top, left, _bottom, right in sheet.merges:
        if top == number - 1 and left < len(upper):
            upper[left : right + 1] = [upper[left]] * (min(right, len(lower) + left) + 1 - left)
    pairs = zip_longest(upper, lower, fillvalue="")
    yield [tidy(f"{above} {below}") if above != below else above for above, below in pairs]
