from typing import Any

from django.utils.translation import gettext_lazy as _
from django.views.generic import DetailView

from labqms.electrodes import forms, services, tables
from labqms.electrodes.models import DataSheet, Electrode
from labqms.lab.models import today
from labqms.pages.views import FormPage, ListPage, PartPage, RecordPage


class Electrodes(ListPage):
    title = _("Electrodes")
    empty = _(
        "Import your spreadsheet, or add a data sheet for each model and then its electrodes."
    )
    queryset = Electrode.objects.select_related("datasheet", "owner")
    table_class = tables.ElectrodeTable
    filterset_class = tables.ElectrodeFilter
    export = "electrodes"
    has_labels = True
    imports = ("electrodes", "lab.manage")
    actions = [(_("Add an electrode"), "electrodes:add", "lab.keep_records")]


class ElectrodeDetail(DetailView):
    model = Electrode
    context_object_name = "record"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            badge=tables.badges_of([self.object], today())[self.object],
            open_receipt=self.object.receipts.filter(returned_on=None).first(),
        )


class ElectrodeEdit(RecordPage):
    about = Electrode
    add_title = _("Add an electrode")
    form_class = forms.ElectrodeForm
    permission_required = "lab.keep_records"
    back_to = "electrodes:list"

    def get_initial(self) -> dict[str, Any]:
        asked = self.request.GET
        return {name: asked[name] for name in ("datasheet", "owner") if name in asked}

    def perform(self, form: forms.ElectrodeForm) -> Any:
        services.save_electrode(self.user, form.instance, form.reason)
        return form.instance


class Recall(FormPage):
    about = Electrode
    title = _("Recall it sooner")
    intro = _("This changes the lab's own due date. The certificate keeps its year.")
    form_class = forms.RecallForm

    def get_initial(self) -> dict[str, Any]:
        return {"day": self.request.GET.get("day", self.record.due_on)}

    def perform(self, form: forms.RecallForm) -> None:
        services.recall(self.user, self.record, **form.cleaned_data)


class ReceiptEdit(PartPage):
    about, parts = Electrode, "receipts"
    add_title, edit_title = _("Receive it"), _("Edit the receipt")
    form_class: Any = forms.ReceiptForm
    permission_required = "lab.keep_records"

    def get_initial(self) -> dict[str, Any]:
        return {} if "part" in self.kwargs else {"received_on": today()}

    def perform(self, form: forms.ReceiptForm) -> None:
        services.save_receipt(self.user, form.instance, form.reason)


class Return(ReceiptEdit):
    edit_title = _("Return it to its owner")
    form_class = forms.ReturnForm

    def get_initial(self) -> dict[str, Any]:
        return {"returned_on": today()}


class DataSheets(ListPage):
    title = _("Data sheets")
    empty = _("A data sheet holds the limits for one model. Add one for each model you verify.")
    model = DataSheet
    table_class = tables.DataSheetTable
    filterset_class = tables.DataSheetFilter
    export = "datasheets"
    imports = ("datasheets", "lab.manage")
    actions = [(_("Add a data sheet"), "electrodes:datasheet-add", "lab.manage")]


class DataSheetDetail(DetailView):
    model = DataSheet
    context_object_name = "record"


class DataSheetEdit(RecordPage):
    about = DataSheet
    add_title = _("Add a data sheet")
    intro = _("Open worksheets follow a change here. Approved verifications keep their limits.")
    form_class = forms.DataSheetForm
    back_to = "electrodes:datasheets"

    def perform(self, form: forms.DataSheetForm) -> Any:
        services.save_datasheet(self.user, form.instance, form.reason)
        return form.instance
