import pytest

from labqms.budgets.models import Calculation

ROW = {"name": "x", "value": "5", "given_as": "expanded", "size": "1", "k": "2", "dof": "9"}


def typed(**cells):
    row = {f"inputs-0-{name}": text for name, text in (ROW | cells).items()}
    return {"formula": "2*x", "coverage": "0.95", **row}


@pytest.mark.parametrize("column", ["value", "size", "k", "dof"])
def test_a_figure_that_could_be_read_two_ways_is_asked_about(lab, as_user, column):
    page = as_user(lab.verifier).post("/budgets/formula/", typed(**{column: "2,000"}))
    assert "2000 or 2.000?" in page.context["form"].errors[f"inputs-0-{column}"][0]


def test_a_budget_typed_in_ukrainian_is_calculated_again_in_english(lab, as_user):
    ukrainian, english = as_user(lab.verifier), as_user(lab.manager)
    ukrainian.post("/language/", {"language": "uk"})
    address = ukrainian.post("/budgets/formula/", typed(value="4,005"))["Location"]
    shown = english.get(address).context["form"]["inputs-0-value"].value()
    assert shown == "4.005"
    assert english.post("/budgets/formula/", typed(value=shown)).status_code == 302
    assert [each.result["value"] for each in Calculation.objects.all()] == [8.01, 8.01]
    assert "1000 or 1.000?" in english.get(address, {"input": 0, "low": "1,000", "high": 5}).text
