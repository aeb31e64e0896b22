"""Meters that speak SCPI, each with the ways in which it differs from the rest."""

from collections.abc import Callable
from decimal import Decimal
from types import SimpleNamespace

from labqms.sdk import SIMULATED, Simulator
from labqms_drivers.converters import mv_per_hz

OVERLOAD, NOT_A_NUMBER = Decimal("9.9E37"), Decimal("9.91E37")
LONGEST_ERROR_QUEUE = 32


class ScpiSimulator(Simulator):
    maker = "labqms"
    model: str

    def __init__(self, emf: Callable[[], float], settings: SimpleNamespace) -> None:
        super().__init__(emf, settings)
        self.queue: list[str] = []

    def answer(self, command: str) -> str:
        command = command.upper().removeprefix(":")
        if command == "*IDN?":
            return f"{self.maker},{SIMULATED} {self.model},0,1\n"
        if command == "SYST:ERR?":
            return (self.queue.pop(0) if self.queue else '+0,"No error"') + "\n"
        if command == "*CLS":
            self.queue.clear()
        elif (reply := self.obey(command)) is not None:
            return reply and f"{reply}\n"
        elif command not in ("", "*RST", "SYST:REM", "SYST:LOC"):
            self.queue = [*self.queue[: LONGEST_ERROR_QUEUE - 1], '-113,"Undefined header"']
        return ""

    def obey(self, command: str) -> str | None:
        """None for a command that it does not know."""
        raise NotImplementedError


class VoltmeterSimulator(ScpiSimulator):
    model = "34401A"
    is_high_impedance = False

    def obey(self, command: str) -> str | None:
        if command.startswith(("CONF:VOLT:DC", "MEAS:VOLT:DC?", "INP:IMP:AUTO ")):
            self.is_high_impedance = command.endswith(" ON")
        elif command != "READ?":
            return None
        return self.reading() if "?" in command else ""

    def reading(self) -> str:
        # At 10 MΩ the meter loads the electrode, here one of 1 MΩ.
        volts = self.emf() / 1000 * (1 if self.is_high_impedance else 10 / 11)
        return f"{volts if abs(volts) < 1000 else float(OVERLOAD):+.8E}"


class SerialVoltmeterSimulator(VoltmeterSimulator):
    """With no handshake, what it is sent while it is busy is lost."""

    busy_s = 0.4


class DataLoggerSimulator(VoltmeterSimulator):
    """Its name is like an electrometer's, but it is a multimeter, with commands of its own."""

    maker, model = "KEITHLEY INSTRUMENTS", "MODEL DAQ6510"

    def obey(self, command: str) -> str | None:
        if command == "SENS:VOLT:INP AUTO":
            self.is_high_impedance = True
        elif command != 'SENS:FUNC "VOLT:DC"':
            return self.reading() if command == "READ?" else None
        return ""


class ElectrometerSimulator(ScpiSimulator):
    maker, model = "KEITHLEY INSTRUMENTS INC.", "MODEL 6514"
    is_shorted = True

    def obey(self, command: str) -> str | None:
        if command == "READ?":
            return self.reading(0 if self.is_shorted else self.emf() / 1000)
        if command.startswith("SYST:ZCH "):
            self.is_shorted = command.endswith(" ON")
        elif command != "CONF:VOLT:DC":
            return None
        return ""

    def reading(self, volts: float) -> str:
        return f"{volts if abs(volts) < 210 else float(OVERLOAD):+.6E},+2.236299E+02,+0.000000E+00"


class UnitsElectrometerSimulator(ElectrometerSimulator):
    model = "MODEL 6517B"

    def reading(self, volts: float) -> str:
        status = "Z" if self.is_shorted else "N"
        number = f"{volts:+09.5f}E+00{status}" if abs(volts) < 210 else "+9.9E37O"
        return f"{number}VDC,+0001101.615483secs,+00871RDNG#"


class CounterSimulator(ScpiSimulator):
    model = "53220A"

    def obey(self, command: str) -> str | None:
        if not command.startswith("MEAS:FREQ?"):
            return "" if command.startswith("SYST:TIM ") else None
        hertz = (self.emf() + self.settings.bias_mv) / float(mv_per_hz(self.settings))
        mantissa, exponent = f"{hertz if hertz > 0 else float(NOT_A_NUMBER):+.14E}".split("E")
        return f"{mantissa}E{int(exponent):+04}"
