from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from labqms.assessment.pack import write_pack
from labqms.audit.changes import operating_system_account
from labqms.site.cli import WRONG_CALL
from labqms.site.management.base import DataCommand, calendar_day
from labqms.traceability.reliance import Period


class Command(DataCommand):
    help = "Write the assessment pack: one zip with the evidence of a period."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("file", type=Path, metavar="FILE.zip")
        for flag, name, default in (
            ("--from", "since", "the beginning"),
            ("--to", "until", "today"),
        ):
            parser.add_argument(
                flag, dest=name, type=calendar_day, metavar="DATE", help=f"default: {default}"
            )

    def handle(self, *args: Any, **options: Any) -> None:
        path, since, until = options["file"], options["since"], options["until"]
        if path.suffix.lower() != ".zip":
            raise CommandError("The file's name must end in .zip.", returncode=WRONG_CALL)
        if since and until and until < since:
            raise CommandError("--to is before --from.", returncode=WRONG_CALL)
        if not path.parent.is_dir():
            raise CommandError(f"There is no folder {path.parent}.")
        faults = write_pack(path, Period(since, until), operating_system_account())
        self.stdout.write(f"Wrote {path}. Unpack it and open index.html; verify.py checks it.")
        if faults:
            raise CommandError("\n".join(["A check failed, and the pack says so:", *faults]))
