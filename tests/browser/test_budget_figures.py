"""No button on the budget page loses figures that were changed and not yet calculated."""

import pytest
from playwright.sync_api import expect

from tests.browser.visitor import Visitor
from tests.laboratory import PASSWORD
from tests.releases.release import Release

pytestmark = pytest.mark.browser
SIZE = "Inputs, row 1: Its size"


@pytest.fixture
def visitor(page, tmp_path):
    release = Release.all()[0]
    with release.data_folder(tmp_path / "home").started() as running:
        yield Visitor(page, running.url, PASSWORD)


def test_run_plot_and_another_result_use_the_figures_that_are_shown(visitor):
    page = visitor.page
    visitor.log_in("manager")
    visitor.click("Budgets", "Type a formula")
    cells = {"Name": "x", "Value, or readings": "10", "Uncertainty given as": "standard u"}
    visitor.fill({f"Inputs, row 1: {column}": text for column, text in cells.items()})
    visitor.fill({"Formula": "x", SIZE: "1"}, then="Calculate")
    calculated = page.url
    visitor.fill({"From": "0", "To": "5"}, then="Plot")
    assert page.url.startswith(f"{calculated}?")

    visitor.fill({SIZE: "2"}, then="Run")
    visitor.sees("Result: 10.0 ± 3.9")
    visitor.sees("Confirmed: the ends agree")
    visitor.fill({SIZE: "3", "To": "7"}, then="Plot")
    visitor.sees("Result: 10.0 ± 5.9")
    expect(page.get_by_label("To", exact=True)).to_have_value("7")

    visitor.fill({SIZE: "many"})
    visitor.click("Run")
    visitor.sees("Enter a number")
    expect(page.get_by_label(SIZE)).to_have_value("many")

    page.goto(f"{visitor.url}/budgets/models/adc/")
    page.locator("#figures [name=counts]").fill("3083")
    visitor.click("Calculate")
    gain = page.locator("#figures [name=gain]")
    gain.fill("12")
    page.get_by_role("form", name="Other results").get_by_role("button").first.click()
    expect(gain).to_have_attribute("value", "12")
    assert visitor.complaints == []
