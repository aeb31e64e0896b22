"""Opens a meter through its driver."""

import errno
import re
import threading
import time
from collections.abc import Callable, Collection, Iterator, Mapping
from concurrent.futures import Future, wait
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from decimal import Decimal
from queue import SimpleQueue
from types import SimpleNamespace
from typing import Any, TypeVar

import serial

from labqms.metrology.messages import BudgetError
from labqms.metrology.messages import gettext_noop as _
from labqms.sdk import faults
from labqms.sdk.addresses import LOOPBACK, check_address
from labqms.sdk.driver import SIMULATED, Driver, Reading
from labqms.sdk.line import ATTEMPTS, TICK_S, Line, MeterError, quoted
from labqms.sdk.parameters import clean
from labqms.sdk.wiring import Wiring, parameters_of

# What a device server held back reaches us a little after we connect.
SETTLE_S = 0.15
# One call of a driver has time to ask again, and this much more for the rests in between.
SPARE_S = 5
# And time for this many of the pauses that a slow meter needs after a command.
PAUSES = 10
MAX_EMF_MV = 5000

T = TypeVar("T")


class _Caller:
    """Runs a driver's code in a thread of its own, which can be left behind if it hangs."""

    def __init__(self, name: str, line: Line, pause_s: float) -> None:
        self._name, self._line = name, line
        self._limit_s = ATTEMPTS * line.timeout_s + SPARE_S + PAUSES * pause_s
        self._calls: SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = SimpleQueue()
        self._is_stuck = False
        threading.Thread(target=self._serve, name=f"driver {name}", daemon=True).start()

    def __call__(self, function: Callable[[], T]) -> T:
        outcome: Future[T] = Future()
        if not self._is_stuck:
            self._is_stuck = True  # and stays so if Ctrl+C ends the wait
            self._calls.put((function, outcome))
            self._is_stuck = not wait([outcome], self._limit_s).done
        if self._is_stuck:
            self._line.cut()
            seconds = f"{self._limit_s:g}"
            faults.note("drivers", self._name, TimeoutError(f"It ran for over {seconds} s."))
            raise MeterError(_STUCK, name=self._name, seconds=seconds)
        with faults.blame("drivers", self._name, MeterError):
            return outcome.result()

    def finish(self, function: Callable[[], object]) -> None:
        """The readings stand, whatever becomes of this last call."""
        if not self._is_stuck:
            with suppress(MeterError):
                self(function)

    def close(self) -> None:
        self._line.cut()
        self._calls.put(None)

    def _serve(self) -> None:
        while call := self._calls.get():
            function, outcome = call
            try:
                outcome.set_result(function())
            except BaseException as error:
                outcome.set_exception(error)


_STUCK = _(
    "The driver “%(name)s” did not finish within %(seconds)s s. "
    "If the meter works, the plugin that supplies the driver has a fault."
)


class Meter:
    def __init__(self, driver: Driver, line: Line, call: _Caller) -> None:
        self._driver, self._line, self._call, self._is_in_step = driver, line, call, False
        self.identity = call(lambda: _storable(driver.start()))

    def read(self) -> Reading:
        # A question may be left unanswered by an earlier connection, or by a reading that failed.
        self._line.is_wary, self._is_in_step = not self._is_in_step, False
        reading = self._call(self._read)
        if not -MAX_EMF_MV <= reading.mv <= MAX_EMF_MV:
            template = _(
                "The reply %(reply)s is out of range: no ion meter reads past ± %(mv)s mV. "
                "Check the electrodes and the driver's settings."
            )
            raise MeterError(template, reply=quoted(reading.raw), mv=MAX_EMF_MV)
        self._is_in_step = True
        return reading

    def _read(self) -> Reading:
        reading = self._driver.read()
        if not _is_finite(reading.mv):
            raise TypeError(f"A reading's mv is a finite Decimal, not {reading.mv!r}.")
        if not (reading.temperature_c is None or _is_finite(reading.temperature_c)):
            raise TypeError(f"A temperature is a finite Decimal, not {reading.temperature_c!r}.")
        if not isinstance(reading.count, int | None):
            raise TypeError(f"A reading's count is an int, not {reading.count!r}.")
        is_simulated = bool(reading.is_simulated) or SIMULATED in self.identity
        return replace(reading, raw=_storable(reading.raw), is_simulated=is_simulated)


