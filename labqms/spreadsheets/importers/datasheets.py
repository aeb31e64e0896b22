from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from labqms.electrodes.models import DataSheet, Electrode
from labqms.electrodes.services import protect_ion
from labqms.spreadsheets.fields import Choice, Figure, Flag, Limit, Text, Whole, spelt
from labqms.spreadsheets.headings import Cue
from labqms.spreadsheets.importers import catalogue
from labqms.spreadsheets.importers.base import RegisterImporter, repeats
from labqms.spreadsheets.plans import Outcome, Row, assign

BASIS_WORDS = {
    "conformity": "оцінка відповідності|технічний регламент",
    "standard": "DSTU|ДСТУ|стандарт|національний стандарт",
    "type_approval": "type description|затвердження типу|опис типу",
}
# The terms that a figure's heading needs, first the one for what it limits, and those it may have.
CUES = {
    "potential_mv": ("potential", "nominal value"),
    "potential_limit_mv": ("potential tolerance|potential limit", "tolerance limit greatest"),
    "slope_nominal": ("slope", "nominal value"),
    "slope_limit": ("slope tolerance", "limit greatest"),
    "slope_min": ("slope least", "limit value"),
    "slope_max": ("slope greatest", "limit value"),
    "linearity_limit_mv": ("linearity", "tolerance limit greatest"),
    "resistance_min_mohm": ("resistance least", "limit value"),
    "resistance_max_mohm": ("resistance greatest", "limit value"),
}


def _figure(name: str, unit: str, headings: str, kind: type[Figure] = Figure) -> Figure:
    needs, also = CUES.get(name, ("", ""))
    limits = needs.partition(" ")[0]
    return kind.of(DataSheet, name, headings, unit=unit, cue=Cue(needs, also), limits=limits)


STORED = (
    catalogue.MODEL,
    catalogue.MANUFACTURER,
    catalogue.ELECTRODE_TYPE,
    Flag.of(
        DataSheet, "combined", "combination|комбінований", words={True: "combined|комбінований"}
    ),
    _figure(
        "temperature_c",
        "°C",
        "temperature|solution temperature|температура|температура розчину",
        Whole,
    ),
    _figure(
        "control_px", "pX", "control solution|control pX|контрольний розчин|pX контрольного розчину"
    ),
    _figure(
        "potential_mv",
        "mV",
        "potential|nominal potential|потенціал|номінальний потенціал"
        "|потенціал у контрольному розчині",
        Limit,
    ),
    _figure(
        "potential_limit_mv",
        "mV",
        "potential limit|potential tolerance|допуск потенціалу|відхилення потенціалу"
        "|допустиме відхилення потенціалу",
    ),
    _figure("coefficient_mv_per_k", "mV/K", "temperature coefficient|температурний коефіцієнт"),
    _figure(
        "slope_nominal",
        "mV/pX",
        "slope|nominal slope|крутизна|номінальна крутизна|крутизна електродної характеристики",
        Limit,
    ),
    _figure(
        "slope_limit", "mV/pX", "slope tolerance|допуск крутизни|допустиме відхилення крутизни"
    ),
    _figure(
        "slope_min", "mV/pX", "least slope|min slope|minimum slope|мінімальна крутизна|крутизна від"
    ),
    _figure(
        "slope_max",
        "mV/pX",
        "greatest slope|max slope|maximum slope|максимальна крутизна|крутизна до",
    ),
    _figure(
        "linearity_limit_mv",
        "mV",
        "linearity|linearity limit|nonlinearity|лінійність|нелінійність|відхилення від лінійності",
    ),
    _figure("linear_px_min", "pX", "linear range from|лінійний діапазон від"),
    _figure("linear_px_max", "pX", "linear range to|лінійний діапазон до"),
    _figure(
        "resistance_min_mohm",
        "MΩ",
        "least resistance|min resistance|minimum resistance|resistance min|resistance from"
        "|мінімальний опір|опір від|опір мін",
    ),
    _figure(
        "resistance_max_mohm",
        "MΩ",
        "greatest resistance|max resistance|maximum resistance|resistance max|resistance to"
        "|максимальний опір|опір до|опір макс",
    ),
    Choice.of(
        DataSheet,
        "basis",
        "підстава",
        offered=lambda: DataSheet.Basis.choices,
        spellings=spelt(BASIS_WORDS),
    ),
    Text.of(DataSheet, "source", "document|reference|джерело|документ|нормативний документ"),
)
# Data sheets often give a whole range in one cell.
RANGES = (
    Limit(
        "resistance_mohm",
        gettext_lazy("resistance, MΩ"),
        "resistance|опір|електричний опір",
        cue=Cue("resistance", "limit value"),
        unit="MΩ",
    ),
    Limit(
        "linear_px",
        gettext_lazy("linear range, pX"),
        "linear range|лінійний діапазон|діапазон лінійності",
        unit="pX",
    ),
)
# The fields for the value, the ± limit, the low end and the high end that such a cell may hold.
PARTS = {
    "potential_mv": ("potential_mv", "potential_limit_mv", "", ""),
    "slope_nominal": ("slope_nominal", "slope_limit", "slope_min", "slope_max"),
    "resistance_mohm": ("", "", "resistance_min_mohm", "resistance_max_mohm"),
    "linear_px": ("", "", "linear_px_min", "linear_px_max"),
}


class DataSheetImporter(RegisterImporter):
    name, list_url, fields = "datasheets", "electrodes:datasheets", (*STORED, *RANGES)
    title = gettext_lazy("Data sheets")
    watched = (DataSheet, Electrode)

    def check_rows(self) -> None:
        self.catalogue = catalogue.Catalogue(self.plan)
        self.first_rows: dict[int, Row] = {}
        for row in self.plan.rows:
            origins = self._take_apart(row)
            with self.faults_of(row, origins):
                if "model" in row.values:
                    self._check(row)
        self.write_rows()
        self.note_all(
            _("Some limits are still missing, so these cannot be verified yet: %(names)s."),
            (
                sheet
                for sheet, _row in self.plan.writes
                if isinstance(sheet, DataSheet) and sheet.gaps
            ),
        )

    def _take_apart(self, row: Row) -> dict[str, str]:
        """Spread cells such as 59.2 ± 3 over their fields, and say which came from where."""
        origins = {}
        for name in [name for name in PARTS if name in row.values]:
            for part, figure in zip(PARTS[name], row.values.pop(name), strict=True):
                if figure is None:
                    continue
                if not part:
                    is_range = not PARTS[name][0]
                    hint = (
                        _("Give a range, as in 1–5.") if is_range else _("Give it as in 95 ± 20.")
                    )
                    self.plan.fault(row, name, hint)
                    break
                if row.values.setdefault(part, figure) != figure:
                    self.plan.fault(row, name, _("Another column of this row says otherwise."))
                origins[part] = name
        return origins

    def _check(self, row: Row) -> None:
        values: dict[str, Any] = dict(row.values)
        row.record = sheet = self.catalogue.find(row)
        if sheet is None:
            row.record = sheet = DataSheet(**values)
            self.catalogue.add(sheet)
        if self.first_rows.setdefault(id(sheet), row) is not row:
            raise ValidationError({"model": repeats(row, self.first_rows[id(sheet)])})
        if row.outcome == Outcome.FAULTY:
            return
        if sheet.pk:
            del values["model"]
            if sheet.manufacturer:
                values.pop("manufacturer", None)
            row.add(assign(sheet, values))
        else:
            row.outcome = Outcome.NEW
        if row.outcome != Outcome.UNCHANGED:
            sheet.clean_fields()
            sheet.check_limits()
            protect_ion(sheet)
