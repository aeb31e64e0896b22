import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.browser.scrutiny import faults_of
from tests.office import xlsx

pytestmark = pytest.mark.browser

REGISTER = [
    ["Our electrodes"],
    ["Tag", "Model", "Maker", "Ion", "Verified", "Price"],
    ["T-1", "NX-3", "Example Sensors", "NO3-", "03/04/2026", 120],
    ["T-2", "NX-3", "Example Sensors", "nitrate", "05/06/2026", 130],
]


def upload(visitor, path):
    visitor.click("Electrodes", "Import")
    visitor.page.get_by_label("File", exact=True).set_input_files(path)
    visitor.click("Show the preview")


def test_from_upload_through_mapping_and_preview_to_the_list(demo, tmp_path):
    (path := tmp_path / "register.xlsx").write_bytes(xlsx(REGISTER))
    demo.log_in("manager")
    upload(demo, path)
    demo.sees("“Serial number” (serial) was not found")
    demo.fill({"A Tag": "Serial number"}, then="Check again")
    demo.sees("Is the day or the month first?")
    demo.fill({"Date order": "Day first"}, then="Answer")
    for text in ("Ready to import", "Not used: F (Price).", "New: 2", "3 Apr 2026"):
        demo.sees(text)
    assert faults_of(demo.page) == []
    demo.fill({"F Price": "Notes"})
    expect(demo.page.get_by_role("button", name="Import")).to_be_disabled()
    demo.click("Check again")
    demo.sees("Ready to import")
    demo.click("Import")
    demo.sees("register.xlsx is imported. New: 2.")

    demo.fill({"Search": "NX-3"}, then="Show")
    with demo.page.expect_download() as download:
        demo.click("Excel")
    download.value.save_as(tmp_path / "list.xlsx")
    rows = list(load_workbook(tmp_path / "list.xlsx").active.values)[1:]
    assert [(row[0], row[-1]) for row in rows] == [("T-1", "120"), ("T-2", "130")]
    demo.click("T-1")
    demo.sees("Last verified outside labqms")

    upload(demo, path)
    demo.fill({"Date order": "Day first"}, then="Answer")
    demo.sees("There is nothing to import")
    assert demo.complaints == []


def test_questions_about_a_column_and_a_status_are_answered_in_the_preview(demo, tmp_path):
    (path := tmp_path / "register.csv").write_text(
        "Serial,Model,Ion,Status,Review\nQ-1,NX-3,nitrate,Sluggish,2020-06-01\n"
    )
    demo.log_in("manager")
    upload(demo, path)
    demo.sees("This status is not known")
    assert faults_of(demo.page) == []
    demo.page.get_by_label("This column is not understood").select_option(label="Due on")
    demo.page.get_by_label("This status is not known").select_option(label="Unfit")
    demo.click("Answer")
    demo.sees("Ready to import")
    demo.click("Import")
    demo.sees("register.csv is imported. New: 1.")
    assert demo.complaints == []
