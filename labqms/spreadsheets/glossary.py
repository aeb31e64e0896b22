"""Reads a phrase word by word, so that its order, its endings and its case do not matter."""

import re
from collections.abc import Mapping
from functools import cached_property
from typing import Generic, TypeVar

from labqms.spelling import words_of

Term = TypeVar("Term")


class Glossary(Generic[Term]):
    """Each term has its spellings, with | between them. A * stands for any ending of a word."""

    def __init__(self, spellings: Mapping[Term, str]) -> None:
        pairs = ((each, term) for term, listed in spellings.items() for each in listed.split("|"))
        # The longest is tried first: “out of service” is not about service.
        self._pairs = sorted(pairs, key=lambda pair: (-pair[0].count(" "), -len(pair[0])))

    def read(self, text: str) -> list[Term | None]:
        """The terms in their order, with None for each word that is not known."""
        found = self._pattern.finditer(words_of(text))
        return [self._pairs[each.lastindex - 1][1] if each.lastindex else None for each in found]

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        known = (
            " ".join(words_of(word) + r"\w*" * word.endswith("*") for word in spelling.split())
            for spelling, _term in self._pairs
        )
        return re.compile(rf"\b(?:(?:({')|('.join(known)}))\b|\w+)")
