"""The lines of a verification's worksheet: a label, and to its right what was entered."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from labqms.bench.roles import POINTS
from labqms.electrodes.models import Electrode
from labqms.spreadsheets.fields import Choice, Day, Field, Figure, Flag, Notes, Serial, Text, spelt
from labqms.spreadsheets.headings import MAKER, MODEL, SERIAL, Cue
from labqms.spreadsheets.importers import catalogue
from labqms.verifications.forms import OMISSIONS
from labqms.verifications.models import Kind, Verification
from labqms.verifications.roles import CONTROL, ROLES

KIND_WORDS = {
    "periodic": "періодична",
    "extraordinary": "позачергова",
    "inspection": "інспекційна",
    "expert": "експертна",
}
OUTCOME_WORDS = {
    True: "pass|ok|відповідає|придатний|задовільно|позитивний",
    False: "fail|не відповідає|непридатний|незадовільно|негативний",
}
ROLE_HEADINGS = {
    "ion_meter": "meter|іономір|йономір",
    "reference_electrode": "електрод порівняння",
    "kcl_saturated": "saturated KCl|насичений розчин KCl",
    "resistor": "резистор",
    "megohmmeter": "мегаомметр|мегомметр",
    "kcl_3m": "3 M KCl|розчин KCl 3 М",
    "thermostat": "термостат",
    "thermometer": "термометр",
    "room_meter": "термогігрометр",
    "stopwatch": "секундомір",
    "resistance_solution": "розчин для опору",
    CONTROL: "контрольний розчин",
    **{role: f"розчин {n}|розчин № {n}|solution no {n}" for n, role in enumerate(POINTS, 1)},
}


def _figure(name: str, unit: str, headings: str) -> Any:
    return Figure.of(Verification, name, headings, unit=unit)


def _outcome(name: str, headings: str) -> Any:
    choices: Any = Verification.audited_fields()[name].choices
    return Flag.of(Verification, name, headings, words=OUTCOME_WORDS, offered=lambda: choices)


def _role(name: str) -> Field:
    return Serial(name, ROLES[name].label, ROLE_HEADINGS[name])


ELECTRODE = (
    Serial.of(
        Electrode,
        "serial",
        f"{catalogue.SERIAL_HEADINGS}|electrode|електрод",
        cue=SERIAL,
        is_required=True,
    ),
    Text("model", _("model"), f"{catalogue.MODEL_HEADINGS}|type|тип|тип електрода", cue=MODEL),
    Text("manufacturer", _("manufacturer"), catalogue.MAKER_HEADINGS, cue=MAKER),
)
VERIFIER = Text("verifier", _("verifier"), "verified by|technician|повірник|повірку виконав")
PARTICULARS = (
    Day.of(
        Verification,
        "work_day",
        "date|verified on|verification date|дата|дата повірки",
        cue=Cue("calibration date"),
        is_required=True,
    ),
    Choice.of(
        Verification,
        "kind",
        "kind of verification|вид повірки",
        offered=lambda: Kind.choices,
        spellings=spelt(KIND_WORDS),
    ),
    Flag.of(Verification, "is_voluntary", "добровільна"),
    Text.of(Verification, "workplace", "робоче місце"),
    Notes.of(Verification, "application", "заява"),
)
LEFT_OUT = tuple(Flag.of(Verification, name) for name in OMISSIONS)
CONDITIONS = (
    Flag.of(Verification, "is_prepared", "preparation|підготовка"),
    _figure("air_c", "°C", "air|air temperature|room temperature|температура повітря"),
    _figure("humidity_pct", "%", "humidity|relative humidity|вологість|відносна вологість"),
    _figure("pressure_kpa", "kPa", "pressure|air pressure|тиск|атмосферний тиск"),
    _figure("solution_c", "°C", "solution temperature|температура розчинів|температура розчину"),
)
OPERATIONS = (
    _outcome("inspection_passed", "external inspection|зовнішній огляд"),
    _outcome("functioning_passed", "перевірка працездатності|опробування"),
    _figure("open_mv", "mV", "open EMF|E1|ЕРС без резистора"),
    _figure("loaded_mv", "mV", "EMF across the resistor|E2|ЕРС з резистором"),
    _figure("forward_mohm", "MΩ", "first polarity|пряма полярність"),
    _figure("reverse_mohm", "MΩ", "reversed polarity|зворотна полярність"),
)
WORDS = (
    Notes.of(Verification, "remarks", catalogue.NOTES_HEADINGS),
    Notes.of(Verification, "conclusion", "експертний висновок"),
)
ENTRIES = (*CONDITIONS, *OPERATIONS, *WORDS)
SOLUTIONS = tuple(map(_role, (CONTROL, *POINTS)))
EQUIPMENT = tuple(_role(name) for name in ROLES if name not in (CONTROL, *POINTS))
ALL = (*ELECTRODE, VERIFIER, *PARTICULARS, *LEFT_OUT, *ENTRIES, *EQUIPMENT, *SOLUTIONS)

# The cells that follow a solution's number.
PX = Figure("px", "pX", unit="pX")
READING = Figure("mv", _("EMF, mV"), unit="mV")
