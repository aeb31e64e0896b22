from functools import cached_property
from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import permission_required
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django.views.decorators.http import require_POST
from django.views.generic import TemplateView

from labqms.audit.changes import exclusive
from labqms.lab import logins
from labqms.lab.models import Lab, today
from labqms.pages.downloads import stored_file
from labqms.pages.forms import ReasonForm
from labqms.pages.views import FormPage, ListPage, RecordPage
from labqms.signing import documents, forms, tables
from labqms.signing.models import Document, DocumentKind, Series
from labqms.signing.workflow import Workflow


class Documents(ListPage):
    title = _("Documents")
    empty = _("Documents appear here when a verification or a measurement is approved.")
    queryset = Document.objects.order_by("-pk")
    table_class = tables.DocumentTable
    filterset_class = tables.DocumentFilter
    export = "documents"


def download(request: HttpRequest, pk: int) -> HttpResponseBase:
    document = get_object_or_404(Document, pk=pk)
    if not document.file:
        return redirect(document.record.work)
    # The PDF never changes, so the file's name carries what has become of it.
    fate = "" if document.status == Document.Status.ISSUED else document.get_status_display()
    title = f"{document.get_kind_display()} {document.number} {fate.upper()}"
    return stored_file(request, document.file.name, title)


def work_behind(request: HttpRequest, pk: int) -> HttpResponseBase:
    return redirect(get_object_or_404(Document, pk=pk).record.work)


@require_POST
@permission_required("lab.take_part", raise_exception=True)
def retry(request: HttpRequest, pk: int) -> HttpResponseBase:
    document = get_object_or_404(Document, pk=pk)
    with exclusive():
        documents.render.retry(document.pk)
    messages.info(request, _("Trying again, under the same number."))
    return redirect(document.record.work)


class Numbering(TemplateView):
    template_name = "signing/numbering.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        rows = [(series, series.next_on(today())[1]) for series in Series.every()]
        return {"record": Lab.current(), "rows": rows}


class SeriesEdit(RecordPage):
    form_class = forms.SeriesForm
    back_to = "signing:numbering"

    def get_instance(self) -> Series:
        if self.kwargs["kind"] not in DocumentKind.values:
            raise Http404
        series = Series.of(self.kwargs["kind"])
        self.add_title = _("Numbering: %(kind)s") % {"kind": series}
        return series

    def perform(self, form: forms.SeriesForm) -> Any:
        if "first_number" in form.changed_data:
            form.instance.continue_from(form.cleaned_data["first_number"], today())
        documents.save_series(self.user, form.instance, form.reason)
        return form.instance


class Step(FormPage):
    """A step in the life of signed work. A URL gives it the workflow of that kind of work."""

    workflow: Workflow = None  # type: ignore[assignment]

    @cached_property
    def record(self) -> Any:
        return get_object_or_404(self.workflow.model, pk=self.kwargs["pk"])


class Sign(Step):
    template_name = "signing/sign.html"
    title = button = _("Sign")
    form_class = forms.SignatureForm
    permission_required = "lab.verify"
    done = _("Signed. It now waits for approval.")

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        # The form is on the page that shows what is being signed.
        return redirect(self.record)

    def perform(self, form: forms.SignatureForm) -> None:
        signer = logins.confirm(self.user, form.cleaned_data["password"], self.request)
        self.apply(signer, form.cleaned_data["sha256"])

    def apply(self, signer: logins.Signer, sha256: str) -> None:
        self.workflow.sign(signer, self.record, sha256)


class Approve(Sign):
    title = button = _("Approve")
    permission_required = "lab.approve"
    done = _("Approved.")

    def apply(self, signer: logins.Signer, sha256: str) -> None:
        self.workflow.approve(signer, self.record, sha256)


class SendBack(Step):
    title = button = _("Return to the verifier")
    form_class = forms.CommentForm
    permission_required = "lab.approve"
    done = _("Returned. The verifier's signature has lapsed.")

    def perform(self, form: forms.CommentForm) -> None:
        self.workflow.send_back(self.user, self.record, form.cleaned_data["reason"])


class Amend(Step):
    title = _("Amend")
    intro = _(
        "This opens a copy to correct. Once it is signed and approved, its documents "
        "replace the present ones and print this reason. The old ones are kept."
    )
    form_class = ReasonForm
    permission_required = "lab.verify"
    button = _("Open the copy")
    done = _("Make your corrections in this copy.")

    def perform(self, form: ReasonForm) -> Any:
        return self.workflow.amend(self.user, self.record, form.cleaned_data["reason"])


class Void(Step):
    template_name = "signing/void.html"
    title = button = pgettext_lazy("verb", "Void")
    intro = _(
        "The record and its documents are kept, marked void, and no longer count. "
        "This cannot be undone. If it is an amendment, what it replaced stands again."
    )
    form_class = ReasonForm
    permission_required = "lab.keep_records"
    done = _("Voided.")

    def perform(self, form: ReasonForm) -> None:
        self.workflow.void(self.user, self.record, form.cleaned_data["reason"])
