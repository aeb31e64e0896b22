import pytest

from labqms.metrology import monte_carlo
from labqms.metrology.export import in_english
from labqms.procedure.budgets import define


def budget(formula, **values):
    inputs = [{"name": name, "value": value, "u": value / 50} for name, value in values.items()]
    return define({"formula": formula, "inputs": inputs})


@pytest.mark.parametrize(
    ("formula", "value", "u", "is_warned"),
    [
        ("-log(c)", 9.21034, 0.02, True),
        ("-log (c) + log(1)", 9.21034, 0.02, True),
        ("-ln(c)", 9.21034, 0.02, False),
        ("ln(100*c)", -4.60517, 0.02, False),
        ("-lg(c)", 4, 0.00868589, False),
        ("-log10(c)", 4, 0.00868589, False),
    ],
)
def test_only_log_leaves_its_base_in_doubt(formula, value, u, is_warned):
    defined = budget(formula, c=0.0001)
    result = in_english(defined.as_json())
    assert (result["value"], result["u"]) == pytest.approx((value, u))
    assert ["natural logarithm" in each for each in result["warnings"]] == [True] * is_warned
    assert monte_carlo(defined.budget, 10_000, seed=1).u == pytest.approx(u, rel=0.03)


def test_an_input_may_be_called_as_a_new_logarithm_is():
    result = budget("lg(lg) * ln + catalog", lg=100, ln=3, catalog=1).as_json()
    assert (result["value"], result["warnings"]) == (7, [])
