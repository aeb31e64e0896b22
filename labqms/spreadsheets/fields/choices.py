from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date
from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from labqms.languages import in_every_language
from labqms.spelling import tidy, words_of
from labqms.spreadsheets.fields.base import Field, Habits
from labqms.workbooks.sheets import Cell

CHOICES_NAMED = 20


@dataclass(eq=False)
class Choice(Field):
    _: KW_ONLY
    offered: Callable[[], Iterable[tuple[Any, Any]]] = list
    """Keys with their labels."""
    spellings: Callable[[Any], Iterable[str]] = lambda key: ()
    is_open: bool = False
    """It hands on what it does not know as an `Unknown`."""

    @property
    def choices(self) -> dict[Any, str]:
        return {key: str(label) for key, label in self.offered()}

    def keys_for(self, text: str) -> list[Any]:
        every, wanted = in_every_language(lambda: self.choices), _squeezed(text)
        # A label of ours means its own choice, even where people use it for another too.
        labelled = [
            key for key in every[0] if any(_squeezed(each[key]) == wanted for each in every)
        ]
        return labelled or [
            key for key in every[0] if wanted in map(_squeezed, (str(key), *self.spellings(key)))
        ]

    def says_something(self, text: str) -> bool:
        # Na and NA+ are sodium, and a bare NA is nothing.
        return super().says_something(text) or (
            tidy(text) not in ("", "NA", "na") and bool(self.keys_for(text))
        )

    def parse(self, cell: str | date, habits: Habits) -> Any:
        found, choices = self.keys_for(str(cell)), self.choices
        if len(found) == 1:
            return found[0]
        if self.is_open:
            return Unknown(tidy(str(cell)))
        names = ", ".join(list(choices.values())[:CHOICES_NAMED])
        raise ValidationError(_("This is not known. It can be: %(names)s.") % {"names": names})

    def check(self, value: Any) -> None:
        """Being among the choices is the whole rule."""

    def suits(self, unit: str, samples: Sequence[Cell]) -> bool:
        known = sum(bool(self.keys_for(str(cell))) for cell in samples)
        return known > 0 if self.is_open else 2 * known > len(samples)

    def show(self, value: Any) -> str:
        return self.choices.get(value, str(value))


class Unknown(str):
    __slots__ = ()


def _squeezed(text: str) -> str:
    return words_of(text).replace(" ", "") or tidy(text)


def spelt(words: Mapping[Any, str]) -> Callable[[Any], list[str]]:
    return lambda key: words.get(key, "").split("|")


class Flag(Choice):
    _WORDS: ClassVar = {
        True: "yes|y|1|x|+|✓|✔|так|істина|да|истина",
        False: "no|n|0|✗|✘|❌|ні|хибність|нет|ложь",
    }

    def __init__(self, *args: Any, words: Mapping[bool, str] | None = None, **options: Any) -> None:
        spellings = {
            key: f"{usual}|{(words or {}).get(key, '')}" for key, usual in self._WORDS.items()
        }
        labels = [(True, gettext_lazy("yes")), (False, gettext_lazy("no"))]
        options.setdefault("offered", lambda: labels)
        super().__init__(*args, spellings=spelt(spellings), **options)
