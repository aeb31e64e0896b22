import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from labqms.metrology import Budget, BudgetError, Input, evaluate_formula


def value_of(formula):
    return evaluate_formula(formula, {"x": Input("x", 3, 0.1)}).value


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("1 + 2*x - 8/4/2", 6),
        ("-x**2", -9),
        ("2**x**2", 512),
        ("2**-1", 0.5),
        ("(1 + x)*.5e1", 20),
        ("2×x − 1\n", 5),
        ("sqrt(abs(-x*3)) + log(exp(1)) + log10(100)", 6),
        ("sin(pi/2) + cos(0) + tan(0)", 2),
    ],
)
def test_it_reads_as_arithmetic_does(formula, value):
    assert value_of(formula) == pytest.approx(value)


@pytest.mark.parametrize("name", ["E", "S", "e", "lambda", "in", "µ", "E₁", "Тиск"])
def test_any_name_is_an_ordinary_input(name):
    assert Budget(evaluate_formula(f"2*{name}", {name: Input(name, 5, 1)})).u == 2


@pytest.mark.parametrize(
    ("formula", "saying"),
    [
        ("x + y", "Character 5: there is no input called “y”"),
        ("log2(x)", "“log2” is not a function"),
        ("sqrt x", "“sqrt” is not a function with its argument in brackets"),
        ("x^2", r"write a power with \*\*"),
        ("0,5*x", "decimal with a point"),
        ("2x", "Character 2: “x” does not belong"),
        ("(x + 1", "Character 1: this bracket is not closed"),
        ("x +", "It ends"),
        ("", "It ends"),
        ("x.real", "does not belong"),
        ("open('f')", "not a function"),
        ("[x][0]", "does not belong"),
        ("log(x - 3)", r"log\(0\), which is undefined"),
        ("(-x)**0.5", "undefined"),
        ("9**9**9**9", "power is too large"),
        ("10**400", "too large"),
        ("1e999", "too large"),
        ("(" * 500 + "x" + ")" * 500, "nested more than 40 deep"),
        ("-" * 500 + "x", "nested more than 40 deep"),
        ("x+" * 10**6, "longer than 2000"),
    ],
    ids=lambda text: text[:20],
)
def test_what_is_no_formula_is_refused_with_the_place_and_the_cause(formula, saying):
    with pytest.raises(BudgetError, match=f"^formula: .*{saying}"):
        value_of(formula)


def test_a_long_flat_sum_is_not_deep():
    assert value_of("+".join("x" * 900)) == 2700


@given(st.lists(st.sampled_from([*"x20+-*/(), ", ".5", "**", "pi", "log(", "1e308"])))
def test_any_text_gives_a_number_or_a_refusal(tokens):
    try:
        assert math.isfinite(value_of("".join(tokens)))
    except BudgetError as refusal:
        place = refusal.place
        assert place == ("formula",)
