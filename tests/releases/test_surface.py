"""A program that was written for a release works with today's code."""

import pytest

from tests.releases.compatibility import breaks
from tests.releases.introspection import described
from tests.releases.release import Release
from tests.releases.surface import api, measure


@pytest.mark.slow
@pytest.mark.parametrize("release", Release.all(), ids=lambda each: each.version)
def test_all_that_a_release_offered_is_still_there(release, tmp_path):
    recorded = release.read("surface.json")
    assert list(breaks(recorded, measure(release, tmp_path / "home", recorded))) == []


@pytest.mark.parametrize(
    "place",
    [
        ("library", "labqms.sdk", "Line", "members", "ask"),
        ("library", "labqms.procedure", "evaluate"),
        ("commands", "meter", "commands", "read", "options", "--set"),
        ("plugins", "labqms_drivers", "adc", "parameters", "gain"),
        ("settings", 0),
        ("addresses", 0),
        ("pages", 0),
        ("api", "paths", "/api/v1/electrodes/", "get", "parameters", "serial"),
        ("api", "components", "schemas", "Electrode", "properties", "due_on"),
        ("templates", "certificate", "lab", "accreditation"),
        ("templates", "labels", "labels", "qr"),
        ("printed", "audit verify", "keys", "intact"),
        ("fields", "import", "standards", 0),
    ],
    ids=lambda place: " ".join(map(str, place)),
)
def test_a_removal_is_a_break_and_an_addition_is_none(place):
    whole, less = (Release.all()[0].read("surface.json") for _ in range(2))
    holder = less
    for key in place[:-1]:
        holder = holder[key]
    del holder[place[-1]]
    [only] = breaks(whole, less)
    assert only.endswith("is gone")
    assert list(breaks(less, whole)) == []


@pytest.mark.parametrize(
    ("later", "is_kept"),
    [
        (lambda x, k=2, unit="": 0, True),
        (lambda x=0, k=2, *, unit="": 0, True),
        (lambda x, k=2, *, unit: 0, False),
        (lambda x, unit="", k=2: 0, False),
        (lambda x, k=3: 0, False),
        (lambda x, k: 0, False),
        (lambda x, *, k=2: 0, False),
        (lambda x, /, k=2: 0, False),
        (lambda value, k=2: 0, False),
    ],
)
def test_a_signature_must_take_every_earlier_call(later, is_kept):
    assert (not list(breaks(described(lambda x, k=2: 0), described(later)))) == is_kept


@pytest.mark.parametrize(("name", "is_kept"), [("Electrode", True), ("ElectrodeRequest", False)])
def test_an_answer_may_promise_more_but_a_request_may_not_demand_more(name, is_kept):
    def schema(*keys):
        return api({name: {"properties": {key: {} for key in keys}, "required": list(keys)}})

    assert (not list(breaks(schema("serial"), schema("serial", "owner")))) == is_kept
