"""The columns of a register of standards, and what a standard's name tells of it."""

import re
from dataclasses import replace
from functools import cache

from django.utils.translation import gettext_lazy as _

from labqms.lab.ions import ion_choices
from labqms.sdk.registry import electrode_types
from labqms.spelling import words_of
from labqms.spreadsheets import fields, headings
from labqms.spreadsheets.fields import (
    Amount,
    Certified,
    Choice,
    Day,
    Figure,
    Flag,
    Meaning,
    Name,
    Notes,
    Serial,
    Text,
    Tolerance,
    Whole,
    spelt,
)
from labqms.spreadsheets.headings import Cue
from labqms.spreadsheets.importers import catalogue, news
from labqms.standards.kinds import Kind
from labqms.standards.models import Certificate, Standard, Status

# How a word of the name begins. The first kind that fits is taken.
KIND_WORDS = {
    Kind.CRM: "CRM|reference material|стандартний зразок|стандартні зразки|ДСЗУ|ДСЗ|МСЗ|ГСО",
    Kind.REFERENCE_ELECTRODE: "reference electrode|електрод порівняння|порівняльний електрод"
    "|електрод хлорсрібний|хлорсрібний електрод|электрод сравнения",
    Kind.ION_METER: "ion meter|ionometer|ISE meter|pH meter|іономір|йономір|іонометр"
    "|иономер|pH-метр",
    Kind.MEGOHMMETER: "megohmmeter|megaohmmeter|megger|insulation tester|мегаомметр|мегомметр",
    Kind.RESISTOR: "resistor|резистор|міра опору|міра електричного опору",
    Kind.ROOM_METER: "room meter|thermohygrometer|hygrometer|barometer|psychrometer|термогігрометр"
    "|гігрометр|психрометр|барометр",
    Kind.THERMOSTAT: "thermostat|water bath|термостат|водяна баня",
    Kind.THERMOMETER: "thermometer|термометр",
    Kind.STOPWATCH: "stopwatch|секундомір|секундомер",
    Kind.BALANCE: "balance|ваги|терези|весы",
    Kind.FLASK: "flask|колба|колби",
}
SOLUTION_WORDS = "solution|standard|розчин|стандарт|раствор"
_OTHER_SUBSTANCE = re.compile(
    r"n|nitrogen|азот\w*|нітроген\w*|\w{3,}(?:ate|ide|ite|(?:ат|[иії][дт])[уа]?)", re.IGNORECASE
)


def _figure(name: str, unit: str, headings: str = "", vague: str = "") -> Figure:
    return Figure.of(Standard, name, headings, unit=unit, vague=vague, is_lenient=True)


