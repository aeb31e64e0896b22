"""Which readings of a frozen record were captured and which were typed, in words."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from labqms.bench.models import CapturedReading
from labqms.figures import shown
from labqms.languages import phrases
from labqms.meters.models import Link
from labqms.pages.parameters import facts_of, from_lines
from labqms.sdk.registry import drivers
from labqms.sdk.wiring import parameters_of


@dataclass(frozen=True)
class Place:
    name: str
    captured: str
    typed: str
    rejected: list[str]


class Provenance:
    def __init__(self, content: dict[str, Any]) -> None:
        self.readings = content["about"]["readings"]
        self.samples = {sample["name"] for sample in content.get("samples", ())}
        self.captured = [
            {**each, "place": place["place"], "time": _time(each)}
            for place in self.readings
            for each in place["captured"]
        ]

    @property
    def places(self) -> list[Place]:
        """Empty if everything was typed."""
        return [_place(place, self.samples) for place in self.readings] if self.captured else []

    @property
    def summary(self) -> str:
        if not self.captured:
            return _("Every reading was typed in by hand.") if self.readings else ""
        used = dict.fromkeys("{driver} ({driver_version})".format_map(c) for c in self.captured)
        text = _("Captured readings came straight from the meter, through the driver %(driver)s.")
        simulated = [_("They are simulated.")] * any(each["is_simulated"] for each in self.captured)
        return " ".join([text % {"driver": ", ".join(used)}, *simulated])

    @property
    def settings(self) -> list[tuple[tuple[str, str], ...]]:
        """One table for each way in which a meter was set."""
        tables = dict.fromkeys(tuple(_settings(each)) for each in self.captured)
        # A reading taken at once has the same settings as the rest, less those for stability.
        return [rows for rows in tables if not any(set(rows) < set(other) for other in tables)]


def _settings(captured: dict[str, Any]) -> list[tuple[str, str]]:
    installed = drivers().get(captured["driver"])
    parameters = parameters_of(installed.item) if installed else []
    meter = {name: captured[name] for name in ("identity", "address") if captured[name]}
    stability = from_lines(captured["capture_settings"])
    return [
        *((_label(CapturedReading, name), text) for name, text in meter.items()),
        *facts_of(parameters, from_lines(captured["driver_settings"])),
        *((_label(Link, name), shown(value)) for name, value in stability.items()),
    ]


def _label(model: Any, field: str) -> str:
    return str(capfirst(model._meta.get_field(field).verbose_name))


def _time(captured: dict[str, Any]) -> str:
    return f"{timezone.localtime(datetime.fromisoformat(captured['taken_at'])):%H:%M:%S}"


def _place(place: dict[str, Any], samples: set[str]) -> Place:
    def spelt(each: dict[str, Any]) -> str:
        return _("%(value)s at %(time)s") % {"value": shown(each["value"]), "time": _time(each)}

    name = place["place"]
    return Place(
        name=name if name in samples else phrases.place(name),
        captured="; ".join(spelt(each) for each in place["captured"] if not each["rejection"]),
        typed="; ".join(map(shown, place["typed"])),
        rejected=[
            f"{spelt(each)}: {each['rejection']}" for each in place["captured"] if each["rejection"]
        ],
    )
