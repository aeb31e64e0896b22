import pytest

pytestmark = pytest.mark.browser


def test_a_bad_standard_goes_from_its_report_to_the_closing(demo, page):
    demo.log_in("verifier")
    demo.click("Standards", "Reference electrode", "Report a nonconformity")
    day = page.get_by_label("Found on").input_value()
    finding = {
        "What happened": "Another fault",
        "What was found": "The junction is cracked.",
        "Last good result": "None: list all its work",
        "Error": "mV",
        "Size of the error": "40",
    }
    demo.fill(finding, then="Open the nonconformity")
    demo.sees("Verdict: Fit → Unfit")
    address = page.url

    demo.log_in("manager")
    page.goto(address)
    page.locator("table.impacts thead").get_by_role("checkbox").check()
    demo.click("Decide on the ticked work")
    demo.fill({"Decision": "Repeat the work", "Grounds": "It would have failed."}, then="Save")
    for _owner in range(page.get_by_role("link", name="Record it").count()):
        demo.click("Record it")
        demo.fill({"Who was told, and how": "Their manager, by phone."}, then="Save")
    demo.click("Record the cause")
    demo.fill({"Cause": "It was dropped."}, then="Save")
    demo.click("Add an action")
    action = {"What will be done": "Fit a holder.", "Responsible": "Demo Verifier"}
    demo.fill(action | {"Deadline": day, "Check its effect by": day}, then="Save")
    demo.click("Mark as done", "Save", "Check its effect")
    demo.fill({"Outcome": "It worked", "What shows it": "No more cracks."}, then="Save")
    demo.click("Let work resume")
    demo.fill({"Reason": "It has a new junction."}, then="Let work resume")
    demo.sees("Work still to repeat")
    assert page.get_by_role("button", name="Close the nonconformity").count() == 0
    page.locator("table.impacts thead").get_by_role("checkbox").check()
    demo.click("Decide on the ticked work")
    demo.fill({"Decision": "The result stands", "Grounds": "It cracked only today."}, then="Save")
    demo.click("Close the nonconformity")
    demo.sees("Closed")
    demo.sees("Work resumed")
    assert demo.complaints == []
