"""Meters built on an ADC or a VFC. Their protocol is ours: a command, and a line with a count."""

import re
from abc import abstractmethod
from decimal import Decimal
from types import SimpleNamespace

from labqms.sdk import (
    Driver,
    GarbledError,
    MeterError,
    OverloadError,
    Parameter,
    Reading,
    Simulator,
    line_settings,
)
from labqms.sdk import gettext_noop as _

# The protocol has no identity, so a simulator marks itself by padding its counts to this.
SIMULATED_DIGITS = 16

COMMAND = Parameter(
    "command",
    _("Command"),
    default="READ",
    kind="text",
    pattern=r"[!-~]{0,20}",
    help=_("One word. Leave it empty for a meter that sends by itself."),
)
# From a frequency to an EMF: E = f·U_s·τ / k − bias.
VFC = (
    Parameter("gain", _("Gain k"), default=10, above=0),
    Parameter("supply_v", _("Supply voltage"), "V", 10, above=0),
    Parameter("tau_s", _("Time constant τ = RC"), "s", 0.047, above=0),
    Parameter("bias_mv", _("Bias"), "mV", 0, help=_("It is taken off again.")),
)


def exact(setting: float) -> Decimal:
    return Decimal(repr(setting))


def mv_per_hz(settings: SimpleNamespace) -> Decimal:
    return 1000 * exact(settings.supply_v) * exact(settings.tau_s) / exact(settings.gain)


class Counting(Driver):
    may_greet = True

    def read(self) -> Reading:
        # A board that restarted when its port was opened may say so before its first count.
        may_greet, self.may_greet = self.may_greet, False
        try:
            return self._read()
        except GarbledError:
            if not may_greet:
                raise
        return self._read()

    def _read(self) -> Reading:
        command = self.settings.command
        reply = self.line.ask(command) if command else self.line.next_streamed()
        if reply == "OVER":
            raise OverloadError
        if not (count := re.fullmatch(r"[+-]?([0-9]{1,20})", reply)):
            raise GarbledError(reply)
        is_padded = len(count[1]) == SIMULATED_DIGITS and count[1].startswith("0")
        return Reading(self.emf_of(int(reply)), reply, int(reply), is_simulated=is_padded)

    @abstractmethod
    def emf_of(self, count: int) -> Decimal: ...


class CountingSimulator(Simulator):
    def answer(self, command: str) -> str:
        return self._line() if command and command == self.settings.command else ""

    def unasked(self) -> str:
        return "" if self.settings.command else self._line()

    def _line(self) -> str:
        count = self.count_of(self.emf())
        return "OVER\n" if count is None else f"{count:+0{SIMULATED_DIGITS + 1}}\n"

    @abstractmethod
    def count_of(self, mv: float) -> int | None: ...


def on_an_arduino(simulator: type[Simulator]) -> dict[str, type[Simulator]]:
    """Opening its port restarts it, and its boot loader runs first."""
    return {"arduino": type("Arduino", (simulator,), {"boot_s": 1.8})}


def _mv_per_count(settings: SimpleNamespace) -> Decimal:
    return 1000 * exact(settings.reference_v) / (exact(settings.gain) * 2 ** int(settings.bits))


class AdcSimulator(CountingSimulator):
    def count_of(self, mv: float) -> int | None:
        count = round(mv / float(_mv_per_count(self.settings)))
        return count if abs(count) < 2**self.settings.bits else None


class Adc(Counting):
    name = "adc"
    label = _("ADC meter")
    description = _("It sends an analogue-to-digital converter's count, N = E·K·2^m / U_ref.")
    parameters = (
        Parameter("gain", _("Gain K"), default=10, above=0),
        Parameter(
            "bits",
            _("Bits m"),
            default=16,
            kind="integer",
            least=1,
            most=32,
            help=_(
                "2^m counts are the reference voltage; the sign is not one of the bits. "
                "A converter that gives −32768 to 32767 over ± U_ref has m = 15."
            ),
        ),
        Parameter(
            "half_scale",
            _("A count at half of 2^m is"),
            default="overload",
            kind="text",
            choices={"overload": _("an overload"), "reading": _("a reading")},
            help=_(
                "A signed converter of m bits in all stops there: at 32767 and −32768 for 16. "
                "Choose “a reading” only if this one counts further."
            ),
        ),
        Parameter("reference_v", _("Reference voltage"), "V", 5, above=0),
        COMMAND,
        *line_settings(),
    )
    simulator = AdcSimulator
    other_simulators = on_an_arduino(AdcSimulator)

    def emf_of(self, count: int) -> Decimal:
        # The last count is also what a saturated converter gives.
        if abs(count) >= 2**self.settings.bits - 1:
            raise OverloadError
        half = 2 ** (self.settings.bits - 1)
        if self.settings.half_scale == "overload" and count in (half - 1, 1 - half, -half):
            template = _(
                "The meter may be out of range: a signed converter of %(bits)s bits stops at "
                "%(count)s. Check the electrodes. If this one counts further, say so in the "
                "driver's settings."
            )
            raise MeterError(template, bits=self.settings.bits, count=count)
        return count * _mv_per_count(self.settings)


class VfcSimulator(CountingSimulator):
    def count_of(self, mv: float) -> int:
        hertz = (mv + self.settings.bias_mv) / float(mv_per_hz(self.settings))
        return round(self.settings.clock_hz / hertz) if hertz > 1e-3 else 0


class Vfc(Counting):
    name = "vfc"
    label = _("VFC meter")
    description = _(
        "It sends the clock pulses in one period of a voltage-to-frequency converter, "
        "N = U_s·f₀·τ / (k·E). E must be above 0, or be raised by a bias."
    )
    parameters = (
        *VFC,
        Parameter("clock_hz", _("Clock frequency f₀"), "Hz", 20e6, above=0),
        COMMAND,
        *line_settings(timeout_s=5),  # a period is 4.7 s at 10 mV
    )
    simulator = VfcSimulator
    other_simulators = on_an_arduino(VfcSimulator)

    def emf_of(self, count: int) -> Decimal:
        if count <= 0:
            raise OverloadError
        settings = self.settings
        return exact(settings.clock_hz) * mv_per_hz(settings) / count - exact(settings.bias_mv)
