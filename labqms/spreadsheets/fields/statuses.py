"""A status or a result, as the words of a cell give it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date
from typing import Any

from labqms.spelling import tidy, words_of
from labqms.spreadsheets.fields.base import Habits
from labqms.spreadsheets.fields.choices import Choice, Flag, Unknown
from labqms.spreadsheets.headings import terms_in
from labqms.spreadsheets.meanings import (
    ADVERSE,
    OPPOSITES,
    Meaning,
    asked_by,
    bad_news_in,
    meaning_of,
)
from labqms.workbooks.dates import looks_like_a_date
from labqms.workbooks.sheets import Cell

YES_OR_NO = Flag("answer", "")
_TICKS = ("✓", "✔", "✔\ufe0f", "✅", "+")
_DASHES = tuple("-−–—‐‑")
_INITIALS = {"P": Meaning.PASSED, "F": Meaning.UNFIT}
_JUDGING = {"status", "tolerance", "sort"}
_PASS_OR_FAIL = re.compile(r"\bp(?:ass)?(?: ?/ ?| or )f(?:ail)?\b", re.IGNORECASE)


def has_ticks(cells: Iterable[Cell]) -> bool:
    return any(str(cell).strip() in _TICKS for cell in set(cells))


@dataclass(eq=False)
class Status(Choice):
    """Gives a `Meaning`, or an `Unknown`. Under a heading such as “Active” it takes yes and no."""

    _: KW_ONLY
    meanings: Mapping[str, Meaning]
    """Of our own statuses."""
    repeats: bool = True

    def is_meant_by(self, heading: str) -> bool:
        return super().is_meant_by(heading) or bool(asked_by(heading, is_strict=True))

    def read(self, cell: Cell, habits: Habits) -> Any:
        """A dash is a blank, except where it may be a minus."""
        if (text := str(cell).strip()) in _DASHES:
            asked = asked_by(habits.heading)
            if asked in OPPOSITES or (habits.has_ticks and asked not in ADVERSE):
                return Unknown(text)
        return super().read(cell, habits)

    def parse(self, cell: str | date, habits: Habits) -> Any:
        text = tidy(str(cell))
        if len(own := self.keys_for(text)) == 1:
            return self.meanings[own[0]]
        if text.upper() in _INITIALS and _PASS_OR_FAIL.search(habits.heading):
            return _INITIALS[text.upper()]
        asked = asked_by(habits.heading, is_strict=True)
        if asked and (answers := YES_OR_NO.keys_for(text)):
            # An X is a yes by itself, and a no beside ticks.
            is_a_cross = words_of(text) == "X" and asked in OPPOSITES and habits.has_ticks
            return asked if answers[0] and not is_a_cross else OPPOSITES.get(asked)
        # The day of a failure or a write-off, or the number of its paper.
        is_a_paper = "number" in terms_in(habits.heading) and re.search(r"\d", text)
        asked = asked_by(habits.heading)
        if asked in (Meaning.RETIRED, Meaning.UNFIT) and (is_a_paper or looks_like_a_date(cell)):
            return asked
        is_good = text in _TICKS and asked not in ADVERSE
        return Meaning.PASSED if is_good else meaning_of(text) or Unknown(text)

    def reads(self, unit: str, samples: Sequence[Cell]) -> bool:
        """Words do, known or not. Figures and dates do not."""
        figures = [c for c in samples if re.match(r"[-−±+]?\d(?!$)|[2-9]", str(c).strip())]
        return 2 * len(figures) <= len(samples)

    def suits(self, unit: str, samples: Sequence[Cell]) -> bool:
        return self.reads(unit, samples)

    def may_be_in(self, heading: str, cells: Sequence[Cell]) -> bool:
        texts = {tidy(str(cell)) for cell in cells}
        asked, terms = asked_by(heading), terms_in(heading)
        if asked in ADVERSE and "span" not in terms:
            said = filter(self.says_something, texts)
            if any(YES_OR_NO.keys_for(text) != [False] for text in said):
                return True
        elif asked in OPPOSITES or terms == {"calibration"} or terms & _JUDGING:
            is_minus = has_ticks(texts) and not texts.isdisjoint(_DASHES)
            if is_minus or [False] in map(YES_OR_NO.keys_for, _answers_among(texts)):
                return True
        if {text.upper() for text in texts} == _INITIALS.keys():
            return True
        # Thousands of texts may differ only in their figures.
        return any(map(bad_news_in, {re.sub(r"\d+", "0", text) for text in texts}))


def _answers_among(texts: set[str]) -> set[str]:
    """A 0 is a no only beside a 1, and not among other figures."""
    if texts == {"0", "1"}:
        return texts
    return {text for text in texts - {"0"} if text.isalpha() or len(text) == 1}
