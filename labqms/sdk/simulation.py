"""Serves a driver's simulator on a loopback socket, with an electrode behind it."""

import math
import os
import random
import socket
import socketserver
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress

from labqms.metrology.messages import gettext_noop as _
from labqms.sdk.connection import settings_for
from labqms.sdk.driver import Driver
from labqms.sdk.line import MeterError
from labqms.sdk.wiring import Wiring

STREAM_S = 0.25
MAX_COMMAND = 4096

# Is given the socket and a reply, and sends what the meter's cable makes of it.
Cable = Callable[[socket.socket, bytes], object]


class SettlingElectrode:
    """Its EMF in mV: it comes to `mv` from `start_mv` away, and has noise."""

    def __init__(
        self, mv: float, start_mv: float = 4, time_constant_s: float = 1, noise_mv: float = 0.02
    ) -> None:
        self.mv, self.start_mv = mv, start_mv
        self.time_constant_s, self.noise_mv = time_constant_s, noise_mv
        self.dipped_at = time.monotonic()

    def __call__(self) -> float:
        left = math.exp((self.dipped_at - time.monotonic()) / self.time_constant_s)
        return random.gauss(self.mv + self.start_mv * left, self.noise_mv)


class SimulatedMeter(socketserver.ThreadingTCPServer):
    allow_reuse_address = os.name == "posix"  # on Windows it would share a port that is in use
    daemon_threads = True

    def __init__(
        self,
        driver: type[Driver],
        emf: Callable[[], float],
        given: Mapping[str, object] | None = None,
        port: int = 0,
        like: str = "",
    ) -> None:
        simulators = {"": driver.simulator, **driver.other_simulators}
        if like not in simulators:
            template = _("This driver has no simulator “%(name)s”. There are: %(names)s.")
            names = ", ".join(driver.other_simulators) or "–"
            raise MeterError(template, name=like[:60], names=names)
        self.simulator = simulators[like]
        self.driver, self.emf, self.settings = driver, emf, settings_for(driver, given or {})
        self.cable: Cable = socket.socket.sendall
        self.clients: list[socket.socket] = []
        self.is_over = threading.Event()
        super().__init__(("127.0.0.1", port), _Conversation)

    @property
    def address(self) -> str:
        return f"socket://127.0.0.1:{self.server_address[1]}"


class _Conversation(socketserver.BaseRequestHandler):
    server: SimulatedMeter

    def handle(self) -> None:
        self.server.clients.append(self.request)
        self.request.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.request.settimeout(STREAM_S)
        with suppress(OSError):  # the other end has gone
            self._converse()
        self.server.clients.remove(self.request)

    def _converse(self) -> None:
        meter, heard = self.server, ""
        simulator = meter.simulator(meter.emf, meter.settings)
        wiring = Wiring.of(meter.driver, meter.settings)
        awake_at = time.monotonic() + simulator.boot_s
        while not meter.is_over.is_set() and len(heard) < MAX_COMMAND:
            try:
                if not (data := self.request.recv(MAX_COMMAND)):
                    return
            except TimeoutError:
                if time.monotonic() >= awake_at:
                    self._send(simulator.unasked(), wiring)
                continue
            *commands, heard = (heard + data.decode("latin-1")).split(wiring.command_end)
            for command in commands:
                if time.monotonic() >= awake_at:
                    reply = simulator.answer(command.strip())
                    awake_at = 0 if reply else time.monotonic() + simulator.busy_s
                    self._send(reply, wiring)

    def _send(self, reply: str, wiring: Wiring) -> None:
        if ended := reply.replace(self.server.driver.terminator, wiring.reply_end):
            self.server.cable(self.request, ended.encode("latin-1"))


@contextmanager
def simulate(
    driver: type[Driver],
    emf: Callable[[], float],
    given: Mapping[str, object] | None = None,
    like: str = "",
) -> Iterator[SimulatedMeter]:
    with SimulatedMeter(driver, emf, given, like=like) as meter:
        threading.Thread(target=meter.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield meter
        finally:
            meter.is_over.set()
            meter.shutdown()
