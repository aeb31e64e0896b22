import json
from typing import Any

from django.db.models import QuerySet
from django.urls import resolve
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from labqms.api.errors import RefusedError
from labqms.api.resources import Listed, Readable, step, valid
from labqms.api.serializers import RecordSerializer, StrictSerializer, reason_for_a_change
from labqms.api.v1.jobs import JobSerializer, accepted
from labqms.spreadsheets import uploads
from labqms.spreadsheets.forms import FileForm
from labqms.spreadsheets.models import Import, Upload
from labqms.spreadsheets.options import Options
from labqms.spreadsheets.plans import Remark
from labqms.spreadsheets.services import Source
from labqms.spreadsheets.views import ImportFilter
from labqms.workbooks import dates, numbers, sheets
from labqms.workbooks.decoding import ENCODINGS
from labqms.workbooks.delimited import SEPARATORS


class SpreadsheetSerializer(StrictSerializer):
    kind = serializers.ChoiceField(Import.Kind.choices)
    file = serializers.FileField()


class OptionsSerializer(StrictSerializer):
    """What is left out is worked out from the file. `mapping` leads from a heading to a field,
    and `answers` from the key of a question to one of its `choices`. Send them all each time.
    """

    sheet = serializers.CharField(max_length=200, required=False, trim_whitespace=False)
    heading_row = serializers.IntegerField(min_value=0, max_value=sheets.MAX_ROWS, required=False)
    mapping = serializers.DictField(child=serializers.CharField(allow_blank=True), required=False)
    date_order = serializers.ChoiceField(list(dates.ORDERS), required=False)
    decimal = serializers.ChoiceField(list(numbers.MARKS), required=False)
    encoding = serializers.ChoiceField(list(ENCODINGS), required=False)
    separator = serializers.ChoiceField(list(SEPARATORS), required=False)
    answers = serializers.DictField(child=serializers.CharField(), required=False)


class ConfirmationSerializer(StrictSerializer):
    fingerprint = serializers.CharField()
    reason = reason_for_a_change()


class FaultSerializer(serializers.Serializer):
    row = serializers.IntegerField()
    column = serializers.CharField(allow_blank=True)
    heading = serializers.CharField(allow_blank=True)
    cell = serializers.CharField(allow_blank=True)
    message = serializers.CharField(source="text")


class DifferenceSerializer(serializers.Serializer):
    row = serializers.IntegerField()
    record = serializers.CharField()
    field = serializers.CharField()
    old = serializers.CharField(allow_blank=True)
    new = serializers.CharField(allow_blank=True)


class ColumnSerializer(serializers.Serializer):
    key = serializers.CharField()
    heading = serializers.CharField(allow_blank=True)
    field = serializers.CharField(allow_blank=True)


class PreviewSerializer(serializers.Serializer):
    is_sound = serializers.BooleanField()
    fingerprint = serializers.CharField()
    sheet = serializers.CharField(allow_blank=True)
    columns = ColumnSerializer(many=True)
    questions = serializers.DictField(child=serializers.CharField())
    choices = serializers.DictField(child=serializers.DictField(child=serializers.CharField()))
    notes = serializers.ListField(child=serializers.CharField())
    faults = FaultSerializer(many=True)
    differences = DifferenceSerializer(many=True)

    def to_representation(self, preview: dict[str, Any]) -> dict[str, Any]:
        faults = [Remark(*fault) for fault in preview["faulty"]]
        differences = [
            {"row": row, "record": record, "field": field, "old": old, "new": new}
            for row, record, changes in preview["changed"]
            for field, old, new in changes
        ]
        choices = {key: query["choices"] for key, query in preview.get("queries", {}).items()}
        return super().to_representation(
            preview | {"faults": faults, "differences": differences, "choices": choices}
        )


class UploadSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    kind = serializers.ChoiceField(Import.Kind.choices)
    name = serializers.CharField(allow_blank=True)
    state = serializers.ChoiceField([*Upload.State.values, "refused"])
    counts = serializers.DictField(child=serializers.IntegerField(), allow_null=True)
    preview = PreviewSerializer(allow_null=True)
    verification = serializers.IntegerField(allow_null=True)

    def to_representation(self, upload: Upload) -> dict[str, Any]:
        found = {} if upload.is_busy else json.loads(upload.preview)
        return super().to_representation(
            {
                **{name: getattr(upload, name) for name in ("id", "kind", "name")},
                "state": "refused" if upload.stage == "refused" else upload.state,
                "counts": found.get("counts"),
                "preview": found if upload.state == Upload.State.CHECKED else None,
                # A worksheet leads to its draft's page, and a register to a list.
                "verification": resolve(upload.leads_to).kwargs.get("pk")
                if upload.leads_to
                else None,
            }
        )


class Uploads(Readable):
    """A spreadsheet on its way into the registers. Nothing is saved until it is confirmed."""

    queryset = Upload.objects.all()
    serializer_class = UploadSerializer
    permission = "lab.keep_records"  # the service asks for what each kind needs
    # For `create`. The steps have their own.
    takes, gives, parser_classes = SpreadsheetSerializer, JobSerializer, (MultiPartParser,)

    def get_queryset(self) -> QuerySet:
        return super().get_queryset().filter(user=self.request.user)

    def create(self, request: Request) -> Response:
        """Send a file, and have it checked."""
        given = self.given()
        file = valid(FileForm(files=request.FILES)).cleaned_data["file"]
        upload = uploads.receive(request.user, given["kind"], Source(file.name, file.read()))
        return accepted(request, uploads.process.latest(upload.pk))

    @step(takes=OptionsSerializer, parser_classes=Readable.parser_classes)
    def check(self, request: Request, pk: int) -> Response:
        """Check it again with these options, such as the answers to the preview's questions."""
        with self.locked() as upload:
            if upload.state != Upload.State.CHECKED:
                raise RefusedError(_("It has no preview now. Read its state."))
            uploads.check_again(upload, Options(**self.given()))
            return accepted(request, uploads.process.latest(upload.pk))

    @step(takes=ConfirmationSerializer, parser_classes=Readable.parser_classes)
    def confirm(self, request: Request, pk: int) -> Response:
        """Import all of it. If the registers have moved meanwhile, it ends `checked` again."""
        with self.locked() as upload:
            given = self.given()
            if upload.state == Upload.State.CHECKING:
                raise RefusedError(_("It has no preview now. Read its state."))
            if upload.state == Upload.State.CHECKED and not json.loads(upload.preview)["is_sound"]:
                raise RefusedError(_("Its preview has faults, or questions to answer."))
            uploads.confirm(upload, given["fingerprint"], given.get("reason", ""))
            return accepted(request, uploads.process.latest(upload.pk))


class ImportSerializer(RecordSerializer):
    class Meta:
        model = Import
        fields = read_only_fields = (
            *("id", "kind", "name", "file", "sheet", "imported_at", "imported_by"),
            *("new", "changed", "unchanged"),
        )


class Imports(Listed):
    """The files that have changed the registers."""

    queryset = Import.objects.all()
    serializer_class = ImportSerializer
    filterset_class = ImportFilter
