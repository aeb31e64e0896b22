"""Whatever goes wrong, the answer has a `code`, a `message` and the `fields` that are at fault."""

import logging
from collections.abc import Iterator
from typing import Any

from django.core import exceptions as django
from django.http import Http404, HttpRequest, JsonResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from rest_framework import exceptions, serializers
from rest_framework.response import Response
from rest_framework.settings import api_settings

from labqms.audit.busy import BusyError
from labqms.languages.messages import translated
from labqms.metrology import BudgetError
from labqms.metrology.messages import spell_place
from labqms.pages.outages import cause_of

logger = logging.getLogger(__name__)

CODES = {
    400: "invalid",
    401: "unauthenticated",
    403: "forbidden",
    404: "not_found",
    405: "method_not_allowed",
    409: "refused",
    412: "stale",
    413: "too_large",
    415: "unsupported_media_type",
    428: "version_required",
    500: "server_error",
    503: "unavailable",
    507: "disk_full",
}
Place = tuple[str | int, ...]


class ErrorSerializer(serializers.Serializer):
    code = serializers.ChoiceField(list(CODES.values()))
    message = serializers.CharField()

    def get_fields(self) -> dict[str, Any]:
        # It cannot be declared as the others are: a serializer has its own `fields`.
        texts = serializers.ListField(child=serializers.CharField())
        return super().get_fields() | {"fields": serializers.DictField(child=texts)}


class RefusedError(exceptions.APIException):
    status_code = 409


class StaleError(exceptions.APIException):
    status_code = 412
    default_detail = gettext_lazy("Someone changed this after you read it. Read it again.")


class VersionRequiredError(exceptions.APIException):
    status_code = 428
    default_detail = gettext_lazy("Send the ETag that you last read in the If-Match header.")


def respond(error: Exception, context: dict[str, Any]) -> Response:
    match error:
        case exceptions.ValidationError():
            return _of_faults(error.detail, status_without_fields=400)
        case django.ValidationError():
            # A rule that blames no field is about the state of the lab's records.
            return _of_faults(serializers.as_serializer_error(error), status_without_fields=409)
        case BudgetError():
            faults = {spell_place(error.place): [translated(error.message)]}
            return _of_faults(faults, status_without_fields=400)
        case exceptions.APIException():
            response = _response(error.status_code, str(error.detail))
            if challenge := getattr(error, "auth_header", None):
                response["WWW-Authenticate"] = challenge
            return response
        case BusyError():
            response = _response(*cause_of(error))
            response["Retry-After"] = "5"
            return response
        case Http404():
            return _response(404, str(error))
        case django.PermissionDenied():
            return _response(403, str(error))
        case django.RequestDataTooBig():
            return _response(413, _("The request is too large."))
        case django.SuspiciousOperation() | django.BadRequest():
            return _response(400, _("This request cannot be served"))
    logger.error("Internal Server Error: %s", context["request"].path, exc_info=error)
    return _response(*cause_of(error))


def is_for_the_api(request: HttpRequest) -> bool:
    return request.path_info.startswith("/api/v1/")


def respond_early(request: HttpRequest, status: int, message: str) -> JsonResponse | None:
    """For a request to the API that fails before it reaches a view."""
    return JsonResponse(_body(status, message), status=status) if is_for_the_api(request) else None


def _of_faults(detail: object, status_without_fields: int) -> Response:
    fields: dict[str, list[str]] = {}
    said = []
    for place, text in _faults(detail, ()):
        if name := spell_place(place):
            fields.setdefault(name, []).append(text)
        said.append(f"{name}: {text}" if name else text)
    return _response(400 if fields else status_without_fields, " ".join(said), fields)


def _faults(detail: object, place: Place) -> Iterator[tuple[Place, str]]:
    if isinstance(detail, dict):
        for key, inner in detail.items():
            is_whole = key in (django.NON_FIELD_ERRORS, api_settings.NON_FIELD_ERRORS_KEY)
            yield from _faults(inner, place if is_whole else (*place, key))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _faults(inner, place if isinstance(inner, str) else (*place, index))
    else:
        yield place, str(detail)


def _response(status: int, message: str, fields: dict[str, list[str]] | None = None) -> Response:
    return Response(_body(status, message) | {"fields": fields or {}}, status=status)


def _body(status: int, message: str) -> dict[str, object]:
    message = message or _("Something went wrong in labqms. The server's log says what.")
    return {"code": CODES[status], "message": message, "fields": {}}
