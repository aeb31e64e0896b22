import django_filters
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from labqms.api.resources import WITH_FILES, Editable, step
from labqms.api.serializers import ReasonSerializer, RecordSerializer
from labqms.electrodes import forms, services, tables
from labqms.electrodes.models import DataSheet, Electrode, Receipt
from labqms.electrodes.models.electrode import STATUSES


class DataSheetSerializer(RecordSerializer):
    gaps = serializers.ListField(child=serializers.CharField(), read_only=True)

    class Meta:
        model = DataSheet
        fields = (
            *("id", "manufacturer", "model", "electrode_type", "combined", "temperature_c"),
            *("resistance_min_mohm", "resistance_max_mohm"),
            *("control_px", "potential_mv", "potential_limit_mv", "coefficient_mv_per_k"),
            *("slope_nominal", "slope_limit", "slope_min", "slope_max"),
            *("linear_px_min", "linear_px_max", "linearity_limit_mv"),
            *("basis", "source", "scan", "gaps"),
        )
        extra_kwargs = {"manufacturer": {"required": True}}


class DataSheets(Editable):
    """One model's limits. Its electrodes cannot be verified while it has `gaps`."""

    queryset = DataSheet.objects.all()
    serializer_class = DataSheetSerializer
    filterset_class = tables.DataSheetFilter
    form_class = forms.DataSheetForm
    service = staticmethod(services.save_datasheet)
    parser_classes = WITH_FILES


class StatusToday(serializers.ChoiceField):
    def get_attribute(self, electrode: Electrode) -> str:
        return electrode.status_on(self.context["request"].lab.today())


class ElectrodeSerializer(RecordSerializer):
    status = StatusToday(list(STATUSES), read_only=True)
    verified_on = serializers.DateField(read_only=True, allow_null=True)
    valid_until = serializers.DateField(read_only=True, allow_null=True)

    class Meta:
        model = Electrode
        fields = (
            *("id", "datasheet", "serial", "owner", "location", "responsible", "notes"),
            *("is_retired", "earlier_verified_on", "earlier_certificate", "was_found_unfit"),
            *("earlier_due_on", "status", "verified_on", "valid_until", "due_on"),
        )
        read_only_fields = ("due_on",)


class RecallSerializer(ReasonSerializer):
    day = serializers.DateField(allow_null=True)


class ElectrodeFilter(tables.ElectrodeFilter):
    datasheet = django_filters.ModelChoiceFilter(queryset=DataSheet.objects.all())
    serial = django_filters.CharFilter()


class Electrodes(Editable):
    """The inventory. An electrode with no owner is the lab's own."""

    queryset = Electrode.objects.all()
    serializer_class = ElectrodeSerializer
    filterset_class = ElectrodeFilter
    form_class = forms.ElectrodeForm
    service = staticmethod(services.save_electrode)
    permission = "lab.keep_records"

    @step(takes=RecallSerializer, permission="lab.manage")
    def recall(self, request: Request, pk: int) -> Response:
        """Bring the due date forward or, with no day, put it back at the end of the year."""
        with self.locked() as electrode:
            services.recall(request.user, electrode, **self.given())
            return self.answer(electrode)


class ReceiptSerializer(RecordSerializer):
    class Meta:
        model = Receipt
        fields = (
            *("id", "electrode", "received_on", "received_from", "condition"),
            *("returned_on", "returned_to"),
        )
        fixed = ("electrode",)


class OfElectrode(django_filters.FilterSet):
    electrode = django_filters.ModelChoiceFilter(queryset=Electrode.objects.all())


class Receipts(Editable):
    """One stay of a customer's electrode in the lab. Setting `returned_on` ends it."""

    queryset = Receipt.objects.all()
    serializer_class = ReceiptSerializer
    filterset_class = OfElectrode
    form_class = forms.ReceiptForm
    service = staticmethod(services.save_receipt)
    permission = "lab.keep_records"
