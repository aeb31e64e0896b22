from argparse import ArgumentParser
from pathlib import Path
from typing import Any
from zipfile import is_zipfile

from django.conf import settings
from django.core.management import CommandError

from labqms.backups import schema
from labqms.backups.services import take_backup
from labqms.backups.writing import FOLDERS
from labqms.site.management.base import DataCommand


class Command(DataCommand):
    help = "Write the database and the files to one file, even while people work."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *args: Any, **options: Any) -> None:
        path, home = options["file"], settings.HOME
        if path.is_dir() or not path.parent.is_dir():
            raise CommandError(f"{path} must be a file in a folder that exists.")
        if path.exists() and not is_zipfile(path):
            raise CommandError(f"{path} is not an earlier backup, so it is not overwritten.")
        if any(path.resolve().is_relative_to(home / folder) for folder in FOLDERS):
            raise CommandError(f"{path} is among the files that a backup holds.")
        # An empty copy of the wrong folder must not replace a good backup.
        if not schema.has_a_trail():
            raise CommandError(f"There is nothing to back up in {home}. Is it the right folder?")
        backup = take_backup(path, if_faulty=path.with_suffix(".incomplete.zip"))
        self.stdout.write(f"Wrote {path}.\nCheckpoint: {backup.checkpoint}")
