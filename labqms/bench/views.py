"""The pages of a piece of work. Each app gives them its cells, and templates that extend ours."""

import json
from functools import cached_property
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views import View
from django_htmx.http import HttpResponseClientRefresh

from labqms.audit.busy import BusyError
from labqms.audit.changes import ReasonRequiredError
from labqms.audit.history import describe, history_of
from labqms.audit.models import CHANGED
from labqms.bench import capturing
from labqms.bench.cells import Cells, OvertakenError
from labqms.bench.workflow import BenchWorkflow
from labqms.meters.models import Capture
from labqms.pages import downloads
from labqms.pages.forms import MAX_TEXT, is_in_words
from labqms.pages.views import RecordPage
from labqms.signing import documents
from labqms.signing.forms import SignatureForm
from labqms.signing.models import Record, State


class WorkPage(View):
    cells: type[Cells] = Cells
    request: Any

    @property
    def workflow(self) -> BenchWorkflow:
        return self.cells.workflow

    @cached_property
    def work(self) -> Any:
        return get_object_or_404(self.workflow.model, pk=self.kwargs["pk"])

    @property
    def frozen(self) -> Record:
        record: Record | None = self.work.record
        if record is None:
            raise Http404
        return record

    @property
    def is_author(self) -> bool:
        user = self.request.user
        return bool(user == self.work.author and user.has_perm("lab.verify"))

    def template(self, name: str) -> str:
        return f"{self.work._meta.app_label}/{name}.html"

    def state_of(self, cells: Cells) -> dict[str, Any]:
        """What a saved cell can change on the worksheet."""
        worksheet = cells.worksheet
        return {
            "record": self.work,
            "cells": cells,
            "report": worksheet.report if worksheet.sheet.ion else None,
            "obstacles": worksheet.obstacles(),
            "warnings": worksheet.warnings() if worksheet.sheet.ion else [],
        }

    def progress(self) -> str:
        """A word for what jobs still have to do. It is empty when they have nothing."""
        work = self.work
        if work.state == State.EVALUATING:
            jobs = [self.workflow.evaluation.latest(work.pk)]
        else:
            unmade = work.record.documents.filter(file="") if work.record else []
            jobs = [documents.render.latest(document.pk) for document in unmade]
        if not jobs:
            return ""
        return "stalled" if any(job and job.error for job in jobs) else "running"


class Worksheet(WorkPage):
    def get(self, request: Any, pk: int) -> HttpResponse:
        if not self.work.is_open:
            return redirect(self.work)
        cells = self.cells(self.work)
        cells.offer_standards()
        context = {"may_edit": self.is_author, **self.state_of(cells)}
        return render(request, self.template("worksheet"), context)


class SaveCell(WorkPage):
    def post(self, request: Any, pk: int) -> HttpResponse:
        name, value, was, reason = (
            request.POST.get(key, "").replace("\r\n", "\n").replace("\0", "")
            for key in ("name", "value", "was", "reason")
        )
        reason = reason[:MAX_TEXT] if is_in_words(reason[:MAX_TEXT]) else ""
        try:
            self.cells.save(request.user, self.work, name, value, was, reason)
        except ReasonRequiredError:
            return JsonResponse({"outcome": "reason"})
        except BusyError as busy:
            return JsonResponse({"outcome": "busy", "message": str(busy)}, status=503)
        except OvertakenError as error:
            message = _(
                "This was changed in another window, to “%(value)s”. Press Enter to save yours."
            ) % {"value": error.current}
            return JsonResponse({"outcome": "refused", "saved": error.current, "message": message})
        except (ValidationError, PermissionDenied) as error:
            return _refused(error)
        cells = self.cells(self.work)
        panels = render_to_string(self.template("panels"), self.state_of(cells))
        return JsonResponse({"outcome": "saved", "saved": cells.saved(name), "panels": panels})


class StartCapture(WorkPage):
    def post(self, request: Any, pk: int) -> HttpResponse:
        up_to = request.POST.get("up_to", "")[:2]
        try:
            series, count = request.POST.get("series", ""), int(up_to) if up_to.isdecimal() else 0
            capture = capturing.start(request.user, self.work, series, count)
        except (ValidationError, PermissionDenied, BusyError) as error:
            return _refused(error)
        return JsonResponse({"outcome": "started", "capture": capture.pk})


