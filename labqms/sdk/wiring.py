"""The settings that suit a line to one meter and its cable. Every driver gets them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from types import SimpleNamespace
from typing import TYPE_CHECKING

from labqms.metrology.messages import gettext_noop as _
from labqms.sdk.parameters import Parameter

if TYPE_CHECKING:
    from labqms.sdk.driver import Driver

ENDS = {"lf": "\n", "cr": "\r", "crlf": "\r\n"}
_END_LABELS = {"lf": "LF", "cr": "CR", "crlf": "CR LF"}


def _choice(name: str, label: str, choices: Mapping[str, str], help: str = "") -> Parameter:
    first = next(iter(choices))
    return Parameter(name, label, default=first, kind="text", choices=choices, help=help)


PARAMETERS = (
    _choice("terminator", _("A command ends with"), {"usual": _("the usual end"), **_END_LABELS}),
    _choice("reply_terminator", _("A reply ends with"), {"same": _("the same"), **_END_LABELS}),
    _choice(
        "flow_control",
        _("Flow control"),
        {"none": _("not used"), "xonxoff": "XON/XOFF", "rtscts": "RTS/CTS", "dsrdtr": "DTR/DSR"},
    ),
    *(
        _choice(name, label, {"on": _("switched on"), "off": _("switched off")})
        for name, label in (("dtr", _("DTR signal")), ("rts", _("RTS signal")))
    ),
    Parameter(
        "pause_s",
        _("Pause after a command"),
        "s",
        0,
        least=0,
        most=1,
        help=_("For a meter that misses a command while it is busy with the last."),
    ),
    Parameter(
        "startup_s",
        _("Wait after connecting"),
        "s",
        0,
        least=0,
        most=10,
        help=_("For a board that restarts when its port is opened. An Arduino needs about 2 s."),
    ),
)


@dataclass(frozen=True)
class Wiring:
    command_end: str
    reply_end: str
    flow_control: str = "none"
    has_dtr: bool = True
    has_rts: bool = True
    pause_s: float = 0
    startup_s: float = 0

    @classmethod
    def of(cls, driver: "type[Driver]", settings: SimpleNamespace) -> "Wiring":
        chosen = {each.name: each.default for each in PARAMETERS}
        chosen |= {each.name: getattr(settings, each.name) for each in added_to(driver)}
        command_end = ENDS.get(chosen["terminator"], driver.terminator)
        flow = chosen["flow_control"]
        return cls(
            command_end=command_end,
            reply_end=ENDS.get(chosen["reply_terminator"], command_end),
            flow_control=flow,
            has_dtr=chosen["dtr"] == "on" or flow == "dsrdtr",
            has_rts=chosen["rts"] == "on",
            pause_s=chosen["pause_s"],
            startup_s=chosen["startup_s"],
        )


def added_to(driver: "type[Driver]") -> tuple[Parameter, ...]:
    """A name that the driver uses itself keeps the driver's meaning."""
    own = {each.name for each in driver.parameters}
    return tuple(
        replace(each, default=driver.line_defaults.get(each.name, each.default))
        for each in PARAMETERS
        if each.name not in own
    )


def parameters_of(driver: "type[Driver]") -> tuple[Parameter, ...]:
    """All that a connection through this driver can be told."""
    return (*driver.parameters, *added_to(driver))
