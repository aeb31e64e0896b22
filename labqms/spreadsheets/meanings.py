"""What words say of an item's standing, in English and Ukrainian."""

import re
from enum import Enum, auto
from functools import lru_cache

from labqms.spreadsheets.glossary import Glossary

LONGEST = 200


class Meaning(Enum):
    PASSED = auto()
    IN_USE = auto()
    CALIBRATED = auto()
    DUE_SOON = auto()
    KEPT = auto()
    """Nothing is wrong, and its opposite is no bad news either: “Spare? No”."""
    LAPSED = auto()
    AWAY = auto()
    HELD = auto()
    UNFIT = auto()
    RETIRED = auto()


# The gravest first.
ADVERSE = (Meaning.RETIRED, Meaning.UNFIT, Meaning.HELD, Meaning.AWAY, Meaning.LAPSED)
GOOD = (Meaning.PASSED, Meaning.IN_USE, Meaning.CALIBRATED, Meaning.DUE_SOON, Meaning.KEPT)
OPPOSITES = {
    Meaning.PASSED: Meaning.UNFIT,
    Meaning.IN_USE: Meaning.RETIRED,
    Meaning.CALIBRATED: Meaning.LAPSED,
}
_NOT, _DOUBT, _PAST, _ASIDE, _FILLER = "not", "doubt", "past", "aside", ""
_GLOSSARY: Glossary[Meaning | str] = Glossary(
    {
        Meaning.PASSED: "ok|okay|pass|passed|passes|fit|good|accepted|acceptable|approved|conform*"
        "|compliant|complies|satisfactory|serviceable|usable|working|operational|functional"
        "|in tolerance|within tolerance|in spec*|within spec*|within limits|meet|meets|met"
        "|compliance|suitable|adequate|excellent|intact|добрий|добра|добре|добрі|доброму|відмінн*"
        "|can be used|may be used|відповідніст*|допущен*|нормальн*|можна використовувати"
        "|придатн*|справн*|робоч*|працює|відповідає|відповідають|задовільн*|позитивн*|пройш*"
        "|пройден*|в нормі|у нормі|норма|годен|исправ*",
        Meaning.IN_USE: "active|in use|in daily use|in regular use|in service|in operation"
        "|available|in stock|активн*|діюч*|в експлуатації|у експлуатації|експлуатується"
        "|експлуатуються|в роботі|у роботі|використовується|використовуються|у використанні"
        "|в наявності",
        Meaning.KEPT: "in storage|spare|new|no cal* required|no cal* needed|cal* not required"
        "|на зберіганні|у резерві|в резерві|резерв*|новий|нова|нове|нові"
        "|не потребу* калібрування|не потребу* повірки",
        Meaning.CALIBRATED: "calibrated|verified|certified|valid|current|in date|up to date|in cal"
        "|ready|complete|completed|готов*|виконано"
        "|чинн*|дійсн*|повірен*|відкаліброван*|калібрований|калібрована|калібровано|атестован*",
        Meaning.DUE_SOON: "due|due soon|expires soon|expiring|expiring soon",
        Meaning.LAPSED: "overdue|past due|expired|lapsed|out of date|out of cal*|uncalibrated"
        "|to be cal*|to be verif*|to be recal*"
        "|reference only|indication only|unverified|needs cal*|needs recal*|needs verif*"
        "|awaiting cal*|awaiting verif*|простроч*|протермінован*|неповірен*|некаліброван*|нечинн*"
        "|термін* минув|термін* дії минув|потребу* повірки|потребу* калібрування",
        Meaning.AWAY: "away|repair|repairs|under maintenance|in maintenance|on loan|loaned|lent"
        "|out for|sent for|sent to|sent out|at cal*|being cal*|under cal*|ремонт|ремонті|ремонту"
        "|ремонтується|ремонтуються|на калібруванні|на повірці|на обслуговуванні|відправлен*"
        "|на калібрування|на повірку|на калібровці|being repaired|at supplier|at vendor",
        Meaning.HELD: "quarantin*|hold|suspended|suspect|blocked|under investigation|карантин*"
        "|recalled|unstable|contaminated|відкликан*|нестабільн*|забруднен*"
        "|призупинен*|заблокован*|вилучен*",
        Meaning.UNFIT: "unfit|fail*|reject*|fault*|broken|damaged|defect*|crack*|leaking|dead|bad"
        "|unusable|unserviceable|unsatisfactory|unacceptable|inoperative|nok|oot|nonconform*"
        "|noncompliant|out of order|out of tol*|outside tol*|out of spec*|out of limits|do not use"
        "|dont use|not for use|not to be used|unsuitable|condemned|malfunction*|shattered"
        "|smashed|not work|doesnt work|cannot be used|not be used|no response|not responding"
        "|непридатн*|забракован*|відбракован*|бракован*|брак|несправн*|неробоч*|пошкоджен*|зламан*"
        "|розбит*|тріщин*|трісну*|незадовільн*|негативн*|невідповідн*|поза допуском"
        "|не використовувати|не застосовувати|з ладу|непригод*|неисправ*",
        Meaning.RETIRED: "retired|inactive|scrap*|dispose*|disposal|discard*|decommission*"
        "|obsolete|archived|in active|deactivated|thrown away|вибу*"
        "|withdrawn|destroyed|sold|lost|missing|stolen|not found|written off|write off|used up"
        "|depleted|out of service|out of use|removed from service|removed from use|end of life"
        "|списан*|утиліз*|втрачен*|загублен*|викраден*|знищен*|продан*|неактивн*|архів*|витрачен*"
        "|з експлуатації|не знайден*|законсервован*|на консервації",
        _NOT: "not|no|non|never|isnt|doesnt|didnt|cannot|without|no longer|не|ні|без",
        # Such words may turn the rest into history, or into a mere possibility.
        _DOUBT: "after|back|returned|was|or|maybe|possibly|in valid|not available|missing cert*"
        "|after repair*|from repair*|після ремонту|з ремонту"
        "|do not use above|do not use below|do not use with|keep away|hold by"
        "|після|повернут*|повернен*|був|була|було|або|чи|можливо",
        _PAST: "previously|formerly|replaces|replacement for|instead of|раніше|замість|на заміну",
        # Next to these, bad news is not about the item: “lid missing”, “fault finding”.
        _ASIDE: "manual|manuals|instructions|sds|msds|lid|cap|cover|box|case|label|sticker"
        "|packaging|tips|kit|finding|detect*|analysis|ltd|inc|if|when|немає|нема|якщо"
        "|паспорт|паспорта|інструкці*|кришк*|ковпач*|футляр*|коробк*|етикетк*|упаковк*",
        _FILLER: "is|are|has|been|did|does|to|be|for|of|on|in|at|as|the|and|all|fully|use|date"
        "|calibration|verification|inspection|test*|check*|result|status|equipment|instruments"
        "|slope|drift|potential|resistance|linearity|mv|dec|px|annual|крутизна|потенціал|опір|мв"
        "|still|currently|very|condition|order|purpose|requirement*|criteria|within|visible|через"
        "|manual check*|manual test*|manual cal*|dead weight*|dead volume|dead time|well|видимих"
        "|items|standards|electrodes|до|для|на|за|з|і|та|у|в|є|дата|визнан*|виведен*|вийш*"
        "|застосування|використання|експлуатації|роботи|повірка|повірки|повірку|калібрування"
        "|вимогам|результат*|стан|стані|обладнання|звт|еталони|електроди|електрод|прилад",
    }
)
_FIGURES = re.compile(r"(?:№ ?)?(?<!\w)\d+(?: (?:days?|weeks?|months?|дн\w+|день|міс\w*))?(?!\w)")
_WORD = re.compile(r"[^\W\d]{3}")
_CLAUSE_END = re.compile(r"[,;:.!()\n]| [-–—] ")
_ANSWERS = re.compile(r"\b(?:y|yes|так|true) ?(?:/|or|або|чи) ?(?:n|no|ні|false)\b", re.IGNORECASE)


