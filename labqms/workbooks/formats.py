"""A stored value as its format shows it. Zeros are added, and digits never dropped."""

import re
from datetime import date
from decimal import Decimal
from functools import lru_cache

from labqms.metrology.decimals import as_typed
from labqms.workbooks.sheets import Month, Number

EXCEL_DIGITS = 15
LONGEST_FORMAT = 255

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|(?i:general|e[+-]0+)|.')
_DIGITS = ("0", "#", "?")
_RAISED = str.maketrans("0123456789+-−–", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻")


def as_shown(value: float, number_format: str) -> Number:
    number, tokens = _typed(value), _tokens(number_format)
    if not tokens:
        return Number(as_typed(number))
    places = [index for index, token in enumerate(tokens) if _is_of_the_number(token)] or [0]
    start, end = places[0], places[-1] + 1
    if "%" in tokens:
        number = _typed(float(number.scaleb(2)))
    body = _body(number, tokens[start:end])
    return Number(_literal(tokens[:start]) + body + _literal(tokens[end:]))


def day_as_shown(day: date, number_format: str) -> date:
    if day.day > 1:
        return day
    letters = {token.lower() for token in _tokens(number_format)}
    return Month(day.year, day.month, 1) if "y" in letters and "d" not in letters else day


def raised(text: str) -> str:
    """Text in a superscript font. Without the font, 10¹² would be 1012."""
    return text.translate(_RAISED)


def _typed(value: float) -> Decimal:
    """A spreadsheet keeps 15 digits, and the rest is binary noise."""
    number = Decimal(f"{value:.{EXCEL_DIGITS}g}")
    return Decimal(f"{number:f}") if abs(number.adjusted()) < 20 else number


@lru_cache(maxsize=256)
def _tokens(number_format: str) -> tuple[str, ...]:
    if number_format.lower() in ("general", "@"):
        return ()
    tokens = [token for token in _TOKEN.findall(number_format) if token[0] not in "[_*"]
    return tuple(tokens[: [*tokens, ";"].index(";")])


def _is_of_the_number(token: str) -> bool:
    return token in (*_DIGITS, ".", "@") or token.lower().startswith(("general", "e+", "e-"))


def _literal(tokens: tuple[str, ...]) -> str:
    return "".join(token.removeprefix("\\").strip('"') for token in tokens)


def _body(number: Decimal, tokens: tuple[str, ...]) -> str:
    if any(token.lower().startswith(("e+", "e-")) for token in tokens):
        return as_typed(number.normalize())
    point = (*tokens, ".").index(".")
    whole, _point, fraction = f"{abs(number):f}".partition(".")
    fraction = fraction.ljust(tokens[point:].count("0"), "0")
    if not fraction and number >= 0 and "/" not in tokens:
        return _masked(whole, tokens[:point])
    return "-" * (number < 0) + whole + f".{fraction}" * bool(fraction)


def _masked(digits: str, tokens: tuple[str, ...]) -> str:
    """Formats such as `00000` and `00-0000` are how people keep serial numbers."""
    rest, shown = list(digits.zfill(tokens.count("0"))), []
    for token in reversed(tokens):
        if token in _DIGITS and rest:
            shown.append(rest.pop())
        elif rest and token != "," and not _is_of_the_number(token):
            shown.append(_literal((token,)))
    return "".join([*rest, *reversed(shown)])
