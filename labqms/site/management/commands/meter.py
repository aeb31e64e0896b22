import sys
from argparse import ArgumentParser, ArgumentTypeError
from contextlib import redirect_stdout, suppress
from typing import Any

from django.conf import settings
from django.core.management import CommandError
from django.utils import timezone

from labqms.meters.models import kept_digits
from labqms.metrology import BudgetError
from labqms.sdk import MeterError, registry
from labqms.sdk.connection import connect, settings_for
from labqms.sdk.parameters import to_float
from labqms.sdk.simulation import SettlingElectrode, SimulatedMeter
from labqms.site.management.base import LabCommand, port_number


def setting(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError("must read KEY=VALUE")
    return key.strip(), value


def millivolts(text: str) -> float:
    try:
        return to_float(text)
    except BudgetError as error:
        raise ArgumentTypeError(str(error)) from None


class Command(LabCommand):
    help = "Take one reading from a meter, or simulate one. It needs no database."

    def add_arguments(self, parser: ArgumentParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        read = actions.add_parser("read", help="take one reading")
        simulate = actions.add_parser("simulate", help="serve a driver's protocol on loopback")
        for each in (read, simulate):
            each.add_argument("driver", metavar="DRIVER", help="as `labqms plugins` lists them")
            each.add_argument(
                "--set", type=setting, action="append", default=[], metavar="KEY=VALUE"
            )
        read.add_argument("address", metavar="ADDRESS", help="a serial port, or socket://HOST:PORT")
        read.add_argument("--json", action="store_true", help="print the reading as JSON")
        simulate.add_argument("--port", type=port_number, default=0, help="default: a free one")
        simulate.add_argument(
            "--like", default="", metavar="NAME", help="behave as another meter, such as arduino"
        )
        simulate.add_argument("--mv", type=millivolts, default=120, help="default: %(default)s")

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            installed = registry.driver(options["driver"])
            action = self.read if options["action"] == "read" else self.simulate
            action(installed, dict(options["set"]), options)
        except MeterError as error:
            raise CommandError(str(error)) from error

    def read(self, installed: registry.Installed, given: dict[str, str], options: Any) -> None:
        with (
            redirect_stdout(sys.stderr),  # what a driver prints would spoil the JSON
            connect(installed.item, options["address"], given, settings.METER_HOSTS) as meter,
        ):
            reading, at = meter.read(), timezone.now()
        if not options["json"]:
            simulated = " (simulated)" * reading.is_simulated
            self.stdout.write(f"{kept_digits(reading.mv)} mV{simulated}\nReply: {reading.raw}")
            return
        celsius = reading.temperature_c
        self.write_json(
            {
                "mv": float(reading.mv),
                "raw": reading.raw,
                "count": reading.count,
                "temperature_c": None if celsius is None else float(celsius),
                "at": at.isoformat(),
                "simulated": reading.is_simulated,
                "identity": meter.identity,
                "driver": installed.item.name,
                "version": installed.version,
                "settings": vars(settings_for(installed.item, given)),
            }
        )

    def simulate(self, installed: registry.Installed, given: dict[str, str], options: Any) -> None:
        electrode, port = SettlingElectrode(options["mv"]), options["port"]
        try:
            meter = SimulatedMeter(installed.item, electrode, given, port, options["like"])
        except OSError as error:
            raise CommandError(f"Cannot listen on port {port}: {error.strerror}.") from error
        with meter, suppress(KeyboardInterrupt):
            self.stdout.write(f"Simulating {installed.item.name} at {meter.address}")
            self.stdout.write("Press Ctrl+C to stop.")
            meter.serve_forever()
