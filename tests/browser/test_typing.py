"""A typist who does not wait, at a server that makes them."""

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser

UP_TO_THE_POTENTIAL = (" ", "21.4", "48", "99.8", "25.1", " ", " ", "101.3", "78.9")


class SlowServer:
    """Holds each save until the test lets it through."""

    def __init__(self, visitor):
        self.visitor, self.page, self.held = visitor, visitor.page, []
        self.page.route("**/cell/", lambda route: self.held.append(route))

    def answer(self):
        while not self.held:
            self.page.wait_for_timeout(20)
        with self.page.expect_response("**/cell/"):
            self.held.pop(0).continue_()

    def catch_up(self):
        while self.page.locator("#worksheet").get_attribute("data-pending") != "0":
            if self.held:
                self.answer()
            self.page.wait_for_timeout(20)


@pytest.fixture
def readings(demo, page):
    """The control solution's three boxes, with the first saved and about to be typed over."""
    demo.log_in("verifier")
    demo.open_worksheet("00417")
    demo.type_on(*UP_TO_THE_POTENTIAL, "101.2")
    boxes = [page.get_by_label(f"Control solution, E{n}, mV", exact=True) for n in (1, 2, 3)]
    boxes[0].select_text()
    yield boxes
    assert demo.complaints == []


def stored(page, boxes):
    page.reload()
    return [box.input_value() for box in boxes]


@pytest.mark.parametrize("key", ["Enter", "Tab"])
def test_the_next_reading_is_neither_a_reason_nor_cut_in_two(demo, page, readings, key):
    server = SlowServer(demo)
    page.keyboard.type("101.5")
    page.keyboard.press(key)
    page.keyboard.type("101.4\n1.013e2\n")
    expect(page.get_by_role("dialog")).to_contain_text("101.2 → 101.5")
    expect(page.get_by_role("alert")).to_contain_text("a number is no reason")
    assert server.held == []

    page.keyboard.type("Misread\n10")
    server.answer()
    page.keyboard.type("1.4\n101")
    server.answer()
    page.keyboard.type(".3\n")
    server.catch_up()
    assert stored(page, readings) == ["101.5", "101.4", "101.3"]
    demo.click("History")
    expect(page.locator(".reason")).to_have_text(["Reason: Misread"])


def test_a_change_is_known_for_one_while_the_first_entry_is_on_its_way(demo, page, readings):
    server = SlowServer(demo)
    page.keyboard.type("101,2\n111.4\n101.3\n")  # the first is only spelt differently
    readings[1].select_text()
    page.keyboard.type("101.4\nA slip\n")
    readings[2].select_text()
    page.keyboard.type("9")  # half a number, as the turn of this box's earlier entry comes
    server.catch_up()
    page.keyboard.type("9\n")
    expect(page.get_by_role("dialog")).to_contain_text("101.3 → 99")
    page.keyboard.press("Escape")
    assert stored(page, readings) == ["101.2", "101.4", "101.3"]


def test_enter_selects_an_entry_so_that_typing_replaces_it(demo, page, readings):
    demo.type_on("", "101.4")
    readings[0].select_text()
    demo.type_on("", "101.6", "Misread")
    assert stored(page, readings) == ["101.2", "101.6", ""]


def test_a_reason_that_only_the_server_knows_to_ask_for_waits_its_turn(demo, page, readings):
    server, solution = SlowServer(demo), page.locator("[name=use-solution_1]")
    first, second = (page.get_by_label(f"Solution 1, E{n}, mV", exact=True) for n in (1, 2))
    first.focus()
    page.keyboard.type("216.1\n")
    solution.select_option("")  # a preselection, as far as the page has been told
    second.focus()
    page.keyboard.type("21")
    server.catch_up()
    demo.sees("this change needs a reason")
    page.keyboard.type("6.5\n")
    demo.click("Give the reason")
    page.keyboard.type("The wrong flask\n")
    server.catch_up()
    assert stored(page, [first, second, solution]) == ["216.1", "216.5", ""]
