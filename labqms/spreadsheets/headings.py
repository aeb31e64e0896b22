"""What the words of a heading say, in English and Ukrainian."""

from functools import lru_cache

from labqms.spreadsheets.glossary import Glossary

UNKNOWN = "unknown"

_SPELLINGS = {
    "": "of|the|for|on|at|in|to|and|or|is|its|our|external|periodic|official|dd|mm|mmm|yy|yyyy"
    "|equipment*|instrument*|device|item|standard|gauge|gage|tool|electrode*|probe|sensor|ise"
    "|з|на|про|для|по|та|і|або|у|в|дд|мм|рр|рррр|метрологічн*|періодична|періодичної|зовнішн*"
    "|звт|обладнання|устаткування|прилад*|еталон*|електрод*|засоб* вимірювальної техніки",
    "next": "next|due|until|till|thru|through|expir*|exp|valid|deadline|renew*|upcoming|planned"
    "|scheduled|end|ends|recal|recall|recalibrate|recalibration|re cal|re calibration|recert*"
    "|reverif*|re verif*|re cert*|retest|best before|use by|use before"
    "|due by|calibrate by|verify by|not after"
    "|наступн*|чинн*|дійсн*|діє|до|термін*|строк*|закінч*|план|планов*|заплан*|чергов*|придатний"
    "|придатна|придатне|використати|не пізніше|следующ*|годен|срок*|действ*",
    "validity": "validity|valid for|shelf life|термін* дії|строк* дії|термін* придатності"
    "|строк* придатності",
    "last": "last|latest|most recent|recent|current|actual|performed|done|completed|issue|issued"
    "|останн*|поточн*|факт|фактичн*|проведен*|видач*|видан*|последн*",
    "start": "valid from|effective|чинн* з|дійсн* з",
    "previous": "previous|prev|prior|попередн*",
    "calibration": "cal|calib*|recalibrated|verif*|certified|certification|attest*"
    "|калібр*|відкалібр*|повір*|атест*|поверк*|калибр*",
    "certificate": "cert|certs|certificate*|report|coa|свідоцтв*|сертифікат*|свидетельств*",
    "date": "date|dated|dt|when|дата|дати|коли",
    "interval": "interval|frequency|freq|period|periodicity|cycle|every|schedule|інтервал*"
    "|період|періодичність|міжповірочн*|міжкалібрувальн*|мпі|мкі|частота",
    "span": "year*|yr|yrs|month*|mo|mos|mths|week*|wks|days|рік|рок*|міс|місяц*|тиж*|дн*|діб",
    "elapsed": "age|ago|since|left|remaining|to go|overdue|вік|залиш*|минуло",
    "unit": "unit|units|uom|одиниц*",
    "number": "no|nr|num|number|n|ref|номер*",
    "id": "id|identification|identifier|code|код|ідентифік*",
    "serial": "serial|ser|s n|sn|serialno|factory|зав|заводськ*|заводск*|серійн*|сер|с н",
    "batch": "batch|lot|парті*|серія|серії",
    "inventory": "asset|inventory|inv|internal|barcode|інв|інвентарн*|обліков*|внутрішн*",
    "tag": "tag",
    "name": "name|title|назва|найменування|наименование",
    "type": "type|kind|category|тип|типу|вид|категорія",
    "model": "model|модел*|марка|позначення|умовне",
    "maker": "manufacturer*|maker*|make|brand|producer|mfr|mfg|manuf|oem|made by|manufactured by"
    "|виробник*|виготовлювач*|бренд|изготовител*|производител*",
    "party": "company|organi*|laboratory|lab|provider|vendor|supplier|agency|body|house|by|issuing"
    "|фірма|завод|підприємств*|організаці*|лабораторі*|постачальник*|виконав*|ким|орган",
    "owner": "owner*|customer*|client*|власник*|замовник*|клієнт*",
    "place": "location|room|place|site|storage|stored|kept|місце*|кімнат*|розташування|приміщення"
    "|зберігання|знаходження|експлуатації|кабінет*",
    "status": "status|state|condition|result*|verdict|outcome|conclusion|disposition|availability"
    "|fitness|pass fail|p f|стан|статус|результат*|висновок|придатність|придатності|состояние",
    "sort": "technical|operational|overall|final|physical|usage|service|additional|general|other"
    "|qc|qa|контрол*|test|check|inspection|технічн*|загальн*|додатков*|відмітка|перевірки|огляду",
    "notes": "note|notes|comment*|remark*|приміт*|комент*",
    "ion": "ion|analyte|іон|іона|іону|йон|йона|measured|target|визначуван*|вимірюван*",
    "concentration": "concentration|conc|концентрац*|вміст",
    "value": "value|mass|значення|масов*|молярн*",
    "tolerance": "error|tolerance|accuracy|mpe|deviation|похибк*|допуск|точність|відхилення",
    "limit": "limit*|permissible|permitted|allowed|allowable|границ*|меж*|допустим*|основн*",
    "least": "min|minimum|least|lower|lowest|low|from|мін|мінімальн*|нижн*|від|не менше",
    "greatest": "max|maximum|greatest|upper|highest|high|макс|максимальн*|верхн*|не більше",
    "nominal": "nominal|rated|номінальн*",
    "slope": "slope|крутизн*|нахил*",
    "potential": "potential|потенціал*",
    "resistance": "resistance|опір|опору|electrical|електричн*",
    "linearity": "linearity|nonlinearity|лінійн*|нелінійн*",
    # Days in an item's life that say nothing of whether it may be used.
    "event": "purchase*|bought|acqui*|received|receipt|deliver*|manufactured|manufacture|made"
    "|production|install*|commission*|created|added|updated|modified|entered"
    "|registered|ordered|invoice|in service|into service|придбан*|закупівл*|купівл*|отриман*"
    "|надходжен*|виготовлен*|випуск*|введен*|оновлен*|реєстрац*",
    # So do these, but the time that runs from them may be a material's life.
    "opened": "opened|opening|open|after opening|once opened|відкрит*|розкрит*|після відкриття"
    "|після розкриття",
    "warranty": "warranty|guarantee*|гаранті*",
}
EVENTS = frozenset({"event", "opened", "warranty"})
_GLOSSARY = Glossary(_SPELLINGS)


