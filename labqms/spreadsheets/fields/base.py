from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, ClassVar, NamedTuple

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from labqms import figures
from labqms.languages import in_every_language
from labqms.spelling import tidy, words_of
from labqms.spreadsheets.headings import Cue
from labqms.workbooks import tables
from labqms.workbooks.sheets import Broken, Cell, OpenQuestionError

# Not ? or “unknown”: a blank date may mean that a certificate never expires.
_NOTHING = frozenset(
    map(words_of, ["n/a", "na", "none", "null", "never", "н/д", "немає", "нема", "відсутній"])
)


@dataclass(frozen=True)
class Habits:
    """How one column spells its values, as far as the file or the user has settled it."""

    unit: str = ""
    epoch: date | None = None
    orders: Mapping[bool, set[str]] = field(default_factory=dict)
    """The date orders in use, apart for dates with dots and without."""
    mark: str = "."
    is_mark_certain: bool = False
    heading: str = ""
    has_ticks: bool = False
    """It marks some rows with + or the like, so a dash may be their opposite."""


class Noted(NamedTuple):
    """A value, and what the preview must say of how it was read."""

    value: Any
    note: str


class Unread(NamedTuple):
    """A cell that could not be read, and why. Its importer knows whether the row needs it."""

    message: str


@dataclass(eq=False)
class Field:
    name: str
    label: Any
    headings: str = ""
    """Besides its name and label, with | between them."""
    _: KW_ONLY
    cue: Cue = field(default_factory=Cue)
    """Other headings that mean it by their words, if the column can be read so."""
    vague: str = ""
    """Headings that mean it only if nothing else does, and if the column suits it."""
    rule: Any = None
    """The model's field, whose validators it applies."""
    is_required: bool = False
    stand_in: str = ""
    """The field whose value serves where this required one has none."""
    is_lenient: bool = False
    """It gives an `Unread` in place of a fault."""
    repeats: bool = False
    """It may have several columns. A row then has a list of `Part`s for it."""

    number_format: ClassVar[str] = "General"

    @classmethod
    def of(cls, model: type[models.Model], stored: str, headings: str = "", **options: Any) -> Any:
        rule: Any = model._meta.get_field(stored)
        name, label = options.pop("name", stored), options.pop("label", rule.verbose_name)
        return cls(name, label, headings, rule=rule, **options)

    @property
    def title(self) -> str:
        return str(capfirst(str(self.label)))

    @property
    def titles(self) -> list[str]:
        return in_every_language(lambda: self.title)

    @property
    def choices(self) -> dict[Any, str]:
        return {}

    def as_column(self) -> tables.Column:
        return tables.Column(self.name, self.title, self.choices, self.number_format)

    def read(self, cell: Cell, habits: Habits) -> Any:
        """None for a cell that says nothing."""
        if isinstance(cell, Broken):
            raise ValidationError(
                _("This cell holds an error. Correct its formula, or clear it.")
                if cell.shown
                else _("This formula has no saved value. Open the file, and save it again.")
            )
        if isinstance(cell, str) and not self.says_something(cell):
            return None
        value = self.parse(cell, habits)
        if self.rule:
            self.check(value)
        return value

    def says_something(self, text: str) -> bool:
        return bool(tidy(text).strip(" -−–—‐‑_.")) and words_of(text) not in _NOTHING

    def parse(self, cell: str | date, habits: Habits) -> Any:
        raise NotImplementedError

    def check(self, value: Any) -> None:
        self.rule.run_validators(value)

    def is_meant_by(self, heading: str) -> bool:
        return self.cue.fits(heading)

    def reads(self, unit: str, samples: Sequence[Cell]) -> bool:
        """Whether enough of a column can be read as this field. In a lenient one, any cell is."""
        read = 0
        for cell in samples:
            try:
                self.read(cell, Habits(unit))
            except ValidationError:
                continue
            except OpenQuestionError:
                pass
            read += 1
        return 2 * read >= len(samples) or (self.is_lenient and read > 0)

    def suits(self, unit: str, samples: Sequence[Cell]) -> bool:
        """Whether a column with a vague heading is this field."""
        return self.reads(unit, samples)

    def may_be_in(self, heading: str, cells: Sequence[Cell]) -> bool:
        """Whether a column that is not used may hold this, and must not be dropped unasked."""
        return False

    def show(self, value: Any) -> str:
        return shown(value)


def shown(value: object) -> str:
    match value:
        case bool():
            return _("yes") if value else _("no")
        case date():
            return date_format(value)
        case Decimal():
            return figures.shown(value)
    return "" if value is None else str(value)
