from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from labqms.backups.restoring import restore
from labqms.site.management.base import DataCommand, data_locked
from labqms.site.management.serving import only_one

RUNNING = "Stop labqms first: it is running"
LEFT_EMPTY = "Nothing was restored. Try an earlier backup, or add --keep-faulty."
CONFIRM = (
    "Nothing is issued until a quality manager has confirmed the next numbers and who has "
    "access: on the home page, or with `labqms confirm-restore`."
)
KEPT = f"It was restored all the same.\n{CONFIRM}"


class Command(DataCommand):
    help = "Fill an empty installation from a backup, and check its audit trail."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument(
            "--keep-faulty", action="store_true", help="keep the data even if the audit check fails"
        )

    def prepare(self) -> None:
        """The backup says which tables to make."""

    def handle(self, *args: Any, **options: Any) -> None:
        if not options["file"].is_file():
            raise CommandError(f"There is no file {options['file']}.")
        with data_locked(), only_one("start", RUNNING), only_one("beat", RUNNING):
            report = restore(options["file"], options["keep_faulty"])
        for warning in report.warnings:
            self.stderr.write(f"Warning: {warning}")
        if report.faults:
            fate = KEPT if options["keep_faulty"] else LEFT_EMPTY
            raise CommandError("\n".join([*report.faults, f"The audit check failed. {fate}"]))
        self.stdout.write(
            f"Restored: {report.entries} entries, {report.records} records and "
            f"{report.files} files agree.\nCheckpoint: {report.head}"
        )
        self.stderr.write(CONFIRM)
