from datetime import date

import pytest

from labqms.audit.checking import check
from labqms.lab.services import save_person
from labqms.schedule.services import make_feed
from tests.api.caller import Caller
from tests.laboratory import PASSWORD

YESTERDAY = date(2027, 3, 14)


@pytest.fixture
def ways_in(bare_lab, as_user, client):
    """The statuses that the verifier's login, token and calendar address get."""
    person = bare_lab.verifier
    browser, caller, feed = as_user(person), Caller(person), make_feed(person)
    return lambda: [
        browser.get("/").status_code,
        caller.send("GET", "customers/").status_code,
        client.get(feed.path).status_code,
    ]


@pytest.mark.parametrize(
    ("closing", "reopening"),
    [
        ({"is_active": False}, {"is_active": True}),
        ({"access_until": YESTERDAY}, {"access_until": date(2027, 4, 1)}),
        ({"access_until": YESTERDAY}, {"access_until": None}),
    ],
)
def test_reopening_revives_nothing_but_the_password(
    bare_lab, ways_in, as_user, client, closing, reopening
):
    colleague = as_user(bare_lab.approver)
    bare_lab.edit(bare_lab.verifier, save_person, **closing)
    bare_lab.edit(bare_lab.verifier, save_person, **reopening)
    assert ways_in() == [302, 401, 404]
    assert colleague.get("/").status_code == 200
    assert client.post("/login/", {"username": "verifier", "password": PASSWORD}).status_code == 302
    assert check().faults == []


def test_extending_an_access_that_has_not_ended_ends_nothing(bare_lab, ways_in):
    for day in (date(2027, 3, 15), date(2027, 4, 1), None):
        bare_lab.edit(bare_lab.verifier, save_person, access_until=day)
    assert ways_in() == [200, 200, 200]


def test_an_access_that_has_ended_never_reads_as_open(bare_lab, as_user):
    person = bare_lab.person("assessor", is_assessor=True, access_until=YESTERDAY)
    client = as_user(bare_lab.manager)
    for url in (person.get_absolute_url(), "/people/?q=assessor"):
        page = client.get(url).text
        assert ("Access has ended" in page, "Account is open" in page) == (True, False)
    assert "The access has ended" in client.get(f"/people/{person.pk}/edit/").text
