"""What a meter's driver is made of: its settings, its protocol, and a simulator of the meter."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from types import SimpleNamespace
from typing import Any, ClassVar

from labqms.metrology.messages import gettext_noop as _
from labqms.sdk import wiring
from labqms.sdk.declarations import as_tuple, check_name, check_types
from labqms.sdk.line import Line
from labqms.sdk.parameters import Parameter

# A simulator puts this word in its identity, which marks every reading from it.
SIMULATED = "SIMULATED"

_FRAMES = ("8n1", "8n2", "8e1", "8o1", "7e1", "7e2", "7o1", "7o2")


def line_settings(
    baud: int = 9600, frame: str = "8n1", timeout_s: float = 3
) -> tuple[Parameter, ...]:
    """The settings that every driver has. A TCP socket ignores the first two."""
    return (
        Parameter("baud", _("Baud rate"), default=baud, kind="integer", least=50, most=4_000_000),
        Parameter(
            "frame",
            _("Data bits, parity, stop bits"),
            default=frame,
            kind="text",
            choices={each: each.upper() for each in _FRAMES},
        ),
        Parameter("timeout_s", _("Wait for a reply, at most"), "s", timeout_s, least=0.1, most=30),
    )


@dataclass(frozen=True)
class Reading:
    mv: Decimal
    raw: str
    """The reply as it came."""
    count: int | None = None
    """From a meter that gives raw counts."""
    temperature_c: Decimal | None = None
    is_simulated: bool = False
    """For a protocol with no identity in which a simulator could say so."""


class Simulator(ABC):
    """Answers as the meter does. One is made for each connection."""

    boot_s: ClassVar[float] = 0
    """For so long after it is connected, it neither hears nor sends."""
    busy_s: ClassVar[float] = 0
    """For so long after a command that has no reply, it hears nothing."""

    def __init__(self, emf: Callable[[], float], settings: SimpleNamespace) -> None:
        self.emf, self.settings = emf, settings

    @abstractmethod
    def answer(self, command: str) -> str:
        """The reply with its terminators, or nothing."""

    def unasked(self) -> str:
        """What a streaming meter sends by itself. It is asked four times a second."""
        return ""


class Driver(ABC):
    """One is made for each connection. Its methods raise `MeterError` rather than guess."""

    name: ClassVar[str]
    """The key that meters store. It never changes."""
    label: ClassVar[str]
    description: ClassVar[str] = ""
    parameters: ClassVar[tuple[Parameter, ...]] = line_settings()
    terminator: ClassVar[str] = "\n"
    """It ends each command and each reply, unless a lab sets another. A CR or LF beside it goes."""
    line_defaults: ClassVar[Mapping[str, object]] = {}
    """For the settings that labqms adds to every driver, such as `pause_s`."""
    simulator: ClassVar[type[Simulator]]
    other_simulators: ClassVar[Mapping[str, type[Simulator]]] = {}
    """By name, of the meters that it reads and that behave in another way."""

    def __init__(self, line: Line, settings: SimpleNamespace) -> None:
        self.line, self.settings = line, settings

    def start(self) -> str:
        """Set the meter up, and return what it says that it is."""
        return ""

    @abstractmethod
    def read(self) -> Reading: ...

    def stop(self) -> None:  # noqa: B027
        """Hand the meter back to its front panel."""


def check_declaration(driver: Any) -> None:
    if not (inspect.isclass(driver) and issubclass(driver, Driver)) or inspect.isabstract(driver):
        raise TypeError(f"{driver!r} is not a subclass of Driver with a read method.")
    check_name(driver.name)
    check_types(driver.name, driver, label=str, description=str, terminator=str, simulator=type)
    simulator = driver.simulator
    if not (driver.label and issubclass(simulator, Simulator)) or inspect.isabstract(simulator):
        raise TypeError(f"{driver.name}: a driver needs a label, and a Simulator that answers.")
    if not (driver.terminator and driver.terminator.isascii()):
        raise TypeError(f"{driver.name}: its terminator must be ASCII, and not empty.")
    parameters = as_tuple(driver.name, "parameters", driver.parameters, Parameter)
    own = {parameter.name: parameter for parameter in parameters}
    if len(own) < len(parameters) or not all(_is_like(own.get(p.name), p) for p in line_settings()):
        raise TypeError(
            f"{driver.name}: its parameters must hold line_settings(), and no name twice."
        )
    if driver.line_defaults.keys() - {each.name for each in wiring.added_to(driver)}:
        raise TypeError(f"{driver.name}: line_defaults names a setting that labqms does not add.")


def _is_like(own: Parameter | None, usual: Parameter) -> bool:
    if own is None or own.many or own.default is None or own.kind != usual.kind:
        return False
    return not usual.choices or bool(own.choices and own.choices.keys() <= usual.choices.keys())
