"""Which record a row means: surely, or so likely that the user is asked."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import TypeVar

from django.utils.translation import gettext as _

from labqms.spelling import words_of
from labqms.spreadsheets.plans import Plan, Row, yes_or_no

Found = TypeVar("Found")

_LEGAL_FORMS = frozenset(
    words_of(
        "the and ltd limited llc llp inc incorporated corp corporation co company plc gmbh ag kg sa"
        " srl spa bv nv ab oy pty group тов тзов пп пат прат ат ват зат дп кп нвп нво нвф фоп ооо"
    ).split()
)


def closest(
    found: Sequence[Found], spelling: Callable[[Found], object], *wanted: object
) -> Sequence[Found]:
    """Of twins that are on record, the one that is spelt just as the file spells it."""
    for each in wanted if len(found) > 1 else ():
        if exact := [twin for twin in found if spelling(twin) == each]:
            return exact
    return found


@lru_cache(maxsize=4096)
def firm(name: str) -> str:
    """The same for “Example”, “Example Ltd.” and “ТОВ «Example»”."""
    return "".join(w for w in words_of(name.replace(".", "")).split() if w not in _LEGAL_FORMS)


def code(text: str) -> str:
    """The same for “NX-3” and “NX 3”, and for 00417 and the 417 that a spreadsheet makes of it."""
    return re.sub(r"(?<!\d)0+(?=\d)|(?<!\d) | (?!\d)", "", words_of(text))


def is_the_same(
    plan: Plan, row: Row, name: str, key: str, other: object, details: str = ""
) -> bool | None:
    """None until the user has said."""
    text = _("Is this “%(name)s”?") % {"name": other} + f" ({details})" * bool(details)
    answer = plan.answer_for(row, name, key, text, yes_or_no())
    return answer == "yes" if answer else None