class CaptureState(WorkPage):
    """Polled while a meter is read. The worksheet's news come along when `seen` is out of date."""

    def get(self, request: Any, pk: int) -> HttpResponse:
        ours = Capture.objects.filter(subject=self.work.audit_key)
        ours.end_the_lost()
        if (capture := ours.order_by("pk").last()) is None:
            raise Http404
        context = {"capture": capture, "link": capture.meter.link}
        if capture.state == Capture.State.FAILED:  # which may be read long after the button's press
            every = self.workflow.worksheet(self.work).series().values()
            context["place"] = next((s.label for s in every if capture.cells[0] in s.cells), "")
        answer = {
            "isRunning": capture.is_running,
            "state": capture.state,
            "cells": capture.cells,
            "html": render_to_string("bench/capture.html", context),
            "cancel": reverse("meters:cancel", args=[capture.pk]),
            "seen": f"{capture.pk}:{capture.taken}:{capture.is_running}",
        }
        if answer["seen"] != request.GET.get("seen"):
            cells = self.cells(self.work)
            answer["captured"] = {name: cells.saved(name) for name in cells.worksheet.captured}
            answer["panels"] = render_to_string(self.template("panels"), self.state_of(cells))
        return JsonResponse(answer)


def _refused(error: ValidationError | PermissionDenied | BusyError) -> JsonResponse:
    text = " ".join(error.messages) if isinstance(error, ValidationError) else str(error)
    return JsonResponse({"outcome": "refused", "message": text})


class Submit(WorkPage):
    def post(self, request: Any, pk: int) -> HttpResponse:
        try:
            self.workflow.submit(request.user, self.work)
        except ValidationError as refusal:
            why = {"why": " ".join(refusal.messages)}
            messages.error(request, _("It cannot be submitted yet. %(why)s") % why)
            return redirect(self.work.url_of("worksheet"))
        return redirect(self.work)


class Detail(WorkPage):
    def get(self, request: Any, pk: int) -> HttpResponse:
        work = self.work
        if work.is_on_the_bench:
            return redirect(work.url_of("worksheet"))
        context = {
            "record": work,
            "frozen": work.record,
            "is_author": self.is_author,
            "may_void": self.workflow.may_void(request.user, work),
            "amendment": work.amendments.exclude(state=State.VOID).first(),
            "progress": self.progress(),
        }
        if work.record:
            context |= self._result() | (self._signing() if work.is_open else {})
        elif work.state == State.EVALUATING:
            context["job"] = self.workflow.evaluation.latest(pk)
        return render(request, self.template("detail"), context)

    def _result(self) -> dict[str, Any]:
        particulars, original = self.workflow.particulars(self.frozen), self.work.amends
        earlier = original and original.record and self.workflow.particulars(original.record)
        return {
            "particulars": particulars,
            "report": particulars.report,
            "changes": earlier and particulars.changes_since(earlier),
            "corrections": describe(history_of(self.work).filter(action=CHANGED)),
            "documents": [
                (document, None if document.file else documents.render.latest(document.pk))
                for document in self.frozen.documents.select_related("annulled_by")
            ],
        }

    def _signing(self) -> dict[str, Any]:
        worksheet = self.workflow.worksheet(self.work)
        obstacles = worksheet.obstacles()
        return {
            "form": SignatureForm(initial={"sha256": self.frozen.sha256}),
            "obstacles": obstacles,
            "warnings": [] if obstacles else worksheet.warnings(),
            "has_drifted": not obstacles and self.workflow.has_drifted(self.work),
            "why_not_approver": self.workflow.why_not_approver(self.request.user, self.work),
        }


class Progress(WorkPage):
    """Polled while a job runs. It reloads the page when there is more to show."""

    def get(self, request: Any, pk: int) -> HttpResponse:
        if self.progress() != request.GET.get("seen"):
            return HttpResponseClientRefresh()
        return HttpResponse(status=204)


class Plot(WorkPage):
    def get(self, request: Any, pk: int) -> HttpResponse:
        if (picture := self.workflow.particulars(self.frozen).plot()) is None:
            raise Http404
        return downloads.picture(picture)


class RecordFile(WorkPage):
    def get(self, request: Any, pk: int) -> HttpResponse:
        name = f"{self.work._meta.model_name}-{pk}.json"
        return HttpResponse(
            json.dumps(self.frozen.content, ensure_ascii=False, indent=2),
            content_type="application/json",
            headers={"Content-Disposition": f'attachment; filename="{name}"'},
        )


class ParticularsEdit(RecordPage):
    workflow: BenchWorkflow = None  # type: ignore[assignment]
    edit_title = _("Change the particulars")
    permission_required = "lab.verify"

    @property
    def about(self) -> Any:  # type: ignore[override]
        return self.workflow.model

    def perform(self, form: Any) -> str:
        values = {name: form.cleaned_data[name] for name in self.workflow.particulars_fields}
        self.workflow.enter(self.user, self.record, form.reason, **values)
        return str(self.record.url_of("worksheet"))
