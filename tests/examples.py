"""The worked records that the self-check runs, for tests to vary."""

import json
from pathlib import Path

from labqms.selfcheck.checks import CASES

RECORDS, BUDGETS = CASES / "records", CASES / "budgets"
REGISTERS = Path(__file__).parent / "examples" / "registers"
UNTIDY = REGISTERS.with_name("untidy")


def example(name="fluoride-fit", **changes):
    return json.loads((RECORDS / f"{name}.json").read_text(encoding="utf-8")) | changes
