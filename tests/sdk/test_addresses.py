"""These only judge the text of an address. Nothing is opened."""

import pytest

from labqms.sdk import MeterError
from labqms.sdk.addresses import check_address


@pytest.mark.parametrize(
    "address",
    [
        *("COM3", "com12", "/dev/ttyUSB0", "/dev/ttyS1", "/dev/cu.usbserial-A1"),
        *("/dev/ttyCH341USB0", "/dev/ttyCH9344USB12", "/dev/ttyXR_USB0", "/dev/ttymxc2"),
        "/dev/serial/by-id/usb-FTDI_FT232R-if00-port0",
        *("socket://localhost:5025", "socket://127.0.0.2:1", "RFC2217://[::1]:7000"),
    ],
)
def test_serial_ports_and_loopback_are_allowed(address):
    check_address(address)


@pytest.mark.parametrize(
    "address",
    [
        *("", "loop://", "spy://COM3?file=out.txt", "hwgrep://.*", "http://localhost:80"),
        *("socket://localhost", "socket://localhost:0", "socket://localhost:70000"),
        *("socket://localhost:1?logging=debug", "socket://localhost@bench.example:1"),
        *("socket://bench.example:1", "socket://192.0.2.1:1", "socket://localhost.example:1"),
        *("notes.txt", "/dev/null", "/dev/tty1", "/dev/serial/by-id/../../null", "COM3\n", "/\0"),
    ],
)
def test_anything_else_is_refused(address):
    with pytest.raises(MeterError):
        check_address(address)


def test_the_list_takes_names_and_networks_and_replaces_the_default():
    hosts = ["Bench.example", " 192.0.2.0/28"]
    for host in ("bench.EXAMPLE", "192.0.2.7"):
        check_address(f"socket://{host}:5025", hosts)
    for host in ("192.0.2.16", "localhost"):
        with pytest.raises(MeterError, match="LABQMS_METER_HOSTS"):
            check_address(f"socket://{host}:5025", hosts)