def meaning_of(text: str, is_strict: bool = False) -> Meaning | None:
    """None if it is not clear.

    Bad news may come with any details, unless `is_strict`. Good news counts only if every word of
    it is understood: “OK below 40 °C” is no plain OK.
    """
    if "?" in text.rstrip("?") or (text.endswith("?") and not is_strict) or len(text) > LONGEST:
        return None
    if not is_strict and meaning_of(_verdict_in(text), is_strict=True) == Meaning.UNFIT:
        return Meaning.UNFIT
    said = set(_terms_of(text))
    gravest = _gravest(said)
    if said & {_DOUBT, _PAST, _ASIDE} or (None in said and (is_strict or not gravest)):
        return None
    if not gravest:
        return next((each for each in GOOD if each in said), None)
    # “In use, damaged” is bad news. In “In use (thermocouple lost)” it may be of something else.
    is_belied = said & {Meaning.IN_USE, Meaning.CALIBRATED, Meaning.KEPT} and None in said
    is_belied = is_belied or (Meaning.IN_USE in said and gravest == Meaning.RETIRED)
    return None if Meaning.PASSED in said or is_belied else gravest


@lru_cache(maxsize=4096)
def bad_news_in(text: str) -> Meaning | None:
    """The gravest that a free text may be telling. It is enough to ask, and never to decide."""
    said = set()
    for clause in filter(_WORD.search, _CLAUSE_END.split(text)):
        terms = _terms_of(clause)
        for at, term in enumerate(terms[: terms.index(_PAST)] if _PAST in terms else terms):
            if _ASIDE not in terms[max(at - 1, 0) : at + 2]:
                said.add(term)
    return _gravest(said)


@lru_cache(maxsize=4096)
def asked_by(heading: str, is_strict: bool = False) -> Meaning | None:
    """What a yes under this heading means."""
    heading = _ANSWERS.sub("", heading).replace("?", "")
    if is_strict:
        return meaning_of(heading, is_strict=True)
    said = set(_terms_of(heading))
    good = next((each for each in GOOD if each in said), None)
    if _ASIDE in said or (good and _gravest(said)):
        return None
    return good or _gravest(said)


def _terms_of(text: str) -> list[Meaning | str | None]:
    """With each denial applied. None stands for what is not understood."""
    terms = (term for term in _GLOSSARY.read(_FIGURES.sub(" ", text)) if term != _FILLER)
    said = []
    for term in terms:
        denied = next(terms, None) if term == _NOT else None
        opposite = OPPOSITES.get(denied) if isinstance(denied, Meaning) else None
        said.append(opposite if term == _NOT else term)
    return said


def _gravest(said: set[Meaning | str | None]) -> Meaning | None:
    return next((each for each in ADVERSE if each in said), None)


def _verdict_in(text: str) -> str:
    """What stands before the details, as in “FAIL (slope below acceptable)”."""
    return re.split(r"[(:]| [-–—] ", text)[0]
