"""Units as they are written in headings and cells."""

import re
import unicodedata
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labqms.languages.notation import symbol

# Each unit with its quantity, its power of ten and its other spellings.
_UNITS = {
    "V": ("voltage", 0, "В volt volts"),
    "mV": ("voltage", -3, "мВ millivolt millivolts"),
    "µV": ("voltage", -6, "мкВ uV"),
    "kV": ("voltage", 3, "кВ"),
    "Ω": ("resistance", 0, "Ом ohm ohms"),
    "kΩ": ("resistance", 3, "кОм kohm kohms kiloohm kiloohms kilohm kilohms"),
    "MΩ": ("resistance", 6, "МОм Mohm Mohms megohm megohms megaohm megaohms"),
    "GΩ": ("resistance", 9, "ГОм Gohm Gohms"),
    "TΩ": ("resistance", 12, "ТОм Tohm Tohms"),
    "°C": ("temperature", 0, "°С ºC ºС C С degC"),
    "°F": ("fahrenheit", 0, ""),
    "%": ("share", 0, "%RH pct percent"),
    "Pa": ("pressure", 0, "Па"),
    "hPa": ("pressure", 2, "гПа mbar мбар"),
    "kPa": ("pressure", 3, "кПа"),
    "bar": ("pressure", 5, "бар"),
    "mmHg": ("mercury", 0, "ммрт.ст. ммртст ммрт.ст torr"),
    "g": ("mass", 0, "г"),
    "mg": ("mass", -3, "мг"),
    "pX": ("px", 0, "рХ"),
    "mV/pX": ("slope", 0, "мВ/pX мВ/рХ mV/dec mV/decade мВ/дек мВ/декаду"),
    "mV/K": ("coefficient", 0, "мВ/К mV/°C мВ/°С мВ/°C"),
    "mol/L": ("molarity", 0, "моль/л моль/дм³ mol/dm³ M М"),
    "mmol/L": ("molarity", -3, "ммоль/л ммоль/дм³ mmol/dm³ mM"),
    "µmol/L": ("molarity", -6, "мкмоль/л мкмоль/дм³ umol/L µM"),
    "g/L": ("mass concentration", 0, "г/л г/дм³ g/dm³ mg/mL мг/мл мг/см³"),
    "mg/L": ("mass concentration", -3, "мг/л мг/дм³ mg/dm³ мкг/см³ µg/mL"),
    "µg/L": ("mass concentration", -6, "мкг/л мкг/дм³ ug/L"),
    "ppm": ("parts", 0, ""),
    "ppb": ("parts", -3, ""),
    "mg/kg": ("parts", 0, "мг/кг"),
    "years": ("years", 0, "year yr yrs y р р. рік роки років роках лет год года"),
    "months": ("months", 0, "month mo міс міс. місяць місяці місяців місяцях мес мес."),
    "days": ("days", 0, "day d дн дн. день дні днів доба діб"),
}
_BEFORE_A_UNIT = re.compile(r"[,(\[/]| (?:in |у |в )?")
_ASIDE = re.compile(r"[,(\[]((?:(?! / )[^,()\[\]])+)")
# The “at 25 °C” of a heading is no unit of its figures.
_CONDITION = re.compile(r"(?<!\w)\d\d(?:[.,]\d)? ?[°º] ?[CС]")


def _plain(unit: str) -> str:
    return unicodedata.normalize("NFKC", unit).replace(" ", "").casefold()


_BY_SPELLING = {
    _plain(spelling): name
    for name, (_quantity, _power, others) in _UNITS.items()
    for spelling in (name, *others.split())
}


def unit_named(text: str) -> str:
    return _BY_SPELLING.get(_plain(text), "")


def split_unit(heading: str) -> tuple[str, str]:
    """`Potential, mV` and `Potential (mV)` give the name and the unit."""
    for start in _BEFORE_A_UNIT.finditer(heading):
        if unit := unit_named(heading[start.end() :].strip(" ±()]*:")):
            return heading[: start.start()].rstrip(), unit
    return heading, ""


def unit_in(heading: str) -> str:
    """At its end, or further in, as in `U, % (k = 2)` and `Опір, кОм від`."""
    heading = _CONDITION.sub("", heading)
    found = [split_unit(heading)[1]]
    for aside in asides_in(heading):
        first = aside.split()[0]
        # Neither the Ukrainian “в розчині” nor “pX 3” starts with a unit.
        is_word = (len(first) == 1 and first.islower()) or bool(re.match(r"\S+ [=\d]", aside))
        found += [unit_named(aside), "" if is_word else unit_named(first)]
    return next(filter(None, found), "")


def asides_in(heading: str) -> list[str]:
    """What follows a comma or stands in brackets, which is where units are written."""
    return [text for aside in _ASIDE.findall(heading) if (text := aside.strip(" ±*:"))]


def are_alike(unit: str, other: str) -> bool:
    return unit in _UNITS and other in _UNITS and _UNITS[unit][0] == _UNITS[other][0]


def converted(number: Decimal, unit: str, wanted: str) -> Decimal:
    if unit in ("", wanted):
        return number
    if not wanted:
        raise ValidationError(
            _("Give the number alone, without “%(unit)s”.") % {"unit": symbol(unit)}
        )
    if not are_alike(unit, wanted):
        message = _("This is in “%(unit)s”, which cannot be turned into %(wanted)s.")
        raise ValidationError(message % {"unit": symbol(unit), "wanted": symbol(wanted)})
    scaled = number.scaleb(_UNITS[unit][1] - _UNITS[wanted][1])
    return Decimal(f"{scaled:f}") if scaled.adjusted() < 7 else scaled
