from functools import cached_property
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.generic import DetailView, TemplateView

from labqms.electrodes.models import Electrode
from labqms.lab.models import today
from labqms.pages.downloads import picture
from labqms.pages.forms import ReasonForm
from labqms.pages.views import PER_PAGE, FormPage, PartPage, RecordPage
from labqms.standards.models import CheckResult, IntermediateCheck, Standard, Tolerance
from labqms.trends import forms, histories, services
from labqms.trends.plot import plot


class Overview(TemplateView):
    template_name = "trends/overview.html"
    title = _("Trends")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        pages = Paginator(histories.drifting_electrodes(), PER_PAGE)
        rows = histories.of_standards_at_hand()
        return super().get_context_data(
            page=pages.get_page(self.request.GET.get("page")),
            standards=sorted(rows, key=lambda row: row[1].badge.tone not in ("bad", "warn")),
        )


class OfElectrode(DetailView):
    template_name = "trends/electrode.html"
    model = Electrode
    context_object_name = "record"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        every, day = histories.of_electrode(self.object), today()
        advice = min(filter(None, (series.advice_on(day) for series in every)), default=None)
        return super().get_context_data(every=every, advice=advice)


class OfStandard(DetailView):
    template_name = "trends/standard.html"
    queryset = histories.with_history(Standard.objects.all())
    context_object_name = "record"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        standard, day = self.object, today()
        every = histories.of_standard(standard)
        advised = (series.advice_on(day) for series in every if not series.is_outside)
        return super().get_context_data(
            checks=[(check, histories.of_check(check)) for check in standard.checks.all()],
            calibrations=None if standard.is_prepared else histories.of_calibrations(standard),
            advice=min(filter(None, advised), default=None),
            is_unreported=histories.has_unreported_fault(standard, day),
        )


def chart(request: HttpRequest, model: Any, pk: int, key: str) -> HttpResponse:
    item = get_object_or_404(model, pk=pk)
    for series in (histories.of_electrode if model is Electrode else histories.of_standard)(item):
        if series.key == key and series.points:
            return picture(plot(series))
    raise Http404


class CheckEdit(PartPage):
    about, parts = Standard, "checks"
    add_title = _("Define an intermediate check")
    edit_title = _("Edit the intermediate check")
    form_class = forms.CheckForm

    def get_initial(self) -> dict[str, Any]:
        return {} if "part" in self.kwargs else {"first_on": today()}

    def perform(self, form: forms.CheckForm) -> Any:
        services.save_check(self.user, form.instance, form.reason)
        return form.instance


class ResultAdd(RecordPage):
    about = IntermediateCheck
    edit_title = _("Record the check")
    form_class = forms.ResultForm
    permission_required = "lab.keep_records"
    done = _("Recorded.")

    @cached_property
    def intro(self) -> Any:
        return self.record.method

    def get_instance(self) -> CheckResult:
        check = self.record
        return CheckResult(
            intermediate_check=check, day=today(), low=check.low, high=check.high, unit=check.unit
        )

    def perform(self, form: forms.ResultForm) -> Any:
        if nonconformity := services.record_result(self.user, form.instance):
            messages.error(self.request, _("The check failed, and the standard is in quarantine."))
        return nonconformity


class ResultWithdraw(FormPage):
    about = IntermediateCheck
    title = _("Mark the result as entered in error")
    intro = _("It is kept, and no longer counts. A nonconformity that it opened stays open.")
    form_class = ReasonForm

    def perform(self, form: ReasonForm) -> None:
        result = get_object_or_404(self.record.results, pk=self.kwargs["part"])
        services.withdraw_result(self.user, result, form.cleaned_data["reason"])


class ToleranceEdit(RecordPage):
    about = Standard
    edit_title = _("Limits of the certified value")
    intro = _("The value on each of its certificates should lie within these.")
    form_class = forms.ToleranceForm

    def get_instance(self) -> Tolerance:
        saved: Tolerance | None = Tolerance.objects.filter(standard=self.record).first()
        unit = histories.of_calibrations(self.record).unit
        return saved or Tolerance(standard_id=self.record.pk, unit=unit)

    def perform(self, form: forms.ToleranceForm) -> str:
        services.save_tolerance(self.user, form.instance, form.reason)
        return reverse("trends:standard", args=[self.record.pk])
