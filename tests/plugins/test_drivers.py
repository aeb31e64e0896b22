"""The drivers against scripted meters, which share no code with their simulators."""

import os
import socket
import threading
from contextlib import suppress
from decimal import Decimal

import pytest
import serial
import serial.rfc2217

from labqms.sdk import MeterError, testing
from labqms.sdk.connection import connect
from labqms.sdk.registry import driver, drivers
from tests.meter import scripted

NO_ERROR = '+0,"No error"\n'
DMM = {"*IDN?": "HEWLETT-PACKARD,34401A,0,11-5-2\r\n", "SYST:ERR?": NO_ERROR}
COUNTER = {"*IDN?": "Agilent Technologies,53220A,MY1,1.0\n", "SYST:ERR?": NO_ERROR}
STAR = {"SYSTEM": "SYSTEM\r\n\r\nA214 pH/ISE,X01,3.04\r\n> "}
EZO = {"C,0": "225.0\r*OK\r", "i": "?I,ORP,2.10\r*OK\r"}


def read(name, answer, greeting=b"", **settings):
    chosen = driver(name).item
    with (
        scripted(answer, chosen.terminator.encode(), greeting) as (address, heard),
        connect(chosen, address, {"timeout_s": 0.5, "pause_s": 0, **settings}) as meter,
    ):
        return meter.read(), heard


def star(line):
    return STAR | {"GETMEAS": f"GETMEAS\r\n\r\n\r\n{line}\r\n\r\n> "}


@pytest.mark.parametrize(
    ("name", "answer", "given", "mv"),
    [
        ("adc", {"READ": "-19859\r\n"}, {}, "-151.5121"),
        ("adc", {"M?": "\n +4096 \n"}, {"command": "M?", "bits": 14, "gain": "2,5"}, "500"),
        ("adc", {"READ": "32767\n"}, {"half_scale": "reading"}, "249.9924"),
        ("adc", {"READ": "32768\n"}, {}, "250"),
        ("vfc", {"READ": "4000000\n"}, {}, "235"),
        ("vfc", {"READ": "4000000\n"}, {"bias_mv": 300}, "-65"),
        ("scpi-voltmeter", DMM | {"READ?": "-1.51510000E-01\r\n"}, {}, "-151.51"),
        ("scpi-counter", COUNTER | {"MEAS:FREQ?": "+5.00000000000000E+000\n"}, {}, "235"),
        (
            "orion-star",
            star("A214,CH-1,ISE,1.9, ppm,-59.2, mV,25.0, C (MAN),58.1, mV/dec"),
            {},
            "-59.2",
        ),
        ("orion-star", star("A214,CH-1,mV,111.2, mV,24.0,°C,M100"), {}, "111.2"),
        ("atlas-ezo", EZO | {"R": "-234.6\r*OK\r"}, {}, "-234.6"),
    ],
)
def test_a_reply_becomes_its_emf(name, answer, given, mv):
    reading, _heard = read(name, answer, **given)
    assert (round(reading.mv, 4), reading.is_simulated) == (Decimal(mv), False)


def test_a_reading_keeps_its_reply_and_its_temperature():
    line = "A214,CH-1,ISE,1.9, ppm,-59.2, mV,25.3, C,58.1, mV/dec"
    reading, _heard = read("orion-star", star(line))
    assert (reading.raw, reading.temperature_c) == (line, Decimal("25.3"))


def test_the_voltmeters_input_is_made_high_after_it_is_configured():
    _reading, heard = read("scpi-voltmeter", DMM | {"READ?": "+1E-01\n"})
    commands = [each for each in heard if each != "SYST:ERR?"]
    assert commands[:5] == ["SYST:REM", "*IDN?", "CONF:VOLT:DC", "INP:IMP:AUTO ON", "READ?"]


def test_an_electrometer_has_its_zero_check_taken_off():
    answers = {
        "*IDN?": "KEITHLEY INSTRUMENTS INC.,MODEL 6514,1,A\n",
        "READ?": "+1.013E-01,+2.2E+02,+0E+00\n",
    }
    reading, heard = read("scpi-voltmeter", DMM | answers)
    assert (reading.mv, "SYST:ZCH OFF" in heard, "INP:IMP:AUTO ON" in heard) == (
        Decimal("101.3"),
        True,
        False,
    )


def test_a_voltmeter_that_stays_at_ten_megohms_gives_no_reading():
    queue = ['-113,"An old one"\n']

    def answer(command):
        if "IMP" in command:
            queue.append('-113,"Undefined header"\n')
        return queue.pop() if command == "SYST:ERR?" and queue else DMM.get(command, "")

    with pytest.raises(MeterError, match="refused “INP:IMP:AUTO ON”"):
        read("scpi-voltmeter", answer)


def test_an_ezo_reading_that_came_with_an_alarm_is_taken_again():
    replies = ["*UV\r999.0\r*OK\r", "*RS\r*RE\r", "101.3\r*OK\r"]
    reading, _heard = read("atlas-ezo", lambda c: replies.pop(0) if c == "R" else EZO[c])
    assert reading.mv == Decimal("101.3")


