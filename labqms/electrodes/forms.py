from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from labqms.electrodes.models import DataSheet, Electrode, Receipt
from labqms.pages.forms import DateInput, ReasonForm, RecordForm

DATASHEET_SECTIONS = [
    (_("Electrode"), ["manufacturer", "model", "electrode_type", "temperature_c", "combined"]),
    (_("Resistance"), ["resistance_min_mohm", "resistance_max_mohm"]),
    (_("Potential"), ["control_px", "potential_mv", "potential_limit_mv", "coefficient_mv_per_k"]),
    (_("Slope"), ["slope_nominal", "slope_limit", "slope_min", "slope_max"]),
    (_("Linearity"), ["linear_px_min", "linear_px_max", "linearity_limit_mv"]),
    (_("Where the limits come from"), ["basis", "source", "scan"]),
]
EARLIER_HISTORY = [
    *("earlier_verified_on", "earlier_due_on", "earlier_certificate", "was_found_unfit"),
]


class DataSheetForm(RecordForm):
    sections = DATASHEET_SECTIONS

    class Meta(RecordForm.Meta):
        model = DataSheet
        fields = [name for _legend, names in DATASHEET_SECTIONS for name in names]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["manufacturer"].required = True


class ElectrodeForm(RecordForm):
    sections = [
        ("", ["datasheet", "serial", "owner", "location", "responsible", "notes", "is_retired"]),
        (_("Earlier history"), EARLIER_HISTORY),
    ]
    only_when_editing = ["is_retired"]

    class Meta(RecordForm.Meta):
        model = Electrode
        fields = [
            *("datasheet", "serial", "owner", "location", "responsible", "notes", "is_retired"),
            *EARLIER_HISTORY,
        ]
        help_texts = {"datasheet": _("A new model needs a data sheet first.")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["owner"].empty_label = _("This laboratory")  # type: ignore[attr-defined]


class RecallForm(ReasonForm):
    day = forms.DateField(
        label=_("Due on"),
        required=False,
        widget=DateInput,
        help_text=_("Leave it empty to go back to the full year."),
    )

    field_order = ["day"]


class ReceiptForm(RecordForm):
    only_when_editing = ["returned_on", "returned_to"]

    class Meta(RecordForm.Meta):
        model = Receipt
        fields = ["received_on", "received_from", "condition", "returned_on", "returned_to"]


class ReturnForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Receipt
        fields = ["returned_on", "returned_to"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["returned_on"].required = True
        del self.fields["reason"]
