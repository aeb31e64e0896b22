"""Back, and the next page of a list, lose nothing and repeat nothing."""

from datetime import date, timedelta

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


def test_back_and_save_adds_no_twin(demo, page):
    demo.log_in("manager")
    page.goto(f"{demo.url}/standards/1/log/add/")
    page.locator("[name=event]").select_option("other")
    page.locator("[name=text]").fill("Wiped clean")
    demo.click("Save")
    page.go_back()
    expect(page.locator("[name=text]")).to_have_value("Wiped clean")
    demo.click("Save")
    demo.sees("This was saved already")
    expect(page.get_by_text("Wiped clean")).to_have_count(1)


def test_ticks_outlast_paging_filtering_and_back(demo_installation, demo, page, tmp_path):
    day = date(2020, 1, 1)
    rows = [f"F-100,T{n:02},fluoride,{day + timedelta(days=n)}" for n in range(60)]
    (tmp_path / "more.csv").write_text("\n".join(["Model,Serial,Ion,Last verified", *rows]))
    assert demo_installation.run("import", "electrodes", "more.csv").returncode == 0
    demo.log_in("manager")
    demo.click("Schedule")
    first, last = page.get_by_label("F-100 № T00"), page.get_by_label("F-100 № T59")
    first.check()
    demo.click("Next")
    demo.sees("Also ticked, on other pages: 1")
    last.check()
    page.locator("[name=kind]").select_option("electrode")
    demo.click("Show")
    expect(first).to_be_checked()
    demo.click("Plan the ticked electrodes")
    expect(page.locator("[name=electrodes]:checked")).to_have_count(2)
    expect(last).to_be_checked()

    page.go_back()
    demo.click("Untick them", "Plan the ticked electrodes")
    expect(page.locator("[name=electrodes]:checked")).to_have_count(1)
    assert demo.complaints == []
