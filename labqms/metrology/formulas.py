"""Formulas that people type. They are read by this grammar, and never run as Python.

    sum     = product {("+" | "-") product}
    product = signed {("*" | "/") signed}
    signed  = ("+" | "-") signed | atom ["**" signed]
    atom    = number | name | function "(" sum ")" | "(" sum ")"

Python's `ast` would not do: it has no room for an input called `lambda` or `in`, and it rewrites
names such as `µ` and `E₁`.
"""

import math
import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from labqms.metrology import operations as ops
from labqms.metrology.messages import BudgetError, Message
from labqms.metrology.messages import gettext_noop as _
from labqms.metrology.quantities import Operand, Quantity, apply, exact

MAX_LENGTH = 2000
MAX_DEPTH = 40
MAX_EXPONENT = 1000

NAME = re.compile(r"[^\W\d]\w{0,39}")
# Budget files may have inputs called ln and lg. Only a bracket after it makes either a function.
RESERVED = {"pi", *ops.FUNCTIONS} - {"ln", "lg"}

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*)|(?P<sign>\*\*|[-+*/()])|(?P<other>\S)"
)
_PASTED = str.maketrans("−–×·⋅", "--***")
_OPERATORS = {"+": ops.ADD, "-": ops.SUBTRACT, "*": ops.MULTIPLY, "/": ops.DIVIDE}
_HINTS = {
    "^": _("Character %(at)s: write a power with **, as in x**2."),
    ",": _("Character %(at)s: write a decimal with a point. Functions take one argument."),
}


class _Token(NamedTuple):
    kind: str
    text: str
    at: int


def evaluate_formula(formula: str, inputs: Mapping[str, Operand]) -> Quantity:
    try:
        return _Reader(formula, inputs).whole()
    except BudgetError as error:
        raise error.within("formula") from None


def warnings_about(formula: str) -> Iterator[Message]:
    """To a chemist and in a spreadsheet, log has the base 10."""
    if ("log", "(") in pairwise(token.text for token in _tokens(formula)):
        yield Message(
            _(
                "Here log is the natural logarithm, to the base e. For the base 10, as in pH and "
                "pX, write lg or log10. If you mean the natural one, write ln."
            )
        )


def _tokens(formula: str) -> Iterator[_Token]:
    if len(formula) > MAX_LENGTH:
        raise BudgetError(_("It is longer than %(most)s characters."), most=MAX_LENGTH)
    for match in _TOKEN.finditer(formula.translate(_PASTED)):
        yield _Token(match.lastgroup or "", match[0], match.start() + 1)
    yield _Token("end", "", len(formula) + 1)


class _Reader:
    def __init__(self, formula: str, inputs: Mapping[str, Operand]) -> None:
        self.tokens, self.inputs = list(_tokens(formula))[::-1], inputs
        self.depth = 0

    def whole(self) -> Quantity:
        result = self.sum()
        if self.tokens[-1].kind != "end":
            raise _unexpected(self.tokens[-1])
        return result

    def take(self, *signs: str) -> str:
        return self.tokens.pop().text if self.tokens[-1].text in signs else ""

    def sum(self) -> Quantity:
        result = self.product()
        while sign := self.take("+", "-"):
            result = apply(_OPERATORS[sign], result, self.product())
        return result

    def product(self) -> Quantity:
        result = self.signed()
        while sign := self.take("*", "/"):
            result = apply(_OPERATORS[sign], result, self.signed())
        return result

    def signed(self) -> Quantity:
        # Every way of nesting passes through here.
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise BudgetError(_("It is nested more than %(most)s deep."), most=MAX_DEPTH)
        if sign := self.take("+", "-"):
            result = -self.signed() if sign == "-" else self.signed()
        else:
            result = self.atom()
            if self.take("**"):
                result **= self.exponent()
        self.depth -= 1
        return result

    def exponent(self) -> Quantity:
        at, exponent = self.tokens[-1].at, self.signed()
        if abs(exponent.value) > MAX_EXPONENT:
            raise BudgetError(
                _("Character %(at)s: this power is too large. The most is ± %(most)s."),
                at=at,
                most=MAX_EXPONENT,
            )
        return exponent

    def atom(self) -> Quantity:
        token = self.tokens.pop()
        if token.kind == "number":
            if math.isinf(number := float(token.text)):
                raise BudgetError(_("Character %(at)s: this number is too large."), at=token.at)
            return exact(number)
        if token.text == "(":
            return self.bracketed(token)
        if token.kind != "name":
            raise _unexpected(token)
        if token.text in ops.FUNCTIONS and self.take("("):
            return apply(ops.FUNCTIONS[token.text], self.bracketed(token))
        if token.text in self.inputs:
            return exact(self.inputs[token.text])
        if token.text == "pi":
            return exact(math.pi)
        if self.take("(") or token.text in ops.FUNCTIONS:
            template = _(
                "Character %(at)s: “%(name)s” is not a function with its argument in brackets. "
                "The functions are %(functions)s."
            )
        else:
            template = _("Character %(at)s: there is no input called “%(name)s”.")
        functions = ", ".join(ops.FUNCTIONS)
        raise BudgetError(template, at=token.at, name=token.text[:40], functions=functions)

    def bracketed(self, opening: _Token) -> Quantity:
        result = self.sum()
        if self.tokens[-1].kind == "end":
            raise BudgetError(_("Character %(at)s: this bracket is not closed."), at=opening.at)
        if not self.take(")"):
            raise _unexpected(self.tokens[-1])
        return result


def _unexpected(token: _Token) -> BudgetError:
    if token.kind == "end":
        return BudgetError(_("It ends where a number or a name should follow."))
    text = token.text[:40] if token.text.isprintable() else ascii(token.text)
    template = _HINTS.get(text, _("Character %(at)s: “%(text)s” does not belong here."))
    return BudgetError(template, at=token.at, text=text)
