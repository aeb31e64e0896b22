"""Entries for an operation that was later left out do not reach the signed record."""

import pytest

from labqms.verifications.workflow import workflow
from tests.laboratory import ENTRIES, SOUND

EXPERT = {"kind": "expert", "application": "A court asks"}


@pytest.mark.parametrize(
    ("operations", "cells"),
    [
        (["inspection"], ["inspection_passed"]),
        (["functioning"], ["functioning_passed"]),
        (["resistance"], ["open_mv", "loaded_mv"]),
        (["potential"], ["control_solution"]),
        (["slope", "linearity"], ["solution_1", "solution_2", "solution_3"]),
    ],
)
def test_the_record_is_as_if_they_had_never_been_made(lab, operations, cells):
    omitted, said = {f"omits_{name}": True for name in operations}, {"conclusion": "Sound."}
    changed = lab.draft(**EXPERT, entries=said)
    workflow.enter(lab.verifier, changed, "Not asked for", **omitted)
    records = [lab.submit(changed).record.content]
    workflow.void(lab.verifier, changed, "To start afresh")
    readings = {role: values for role, values in SOUND.items() if role not in cells}
    blanks = dict.fromkeys(ENTRIES.keys() & cells)
    fresh = lab.draft(readings, said | blanks, **EXPERT, **omitted)
    records.append(lab.submit(fresh).record.content)
    for record in records:
        del record["about"]["verification"]
    assert records[0] == records[1]
