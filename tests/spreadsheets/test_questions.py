"""An import asks before it drops or guesses what could make an item look better than it is."""

import json
from datetime import date

import pytest

from labqms.electrodes.models import DataSheet, Electrode
from labqms.lab.models import Customer
from labqms.spreadsheets.models import Import
from labqms.standards.models import Standard
from tests.api.caller import Caller
from tests.api.test_spreadsheets import seen, upload
from tests.importing import exported, imported, planned, rejected, said
from tests.installation import Installation
from tests.laboratory import run_jobs
from tests.spreadsheets.test_standards import one
from tests.spreadsheets.test_uploads import confirm, send

pytestmark = pytest.mark.usefixtures("db", "clock")

UNCLEAR = b"Serial,Model,Ion,Verified,Status,Review\n7,M,F,2027-01-10,Sluggish,2027-06-01\n"
ANSWERS = {"column:F": "due", "status:sluggish": "none"}


def asked(kind, data, **options):
    plan = planned(kind, data, **options).plan
    assert not plan.faults
    return {key: list(plan.queries[key].choices) for key in plan.questions}


@pytest.mark.parametrize(
    ("heading", "cell", "field"),
    [
        ("Review", "2026-02-03", "valid_until"),
        ("Next service", "Q3 2026", "valid_until"),
        ("Колонка 5", "03.02.2026", "valid_until"),
        ("Good for", "6 months", "interval"),
        ("Assessment", "FAIL (membrane)", "status"),
        ("In calibration?", "No", "status"),
        ("Fate", "written off", "status"),
        ("Date scrapped", "2026-02-03", "status"),
    ],
)
def test_a_column_that_may_matter_is_not_dropped_unasked(heading, cell, field):
    file = one(**{heading: cell})
    assert field in asked("standards", file)["column:C"]
    imported("standards", file, answers={"column:C": "unused"})
    assert asked("standards", file) == {}


def test_one_with_no_heading_is_not_either():
    assert "column:C" in asked("standards", "Name,Serial,\nBalance,1,2026-02-03\n")


@pytest.mark.parametrize(
    "cells",
    [{"Purchased": "2020-01-01"}, {"Price": "45000"}, {"Use": "Fault finding"}, {"Due?": ""}],
)
def test_a_harmless_one_is_only_noted(cells):
    assert asked("standards", one(**cells)) == {}


def test_so_is_a_status_among_the_notes():
    assert "“Scrapped”: This reads like a status" in said(
        imported("standards", one(note="Scrapped"))
    )


def test_of_two_dates_that_read_alike_the_user_chooses():
    file = one(**{"Previous calibration": "2025-01-01", "Latest calibration": "2026-01-01"})
    assert list(asked("standards", file)) == ["column:C", "column:D"]
    imported("standards", file, answers={"column:D": "calibrated"})
    assert exported("standards")[0]["calibrated"] == "2026-01-01"


def test_an_interval_with_no_unit():
    file = one(calibrated="2026-02-09", Interval="12")
    assert asked("standards", file) == {"interval": ["years", "months", "weeks", "days"]}
    imported("standards", file, answers={"interval": "months"})
    assert Standard.objects.get().valid_until == date(2027, 2, 9)


@pytest.mark.parametrize("cell", ["Sluggish", "Overdue", "In repair"])
@pytest.mark.parametrize("heading", ["Status", "Result"])
def test_a_status_that_is_unknown_or_that_the_dates_deny(heading, cell):
    file = (
        f"Serial,Model,Ion,Verified,{heading}\n1,M,F,2027-01-10,{cell}\n2,M,F,2027-01-10,{cell}\n"
    )
    ((key, choices),) = asked("electrodes", file).items()
    assert choices == ["none", "unfit", "retired"]
    imported("electrodes", file, answers={key: "unfit"})
    assert [row["status"] for row in exported("electrodes")] == ["unfit", "unfit"]
    assert f"{key}: unfit" in Import.objects.get().reading


def test_a_caption_may_be_the_status_of_the_rows_under_it():
    file = "Name,Serial\nBalance,1\nСписані:,\nBalance,2\nRoom 12,\nBalance,3\n"
    assert asked("standards", file) == {"caption:3": ["yes", "no"]}
    imported("standards", file, answers={"caption:3": "yes"})
    assert [row["status"] for row in exported("standards")] == [
        "in_service",
        "retired",
        "in_service",
    ]


@pytest.mark.parametrize(
    ("change", "is_asked"),
    [
        ({"maker": "Example Ltd."}, True),
        ({"model": "DT-701"}, True),
        ({"serial": "412"}, True),
        ({"name": "Термометр цифровий"}, True),
        ({"name": "Balance"}, False),
        ({"model": "LG-2", "maker": "Glassworks"}, False),
    ],
)
def test_a_standard_that_may_be_a_known_one(change, is_asked):
    known = {"serial": "0412", "model": "DT-700", "maker": "Example"}
    imported("standards", one(**known))
    assert bool(asked("standards", one(**known | change))) == is_asked
    imported("standards", one(**known | change), answers={"same": "yes"})
    assert Standard.objects.count() == 2 - is_asked
    assert Standard.objects.filter(serial="0412").exists()


