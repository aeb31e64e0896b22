import re
from argparse import ArgumentParser, ArgumentTypeError
from typing import Any

from django.core.management import CommandError

from labqms.audit.changes import operating_system_account
from labqms.backups.confirming import confirm, working_access
from labqms.lab.models import today
from labqms.signing.models import DocumentKind, Restore, Series
from labqms.site.cli import WRONG_CALL
from labqms.site.management.base import DataCommand

AWAITING = (
    "Nothing is issued until these are confirmed. Add --yes to confirm them, "
    "with --next KIND=N for each number that must be higher."
)


def next_counter(text: str) -> tuple[str, int]:
    kind, _equals, counter = text.partition("=")
    if kind not in DocumentKind.values or not re.fullmatch(r"[0-9]{1,9}", counter):
        kinds = ", ".join(DocumentKind.values)
        raise ArgumentTypeError(f"write it as certificate=37. The kinds are {kinds}")
    return kind, int(counter)


class Command(DataCommand):
    help = "After a restore: show the next numbers and who has access, and confirm them."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--yes", action="store_true", help="confirm, so that documents are issued again"
        )
        parser.add_argument(
            "--next",
            type=next_counter,
            action="append",
            default=[],
            metavar="KIND=N",
            help="with --yes: raise a next number, such as certificate=37",
        )
        parser.add_argument("--json", action="store_true", help="print the result as JSON")

    def handle(self, *args: Any, **options: Any) -> None:
        counters = dict(options["next"])
        if counters and not options["yes"]:
            raise CommandError("Nothing was changed: --next needs --yes.", returncode=WRONG_CALL)
        if len(counters) < len(options["next"]):
            raise CommandError("--next names one kind twice.", returncode=WRONG_CALL)
        verdict = "No restore awaits confirmation."
        if options["yes"] and (counters or Restore.objects.unconfirmed().exists()):
            confirm(operating_system_account(), counters)
            verdict = "Confirmed. Documents can be issued again."
        access, day = working_access(), today()
        numbers = {series.kind: series.next_on(day)[1] for series in Series.every()}
        working = {
            "accounts": [person.username for person in access.accounts],
            "tokens": [{"name": t.name, "account": t.person.username} for t in access.tokens],
            "calendars": [person.username for person in access.calendars],
        }
        is_awaiting = Restore.objects.unconfirmed().exists()
        if options["json"]:
            self.write_json({"awaiting_confirmation": is_awaiting, "next": numbers, **working})
            return
        self.section("Next numbers", [f"{kind:20}{number}" for kind, number in numbers.items()])
        self.section("Open accounts", [f"{p.audit_name}: {p.roles}" for p in access.accounts])
        self.section("Working API tokens", access.tokens)
        self.section("Working calendar addresses", access.calendars)
        self.stdout.write(AWAITING if is_awaiting else verdict)

    def section(self, title: str, lines: list[Any]) -> None:
        self.stdout.write("\n  ".join([f"{title}:", *map(str, lines or ["none"])]) + "\n\n")
