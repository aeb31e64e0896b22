"""Replies that are old, doubled or in pieces, with the timing that makes them look sound."""

import socket
import threading
import time
from contextlib import contextmanager, suppress
from decimal import Decimal

import pytest

from labqms.sdk import MeterError, testing
from labqms.sdk.connection import connect
from labqms.sdk.registry import driver

SET_UP = {
    "C,0": "*OK\r",
    "i": "?i,ORP,2.10\r*OK\r",
    "SYSTEM": "SYSTEM\r\nA214,X01,3.04\r\n> ",
    "*IDN?": "Agilent Technologies,53220A,MY1,1.0\n",
    "SYST:ERR?": '+0,"No error"\n',
}
QUESTIONS = ("READ", "READ?", "MEAS:FREQ?", "GETMEAS", "R")


@contextmanager
def meter(name, *replies, streamed=(), **settings):
    """It gives the replies in turn, and the last again. A number in a list is a pause, in s."""
    chosen, replies = driver(name).item, list(replies)

    def send(client, reply):
        for part in [reply] if isinstance(reply, str) else reply:
            client.sendall(part.encode("latin-1")) if isinstance(part, str) else time.sleep(part)

    def converse(server):
        with suppress(OSError), server.accept()[0] as client:
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            send(client, streamed)
            heard = ""
            while data := client.recv(1024):
                *commands, heard = (heard + data.decode()).split(chosen.terminator)
                for command in commands:
                    if command in QUESTIONS:
                        send(client, replies.pop(0) if replies[1:] else replies[0])
                    else:
                        send(client, SET_UP.get(command, ""))

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=converse, args=[server], daemon=True).start()
        settings = {"pause_s": 0, **settings}
        with connect(chosen, f"socket://127.0.0.1:{server.getsockname()[1]}", settings) as opened:
            yield opened


def star(mv, echo="GETMEAS\r\n"):
    return f"{echo}\r\nA214,X01,CH-1,ISE,1.00,ppm,{mv},mV,25.0,C\r\n\r\n> "


OLD_AND_NEW = [
    ("adc", "1111\n", "2222\n"),
    ("scpi-voltmeter", "+1.111E-01\n", "+2.222E-01\n"),
    ("atlas-ezo", "111.1\r*OK\r", "222.2\r*OK\r"),
    ("orion-star", star("111.1"), star("222.2")),
    ("orion-star", star("111.1", echo=""), star("222.2", echo="")),
]


@pytest.mark.parametrize("pause", [0, 0.15])
@pytest.mark.parametrize(("name", "old", "new"), OLD_AND_NEW)
def test_an_old_reply_just_ahead_of_the_answer_is_passed_over(name, old, new, pause):
    with meter(name, [old, pause, new], new) as opened:
        assert "2222" in opened.read().raw.replace(".", "")


@pytest.mark.parametrize(("name", "old", "new"), OLD_AND_NEW)
def test_a_meter_that_always_answers_twice_gives_no_reading(name, old, new):
    with meter(name, old + new) as opened, pytest.raises(MeterError, match="old reading"):
        opened.read()


def test_it_listens_longer_again_after_a_fault():
    with meter("adc", "1\n", "?\n", ["2\n", 0.15, "3\n"], "3\n") as opened:
        opened.read()
        with pytest.raises(MeterError):
            opened.read()
        assert opened.read().count == 3


def test_the_kit_finds_a_driver_that_only_drops_what_came_before_its_question():
    class Hasty(driver("adc").item):
        def read(self):
            self.line.has_more = lambda: False
            return super().read()

    with pytest.raises(AssertionError, match=r"late stale reply: it was read as 101\.3"):
        testing.check_driver(Hasty)


@pytest.mark.parametrize(
    ("name", "reply", "saying"),
    [
        ("adc", ["3", 1, "3083\n"], "broke off"),
        ("atlas-ezo", ["1", 1, "22.2\r*OK\r"], "broke off"),
        ("atlas-ezo", "2\r2.2\r*OK\r", "makes no sense"),
        ("atlas-ezo", "22\r*OK\r", "makes no sense"),
        ("atlas-ezo", "222.2\r*OK\r*UV\r", "voltage is too low"),
        ("orion-star", "GETMEAS\r\n\xfe\x80\xff,5,mV,\xff\x00\r\n> ", "makes no sense"),
        ("orion-star", star("5.0").replace("ppm", "p\x00m"), "makes no sense"),
        ("orion-star", star("2\r22.2"), "makes no sense"),
        ("orion-star", star("1999.9").replace("25.0", "Over Range,25.0"), "out of range"),
        ("orion-star", star("222,2"), "makes no sense"),
        ("orion-star", "GETMEAS\r\n2.2,mV,25.0,C\r\n> ", "makes no sense"),
        ("scpi-voltmeter", "+1.2345\n", "makes no sense"),
        ("scpi-voltmeter", "9.9E37\n", "out of range"),
        ("scpi-counter", "9.91E37\n", "timed out"),
        ("scpi-voltmeter", "+1.2345E-0\n", "makes no sense"),
        ("scpi-voltmeter", "+1.2345E00\n", "makes no sense"),
        ("scpi-voltmeter", "+12345E-05\n", "makes no sense"),
        ("scpi-counter", "+2.5534\n", "makes no sense"),
        ("scpi-counter", "+2.5534E+00\n", "makes no sense"),
    ],
)
@pytest.mark.slow
def test_a_broken_reply_never_becomes_a_number(name, reply, saying):
    with meter(name, reply) as opened, pytest.raises(MeterError, match=saying):
        opened.read()


@pytest.mark.parametrize("name", ["adc", "vfc"])
def test_a_streamed_fragment_is_not_joined_to_the_next_line(name):
    line = "3083\n" if name == "adc" else "4000000\n"
    streamed = [1, line, 0.3, "3", 1, line, 0.3, line]
    with meter(name, streamed=streamed, command="") as opened:
        assert opened.read().count == int(line)


@pytest.mark.parametrize("echo", ["GETMEAS", "GETMEAS\r\n"])
def test_a_meter_may_pause_after_its_echo(echo):
    with meter("orion-star", [echo, 0.6, star("222.2", echo="")]) as opened:
        assert opened.read().mv == Decimal("222.2")
