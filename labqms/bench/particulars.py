"""Who, what and with what, in words, from a frozen record alone."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from labqms.bench.provenance import Provenance
from labqms.figures import shown
from labqms.languages import phrases
from labqms.metrology.decimals import significant, trimmed
from labqms.signing.models import Record
from labqms.standards import requirements
from labqms.standards.models import Certificate

Facts = list[tuple[str, str]]


@dataclass(frozen=True)
class StandardRow:
    pk: int
    name: str
    figures: str
    evidence: str
    traceability: str
    valid_until: str


def day(iso: str | None) -> str:
    return date_format(date.fromisoformat(iso)) if iso else ""


def joined(*parts: str | None, between: str = ", ") -> str:
    return between.join(part for part in parts if part)


class Particulars(ABC):
    report: Any

    def __init__(self, record: Record) -> None:
        self.content, self.about = record.content, record.content["about"]
        self.provenance = Provenance(self.content)

    @property
    @abstractmethod
    def item(self) -> Facts: ...

    @property
    @abstractmethod
    def work(self) -> Facts: ...

    @abstractmethod
    def findings(self) -> Facts:
        """What the work comes to, which is the first thing that a reader wants to know."""

    @abstractmethod
    def results(self) -> dict[str, str]:
        """Each other figure that the documents print, by a name that a reader knows it by."""

    @abstractmethod
    def plot(self) -> bytes | None:
        """An SVG picture, if there is anything to draw."""

    @property
    def ion(self) -> str:
        ion = self.about["electrode"]["ion"]
        return f"{ion['labels'].get(get_language(), ion['labels']['en'])} ({ion['symbol']})"

    @property
    def verifier(self) -> str:
        return joined(self.about["verifier"]["name"], self.about["verifier"]["position"])

    @property
    def standards(self) -> list[StandardRow]:
        """Instruments and materials first, then what was made from them."""
        ordered = sorted(self.about["standards"], key=lambda s: ("preparation" in s, s["id"]))
        return [
            self._prepared(standard) if "preparation" in standard else self._certified(standard)
            for standard in ordered
        ]

    @property
    def reservations(self) -> list[str]:
        """Waivers, and quarantines that came after the work."""
        return list(dict.fromkeys(self._reservations()))

    def _reservations(self) -> Iterator[str]:
        for standard in self.about["standards"]:
            name = self._name(standard)
            if standard["is_in_doubt"]:
                yield _("%(standard)s has been put in quarantine since it was used.") % {
                    "standard": name
                }
            for waiver in standard["waivers"]:
                yield _(
                    "%(standard)s misses a figure of the procedure (%(figure)s: %(value)s). "
                    "%(manager)s records that it is adequate: %(why)s"
                ) % {
                    "standard": name,
                    "figure": requirements.label_of(waiver["requirement"]),
                    "value": _brief(waiver["value"]),
                    "manager": waiver["granted_by"],
                    "why": waiver["justification"],
                }

    def changes_since(self, earlier: "Particulars") -> list[str]:
        """What an amendment changes for a reader of the documents."""
        return [
            *_differences(dict(earlier.findings()), dict(self.findings())),
            *_differences(earlier._statements(), self._statements()),
        ]

    def _statements(self) -> dict[str, str]:
        said = (
            dict([*self.item, *self.work, (_("Remarks"), self.about["remarks"])]) | self.results()
        )
        for row in self.standards:
            printed = (row.figures, row.evidence, row.traceability, row.valid_until)
            said[row.name] = joined(said.get(row.name), *printed, between="; ")
        for place in self.provenance.places:
            said[_("Rejected in “%(place)s”") % {"place": place.name}] = "; ".join(place.rejected)
        said[_("Notes")] = " ".join([*self.reservations, *self.report.warnings])
        return said

    def _name(self, standard: dict[str, Any]) -> str:
        name = phrases.solution(standard["name"]) if "preparation" in standard else standard["name"]
        model = standard["model"] if standard["model"] not in standard["name"] else ""
        return joined(name, model, f"№ {standard['serial']}", between=" ")

    def _certified(self, standard: dict[str, Any]) -> StandardRow:
        frozen = standard.get("certificate") or {}
        certificate = Certificate(**frozen)
        figures = (
            f"{capfirst(requirements.label_of(name))}: {shown(str(value))}"
            for name, value in standard["figures"].items()
            if value is not None and name not in ("ion", "adjuster", "assigned_px")
        )
        return StandardRow(
            pk=standard["id"],
            name=self._name(standard),
            figures=joined(certificate.statement, _medium(standard), *figures, between="\n"),
            evidence=joined(certificate.number, certificate.issuer),
            traceability=certificate.traceability,
            valid_until=day(frozen.get("valid_until")),
        )

    def _prepared(self, standard: dict[str, Any]) -> StandardRow:
        preparation = standard["preparation"]
        serials = {each["id"]: each["serial"] for each in self.about["standards"]}
        parent = preparation.get("parent_id")
        strength = preparation["mol_per_l"]
        return StandardRow(
            pk=standard["id"],
            name=self._name(standard),
            figures=joined(
                strength and _("%(concentration)s mol/L") % {"concentration": _brief(strength)},
                _medium(standard),
            ),
            evidence=_("Prepared on %(day)s from %(source)s")
            % {
                "day": day(preparation["prepared_on"]),
                "source": f"№ {serials[parent]}" if parent else preparation["salt"],
            },
            traceability="",
            valid_until=day(preparation["valid_until"]),
        )


def _differences(old: dict[str, str], new: dict[str, str]) -> Iterator[str]:
    for term in old | new:
        if (was := old.get(term) or "–") != (now := new.get(term) or "–"):
            yield f"{term}: {was} → {now}"


def _medium(standard: dict[str, Any]) -> str:
    px = standard["figures"].get("assigned_px")
    assigned = _("assigned pX %(px)s") % {"px": shown(px)} if px else ""
    return joined(standard["figures"].get("adjuster"), assigned)


def _brief(figure: str) -> str:
    return shown(trimmed(significant(Decimal(figure), 4)))