@pytest.mark.parametrize(
    ("name", "answer", "saying"),
    [
        ("adc", {"READ": "OVER\n"}, "out of range"),
        ("adc", {"READ": "65535\n"}, "out of range"),
        ("adc", {"READ": "32767\n"}, "a signed converter of 16 bits stops at 32767"),
        ("adc", {"READ": "-32768\n"}, "out of range"),
        *(
            ("adc", {"READ": f"{text}\n"}, "makes no sense")
            for text in ("1.5", "1_0", "²", "1 2", "nan")
        ),
        ("adc", {"READ": "1\n2\n"}, "old reading cannot be told"),
        ("vfc", {"READ": "0\n"}, "out of range"),
        ("scpi-voltmeter", DMM | {"READ?": "-9.90000000E+37\n"}, "out of range"),
        ("scpi-voltmeter", DMM | {"READ?": "0,1013\n"}, "makes no sense"),
        ("scpi-voltmeter", DMM | {"READ?": "1E999999\n"}, "makes no sense"),
        ("scpi-counter", COUNTER | {"MEAS:FREQ?": "+9.91000000000000E+037\n"}, "no signal"),
        ("orion-star", star("A214,CH-1,ISE,1.9,ppm,58.1,mV/dec"), "makes no sense"),
        ("orion-star", star("A214,CH-1,Over Range,mV,25.0,C"), "out of range"),
        ("orion-star", star("CH-1,1.0,mV,CH-2,2.0,mV"), "several EMFs"),
        ("atlas-ezo", EZO | {"i": "?i,pH,2.16\r*OK\r", "R": "7.000\r*OK\r"}, "Only an ORP"),
        ("atlas-ezo", EZO | {"R": "*ER\r"}, "refused “R”"),
        ("atlas-ezo", EZO | {"R": "*OV\r101.3\r*OK\r"}, "voltage is too high"),
        ("atlas-ezo", EZO | {"R": "101.3\r"}, "did not answer"),
    ],
)
def test_what_is_no_reading_never_becomes_a_number(name, answer, saying):
    with pytest.raises(MeterError, match=saying):
        read(name, answer)


@pytest.mark.parametrize(
    ("name", "given"), [*((name, {}) for name in drivers()), ("adc", {"command": ""})]
)
@pytest.mark.slow
def test_each_driver_passes_the_kits_checks(name, given):
    testing.check_driver(driver(name).item, given)


@pytest.mark.parametrize(
    ("fault", "saying"),
    [
        ("silence", "did not answer within 0.6 s"),
        ("cut short", "was cut short: '+0000'"),
        ("garbage", "makes no sense"),
        ("endless line", "never ends"),
        ("cable pulled", "connection to the meter was lost"),
        ("overload", "out of range"),
    ],
)
def test_each_fault_has_its_own_message(fault, saying):
    assert saying in str(testing.check_fault(driver("adc").item, fault))


def test_a_stale_reply_is_passed_over_whether_it_waits_or_comes_late():
    assert read("adc", {"READ": "200\n"}, greeting=b"100\n10")[0].count == 200
    replies = ["100\n200\n", "300\n"]
    assert read("adc", lambda command: replies.pop(0))[0].count == 300


def test_a_flood_from_the_first_moment_cannot_hang_it():
    with pytest.raises(MeterError, match="never ends"):
        read("adc", {}, greeting=b"1" * 20_000_000)


def test_adc_over_a_pseudo_terminal():
    if os.name != "posix":
        pytest.skip("this system has no pseudo-terminals")
    meter_end, our_end = os.openpty()

    def answer():
        if os.read(meter_end, 100) == b"READ\n":
            os.write(meter_end, b"3083\r\n")

    threading.Thread(target=answer, daemon=True).start()
    with connect(driver("adc").item, os.ttyname(our_end)) as meter:
        assert round(meter.read().mv, 2) == Decimal("23.52")
        with (
            pytest.raises(MeterError, match="in use"),
            connect(driver("adc").item, os.ttyname(our_end)),
        ):
            pass
        os.close(meter_end)
        with pytest.raises(MeterError, match="lost"):
            meter.read()
    os.close(our_end)


@pytest.mark.filterwarnings("ignore::DeprecationWarning:serial.rfc2217")
@pytest.mark.parametrize(
    ("given", "signals"),
    [
        ({}, {"dtr": True, "rts": True, "xonxoff": False, "rtscts": False}),
        ({"dtr": "off", "flow_control": "rtscts"}, {"dtr": False, "rtscts": True}),
        ({"rts": "off", "flow_control": "xonxoff"}, {"rts": False, "xonxoff": True}),
    ],
)
def test_a_device_server_is_given_the_line_settings(given, signals):
    port = serial.serial_for_url("loop://")

    def serve(server):
        with server.accept()[0] as client, client.makefile("wb", 0) as out, suppress(OSError):
            telnet = serial.rfc2217.PortManager(port, out)
            while data := client.recv(1024):
                if b"\n" in b"".join(telnet.filter(data)):
                    client.sendall(b"3083\n")

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=serve, args=[server], daemon=True).start()
        address = f"rfc2217://127.0.0.1:{server.getsockname()[1]}"
        with connect(driver("adc").item, address, {"baud": 19200, "frame": "7E2"} | given) as meter:
            assert meter.read().count == 3083
    assert {name: getattr(port, name) for name in signals} == signals
    assert (port.baudrate, port.bytesize, port.parity, port.stopbits) == (19200, 7, "E", 2)
