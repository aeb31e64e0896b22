import json
import socket

import pytest

from labqms.sdk.registry import drivers
from tests.installation import Installation
from tests.meter import scripted
from tests.plugin import add_plugin


@pytest.fixture
def labqms(tmp_path):
    yield Installation(tmp_path / "home")
    assert not (tmp_path / "home").exists()


@pytest.mark.parametrize("name", drivers())
@pytest.mark.slow
def test_each_driver_reads_its_simulator(labqms, name):
    with labqms.simulating(name, "--mv", "235") as address:
        reading = json.loads(labqms.run("meter", "read", name, address, "--json").stdout)
    assert reading["mv"] == pytest.approx(237, abs=2.2)  # it settles from 4 mV above
    assert (reading["simulated"], reading["driver"], reading["settings"]["baud"]) == (
        True,
        name,
        9600,
    )


@pytest.mark.slow
def test_a_simulator_behaves_like_the_meter_that_is_named(labqms):
    with labqms.simulating("scpi-voltmeter", "--like", "6517", "--set", "terminator=cr") as address:
        done = labqms.run("meter", "read", "scpi-voltmeter", address, "--set", "terminator=cr")
    assert "NVDC," in done.stdout


def test_settings_are_given_on_the_command_line(labqms):
    with scripted({"READ": "-19859\n"}) as (address, _heard):
        done = labqms.run("meter", "read", "adc", address, "--set", "gain=20")
    assert done.stdout == "-75.756 mV\nReply: -19859\n"


@pytest.mark.parametrize(
    ("arguments", "status", "saying"),
    [
        (["read", "abc", "COM3"], 1, "No installed plugin supplies the driver “abc”"),
        (["read", "adc", "loop://"], 1, "An address is a serial port"),
        (["read", "adc", "COM3", "--set", "gian=1"], 1, "Is “gain” meant?"),
        (["read", "adc", "COM3", "--set", "gain"], 2, "KEY=VALUE"),
        (["simulate", "adc", "--like", "uno"], 1, "There are: arduino."),
        ([], 2, "action"),
    ],
)
@pytest.mark.slow
def test_a_wrong_call_is_explained(labqms, arguments, status, saying):
    done = labqms.run("meter", *arguments)
    assert (done.returncode, done.stdout, saying in done.stderr) == (status, "", True)


def test_a_port_that_is_closed_or_taken_is_explained(labqms):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        port = ours.getsockname()[1]
        assert (
            "Nothing answers"
            in labqms.run("meter", "read", "adc", f"socket://127.0.0.1:{port}").stderr
        )
        ours.listen()
        assert "Cannot listen" in labqms.run("meter", "simulate", "adc", "--port", port).stderr


CHATTY = """
from decimal import Decimal
from labqms import sdk
from labqms_drivers.converters import Adc

print("Loaded")

class Chatty(Adc):
    name = "chatty"
    parameters = (sdk.Parameter("scale", "Scale", default=Decimal("1.5")), *Adc.parameters)

    def read(self):
        print("Reading")
        return super().read()

labqms_drivers = sdk.hookimpl(lambda: [Chatty])
"""


def test_json_stays_json_whatever_a_plugin_prints_or_declares(labqms, tmp_path):
    add_plugin(labqms, tmp_path, CHATTY)
    assert json.loads(labqms.run("plugins", "--json").stdout)["faults"] == []
    with scripted({"READ": "3083\n"}) as (address, _heard):
        done = labqms.run("meter", "read", "chatty", address, "--json")
    assert json.loads(done.stdout)["settings"]["scale"] == 1.5
    assert done.stderr.split() == ["Loaded", "Reading"]
