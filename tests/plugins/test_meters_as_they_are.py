"""Boards that restart, meters that are slow or end lines otherwise, and Keithley's replies."""

import socket
import threading
import time
from contextlib import suppress
from decimal import Decimal

import pytest
import serial
from serial.urlhandler.protocol_socket import Serial as SocketPort

from labqms.sdk import MeterError, Parameter, testing
from labqms.sdk.connection import connect
from labqms.sdk.driver import check_declaration
from labqms.sdk.registry import driver, drivers
from labqms.sdk.simulation import simulate
from tests.meter import scripted
from tests.plugins.test_drivers import DMM, read

K6517 = DMM | {"*IDN?": "KEITHLEY INSTRUMENTS INC.,MODEL 6517B,1,A13/700x\n"}


def simulated(name, like="", meters_own=None, **settings):
    chosen = driver(name).item
    with (
        simulate(chosen, lambda: 101.3, meters_own or settings, like) as server,
        connect(chosen, server.address, settings) as meter,
    ):
        return [round(float(meter.read().mv), 1) for _ in range(2)]


@pytest.mark.parametrize(
    ("name", "like", "given"),
    [
        ("adc", "arduino", {}),
        ("adc", "arduino", {"command": "", "timeout_s": 1}),
        ("vfc", "arduino", {"timeout_s": 0.5}),
        ("scpi-voltmeter", "34401a-serial", {}),
        ("scpi-voltmeter", "6514", {"terminator": "cr", "pause_s": 0}),
        ("scpi-voltmeter", "6517", {"reply_terminator": "crlf", "pause_s": 0}),
        ("scpi-voltmeter", "daq6510", {"pause_s": 0}),
    ],
)
def test_each_kind_of_meter_is_read_truly(name, like, given):
    assert simulated(name, like, **given) == [101.3, 101.3]


@pytest.mark.parametrize(
    ("like", "meters_own"), [("34401a-serial", {}), ("6514", {"terminator": "cr"})]
)
def test_a_meter_that_needs_a_setting_is_silent_without_it(like, meters_own, monkeypatch):
    monkeypatch.setattr("labqms.sdk.line.BOOT_S", 0)
    with pytest.raises(MeterError, match="did not answer"):
        simulated("scpi-voltmeter", like, meters_own, pause_s=0, timeout_s=0.5)


def test_a_board_that_is_deaf_for_longer_is_waited_for(monkeypatch):
    monkeypatch.setattr("labqms.sdk.line.BOOT_S", 0)
    assert simulated("adc", "arduino", startup_s=2.5) == [101.3, 101.3]


def test_a_board_may_greet_once_it_has_restarted():
    def board(server):
        with suppress(OSError), server.accept()[0] as client, client.makefile("rb") as commands:
            commands.readline()  # its boot loader takes this one
            time.sleep(0.3)
            client.sendall(b"ADS1115 ready\r\n")
            for _command in commands:
                client.sendall(b"3083\r\n")

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=board, args=[server], daemon=True).start()
        with connect(driver("adc").item, f"socket://127.0.0.1:{server.getsockname()[1]}") as meter:
            assert meter.read().count == 3083


@pytest.mark.parametrize(
    ("given", "heard", "said"),
    [
        ({"terminator": "cr"}, b"\r", "\r"),
        ({"terminator": "cr", "reply_terminator": "lf"}, b"\r", "\r\n"),
        ({"terminator": "crlf"}, b"\r\n", "\r\n"),
        ({"reply_terminator": "cr"}, b"\n", "\n\r"),
    ],
)
def test_commands_and_replies_end_as_they_are_set(given, heard, said):
    with (
        scripted({"READ": f"3083{said}"}, heard) as (address, _heard),
        connect(driver("adc").item, address, given) as meter,
    ):
        assert [meter.read().count, meter.read().count] == [3083, 3083]


def test_no_command_is_sent_until_the_meter_raises_dsr(monkeypatch):
    signal = iter([False, False, True])
    monkeypatch.setattr(SocketPort, "dsr", property(lambda port: next(signal, False)))
    given = {"flow_control": "dsrdtr", "timeout_s": 1}
    with (
        scripted({"READ": "3083\n"}) as (address, heard),
        connect(driver("adc").item, address, given) as meter,
    ):
        assert meter.read().count == 3083
        with pytest.raises(MeterError, match="does not signal that it is ready"):
            meter.read()
    assert heard == ["READ"]


