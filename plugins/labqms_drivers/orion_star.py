"""Thermo Scientific Orion Star meters. A reply is an echo, CSV, and then the prompt."""

import re
from contextlib import suppress
from decimal import Decimal
from itertools import pairwise

from labqms.sdk import (
    SIMULATED,
    Driver,
    GarbledError,
    MeterError,
    OverloadError,
    Reading,
    Simulator,
    number_in,
)
from labqms.sdk import gettext_noop as _

FULL_SCALE_MV = 2000
# ASCII, and the signs in its units, whether in Latin-1 or UTF-8.
LEGIBLE = re.compile(r"([ -~\t\n]|\xc2?[°µ])*")


class OrionStarSimulator(Simulator):
    def answer(self, command: str) -> str:
        lines = {"SYSTEM": self._system, "GETMEAS": self._measurement}.get(command.upper(), str)()
        return f"{command}\r\n\r\n{lines}\r\n\r\n> "

    def _system(self) -> str:
        return f"A214 pH/ISE,{SIMULATED},1.00"

    def _measurement(self) -> str:
        mv = max(-FULL_SCALE_MV, min(FULL_SCALE_MV, self.emf()))
        return f"{self._system()},---,CH-1,ISE,1.00, ppm,{mv:.1f}, mV,25.0, C,59.2, mV/dec,M100,#1"


class AutoReadSimulator(OrionStarSimulator):
    """It goes on showing the value that it first took for stable."""

    held = ""

    def _measurement(self) -> str:
        self.held = self.held or super()._measurement()
        return self.held


class OrionStar(Driver):
    name = "orion-star"
    label = _("Orion Star")
    description = _(
        "An Orion Star A meter. Set its data output to CSV, for a computer, and its read type to "
        "Continuous."
    )
    terminator = "\r"
    simulator = OrionStarSimulator
    other_simulators = {"auto-read": AutoReadSimulator}

    def start(self) -> str:
        return "; ".join(self._ask("SYSTEM"))

    def read(self) -> Reading:
        lines = self._ask("GETMEAS")
        reply = "\n".join(lines)
        if not LEGIBLE.fullmatch(reply):
            raise GarbledError(reply)
        fields = [field.strip() for line in lines for field in line.split(",")]
        # In its mV mode, the mode's own name is a field "mV" too, with no number before it.
        emfs = set(_numbers_before(fields, "mV"))
        if len(emfs) > 1:
            raise MeterError(_("The meter sent several EMFs. Have it show only the one channel."))
        if not emfs and not re.search("over|under|range", reply, re.IGNORECASE):
            raise GarbledError(reply)
        is_flagged = any(re.fullmatch("(over|under) ?range", f, re.IGNORECASE) for f in fields)
        if is_flagged or not emfs or abs(mv := emfs.pop()) >= FULL_SCALE_MV:
            raise OverloadError
        # A stray line end or comma would leave only the last digits before the unit.
        if len(lines) > 1 or not re.search(r",\s*[+-]?[0-9]+\.[0-9]+\s*,\s*mV\s*(,|$)", reply):
            raise GarbledError(reply)
        temperatures = _numbers_before(fields, "C", "C (MAN)", "C (ATC)")
        return Reading(mv, reply, temperature_c=next(iter(temperatures), None))

    def _ask(self, command: str) -> list[str]:
        reply = self.line.ask(command, until=">")
        lines = re.split("[\r\n]", reply.rpartition(command)[2])
        return [line.strip() for line in lines if line.strip()]


def _numbers_before(fields: list[str], *units: str) -> list[Decimal]:
    numbers = []
    for field, following in pairwise(fields):
        if following in units:
            with suppress(GarbledError):
                numbers.append(number_in(field))
    return numbers
