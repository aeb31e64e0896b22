"""Talking to a meter, so that no fault can hang a reading or turn into a number."""

import re
import time
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from typing import Any, cast

import serial

from labqms.metrology.messages import Message
from labqms.metrology.messages import gettext_noop as _
from labqms.sdk.wiring import Wiring

# How long one read of the port waits. A line that is silent for so long is at rest.
TICK_S = 0.05
# How long it listens for a second reply, when the first may be a late one.
WARY_S = 0.5
# After such a pause, the rest of a line may belong to another. A network can cause a shorter one.
PAUSE_S = 0.3
# Streamed lines follow each other closely, and passing one over costs little.
STREAM_PAUSE_S = 0.1
# A board that restarts when its port is opened may be deaf for so long.
BOOT_S = 2.5
MAX_REPLY = 2048
MAX_STALE = 2**18
ATTEMPTS = 3

_BITS_PER_CHARACTER = 11
_NUMBER = re.compile(r"[+-]?(\d{1,20}(\.\d{0,20})?|\.\d{1,20})(E[+-]?0?\d{1,2})?", re.A | re.I)


class MeterError(Exception):
    """The meter gave no reading that can be trusted."""

    def __init__(self, template: str, **values: object) -> None:
        super().__init__(template)
        self.message = Message(template, values)

    def __str__(self) -> str:
        return str(self.message)


class GarbledError(MeterError):
    def __init__(self, reply: str) -> None:
        super().__init__(
            _(
                "The meter's reply makes no sense: %(reply)s. "
                "Check the driver, the baud rate and the cable."
            ),
            reply=quoted(reply),
        )


class OverloadError(MeterError):
    def __init__(self) -> None:
        super().__init__(
            _("The meter is out of range. Check that both electrodes are connected and immersed.")
        )


def quoted(reply: str) -> str:
    return ascii(reply[:60]) + "…" * (len(reply) > 60)


def number_in(text: str) -> Decimal:
    """The whole text as a number. Python would also take `nan`, `1_000` and the like."""
    if not _NUMBER.fullmatch(text.strip(" ")):
        raise GarbledError(text)
    return Decimal(text)


class _SilenceError(MeterError):
    pass


class _Cut(BaseException):
    """Not an Exception, so that it also ends a loop that tries again after any error."""