def _is_finite(number: object) -> bool:
    return isinstance(number, Decimal) and number.is_finite()


def settings_for(driver: type[Driver], given: Mapping[str, object]) -> SimpleNamespace:
    try:
        return clean(parameters_of(driver), given)
    except BudgetError as error:
        raise MeterError(_("A setting is wrong. %(cause)s"), cause=error) from error


@contextmanager
def connect(
    driver: type[Driver],
    address: str,
    given: Mapping[str, object] | None = None,
    hosts: Collection[str] = LOOPBACK,
) -> Iterator[Meter]:
    check_address(address, hosts)
    settings = settings_for(driver, given or {})
    wiring = Wiring.of(driver, settings)
    with closing(_opened(address, settings, wiring)) as port:
        time.sleep(max(SETTLE_S, wiring.startup_s))
        line = Line(port, settings.timeout_s, driver.terminator, wiring)
        with closing(_Caller(driver.name, line, wiring.pause_s)) as call:
            talking = call(lambda: driver(line, settings))
            try:
                yield Meter(talking, line, call)
            finally:
                call.finish(talking.stop)


def _opened(address: str, settings: SimpleNamespace, wiring: Wiring) -> serial.SerialBase:
    bits, parity, stop_bits = settings.frame.upper()
    options: dict[str, Any] = {"bytesize": int(bits), "parity": parity, "stopbits": int(stop_bits)}
    options |= {kind: wiring.flow_control == kind for kind in ("xonxoff", "rtscts")}
    if not address.lower().startswith("rfc2217:"):  # which has no time-out for writing
        options["write_timeout"] = settings.timeout_s
    try:
        port = serial.serial_for_url(
            address, settings.baud, timeout=TICK_S, exclusive=True, do_not_open=True, **options
        )
        if address.lower().startswith("socket:"):
            # Opening would empty the socket, and never finish if the other end keeps it full.
            port.reset_input_buffer = lambda: None  # type: ignore[method-assign]
        port.dtr, port.rts = wiring.has_dtr, wiring.has_rts
        port.open()
    except Exception as error:  # a port's set-up can also raise termios.error and ValueError
        cause = _cause_of(error)
        words = getattr(cause, "strerror", None) or cause
        raise MeterError(_why_not(cause), address=address, cause=words) from error
    return port


def _cause_of(error: Exception) -> BaseException:
    """On Windows, pyserial gives the system's error only as Python would print it."""
    if printed := re.search(r"Error\((\d+), (['\"])(.*)\2, None, (\d+)\)$", str(error)):
        code, windows_code = int(printed[1]), int(printed[4])
        return OSError(_WINDOWS_CODES.get(windows_code, code), printed[3])
    return error.__context__ or error


def _why_not(cause: BaseException) -> str:
    if isinstance(cause, ConnectionRefusedError | TimeoutError):
        return _("Nothing answers at %(address)s. Check the address, and that the device is on.")
    if isinstance(cause, FileNotFoundError):
        return _("There is no port %(address)s. Check that its adapter is plugged in.")
    if isinstance(cause, PermissionError) or getattr(cause, "errno", None) in _IN_USE:
        return _("The port %(address)s is in use by another program, or labqms may not open it.")
    if getattr(cause, "errno", None) in (errno.EIO, errno.ENXIO, errno.ENODEV):
        return _("The adapter of %(address)s does not answer. Unplug it, and plug it in again.")
    return _("%(address)s cannot be opened: %(cause)s")


_IN_USE = (errno.EAGAIN, errno.EBUSY)
# A device that is not functioning, has timed out, does not exist, or is not connected.
_WINDOWS_CODES = dict.fromkeys((31, 121, 433, 1167), errno.EIO)


def _storable(text: str) -> str:
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[:1000])
