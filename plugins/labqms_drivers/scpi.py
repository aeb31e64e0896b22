"""A bench voltmeter, and a frequency counter behind a VFC, that speak SCPI."""

import re
from decimal import Decimal

from labqms.sdk import (
    Driver,
    GarbledError,
    MeterError,
    OverloadError,
    Reading,
    line_settings,
    number_in,
)
from labqms.sdk import gettext_noop as _
from labqms_drivers import scpi_simulators as simulators
from labqms_drivers.converters import VFC, exact, mv_per_hz
from labqms_drivers.scpi_simulators import LONGEST_ERROR_QUEUE, NOT_A_NUMBER, OVERLOAD

# A Keithley may follow its number with a letter for the reading's status, and with the unit.
WITH_UNIT = re.compile(r"(?P<number>[^,]*[0-9])(?P<status>[NOZURL]?)(?P<unit>VDC)?(?P<others>,.*)?")
LABELLED = re.compile(r"(?!.*VDC)[ -~]+")


class Scpi(Driver):
    exponent_digits = "2,3"

    def measured(self, text: str) -> Decimal:
        """SCPI allows plain decimals too, but one cannot be told from a reading without its end."""
        mantissa = r"[+-]?([0-9]{1,3}|[0-9]{1,4}\.[0-9]+)"
        form = rf" *{mantissa}[Ee][+-][0-9]{{{self.exponent_digits}}} *"
        number = number_in(text)
        # The codes for an overload and a time-out mean the same however they are spelt.
        if abs(number) < OVERLOAD and not re.fullmatch(form, text):
            raise GarbledError(text)
        return number

    def identify(self) -> str:
        identity = self.line.ask("*IDN?")
        if "," not in identity or not identity.isprintable():
            raise GarbledError(identity)
        return identity

    def errors(self) -> list[str]:
        """Empties the meter's queue."""
        found: list[str] = []
        while len(found) < LONGEST_ERROR_QUEUE:
            reply = self.line.ask("SYST:ERR?")
            if not (code := re.match(r"[+-]?[0-9]{1,9}(?=,|$)", reply)):
                raise GarbledError(reply)
            if not int(code[0]):
                break
            found.append(reply)
        return found

    def set(self, *spellings: str) -> None:
        """Send a command, in the first spelling that the meter takes."""
        for command in spellings:
            self.line.send(command)
            if not (errors := self.errors()):
                return
        template = _("The meter refused “%(command)s”: %(error)s")
        raise MeterError(template, command=spellings[0], error=ascii(errors[0][:100]))


class Voltmeter(Scpi):
    name = "scpi-voltmeter"
    label = _("SCPI voltmeter")
    description = _(
        "A 34401A or its kin, or a Keithley 6514, 6517 or DAQ6510. On a serial port, a new 34401A "
        "needs 7E2 and DTR/DSR, and a 6514 needs CR. Over a network, use port 5025 and no pause."
    )
    parameters = line_settings(frame="8n2")
    line_defaults = {"pause_s": 0.5}  # on a serial port, a 34401A is slow to listen again
    simulator = simulators.VoltmeterSimulator
    other_simulators = {
        "34401a-serial": simulators.SerialVoltmeterSimulator,
        "6514": simulators.ElectrometerSimulator,
        "6517": simulators.UnitsElectrometerSimulator,
        "daq6510": simulators.DataLoggerSimulator,
    }

    def start(self) -> str:
        # A serial port needs it. If it is taken as an error, that is cleared with the old ones.
        self.line.send("SYST:REM")
        identity = self.identify()
        self.errors()
        self.set("CONF:VOLT:DC", 'SENS:FUNC "VOLT:DC"')
        if re.search(r"KEITHLEY[^,]*,[^,]*\b651[47]", identity, re.IGNORECASE):
            self.set("SYST:ZCH OFF")  # its zero check shorts the input
        else:
            # After CONF, which puts the input back to 10 MΩ.
            keithleys = ["SENS:VOLT:INP AUTO"] * ("KEITHLEY" in identity.upper())
            self.set("INP:IMP:AUTO ON", "VOLT:IMP:AUTO ON", *keithleys)
        return identity

    def read(self) -> Reading:
        reply = self.line.ask("READ?")
        if not (parts := WITH_UNIT.fullmatch(reply)):
            raise GarbledError(reply)
        volts, others = self.measured(parts["number"]), (parts["others"] or "").split(",")[1:]
        if parts["unit"]:  # the time, a counter and so on follow, but no second voltage may
            is_one_reading = all(map(LABELLED.fullmatch, others))
        else:  # the time and the status
            is_one_reading = len([number_in(each) for each in others]) in (0, 2)
        if not is_one_reading:
            raise GarbledError(reply)
        if abs(volts) >= OVERLOAD or parts["status"] == "O":
            raise OverloadError
        if parts["status"] not in ("", "N"):
            template = _(
                "The meter marks its reading “%(status)s”, and not as a normal one. "
                "Switch off its zero check, its relative mode and its limit test."
            )
            raise MeterError(template, status=parts["status"])
        return Reading(volts.scaleb(3), reply)

    def stop(self) -> None:
        self.line.send("SYST:LOC")


class Counter(Scpi):
    name = "scpi-counter"
    label = _("SCPI counter behind a VFC")
    description = _(
        "A 53220A or its kin that counts a voltage-to-frequency converter: E = f·U_s·τ / k. "
        "Over a network, use port 5025."
    )
    parameters = (*VFC, *line_settings(timeout_s=5))
    simulator = simulators.CounterSimulator

    def start(self) -> str:
        identity = self.identify()
        self.errors()
        if re.search(r"532\d0A", identity):
            self.exponent_digits = "3"  # or E+001, less its last digit, would pass as E+00
        # It gives up before we do, so that its answer is never left over for the next question.
        self.set(f"SYST:TIM {0.8 * self.settings.timeout_s:.3g}")
        return identity

    def read(self) -> Reading:
        reply = self.line.ask("MEAS:FREQ?")
        hertz = self.measured(reply)
        if hertz == NOT_A_NUMBER:
            raise MeterError(
                _("The counter timed out with no signal. The converter needs an input above 0 mV.")
            )
        if not 0 < hertz < OVERLOAD:
            raise OverloadError
        return Reading(hertz * mv_per_hz(self.settings) - exact(self.settings.bias_mv), reply)
