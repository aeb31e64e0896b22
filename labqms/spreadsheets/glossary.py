"""Reads a phrase word by word, so that its order, its endings and its case do not matter."""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from typing import Generic, TypeVar

from labqms.spelling import words_of

Term = TypeVar("Term")

_ANY_WORD = re.compile(r"\S+")


class Glossary(Generic[Term]):
    """Each term has its spellings, with | between them. A * stands for any ending of a word."""

    def __init__(self, spellings: Mapping[Term, str]) -> None:
        pairs = ((each, term) for term, listed in spellings.items() for each in listed.split("|"))
        # The longest is tried first: “out of service” is not about service.
        self._pairs = sorted(pairs, key=lambda pair: (-pair[0].count(" "), -len(pair[0])))

    def read(self, text: str) -> list[Term | None]:
        """The terms in their order, with None for each word that is not known."""
        words, at = words_of(text), 0
        terms: list[Term | None] = []
        while at < len(words):
            pattern, known = self._by_start.get(words[at : at + 2].strip(), (_ANY_WORD, []))
            found = pattern.match(words, at)
            assert found
            terms.append(known[found.lastindex - 1] if found.lastindex else None)
            at = found.end() + 1
        return terms

    @cached_property
    def _by_start(self) -> dict[str, tuple[re.Pattern[str], list[Term]]]:
        """By the first two letters: one pattern for all is too slow for a column of notes."""
        groups: dict[str, dict[str, Term]] = defaultdict(dict)
        for spelling, term in self._pairs:
            words = (words_of(word) + r"\w*" * word.endswith("*") for word in spelling.split())
            groups[words_of(spelling)[:2].strip()].setdefault(" ".join(words), term)
        return {
            start: (re.compile(rf"(?:({')|('.join(group)}))\b|\S+"), list(group.values()))
            for start, group in groups.items()
        }