@lru_cache(maxsize=4096)
def terms_in(heading: str) -> frozenset[str]:
    return frozenset(UNKNOWN if term is None else term for term in _GLOSSARY.read(heading)) - {""}


class Cue:
    """Fits a heading that has all the terms of one of `needs`, and besides only those of `also`.

    A word that is not known spoils it: a “Next maintenance” must not pass for a due date.
    """

    def __init__(self, needs: str = "", also: str = "") -> None:
        self.ways = [frozenset(way.split()) for way in needs.split("|") if way]
        self.also = frozenset(also.split())
        assert self.also.union(*self.ways) <= _SPELLINGS.keys()

    def fits(self, heading: str) -> bool:
        terms = terms_in(heading)
        return any(way <= terms <= way | self.also for way in self.ways)


SERIAL = Cue("serial", "number id maker")
SERIAL_OR_BATCH = Cue("serial|batch", "serial batch number id maker")
INVENTORY = Cue("inventory|id|tag number", "number id tag party")
NAME = Cue("name", "inventory")
MODEL = Cue("model", "type name number maker")
MAKER = Cue("maker", "name party")
OWNER = Cue("owner", "name party")
PLACE = Cue("place", "name number last party")
NOTES = Cue("notes", "sort calibration")
ION = Cue("ion", "type name")
CERTIFICATE = Cue("certificate|calibration number", "calibration number id last")
ISSUER = Cue("calibration party|certificate party|last party", "calibration certificate last name")
DONE_ON = Cue(
    "calibration|start|certificate date|last date", "calibration certificate date last previous"
)
DUE_ON = Cue("next|validity", "next validity calibration certificate date")
INTERVAL = Cue("interval|validity", "calibration certificate validity next span")
INTERVAL_UNIT = Cue("interval unit", "calibration")
STATUS = Cue("status", "calibration certificate last sort")
TOLERANCE = Cue("tolerance", "limit greatest")
CONCENTRATION = Cue("concentration|calibration value", "calibration certificate value ion")
