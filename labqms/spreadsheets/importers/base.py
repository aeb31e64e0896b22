from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labqms.audit.bulk import save_all
from labqms.audit.changes import Actor
from labqms.audit.models import AuditedModel
from labqms.lab.models import today
from labqms.spreadsheets import layout, leftovers, rows
from labqms.spreadsheets.fields import Field, is_no_number
from labqms.spreadsheets.options import Options
from labqms.spreadsheets.plans import Outcome, Plan, Remark, Row
from labqms.workbooks.sheets import Sheet

NAMES_LISTED = 8


class Importer(ABC):
    """Makes one plan, from the registers as they are now, and can then carry it out."""

    name: ClassVar[str]
    title: ClassVar[Any]
    permission: ClassVar[str] = "lab.manage"
    list_url: ClassVar[str]
    fields: ClassVar[Sequence[Field]]
    watched: ClassVar[Sequence[type[AuditedModel]]]
    """A change to any of these outdates the plan."""
    has_rows: ClassVar[bool] = True
    """Whether the file is a table of records, and not one record."""
    do_not_call_in_templates = True

    def __init__(self, options: Options, actor: Actor) -> None:
        self.options, self.actor = options, actor
        self.vocabulary = layout.Vocabulary(self.fields, options)
        self.plan = Plan(answers=options.answers)
        self.today = today()

    @abstractmethod
    def make_plan(self, sheets: Sequence[Sheet]) -> None: ...

    @abstractmethod
    def carry_out(self, reason_for: Callable[[int], str]) -> AuditedModel | None:
        """Call it inside a change. `reason_for` is given a row's number.

        Returns the record, if the file is about just one.
        """

    @cached_property
    def memory(self) -> dict[str, str]:
        return self.vocabulary.as_memory(self.plan.layout.columns if self.plan.layout else ())


class RegisterImporter(Importer):
    """For a table with a record on each row."""

    def make_plan(self, sheets: Sequence[Sheet]) -> None:
        plan = self.plan
        plan.layout = layout.find(sheets, self.vocabulary, self.options)
        rows.check_layout(plan, self.fields)
        if not plan.faults:
            rows.read_rows(plan, self.fields, self.options)
            leftovers.ask_about_columns(plan, self.fields)
            leftovers.read_verdicts(plan)
            leftovers.ask_about_captions(plan, self.fields)
            self.check_rows()
        plan.faults.sort(key=lambda fault: (fault.row, len(fault.column), fault.column))

    @abstractmethod
    def check_rows(self) -> None:
        """Find or make each row's record, apply the rules, and list what must be written."""

    def carry_out(self, reason_for: Callable[[int], str]) -> None:
        save_all((record, reason_for(row)) for record, row in self.plan.writes)

    @contextmanager
    def faults_of(self, row: Row, names: Mapping[str, str]) -> Iterator[None]:
        """A rule that is broken inside becomes a fault of the row."""
        try:
            yield
        except ValidationError as error:
            self.plan.refuse(row, error, names)

    def write_rows(self) -> None:
        wanted = (row for row in self.plan.rows if row.outcome in (Outcome.NEW, Outcome.CHANGED))
        self.plan.writes += [(row.record, row.number) for row in wanted]

    def note_all(self, message: str, records: Iterable[object]) -> None:
        if names := [str(record) for record in records]:
            listed = "; ".join(names[:NAMES_LISTED])
            if len(names) > NAMES_LISTED:
                more = {"names": listed, "count": len(names) - NAMES_LISTED}
                listed = _("%(names)s, and %(count)s more") % more
            self.plan.notes.append(Remark(message % {"names": listed}))


def repeats(row: Row, first: Row) -> str:
    """Why a row cannot be taken for a second one of the first's item."""
    if is_no_number(row.values.get("serial", "1")):
        message = _("With no number it cannot be told from row %(row)s. Give an inventory number.")
    else:
        message = _("It repeats row %(row)s.")
    return message % {"row": first.number}