@pytest.mark.parametrize(
    "reply",
    [
        "+0000.101E+00NVDC,+0001101.615483secs,+00871RDNG#",
        "+00.10100E+00NVDC,09:00:20.00,26-Mar-2027,+01945RDNG#,+0001.000Vsrc",
        "+1.01000000E-01VDC,+6283.313SECS,+60584RDNG#",
        "+101.000E-03NVDC",
        "+101.000E-03N",
    ],
)
def test_a_reading_may_have_its_unit_and_status(reply):
    reading, heard = read("scpi-voltmeter", K6517 | {"READ?": f"{reply}\r\n"})
    assert (reading.mv, reading.raw, "SYST:ZCH OFF" in heard) == (Decimal(101), reply, True)


@pytest.mark.parametrize(
    ("reply", "saying"),
    [
        ("+0000.000E+00ZVDC,+0001101.6secs", "marks its reading “Z”"),
        ("+0000.101E+00RVDC", "marks its reading “R”"),
        ("+2.100000E+00OVDC", "out of range"),
        ("+9.9E37OVDC", "out of range"),
        ("+0000.101E+00NADC,+0001101.6secs", "makes no sense"),
        ("+0000101E+00NVDC", "makes no sense"),
        ("+0000.101NVDC", "makes no sense"),
        ("+0.101E+00NVDC,+1.6secs,+0.202E+00NVDC,+1.7secs", "makes no sense"),
    ],
)
def test_only_one_normal_voltage_is_a_reading(reply, saying):
    with pytest.raises(MeterError, match=saying):
        read("scpi-voltmeter", K6517 | {"READ?": f"{reply}\n"})


@pytest.mark.parametrize("model", ["DAQ6510,04480963", "DMM6500,04651400", "2000,6517"])
def test_a_multimeter_is_not_taken_for_an_electrometer(model):
    answers = {"*IDN?": f"KEITHLEY INSTRUMENTS,MODEL {model},1.0\n", "READ?": "+1E-01\n"}
    _reading, heard = read("scpi-voltmeter", DMM | answers)
    assert ("SYST:ZCH OFF" in heard, "INP:IMP:AUTO ON" in heard) == (False, True)


@pytest.mark.slow
@pytest.mark.parametrize("like", ["6514", "6517", "daq6510"])
def test_no_fault_of_a_keithley_becomes_a_number(like):
    voltmeter = drivers()["scpi-voltmeter"].item
    keithley = type("Keithley", (voltmeter,), {"simulator": voltmeter.other_simulators[like]})
    testing.check_driver(keithley, {"pause_s": 0})


def test_a_plugins_own_setting_keeps_its_name_and_its_meaning():
    adc = driver("adc").item
    own = Parameter("terminator", "Terminating resistor", "Ω", 50)
    plugin = type("Plugin", (adc,), {"parameters": (*adc.parameters, own)})
    check_declaration(plugin)
    with (
        scripted({"READ": "3083\n"}) as (address, _heard),
        connect(plugin, address, {"terminator": 75}) as meter,
    ):
        assert meter.read().count == 3083


@pytest.mark.parametrize(
    ("printed", "saying"),
    [
        ("FileNotFoundError(2, 'Не вдається знайти вказаний файл.', None, 2)", "There is no port"),
        ("PermissionError(13, 'Access is denied.', None, 5)", "in use by another program"),
        ("OSError(22, 'The semaphore timeout period has expired.', None, 121)", "Unplug it"),
        ("PermissionError(13, 'A device is not functioning.', None, 31)", "Unplug it"),
        (
            'OSError(22, "It isn\'t so.", None, 87)',
            "^COM3 cannot be opened: It isn't so.$",
        ),
    ],
)
def test_what_windows_says_of_a_port_is_put_in_words(printed, saying, monkeypatch):
    def as_on_windows(*arguments, **options):
        raise serial.SerialException(f"could not open port 'COM3': {printed}")

    monkeypatch.setattr(serial, "serial_for_url", as_on_windows)
    with pytest.raises(MeterError, match=saying), connect(driver("adc").item, "COM3"):
        pass