IDENTITY = (
    Choice.of(
        Standard,
        "kind",
        vague="type|category|вид|тип|категорія|вид ЗВТ|тип ЗВТ|тип обладнання|вид обладнання",
        is_open=True,
        offered=lambda: Kind.choices,
        spellings=spelt({**KIND_WORDS, Kind.OTHER: "інше|інший"}),
    ),
    Name.of(
        Standard,
        "name",
        "equipment|equipment name|instrument|instrument name|назва|найменування|назва ЗВТ"
        "|найменування ЗВТ|назва еталона|назва обладнання|найменування обладнання"
        "|еталон|обладнання",
        cue=headings.NAME,
        vague="description|item|standard|asset|device|gauge|gage|tool|material|product"
        "|reagent|chemical|reference material|реактив|стандартний зразок|опис|ЗВТ|прилад"
        "|устаткування",
    ),
    Serial.of(
        Standard,
        "serial",
        catalogue.SERIAL_HEADINGS,
        cue=headings.SERIAL_OR_BATCH,
        stand_in="inventory",
        vague="number|номер",
        is_required=True,
    ),
)
DETAILS = (
    Text.of(
        Standard, "model", catalogue.MODEL_HEADINGS, cue=headings.MODEL, vague="type|тип|тип ЗВТ"
    ),
    Text.of(Standard, "manufacturer", catalogue.MAKER_HEADINGS, cue=headings.MAKER),
    Text.of(Standard, "location", catalogue.LOCATION_HEADINGS, cue=headings.PLACE),
)
CERTIFICATE = (
    Serial.of(
        Certificate,
        "number",
        "certificate no|certificate number|cert|cert no|calibration certificate"
        "|свідоцтво|сертифікат"
        "|№ свідоцтва|номер свідоцтва|№ сертифіката|номер сертифіката|свідоцтво про калібрування"
        "|сертифікат калібрування|свідоцтво про повірку",
        name="certificate",
        label=_("certificate"),
        cue=headings.CERTIFICATE,
    ),
    Day(
        "calibrated",
        _("calibrated on"),
        "date calibrated|calibration date|date of calibration|last calibrated|last calibration"
        "|last cal|cal date|issued on|certified|certificate date|дата калібрування|дата повірки"
        "|дата останнього калібрування|дата останньої повірки|дата атестації|дата свідоцтва"
        "|дата калібрування останнього|дата повірки останньої",
        cue=headings.DONE_ON,
    ),
    Day(
        "valid_until",
        _("valid until"),
        "valid to|valid through|due|due date|next due|cal due|calibration due|next calibration"
        "|next calibration date|expiry|expiry date|expires|expiration date|чинне до|чинний до"
        "|дійсне до|дійсний до|придатний до|наступне калібрування"
        "|дата наступного калібрування|наступна повірка|дата наступної повірки"
        "|дата калібрування наступного|дата повірки наступної",
        cue=headings.DUE_ON,
        is_expiry=True,
        may_be_guaranteed=True,
    ),
    Text.of(
        Certificate,
        "issuer",
        "calibrated by|calibration laboratory|provider|ким видано|видав|виконавець"
        "|калібрувальна лабораторія|ким відкалібровано",
        cue=headings.ISSUER,
    ),
    Text.of(Certificate, "traceability", "простежуваність"),
    Certified.of(
        Certificate,
        "value",
        "concentration|атестоване значення|значення|концентрація|дійсне значення",
        cue=headings.CONCENTRATION,
    ),
    Text.of(Certificate, "unit", "units|одиниця|одиниці|одиниця вимірювання|од. вим."),
    Amount.of(
        Certificate,
        "expanded",
        "U|uncertainty|expanded uncertainty|невизначеність|розширена невизначеність",
    ),
    Flag("is_relative", _("U is in % of the value"), "relative|відносна"),
    Figure.of(Certificate, "k", "coverage factor|коефіцієнт охоплення"),
    Figure.of(Certificate, "correction_mv", "correction|поправка", unit="mV"),
)
FIGURES = (
    Choice.of(
        Standard,
        "ion",
        catalogue.ION_HEADINGS,
        cue=headings.ION,
        offered=ion_choices,
        spellings=catalogue.ion_spellings,
    ),
    Text.of(Standard, "adjuster", "ISA|буфер|регулятор іонної сили"),
    _figure("assigned_px", "pX", "pX"),
    _figure("error_limit_mv", "mV"),
    _figure(
        "resolution_mv", "mV", vague="resolution|дискретність|роздільна здатність|ціна поділки"
    ),
    _figure("input_resistance_ohm", "Ω", "input resistance|input impedance|вхідний опір"),
    _figure("nonlinearity_mv", "mV", "nonlinearity|нелінійність"),
    _figure("range_mohm", "MΩ", vague="range|top of the range|діапазон|верхня границя"),
    _figure("test_voltage_v", "V", "test voltage|випробувальна напруга|вимірювальна напруга"),
    _figure("temperature_limit_c", "°C", "temperature error limit|похибка температури"),
    _figure("humidity_limit_pct", "%", "humidity error limit|похибка вологості"),
    _figure("pressure_limit_hpa", "hPa", "pressure error limit|похибка тиску"),
    Whole.of(Standard, "accuracy_class", vague="class|клас|клас точності", is_lenient=True),
    _figure("mass_limit_mg", "mg"),
    _figure("volume_limit_pct", "%", "похибка об'єму"),
)
STATUS = fields.Status.of(
    Standard,
    "status",
    "state|стан|статус",
    cue=headings.STATUS,
    offered=lambda: Status.choices,
    meanings={
        Status.IN_SERVICE: Meaning.IN_USE,
        Status.QUARANTINED: Meaning.HELD,
        Status.AWAY: Meaning.AWAY,
        Status.RETIRED: Meaning.RETIRED,
    },
)
EXTRAS = (
    Text.of(Standard, "firmware", "firmware version|версія ПЗ|прошивка"),
    Notes.of(Standard, "notes", catalogue.NOTES_HEADINGS, cue=headings.NOTES),
)
# One column for every kind's error limit. Its unit and the row's kind tell which figure it is.
TOLERANCE = Tolerance(
    "tolerance", _("error limit"), cue=headings.TOLERANCE, is_lenient=True, repeats=True
)
LIMITS = tuple(field for field in FIGURES if isinstance(field, Figure) and "_limit_" in field.name)
INVENTORY = replace(catalogue.INVENTORY, cue=Cue("inventory|id|tag number|batch", "number id tag"))
OPENED_UNTIL = Day(
    "opened_until",
    _("expiry once opened"),
    cue=Cue("opened next|opened validity", "next validity date"),
    is_expiry=True,
)
EXPORTED = (*IDENTITY, *DETAILS, *CERTIFICATE, *FIGURES, STATUS, *EXTRAS)
ALL = (*EXPORTED, INVENTORY, TOLERANCE, OPENED_UNTIL, *news.INTERVAL_COLUMNS)


def has_a_word(name: str, starts: str) -> bool:
    words = f" {words_of(name)}"
    return any(f" {start}" in words for start in _as_words(starts))


@cache
def _as_words(starts: str) -> list[str]:
    return [words_of(each) for each in starts.split("|")]


def kind_named(name: str) -> Kind:
    return next((kind for kind in KIND_WORDS if has_a_word(name, KIND_WORDS[kind])), Kind.OTHER)


def ion_named(name: str) -> str:
    """The ion of a CRM, if its name holds one and only one.

    A salt's concentration, or one given as nitrogen, is not that of the ion.
    """
    words = f" {words_of(name)}"
    found = [
        key
        for key, installed in electrode_types().items()
        if any(f" {words_of(label)}" in words for label in installed.item.labels.values())
    ]
    if len(found) != 1:
        return ""
    own = tuple(map(words_of, electrode_types()[found[0]].item.labels.values()))
    others = [word for word in re.findall(r"\w+", name) if not words_of(word).startswith(own)]
    return "" if any(map(_OTHER_SUBSTANCE.fullmatch, others)) else found[0]
