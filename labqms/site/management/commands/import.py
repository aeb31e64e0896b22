from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from labqms.audit.changes import operating_system_account
from labqms.site.management.base import DataCommand
from labqms.spreadsheets.importers import IMPORTERS
from labqms.spreadsheets.options import Options
from labqms.spreadsheets.plans import Outcome, Plan
from labqms.spreadsheets.preview import notes_in_words
from labqms.spreadsheets.services import Importing, Source
from labqms.workbooks import dates, numbers
from labqms.workbooks.decoding import ENCODINGS
from labqms.workbooks.delimited import SEPARATORS
from labqms.workbooks.sheets import MAX_MEGABYTES

ANSWERS = {
    "date_order": "--date-order dmy or --date-order mdy",
    "decimal": "--decimal point or --decimal comma",
    "encoding": "--encoding",
}


def pair(text: str) -> tuple[str, str]:
    column, equals, field = text.rpartition("=")
    if not (equals and column.strip()):
        raise ArgumentTypeError("give COLUMN=FIELD, where COLUMN is a heading or a letter")
    return column.strip(), field.strip()


def answer(text: str) -> tuple[str, str]:
    key, _equals, choice = text.rpartition("=")
    if not (key.strip() and choice.strip()):
        raise ArgumentTypeError("give KEY=CHOICE, as the question shows them")
    return key.strip(), choice.strip()


def separator(text: str) -> str:
    names = {sign: name for name, sign in SEPARATORS.items()} | {"\\t": "tab"}
    return names.get(text, text)


def row_number(text: str) -> int:
    if not text.isdecimal():
        raise ArgumentTypeError("give a row's number, or 0")
    return int(text)


class Command(DataCommand):
    help = "Import a register or a worksheet from a spreadsheet: all of it, or nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        add = parser.add_argument
        add("kind", choices=IMPORTERS)
        add("file", type=Path, help=".xlsx, .xls, .ods, CSV or Unicode text")
        add("--dry-run", action="store_true", help="show what would change, and change nothing")
        add("--sheet", default="", metavar="NAME")
        add("--heading-row", type=row_number, metavar="N", help="0 if there are no headings")
        add(
            "--map",
            type=pair,
            action="append",
            default=[],
            metavar="COLUMN=FIELD",
            help="a heading or letter, and its field; with no field the column is left out",
        )
        add("--date-order", choices=dates.ORDERS, default="")
        add("--decimal", choices=numbers.MARKS, default="", help="the decimal mark")
        add("--encoding", choices=ENCODINGS, type=str.lower, default="", metavar="NAME")
        add("--separator", type=separator, choices=SEPARATORS, help="of CSV: its name, or itself")
        add(
            "--answer",
            type=answer,
            action="append",
            default=[],
            metavar="KEY=CHOICE",
            help="the answer to a question about a column or a row",
        )
        add("--verifier", default="", metavar="LOGIN", help="for a worksheet that names none")
        add("--reason", default="", help="for the audit trail, beside the file's name")
        add("--json", action="store_true", help="print the result as JSON")

    def handle(self, *args: Any, **options: Any) -> None:
        path: Path = options["file"]
        with path.open("rb") as file:
            source = Source(path.name, file.read(MAX_MEGABYTES * 2**20 + 1))
        said = ("sheet", "heading_row", "date_order", "decimal", "encoding", "verifier")
        chosen = Options(
            mapping=dict(options["map"]),
            answers=dict(options["answer"]),
            separator=options["separator"] or "",
            **{name: options[name] for name in said},
        )
        importing = Importing(operating_system_account(), options["kind"], source, chosen)
        if not options["dry_run"]:
            importing.carry_out(options["reason"])
        plan = importing.plan
        for note in notes_in_words(plan.notes):
            self.stderr.write(note)
        if options["json"]:
            self.write_json(_as_json(plan, is_imported=importing.record is not None))
        elif plan.is_sound:
            self.report(plan, options["dry_run"])
        if not plan.is_sound:
            raise CommandError(
                "\n".join([*_obstacles(plan), f"{path.name}: nothing was imported."])
            )

    def report(self, plan: Plan, is_dry: bool) -> None:
        for row in plan.rows:
            place = (
                f"Row {row.number}, {row.record}"
                if row.number and (is_dry or row.differences)
                else ""
            )
            if row.outcome == Outcome.CHANGED:
                for label, old, new in row.differences:
                    self.stdout.write(
                        f"{place or row.record}: {label}: {old or '–'} → {new or '–'}"
                    )
            elif row.outcome == Outcome.NEW and is_dry:
                self.stdout.write(f"{place or row.record}: new")
        counts = "{new} new, {changed} changed, {unchanged} unchanged.".format_map(plan.counts)
        self.stdout.write(f"{counts} Nothing was saved: this is a dry run." if is_dry else counts)


def _obstacles(plan: Plan) -> list[str]:
    sheet = plan.layout.sheet.name if plan.layout else ""
    return [
        *(fault.in_words(sheet) for fault in plan.faults),
        *(
            f"{each.in_words(sheet)} Give {_how_to_answer(plan, name)}."
            for name, each in plan.questions.items()
        ),
        *(
            ["Say which column is which with --map COLUMN=FIELD."]
            if plan.layout and not plan.layout.is_settled
            else []
        ),
    ]


def _how_to_answer(plan: Plan, key: str) -> str:
    if key in ANSWERS:
        return ANSWERS[key]
    return " or ".join(f"--answer {key}={choice}" for choice in plan.queries[key].choices)


def _as_json(plan: Plan, is_imported: bool) -> dict[str, Any]:
    columns = plan.layout.columns if plan.layout else []
    return {
        "imported": is_imported,
        **plan.counts,
        "sheet": plan.layout.sheet.name if plan.layout else "",
        "columns": [
            {"column": c.key, "heading": c.heading, "field": c.field.name if c.field else None}
            for c in columns
        ],
        "faults": [fault._asdict() for fault in plan.faults],
        "notes": [note._asdict() for note in plan.notes],
        "questions": {name: question._asdict() for name, question in plan.questions.items()},
        "choices": {key: query.choices for key, query in plan.queries.items()},
    }