def test_one_that_was_known_by_its_inventory_number_gains_its_serial():
    imported("standards", one(serial="б/н", **{"Інв. №": "EQ-2"}))
    imported("standards", one(serial="T-9", **{"Інв. №": "EQ-2"}), answers={"same:2": "yes"})
    assert Standard.objects.get().serial == "T-9"


def test_two_things_are_never_merged():
    rows = "Name,Serial,Certificate,Asset no\nFlask,{0},V-1,{1}\nFlask,{0},V-2,{2}\n"
    assert "cannot be told from row 2" in rejected("standards", rows.format("N/A", "", ""))
    assert "says otherwise" in rejected("standards", rows.format("7", "A", "B"))
    imported("standards", one(serial="N/A", certificate="V-1"))
    assert "same:2" in asked("standards", one(serial="N/A", certificate="V-2"))
    rows = "Model,Ion,Serial,Verified,Asset no\nM,F,{0},2025-01-01,{1}\nM,F,{0},2026-01-01,{2}\n"
    assert "cannot be told from row 2" in rejected("electrodes", rows.format("б/н", "", ""))
    assert "repeats row 2" in rejected("electrodes", rows.format("7", "A", "B"))
    assert imported("electrodes", rows.format("б/н", "A", "B")).counts["new"] == 2


@pytest.mark.parametrize(("answer", "count"), [("yes", 1), ("no", 2)])
def test_a_maker_or_an_owner_that_gains_a_legal_form(answer, count):
    rows = "Serial,Model,Ion,Maker,Owner\n1,M,F,{},{}\n"
    imported("electrodes", rows.format("Example", "Водоканал"))
    file = rows.format("Example Ltd", "КП Водоканал")
    assert list(asked("electrodes", file)) == ["model:m-example-ltd", "owner:кп-водоканал"]
    assert asked("datasheets", "Model,Maker\nM,Example Ltd\n")
    imported("electrodes", file, answers={"model": answer, "owner": answer})
    assert {each.objects.count() for each in (Electrode, DataSheet, Customer)} == {count}


def test_an_electrode_that_lost_its_zeros(lab):
    file = "Serial,Model,Room\n417,ЕЛІС-121,7\n"
    assert "Is this “ЕЛІС-121 № 00417”?" in rejected("electrodes", file)
    imported("electrodes", file, answers={"same:2": "yes"})
    assert Electrode.objects.values_list("serial", "location").get() == ("00417", "7")


def test_answering_in_the_preview_and_changing_ones_mind(bare_lab, as_user):
    client = as_user(bare_lab.manager)
    url = send(client, UNCLEAR)
    assert "This status is not known" in client.get(url).text
    form = {"heading_row": 1} | {f"column-{key}": "" for key in "F"}
    fields = ("serial", "model", "electrode_type", "last_verified", "status")
    form |= {f"column-{key}": name for key, name in zip("ABCDE", fields, strict=True)}
    client.post(url, form | {"answer-column:F": "due", "answer-status:sluggish": "unfit"})
    run_jobs()
    assert "Ready to import" in client.get(url).text
    client.post(url, form | {"column-F": "due", "answer-status:sluggish": "none"})
    run_jobs()
    confirm(client, url)
    run_jobs()
    assert Electrode.objects.get().due_on == date(2027, 6, 1)


def test_answering_through_the_api(bare_lab):
    manager = Caller(bare_lab.manager)
    url, preview = upload(manager, "register.csv", UNCLEAR)
    assert preview["questions"].keys() == preview["choices"].keys() == ANSWERS.keys()
    manager.post(f"{url}confirm/", seen(preview), 409)
    preview = manager.finish(f"{url}check/", {"answers": ANSWERS, "separator": "comma"})["preview"]
    assert manager.finish(f"{url}confirm/", seen(preview))["state"] == "imported"
    assert Electrode.objects.get().due_on == date(2027, 6, 1)


@pytest.mark.slow
def test_answering_on_the_command_line(tmp_path):
    (file := tmp_path / "register.csv").write_bytes(UNCLEAR.replace(b"2027", b"2025"))
    run = Installation(tmp_path / "home").run
    stopped = run("import", "electrodes", file, "--json")
    assert (stopped.returncode, "--answer status:sluggish=unfit" in stopped.stderr) == (1, True)
    assert json.loads(stopped.stdout)["choices"].keys() == ANSWERS.keys()
    answers = [f"--answer={key}={choice}" for key, choice in ANSWERS.items()]
    done = run("import", "electrodes", file, "--separator", ",", *answers)
    assert (done.returncode, done.stdout) == (0, "1 new, 0 changed, 0 unchanged.\n")
