"""The arithmetic that a measurement model is made of, each step with its exact derivatives."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

LN_10 = math.log(10)


@dataclass(frozen=True)
class Operation:
    spelling: str
    on_floats: Callable[..., float]
    on_arrays: np.ufunc
    partials: Callable[..., tuple[Any, ...]]
    """The derivative by each operand, given `math` or `numpy`, the result, and the operands."""


def _of_a_power(m: Any, y: Any, a: Any, b: Any) -> tuple[Any, Any]:
    # Where one derivative does not exist, as by the exponent of a negative base, the other may.
    with np.errstate(all="ignore"):
        by_base, by_exponent = b * np.power(a, b - 1), y * np.log(a)
    return (by_base, by_exponent) if m is np else (float(by_base), float(by_exponent))


ADD = Operation("{} + {}", operator.add, np.add, lambda m, y, a, b: (1.0, 1.0))
SUBTRACT = Operation("{} − {}", operator.sub, np.subtract, lambda m, y, a, b: (1.0, -1.0))
MULTIPLY = Operation("{} × {}", operator.mul, np.multiply, lambda m, y, a, b: (b, a))
DIVIDE = Operation("{} / {}", operator.truediv, np.divide, lambda m, y, a, b: (1 / b, -y / b))
POWER = Operation("({})**({})", math.pow, np.power, _of_a_power)
NEGATE = Operation("−{}", operator.neg, np.negative, lambda m, y, a: (-1.0,))

FUNCTIONS = {
    "sqrt": Operation("sqrt({})", math.sqrt, np.sqrt, lambda m, y, a: (0.5 / y,)),
    "exp": Operation("exp({})", math.exp, np.exp, lambda m, y, a: (y,)),
    "log": Operation("log({})", math.log, np.log, lambda m, y, a: (1 / a,)),
    "ln": Operation("ln({})", math.log, np.log, lambda m, y, a: (1 / a,)),
    "log10": Operation("log10({})", math.log10, np.log10, lambda m, y, a: (1 / a / LN_10,)),
    "lg": Operation("lg({})", math.log10, np.log10, lambda m, y, a: (1 / a / LN_10,)),
    "sin": Operation("sin({})", math.sin, np.sin, lambda m, y, a: (m.cos(a),)),
    "cos": Operation("cos({})", math.cos, np.cos, lambda m, y, a: (-m.sin(a),)),
    "tan": Operation("tan({})", math.tan, np.tan, lambda m, y, a: (1 + y * y,)),
    "abs": Operation("abs({})", abs, np.absolute, lambda m, y, a: (1.0 * (a > 0) - (a < 0),)),
}
