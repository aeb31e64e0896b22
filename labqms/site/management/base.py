import json
import sys
from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import DatabaseError, connection
from filelock import FileLock

from labqms.audit.busy import BusyError
from labqms.backups.restoring import unfinished
from labqms.backups.services import upgrade
from labqms.jobs.services import inline
from labqms.pages.forms import YEARS
from labqms.site import data_folder


def port_number(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise ArgumentTypeError("a port is a whole number up to 65535")
    return int(text)


def calendar_day(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        day = None
    if day is None or day.year not in YEARS:
        raise ArgumentTypeError(f"{text[:40]!r} is not a date such as 2027-03-15")
    return day


class LabCommand(BaseCommand):
    """A command that answers bad input with a message, never a traceback."""

    requires_system_checks = []

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        name = subcommand.replace("_", "-")
        return super().create_parser(prog_name, name, allow_abbrev=False, **kwargs)

    def add_base_argument(self, parser: CommandParser, *args: Any, **kwargs: Any) -> None:
        # Django's own options still work, but they mean nothing to a lab.
        parser.add_argument(*args, **{**kwargs, "help": SUPPRESS})

    def execute(self, *args: Any, **options: Any) -> str | None:
        try:
            self.prepare()
            with inline():
                return super().execute(*args, **options)
        except ValidationError as error:
            raise CommandError(" ".join(error.messages)) from error
        except BusyError as error:
            raise CommandError(str(error)) from error
        except DatabaseError as error:
            name = connection.settings_dict["NAME"]
            raise CommandError(f"The database {name} cannot be used: {error}") from error
        except OSError as error:
            raise CommandError(str(error)) from error

    def run_from_argv(self, argv: list[str]) -> None:
        # With --traceback Django lets the error through, and does not put its class name in front.
        try:
            super().run_from_argv([*argv[:2], "--traceback", *argv[2:]])
        except CommandError as error:
            self.stderr.write(str(error))
            sys.exit(error.returncode)
        except KeyboardInterrupt:
            sys.exit("Stopped.")

    def prepare(self) -> None:
        pass

    def write_json(self, value: object) -> None:
        self.stdout.write(json.dumps(value, indent=2, allow_nan=False))


class DataCommand(LabCommand):
    """A command that needs the database, and creates or migrates it first."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--demo", action="store_true", help="use the demonstration lab, which is kept apart"
        )

    def prepare(self) -> None:
        with data_locked():
            if unfinished().exists():
                raise CommandError("A restore was cut off here. Run `labqms restore` again.")
            if backup := upgrade():
                self.stderr.write(f"The data was upgraded. As it was before, it is in {backup}")


@contextmanager
def data_locked() -> Iterator[None]:
    """So that one process at a time makes, upgrades or restores the database."""
    settings.HOME.mkdir(mode=0o700, parents=True, exist_ok=True)
    with FileLock(settings.HOME / "migrate.lock"):
        data_folder.create(settings.HOME)
        yield
