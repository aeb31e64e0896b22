"""What labqms itself writes into fields that otherwise hold what people typed.

It is stored in English. Only these exact phrases are retold, so that people's text stays theirs.
"""

import re
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import get_language, gettext, gettext_noop

from labqms.languages import is_english
from labqms.languages.retelling import AMOUNT, LONGEST, amounts, days, retold
from labqms.sdk.registry import electrode_types

DRAFT_PROCEDURE = gettext_noop(
    "DSTU (draft) Metrology. Ion-selective electrodes for determination of ion activity "
    "in water solutions. Verification procedure"
)
FAILED_VERIFICATION = gettext_noop("It failed its verification.")
LOST_VERIFICATION = gettext_noop("The verification under which it was used no longer stands.")
NOTHING_HOLDS_IT = gettext_noop("No nonconformity holds it any more.")
FAILED_CERTIFICATE = gettext_noop("Certificate %(name)s: %(value)s, where %(allowed)s is allowed.")
FAILED_CHECK = gettext_noop("%(name)s: %(value)s, where %(allowed)s is allowed.")
STAYS_RETIRED = gettext_noop("It stays retired.")
STATUS_IMPORTED = gettext_noop("The status was taken from an imported register.")
TO_REEVALUATE = gettext_noop("To be re-evaluated.")
WOULD_HOLD = gettext_noop("The error would not change it.")
RELIED_OTHERWISE = gettext_noop("It relied on the item in another way too.")
IMPORT = gettext_noop("Import %(number)s (%(name)s)")
IMPORT_ROW = gettext_noop("Import %(number)s (%(name)s), row %(row)s")
SOLUTION = gettext_noop("%(ion)s solution")

_REMARKS = (
    *(DRAFT_PROCEDURE, FAILED_VERIFICATION, STAYS_RETIRED, STATUS_IMPORTED, TO_REEVALUATE),
    *(WOULD_HOLD, RELIED_OTHERWISE, IMPORT_ROW, IMPORT, LOST_VERIFICATION, NOTHING_HOLDS_IT),
)
# By their figures, or a person's own sentence of that shape would pass for ours.
_FAILURE = re.compile(
    rf"(?P<name>.+): (?P<value>{AMOUNT}(?: .+?)?), "
    rf"where (?P<allowed>{AMOUNT}.*) is allowed\."
)
_ACTORS = (gettext_noop("%(name)s (command line)"),)
_PLACES = (
    gettext_noop("Solution %(number)s"),
    gettext_noop("Sample %(number)s"),
    gettext_noop("Interfering ion %(number)s"),
    gettext_noop("Sample %(sample)s, interfering ion %(ion)s"),
    gettext_noop("Control solution"),
    gettext_noop("Open EMF E₁"),
    gettext_noop("EMF across the resistor E₂"),
)
_KCL = (gettext_noop("Saturated KCl solution"), gettext_noop("3 M KCl solution"))
_BEFORE_A_SOLUTION = re.compile(r"(?:^|(?<=, ))((?:(?!, ).)+)(?= № RM-\d+)")


def remark(text: str) -> str:
    """A reason, a description or an entry in a log."""
    if is_english():
        return text
    if code := re.match(r"(?:NC-\d+: )+", text):
        return code[0] + remark(text[code.end() :])
    if why := re.fullmatch(r"(Import \d+ \(.+?\)(?:, row \d+)?)(: .*)", text, re.DOTALL):
        return remark(why[1]) + why[2]
    if len(text) <= LONGEST and (failure := _FAILURE.fullmatch(text)):
        name = failure["name"].removeprefix("Certificate ")
        template = FAILED_CHECK if name == failure["name"] else FAILED_CERTIFICATE
        figures = {key: amounts(failure[key]) for key in ("value", "allowed")}
        return gettext(template) % {"name": name, **figures}
    return retold(text, _REMARKS)


def actor(name: str) -> str:
    return retold(name, _ACTORS)


def place(name: str) -> str:
    """Where on a worksheet a reading was taken."""
    return retold(name, _PLACES)


def solution_of(ion: Any) -> str:
    return str(capfirst(gettext(SOLUTION) % {"ion": ion.label(get_language() or "en")}))


def solution(name: str) -> str:
    """The name that a prepared solution was given, unless someone has changed it."""
    if is_english():
        return name
    for installed in electrode_types().values():
        if name == capfirst(SOLUTION % {"ion": installed.item.label("en")}):
            return solution_of(installed.item)
    return retold(name, _KCL)


def solutions_in(text: str) -> str:
    return text if is_english() else _BEFORE_A_SOLUTION.sub(lambda found: solution(found[1]), text)


def record_name(name: str) -> str:
    return days(solutions_in(name))


def of_field(record: Any, name: str, stored: Any) -> Any:
    """A model's `retold_fields` names the function for each field that may hold our words."""
    retell = getattr(record, "retold_fields", {}).get(name)
    return retell(stored) if retell and isinstance(stored, str) else stored
