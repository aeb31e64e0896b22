"""The standards in the register, and which of them each row means."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from operator import attrgetter

from django.utils import translation
from django.utils.translation import gettext as _

from labqms.spelling import as_it_looks, reads_the_same, words_of
from labqms.spreadsheets.fields import Unknown, is_no_number
from labqms.spreadsheets.importers import certificates
from labqms.spreadsheets.importers import standard_fields as columns
from labqms.spreadsheets.importers.likeness import closest, code, firm, is_the_same
from labqms.spreadsheets.plans import Plan, Row
from labqms.standards.kinds import PREPARED, UNITS, Kind
from labqms.standards.models import Certificate, Standard
from labqms.workbooks.units import are_alike

MAKE = ("model", "manufacturer")
PLAINLY: dict[str, Callable[[str], str]] = {"model": code, "manufacturer": firm}
# A shorter number is too common to suggest by itself that two standards are one.
TELLING_LENGTH = 4
MAX_COMPARED = 20


@dataclass(eq=False)
class Item:
    """A standard and the rows that mean it. It may take a row for each certificate."""

    standard: Standard
    certificates: list[Certificate] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    said: dict[str, str] = field(default_factory=dict)
    """Its model and manufacturer, by those rows."""
    renamed: dict[str, str] = field(default_factory=dict)
    """What the user has confirmed that the file now calls it."""

    def called(self, name: str) -> str:
        return self.renamed.get(name) or getattr(self.standard, name) or self.said.get(name, "")


class Register:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.items: list[Item] = []
        self._kind_named, self._ion_named = cache(columns.kind_named), cache(columns.ion_named)
        self._by_name: dict[tuple[str, str], list[Item]] = defaultdict(list)
        self._by_number: dict[str, list[Item]] = defaultdict(list)
        stored = Standard.objects.exclude(kind__in=PREPARED).select_related("tolerance")
        for standard in stored.order_by("pk").prefetch_related("certificates"):
            self._add(Item(standard, list(standard.certificates.all())))

    def sort(self, rows: Sequence[Row]) -> None:
        """Give each row to its item. Those that are sure go first, so their order cannot matter."""
        rows = sorted(
            filter(self._has_a_name, rows), key=lambda row: -len(row.values.keys() & MAKE)
        )
        for row in [row for row in rows if not self._joins(row, self._sure(row))]:
            if not self._joins(row, self._sure(row)):
                self._joins(row, [self._likely(row) or self._new(row)])
        for item in self.items:
            item.rows.sort(key=attrgetter("number"))

    def _add(self, item: Item) -> None:
        standard = item.standard
        self.items.append(item)
        self._by_name[as_it_looks(standard.name), as_it_looks(standard.serial)].append(item)
        self._by_number[code(standard.serial)].append(item)

    def _has_a_name(self, row: Row) -> bool:
        """It also settles the kind that the row gives, if any."""
        values = row.values
        typed = values.pop("kind") if isinstance(values.get("kind"), Unknown) else None
        with translation.override(None):  # or who imports it would decide which standard it is
            label = str(Kind(values["kind"]).label) if "kind" in values else typed
        if not (name := values.get("name") or label or values.get("model")):
            self.plan.fault(row, "name", _("This is needed, and the cell is empty."))
            return False
        values["name"] = str(name)
        values["likely"] = values.get("kind") or self._likely_kind(row, typed)
        return True

    def _likely_kind(self, row: Row, typed: str | None) -> Kind:
        assert self.plan.layout
        name, column = row.values["name"], self.plan.layout.column_of("kind")
        kind = self._kind_named(typed) if typed else Kind.OTHER
        # Under a vague heading the words may as well be a department or a quantity.
        if kind == Kind.OTHER and not (typed and column and not column.is_guessed):
            kind = self._kind_named(name)
            if kind == Kind.OTHER and self._is_a_solution(row):
                kind = Kind.CRM
        if typed and kind == Kind.OTHER:
            self.plan.note(row, "kind", _("This kind is not known, so a new standard is “Other”."))
        return kind

    def _is_a_solution(self, row: Row) -> bool:
        """Of a known ion, such as “Fluoride standard solution”. One of conductivity is not."""
        name, unit = row.values["name"], certificates.unit_of(row)
        is_strength = unit in certificates.PARTS or any(are_alike(unit, u) for u in UNITS[Kind.CRM])
        if unit and not is_strength:
            return False
        is_worded = columns.has_a_word(name, columns.SOLUTION_WORDS)
        if not (is_strength or is_worded):
            return False
        return bool("ion" in row.values or self._ion_named(name)) or (is_strength and is_worded)

    def _sure(self, row: Row) -> Sequence[Item]:
        values = row.values
        alike = self._by_name.get((as_it_looks(values["name"]), as_it_looks(values["serial"])), [])
        alike = [item for item in alike if not _differing(row, item)]
        found: Sequence[Item] = [item for item in alike if item.standard.kind == values["likely"]]
        # What came in as “other” may since have been given its kind, in the file or here.
        found = found or [
            item
            for item in alike
            if "kind" not in values or (item.standard.kind == Kind.OTHER and not item.rows)
        ]
        for names in (("name", "serial"), MAKE) if len(found) > 1 else ():
            spelt = tuple(self.plan.spelt(row, name) for name in names)
            read = tuple(values.get(name, "") for name in names)
            found = closest(found, attrgetter(*(f"standard.{n}" for n in names)), spelt, read)
        return found

    def _joins(self, row: Row, found: Sequence[Item]) -> bool:
        if len(found) > 1:
            message = _("Several standards have this name and number. Give its kind and model too.")
            self.plan.fault(row, "name", message)
        elif found:
            found[0].rows.append(row)
            found[0].said |= {name: row.values[name] for name in MAKE if name in row.values}
        return bool(found)

    def _likely(self, row: Row) -> Item | None:
        """One that may have been renamed. Taking it for new would leave the old to go overdue."""
        values = row.values
        numbers = (values["serial"], values.get("inventory"), self.plan.spelt(row, "serial"))
        codes = dict.fromkeys(code(number) for number in numbers if number)
        # Hundreds may share a number such as “N/A”, and only their names tell then.
        named = (
            self._by_name.get((as_it_looks(values["name"]), as_it_looks(n)), [])
            for n in numbers
            if n
        )
        numbered = (self._by_number.get(each, []) for each in codes)
        near = dict.fromkeys(item for items in (*named, *numbered) for item in items[:MAX_COMPARED])
        for count, item in enumerate((each for each in near if _may_be(row, each)), 1):
            key = f"same:{row.number}" + f".{count}" * (count > 1)
            make = ", ".join(filter(None, map(item.called, MAKE)))
            answer = is_the_same(self.plan, row, "name", key, item.standard, make)
            if answer is None:
                return None
            if answer:
                item.renamed = {n: values[n] for n in ("name", *MAKE) if n in values}
                if code(item.standard.serial) != code(values["serial"]):
                    item.renamed["serial"] = values["serial"]
                self._by_name[as_it_looks(values["name"]), as_it_looks(values["serial"])].append(
                    item
                )
                return item
        return None

    def _new(self, row: Row) -> Item:
        assert self.plan.layout
        name, kind = row.values["name"], row.values["likely"]
        item = Item(Standard(kind=kind, name=name, serial=row.values["serial"]))
        if kind == Kind.CRM and not ("kind" in row.values and self.plan.layout.column_of("ion")):
            item.standard.ion = self._ion_named(name)
        if self._by_name.get((as_it_looks(name), as_it_looks(item.standard.serial))):
            message = _(
                "Another standard has this name and number. Rename one, to tell them apart."
            )
            self.plan.note(row, "name", message)
        self._add(item)
        return item


def _differing(row: Row, item: Item) -> list[str]:
    """Which of the model and the manufacturer both give, and give otherwise."""
    pairs = ((name, row.values.get(name), item.called(name)) for name in MAKE)
    return [name for name, new, old in pairs if new and old and not reads_the_same(new, old)]


def _may_be(row: Row, item: Item) -> bool:
    values, standard = row.values, item.standard
    if len({values["likely"], standard.kind} - {Kind.OTHER}) > 1:
        return False
    unlike = [
        name
        for name in _differing(row, item)
        if PLAINLY[name](values[name]) != PLAINLY[name](item.called(name))
    ]
    is_named_alike = reads_the_same(values["name"], item.called("name"))
    is_model_alike = "model" in values and code(values["model"]) == code(item.called("model"))
    if item.rows:
        # The file has both, and so most likely means two.
        is_numbered_alike = reads_the_same(values["serial"], item.rows[0].values["serial"])
        if unlike or not is_numbered_alike or not (is_named_alike or is_model_alike):
            return False
    if is_named_alike:
        return len(unlike) < len(MAKE)
    number = values.get("certificate", "")
    is_certified_alike = number and any(each.number == number for each in item.certificates)
    if (
        "model" in unlike
        or is_no_number(standard.serial)
        or _are_of_a_set(values["name"], standard)
    ):
        return False
    words = [set(words_of(name).split()) for name in (values["name"], standard.name)]
    is_of_a_kind = values["likely"] == standard.kind != Kind.OTHER
    is_telling = len(code(standard.serial)) >= TELLING_LENGTH
    return bool(
        is_model_alike or is_certified_alike or is_of_a_kind or is_telling or words[0] & words[1]
    )


def _are_of_a_set(name: str, standard: Standard) -> bool:
    """Weights of 1 g and 2 g may share a number, and solutions of two ions a batch."""
    figures = [re.findall(r"\d+", each) for each in (name, standard.name)]
    ions = {columns.ion_named(name), standard.ion} - {""}
    return (all(figures) and figures[0] != figures[1]) or len(ions) > 1