class Line:
    """An open port. All that follows one command must arrive within `timeout_s` of it."""

    def __init__(
        self,
        port: serial.SerialBase,
        timeout_s: float,
        terminator: str,
        wiring: Wiring | None = None,
    ) -> None:
        self._port, self.timeout_s = port, timeout_s
        self._wiring = wiring or Wiring(terminator, terminator)
        self._ready_at, self._booted_at = 0.0, time.monotonic() + BOOT_S
        self._deadline = time.monotonic() + timeout_s
        self._ahead = self._command = ""
        self._is_cut = False
        self.is_wary = False
        """Whether an answer to some earlier question may still be on its way."""

    def ask(self, command: str, until: str = "") -> str:
        """The one line that answers a command, or all that comes before `until`.

        If more follows, the first may have been a late answer to something else. It asks again.
        So it does after a silence, if the port was only just opened.
        """
        for _attempt in range(ATTEMPTS):
            reply = self._first_reply_to(command, until)
            if not self.has_more():
                return reply
        raise MeterError(_UNASKED)

    def send(self, command: str) -> None:
        text = f"{command}{self._wiring.command_end}".encode("ascii")
        try:
            self._pause()
            self._wait_for_dsr()
            self._open_port.write(text)
        except serial.SerialTimeoutException as error:
            raise MeterError(_NOT_READY) from error
        except OSError as error:
            raise MeterError(_LOST) from error
        now, sending_s = time.monotonic(), len(text) * _BITS_PER_CHARACTER / self._port.baudrate
        self._command, self._deadline = command, now + self.timeout_s
        if self._wiring.pause_s:
            self._ready_at = now + sending_s + self._wiring.pause_s

    def read(self, until: str = "") -> str:
        """The next reply that is not blank, without its terminator or the spaces round it."""
        reply, is_whole = self._read(until, PAUSE_S)
        if not is_whole:
            raise MeterError(_BROKEN, reply=quoted(reply))
        return reply

    def next_streamed(self) -> str:
        """From a meter that sends by itself: the first whole line that it begins from now on."""
        self._drain(is_done=lambda chunk: len(chunk) < MAX_REPLY)
        self._deadline = max(time.monotonic(), self._booted_at) + self.timeout_s
        self._read(self._wiring.reply_end, STREAM_PAUSE_S)  # it may be only the end of one
        for _attempt in range(ATTEMPTS):
            self._deadline = time.monotonic() + self.timeout_s
            reply, is_whole = self._read("", STREAM_PAUSE_S)
            if is_whole:
                return reply
        raise MeterError(_BROKEN, reply=quoted(reply))

    def discard(self) -> None:
        """Drop whatever is waiting, until the line is at rest."""
        self._pause()
        if self._drain(is_done=lambda chunk: not chunk):
            self.is_wary = True

    def has_more(self) -> bool:
        """Whether anything but blanks is on its way. It stays to be read."""
        ticks = round(WARY_S / TICK_S) if self.is_wary else 1
        with suppress(MeterError):  # what came was whole, and the next command finds the line dead
            while ticks and len(self._ahead) < MAX_REPLY and not self._ahead.strip():
                self._ahead += (character := self._from_port(1))
                ticks -= not character
        return bool(self._ahead.strip())

    def cut(self) -> None:
        """Take the line from a driver that has been given up, and may still be running."""
        self._is_cut = True

    @property
    def _open_port(self) -> serial.SerialBase:
        if self._is_cut:
            raise _Cut
        return self._port

    def _first_reply_to(self, command: str, until: str) -> str:
        while True:
            self.discard()
            may_be_booting = time.monotonic() < self._booted_at
            self.send(command)
            try:
                return self.read(until)
            except _SilenceError:
                if not may_be_booting:
                    raise

    def _pause(self) -> None:
        time.sleep(max(0, self._ready_at - time.monotonic()))

    def _wait_for_dsr(self) -> None:
        """pyserial leaves this handshake to the system, and only Windows has it."""
        deadline = time.monotonic() + self.timeout_s
        while self._wiring.flow_control == "dsrdtr" and not cast(Any, self._open_port).dsr:
            if time.monotonic() > deadline:
                raise MeterError(_NOT_READY)
            time.sleep(TICK_S)

    def _read(self, until: str, pause_s: float) -> tuple[str, bool]:
        """A reply, and whether each of its lines came without a pause."""
        end, reply, is_whole = until or self._wiring.reply_end, "", True
        # Counted in empty reads, since by the clock a busy server would see pauses of its own.
        silent_ticks, longest_s = 0, pause_s + _BITS_PER_CHARACTER / self._port.baudrate
        while not (reply.endswith(end) and (until or reply.strip())):
            if len(reply) > MAX_REPLY:
                raise MeterError(_ENDLESS)
            if time.monotonic() > self._deadline:
                raise self._late(reply)
            character = self._receive(1)
            if character and silent_ticks * TICK_S > longest_s:
                # A meter may take its time between lines, and after its echo.
                is_whole &= re.split("[\r\n]", reply)[-1].strip() in ("", self._command)
            silent_ticks = 0 if character else silent_ticks + 1
            reply += character
        self._booted_at = 0
        return reply.removesuffix(end).strip(" \r\n"), is_whole

    def _drain(self, is_done: Callable[[str], bool]) -> bool:
        """Whether it dropped anything but blanks."""
        deadline, dropped, was_any = time.monotonic() + self.timeout_s, 0, bool(self._ahead.strip())
        self._ahead = ""
        while not is_done(chunk := self._receive(MAX_REPLY)):
            dropped, was_any = dropped + len(chunk), was_any or bool(chunk.strip())
            if dropped > MAX_STALE or time.monotonic() > deadline:
                raise MeterError(_UNASKED if self._wiring.reply_end in chunk else _ENDLESS)
        return was_any

    def _receive(self, size: int) -> str:
        ahead, self._ahead = self._ahead[:size], self._ahead[size:]
        return ahead or self._from_port(size)

    def _from_port(self, size: int) -> str:
        try:
            return self._open_port.read(size).decode("latin-1")
        except OSError as error:
            raise MeterError(_LOST) from error

    def _late(self, reply: str) -> MeterError:
        seconds = f"{self.timeout_s:g}"
        if not reply.strip():
            return _SilenceError(_SILENT, seconds=seconds)
        return MeterError(_CUT_SHORT, reply=quoted(reply), seconds=seconds)


_SILENT = _(
    "The meter did not answer within %(seconds)s s. "
    "Check that it is switched on, and its cable and line settings."
)
_CUT_SHORT = _(
    "The meter's reply was cut short: %(reply)s did not end within %(seconds)s s. "
    "Check the cable and the line settings."
)
_BROKEN = _(
    "The meter's reply broke off and went on, so %(reply)s may be parts of two. Check the cable."
)
_ENDLESS = _("The meter sends a line that never ends. Check the driver and the baud rate.")
_UNASKED = _(
    "The meter keeps sending without being asked, so an old reading cannot be told from a new "
    "one. Check its output mode and the driver's settings."
)
_NOT_READY = _(
    "The meter does not signal that it is ready for a command. "
    "Check the flow control, and that the cable carries its wires."
)
_LOST = _("The connection to the meter was lost. Check its cable.")
