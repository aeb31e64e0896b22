"""A number that could be read two ways is asked about, in every kind of box."""

import pytest
from django.core.exceptions import ValidationError
from django.utils import translation

from labqms.figures import FigureFormField
from labqms.pages.parameters import FiguresAsText, ParameterField, ParametersForm
from labqms.sdk import Parameter
from tests.api.caller import Caller
from tests.verifications.test_worksheet_page import READING, put

FIGURES = [
    Parameter("x", "X"),
    Parameter("x", "X", many=True),
    FiguresAsText("x", "X", kind="text"),
]
BOXES = [FigureFormField(), *map(ParameterField, FIGURES)]


@pytest.mark.parametrize("box", BOXES)
@pytest.mark.parametrize("typed", ["10,000", "4,005", "-1,234", "−101,300", " +999,999 "])
def test_it_asks_in_english_and_not_in_ukrainian(box, typed):
    with pytest.raises(ValidationError) as refusal:
        box.clean(typed)
    assert refusal.value.code == "either_way"
    with translation.override("uk"):
        assert box.clean(typed)


@pytest.mark.parametrize("box", BOXES)
@pytest.mark.parametrize("language", ["en", "uk"])
@pytest.mark.parametrize("typed", ["101,3", "0,125", "1000,000", "1,2345", "4.005", "1,234e3"])
def test_what_has_one_meaning_is_taken(box, typed, language):
    with translation.override(language):
        assert box.clean(typed)


@pytest.mark.parametrize("typed", ["1.5; 2,000", "1,000, 2", "3 4,005 5", "1\t2,000"])
@pytest.mark.parametrize("parameter", FIGURES[1:])
def test_each_number_of_a_list_is_looked_at(parameter, typed):
    with pytest.raises(ValidationError, match="Type the one that you mean"):
        ParameterField(parameter).clean(typed)


def test_other_text_is_left_alone():
    assert ParameterField(Parameter("x", "X", kind="text")).clean("10,000") == "10,000"


@pytest.mark.parametrize("parameter", FIGURES)
@pytest.mark.parametrize("stored", ["4,005", "4.005"])
@pytest.mark.parametrize(("language", "shown"), [("en", "4.005"), ("uk", "4,005")])
def test_what_a_box_shows_saves_again(parameter, stored, language, shown):
    with translation.override(language):
        assert ParametersForm([parameter], initial={"x": stored})["x"].value() == shown
        assert ParametersForm([parameter], data={"x": shown}).is_valid()


def test_a_refused_number_stays_as_it_was_typed():
    assert ParametersForm(FIGURES[:1], data={"x": "10,000"})["x"].value() == "10,000"


def test_a_certificate_of_ten_thousand_is_not_saved_as_ten(lab, as_user):
    crm, client = lab.items["crm"], as_user(lab.manager)
    address = f"/standards/{crm.pk}/certificates/add/"
    fields = {"number": "C-2", "issuer": "Centre", "unit": "mg/L", "expanded": "20", "k": "2"}
    fields |= {"issued_on": "2027-03-01", "valid_until": "2028-03-01", "is_relative": "False"}
    answer = client.post(address, fields | {"value": "10,000"})
    assert "Is “10,000” 10000 or 10.000?" in answer.text
    assert 'value="10,000"' in answer.text
    assert crm.certificates.count() == 1
    assert client.post(address, fields | {"value": "10000"}).status_code == 302


@pytest.mark.parametrize("cell", [READING, "open_mv"])
def test_a_cell_asks_too(lab, as_user, cell):
    answer = put(as_user(lab.verifier), lab.start(), cell, "1,013")
    assert answer == {
        "outcome": "refused",
        "message": "Is “1,013” 1013 or 1.013? Type the one that you mean.",
    }


def test_the_api_reads_numbers_and_reasons_as_before(lab):
    def patch(caller, address, body):
        answer = caller.client.patch(address, body, "application/json", headers={"If-Match": "*"})
        assert answer.status_code == 200, answer.text
        return answer.json()

    body = {"slope_limit": "3,005", "reason": "17"}
    sheet = patch(Caller(lab.manager), f"/api/v1/datasheets/{lab.sheet.pk}/", body)
    assert sheet["slope_limit"] == "3.005"
    body = {"open_mv": "101,300", "readings": {"solution_1": ["216,100"]}, "reason": "17"}
    sheet = patch(Caller(lab.verifier), f"/api/v1/verifications/{lab.draft().pk}/worksheet/", body)
    assert (sheet["open_mv"], sheet["readings"]["solution_1"]) == ("101.300", ["216.100"])
