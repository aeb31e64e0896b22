from typing import Any

import django_filters
from django.db.models import Prefetch
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from labqms.api.lists import PAGING, refuse_unknown_filters
from labqms.api.resources import Editable, Resource, valid
from labqms.api.serializers import RecordSerializer
from labqms.electrodes.models import Electrode
from labqms.lab.models import User
from labqms.schedule import forms, services
from labqms.schedule.due import KINDS, Dates, Due
from labqms.schedule.models import Booking, Plan


class DueSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(list(KINDS))
    id = serializers.IntegerField(source="pk")
    name = serializers.CharField()
    serial = serializers.CharField()
    due = serializers.DateField()
    status = serializers.SerializerMethodField()
    owner = serializers.SerializerMethodField()
    location = serializers.CharField(allow_blank=True)
    person = serializers.IntegerField(allow_null=True)

    def get_status(self, item: Due) -> str:
        """`overdue`, `due` or `later`."""
        return item.status_on(self.context["request"].lab.today())

    def get_owner(self, item: Due) -> int | None:
        return item.owner_id or None


class Schedule(Resource):
    """All that falls due, the soonest first. `id` is that of the record that has the date."""

    serializer_class = DueSerializer
    filter_backends = ()
    filter_form = forms.SelectionForm

    def list(self, request: Request) -> Response:
        refuse_unknown_filters(request.query_params, [*self.filter_form.base_fields, *PAGING])
        selection = valid(self.filter_form(request.query_params)).selection
        page = self.paginate_queryset(Dates(request.lab.today(), selection))
        return self.get_paginated_response(self.get_serializer(page, many=True).data)


TO_DO: Any = Prefetch("bookings", Booking.objects.to_do().select_related("electrode"), "to_do")


def still_to_do(plan: Any) -> list[Electrode]:
    return [booking.electrode for booking in plan.to_do]


class StillToDo(serializers.ListField):
    def get_attribute(self, plan: Plan) -> list[Electrode]:
        return still_to_do(plan)


class BatchSerializer(RecordSerializer):
    electrodes = StillToDo(
        child=serializers.PrimaryKeyRelatedField(queryset=Electrode.objects.all()),
        max_length=services.MAX_BATCH,
    )

    class Meta:
        model = Plan
        fields = ("id", "day", "verifier", "electrodes", "notes", "is_cancelled")


class BatchFilter(django_filters.FilterSet):
    verifier = django_filters.ModelChoiceFilter(queryset=User.objects.all())
    since = django_filters.DateFilter("day", "gte")
    until = django_filters.DateFilter("day", "lte")


class Batches(Editable):
    """Electrodes for one day and one verifier. Each leaves `electrodes` when it gets a verdict."""

    queryset = Plan.objects.prefetch_related(TO_DO)
    serializer_class = BatchSerializer
    filterset_class = BatchFilter
    permission = "lab.keep_records"

    def get_form(self, plan: Plan, data: dict[str, Any], files: dict[str, Any]) -> Any:
        electrodes = data["electrodes"] if "electrodes" in data else still_to_do(plan)
        ticked = {"electrodes": [str(electrode.pk) for electrode in electrodes]}
        return forms.PlanForm((), (), data=data | ticked, instance=plan)

    def add(self, form: forms.PlanForm) -> Plan:
        self.change(form, reason="")
        return form.instance

    def change(self, form: forms.PlanForm, reason: str) -> None:
        electrodes = form.cleaned_data["electrodes"]
        services.save_plan(self.request.user, form.instance, electrodes, reason)
