"""A status or a result, as the words of a cell give it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date
from enum import Enum, auto
from typing import Any

from labqms.spelling import tidy
from labqms.spreadsheets.fields.base import Habits
from labqms.spreadsheets.fields.choices import Choice, Flag, Unknown
from labqms.spreadsheets.glossary import Glossary
from labqms.spreadsheets.headings import terms_in
from labqms.workbooks.dates import looks_like_a_date
from labqms.workbooks.sheets import Cell

LONGEST = 200


class Meaning(Enum):
    PASSED = auto()
    IN_USE = auto()
    CALIBRATED = auto()
    DUE_SOON = auto()
    LAPSED = auto()
    AWAY = auto()
    HELD = auto()
    UNFIT = auto()
    RETIRED = auto()


# The gravest first.
ADVERSE = (Meaning.RETIRED, Meaning.UNFIT, Meaning.HELD, Meaning.AWAY, Meaning.LAPSED)
GOOD = (Meaning.PASSED, Meaning.IN_USE, Meaning.CALIBRATED, Meaning.DUE_SOON)
_OPPOSITES = {
    Meaning.PASSED: Meaning.UNFIT,
    Meaning.IN_USE: Meaning.RETIRED,
    Meaning.CALIBRATED: Meaning.LAPSED,
}
_NOT, _DOUBT, _FILLER = "not", "doubt", ""
_GLOSSARY: Glossary[Meaning | str] = Glossary(
    {
        Meaning.PASSED: "ok|okay|pass|passed|passes|fit|good|accepted|acceptable|approved|conform*"
        "|compliant|complies|satisfactory|serviceable|usable|working|operational|functional"
        "|in tolerance|within tolerance|in spec*|within spec*|within limits"
        "|придатн*|справн*|робоч*|працює|відповідає|відповідають|задовільн*|позитивн*|пройш*"
        "|пройден*|в нормі|у нормі|норма|годен|исправ*",
        Meaning.IN_USE: "active|in use|in service|in operation|available|in stock|in storage|spare"
        "|new|активн*|діюч*|в експлуатації|у експлуатації|експлуатується|експлуатуються|в роботі"
        "|у роботі|використовується|використовуються|у використанні|в наявності|на зберіганні"
        "|у резерві|в резерві|резерв*|новий|нова|нове|нові",
        Meaning.CALIBRATED: "calibrated|verified|certified|valid|current|in date|up to date|in cal"
        "|чинн*|дійсн*|повірен*|відкаліброван*|калібрований|калібрована|калібровано|атестован*",
        Meaning.DUE_SOON: "due|due soon|expires soon|expiring|expiring soon",
        Meaning.LAPSED: "overdue|past due|expired|lapsed|out of date|out of cal*|uncalibrated"
        "|to be cal*|to be verif*|to be recal*"
        "|unverified|needs cal*|needs recal*|needs verif*"
        "|awaiting cal*|awaiting verif*|простроч*|протермінован*|неповірен*|некаліброван*|нечинн*"
        "|термін* минув|термін* дії минув|потребу* повірки|потребу* калібрування",
        Meaning.AWAY: "away|repair|repairs|under maintenance|in maintenance|on loan|loaned|lent"
        "|out for|sent for|sent to|sent out|at cal*|being cal*|under cal*|ремонт|ремонті|ремонту"
        "|ремонтується|ремонтуються|на калібруванні|на повірці|на обслуговуванні|відправлен*"
        "|на калібрування|на повірку|на калібровці|being repaired|at supplier|at vendor",
        Meaning.HELD: "quarantin*|hold|suspended|suspect|blocked|under investigation|карантин*"
        "|призупинен*|заблокован*|вилучен*",
        Meaning.UNFIT: "unfit|fail*|reject*|fault*|broken|damaged|defect*|crack*|leaking|dead|bad"
        "|unusable|unserviceable|unsatisfactory|unacceptable|inoperative|nok|oot|nonconform*"
        "|noncompliant|out of order|out of tol*|outside tol*|out of spec*|out of limits|do not use"
        "|dont use|not for use|not to be used"
        "|непридатн*|забракован*|відбракован*|бракован*|брак|несправн*|неробоч*|пошкоджен*|зламан*"
        "|розбит*|тріщин*|трісну*|незадовільн*|негативн*|невідповідн*|поза допуском"
        "|не використовувати|не застосовувати|з ладу|непригод*|неисправ*",
        Meaning.RETIRED: "retired|inactive|scrap*|dispos*|discard*|decommission*|obsolete|archived"
        "|in active|deactivated|thrown away|вибу*"
        "|withdrawn|destroyed|sold|lost|missing|stolen|not found|written off|write off|used up"
        "|depleted|out of service|out of use|removed from service|removed from use|end of life"
        "|списан*|утиліз*|втрачен*|загублен*|викраден*|знищен*|продан*|неактивн*|архів*|витрачен*"
        "|з експлуатації|не знайден*|законсервован*|на консервації",
        _NOT: "not|no|non|never|isnt|doesnt|didnt|cannot|without|не|ні|без",
        # Such words may turn the rest into history, or into a mere possibility.
        _DOUBT: "after|back|returned|was|previously|formerly|replaces|if|or|maybe|possibly"
        "|in valid|not available|missing cert*"
        "|після|повернут*|повернен*|був|була|було|раніше|або|чи|можливо",
        _FILLER: "is|are|has|been|did|does|to|be|for|of|on|in|at|as|the|and|all|fully|use|date"
        "|calibration|verification|inspection|test*|check*|result|status|equipment|instruments"
        "|slope|drift|potential|mv|dec|px|annual|крутизна|потенціал|мв"
        "|items|standards|electrodes|до|для|на|за|з|і|та|у|в|є|дата|визнан*|виведен*|вийш*"
        "|застосування|використання|експлуатації|роботи|повірка|повірки|повірку|калібрування"
        "|вимогам|результат*|стан|стані|обладнання|звт|еталони|електроди",
    }
)
_FIGURES = re.compile(r"(?:№ ?)?(?<!\w)\d+(?!\w)")
_TICKS = ("✓", "✔", "✔\ufe0f", "✅", "+")
_YES_OR_NO = Flag("answer", "")


def meaning_of(text: str, is_strict: bool = False) -> Meaning | None:
    """None if it is not clear.

    Bad news may come with any details, unless `is_strict`. Good news counts only if every word of
    it is understood: “OK below 40 °C” is no plain OK.
    """
    if "?" in text.rstrip("?") or (text.endswith("?") and not is_strict) or len(text) > LONGEST:
        return None
    if not is_strict and meaning_of(_verdict_in(text), is_strict=True) == Meaning.UNFIT:
        return Meaning.UNFIT
    terms = [term for term in _GLOSSARY.read(_FIGURES.sub(" ", text)) if term != _FILLER]
    said: set[Meaning | str | None] = set()
    while terms:
        term = terms.pop(0)
        if term == _NOT:
            denied = terms.pop(0) if terms else None
            term = _OPPOSITES.get(denied) if isinstance(denied, Meaning) else None
        said.add(term)
    gravest = next((each for each in ADVERSE if each in said), None)
    if _DOUBT in said or (None in said and (is_strict or not gravest)):
        return None
    if gravest:
        return None if Meaning.PASSED in said else gravest
    return next((each for each in GOOD if each in said), None)


def _verdict_in(text: str) -> str:
    """What stands before the details, as in “FAIL (slope below acceptable)”."""
    return re.split(r"[(:]| [-–—] ", text)[0]


@dataclass(eq=False)
class Status(Choice):
    """Gives a `Meaning`, or an `Unknown`. Under a heading such as “Active” it takes yes and no."""

    _: KW_ONLY
    meanings: Mapping[str, Meaning]
    """Of our own statuses."""
    repeats: bool = True

    def is_meant_by(self, heading: str) -> bool:
        return super().is_meant_by(heading) or bool(meaning_of(heading, is_strict=True))

    def parse(self, cell: str | date, habits: Habits) -> Any:
        text = tidy(str(cell))
        if len(own := self.keys_for(text)) == 1:
            return self.meanings[own[0]]
        if asked := meaning_of(habits.heading, is_strict=True):
            if asked == Meaning.RETIRED and looks_like_a_date(cell):
                return asked
            if answers := _YES_OR_NO.keys_for(text):
                return asked if answers[0] else _OPPOSITES.get(asked)
        return Meaning.PASSED if text in _TICKS else meaning_of(text) or Unknown(text)

    def reads(self, unit: str, samples: Sequence[Cell]) -> bool:
        """Words do, known or not. Figures and dates do not."""
        figures = [c for c in samples if re.match(r"[-−±+]?\d(?!$)|[2-9]", str(c).strip())]
        return 2 * len(figures) <= len(samples)

    def suits(self, unit: str, samples: Sequence[Cell]) -> bool:
        return self.reads(unit, samples)

    def may_be_in(self, heading: str, cells: Sequence[Cell]) -> bool:
        texts = (heading, *(cell for cell in cells if isinstance(cell, str)))
        if terms_in(heading) == {"calibration"} and [False] in map(_YES_OR_NO.keys_for, texts):
            return True  # “In calibration?”, and no
        return any(meaning_of(_verdict_in(text), is_strict=True) in ADVERSE for text in texts)
