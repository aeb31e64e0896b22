"""The fields that name a model of electrode, and the data sheets that they lead to."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from operator import attrgetter

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from labqms.electrodes.models import DataSheet
from labqms.lab.ions import ion, ion_choices
from labqms.spelling import as_it_looks
from labqms.spreadsheets import headings
from labqms.spreadsheets.fields import Choice, Serial, Text
from labqms.spreadsheets.importers.likeness import closest, code, firm, is_the_same
from labqms.spreadsheets.plans import Plan, Row, key_of

SERIAL_HEADINGS = (
    "serial|serial number|serial no|serial nr|serial num|ser no|s/n|sn|factory number"
    "|заводський номер|заводський №|зав. №|зав. номер|заводской номер|серійний номер|серійний №"
    "|сер. №|сер. номер|с/н"
)
MAKER_HEADINGS = (
    "maker|make|brand|producer|mfr|mfg|made by|manufactured by|manufacturer name"
    "|виробник|виготовлювач|завод-виробник|фірма-виробник|підприємство-виробник|изготовитель"
)
MODEL_HEADINGS = (
    "model no|model number|model name|модель|тип, модель|тип, марка|марка|умовне позначення"
)
ION_HEADINGS = (
    "ion|measured ion|target ion|ion type|analyte"
    "|іон|йон|ион|визначуваний іон|вимірюваний іон|тип іона|вид іона"
)
NOTES_HEADINGS = "note|comment|comments|remark|remarks|примітка|примітки|коментар|коментарі"
LOCATION_HEADINGS = (
    "place|room|site|storage|storage location|kept in|where"
    "|місце|місцезнаходження|місце знаходження|місце розташування|розташування|місце зберігання"
    "|місце експлуатації|місце встановлення|кімната|кімн.|№ кімнати|кабінет|приміщення"
)
TYPE = "type|electrode|electrode type|type of electrode|тип|тип електрода|електрод|тип ЗВТ"


def ion_spellings(name: str) -> Iterable[str]:
    known = ion(name)
    assert known
    symbol = known.symbol.rstrip("⁺⁻²³")
    return (*known.spellings, f"{symbol}+{abs(known.charge)}", f"{name} ion", f"{name} ISE")


MODEL = Text.of(
    DataSheet, "model", MODEL_HEADINGS, cue=headings.MODEL, vague=TYPE, is_required=True
)
MANUFACTURER = Text.of(DataSheet, "manufacturer", MAKER_HEADINGS, cue=headings.MAKER)
INVENTORY = Serial(
    "inventory",
    gettext_lazy("inventory number"),
    cue=headings.INVENTORY,
    vague="equipment no|equipment number|instrument no|instrument number",
)
ELECTRODE_TYPE = Choice.of(
    DataSheet,
    "electrode_type",
    ION_HEADINGS,
    cue=headings.ION,
    vague=TYPE,
    offered=ion_choices,
    spellings=ion_spellings,
)


class Catalogue:
    """The data sheets in the register, and those that an import adds."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self._looks, self._code = plan, cache(as_it_looks), cache(code)
        self._by_model: dict[str, list[DataSheet]] = defaultdict(list)
        self.by_key = DataSheet.objects.order_by("pk").in_bulk()
        for sheet in self.by_key.values():
            self.add(sheet)

    def add(self, sheet: DataSheet) -> None:
        self._by_model[self._code(sheet.model)].append(sheet)

    def find(self, row: Row) -> DataSheet | None:
        """Where the row or the data sheet names no manufacturer, the model alone decides."""
        model, maker = row.values["model"], row.values.get("manufacturer", "")
        like = self._by_model[self._code(model)]
        alike = [each for each in like if self._looks(each.model) == self._looks(model)]
        found: Sequence[DataSheet] = [
            each for each in alike if self._looks(each.manufacturer) == self._looks(maker)
        ] or [each for each in alike if not (maker and each.manufacturer)]
        if len(found) > 1:
            spelt = tuple(self.plan.spelt(row, name) for name in ("model", "manufacturer"))
            found = closest(found, attrgetter("model", "manufacturer"), spelt, (model, maker))
        if len(found) > 1 and (serial := row.values.get("serial")):
            owning = [s for s in found if s.pk and s.electrodes.filter(serial=serial).exists()]
            found = owning or found
        if len(found) > 1:
            message = _("It could be any of these: %(sheets)s.")
            raise ValidationError(
                {"manufacturer": message % {"sheets": "; ".join(map(str, found))}}
            )
        return found[0] if found else self._likely(row, like)

    def _likely(self, row: Row, like: list[DataSheet]) -> DataSheet | None:
        """Such as when the manufacturer has gained “Ltd”."""
        model, maker = row.values["model"], row.values.get("manufacturer", "")
        for sheet in like:
            if firm(sheet.manufacturer) == firm(maker) or not (maker and sheet.manufacturer):
                key = key_of("model", f"{model} {maker}".strip())
                name = "manufacturer" if model == sheet.model else "model"
                return None if is_the_same(self.plan, row, name, key, sheet) is False else sheet
        return None
