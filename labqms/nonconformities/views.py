from functools import cached_property
from typing import Any

from django import forms as django_forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Case, Count, QuerySet, When
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _
from django.views.generic import DetailView
from django_htmx.http import HttpResponseClientRefresh

from labqms.electrodes.models import Electrode
from labqms.lab.models import today
from labqms.nonconformities import electrodes, forms, holds, listing, services, tables
from labqms.nonconformities.consequences import with_their_work
from labqms.nonconformities.models import Impact, Nonconformity
from labqms.nonconformities.reevaluation import WORST_FIRST, reevaluate
from labqms.pages.forms import ReasonForm, keys_in
from labqms.pages.views import PER_PAGE, FormPage, ListPage, PartPage, RecordPage


class Nonconformities(ListPage):
    template_name = "nonconformities/list.html"
    title = _("Nonconformities")
    empty = _("To open one, go to the standard and choose “Report a nonconformity”.")
    queryset = (
        Nonconformity.objects.select_related("standard", "electrode__datasheet")
        .annotate(affected=Count("impacts"))
        .order_by("-number")
    )
    table_class = tables.NonconformityTable
    filterset_class = tables.NonconformityFilter
    export = "nonconformities"


class Detail(DetailView):
    model = Nonconformity
    context_object_name = "record"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        record, user = self.object, self.request.user
        rank = Case(*(When(effect=each, then=n) for n, each in enumerate(WORST_FIRST)), default=9)
        impacts = with_their_work(record.impacts.order_by(rank, "-pk"))
        return super().get_context_data(
            may_edit=record.is_open and user.has_perm("lab.manage"),
            left=services.left_to_do(record) if record.is_open else [],
            is_incomplete=record.is_open and listing.unlisted(record),
            job=record.to_reevaluate.exists() and reevaluate.latest(record.pk),
            page=Paginator(impacts.select_related("customer", "decided_by"), PER_PAGE).get_page(
                self.request.GET.get("page")
            ),
            counts=dict(record.impacts.order_by().values_list("effect").annotate(Count("pk"))),
            plain=record.impacts.filter(effect=Impact.Effect.HOLDS, decision="").count(),
            told=record.notifications.select_related("customer"),
            has_owners=record.impacts.exclude(customer=None).exists(),
            untold=services.owners_not_told(record).prefetch_related("contacts"),
            actions=[(each, each.badge_on(today())) for each in record.actions.all()],
        )


def progress(request: HttpRequest, pk: int) -> HttpResponseBase:
    if get_object_or_404(Nonconformity, pk=pk).to_reevaluate.exists():
        return HttpResponse(status=204)
    return HttpResponseClientRefresh()


class Report(RecordPage):
    """A URL gives it the model of the item."""

    about: Any = None
    edit_title = _("Report a nonconformity")
    form_class = forms.FindingForm
    permission_required = "lab.keep_records"
    button = _("Open the nonconformity")
    done = _("Opened.")

    @property
    def intro(self) -> Any:
        if isinstance(self.record, Electrode):
            return _("This lists the samples that were measured with it.")
        return _("This puts it in quarantine, and lists the work that relied on it.")

    def get_instance(self) -> Nonconformity:
        item = self.record
        if not isinstance(item, Electrode):
            return Nonconformity(standard=item, found_on=today())
        if keys := keys_in(self.request.GET, "verification"):
            return electrodes.loss_of(get_object_or_404(item.verifications, pk=keys[0]))
        return Nonconformity(
            electrode=item,
            kind=Nonconformity.Kind.UNFIT,
            found_on=item.unfit_on or today(),
            last_good_on=item.verified_on,
        )

    def perform(self, form: forms.FindingForm) -> Any:
        services.report(self.user, form.instance)
        return form.instance


class FindingEdit(RecordPage):
    about = Nonconformity
    edit_title = _("What was found")
    intro: Any = _("With the error and its size, each frozen record is worked out again.")
    form_class: Any = forms.FindingForm

    def perform(self, form: Any) -> None:
        services.save_nonconformity(self.user, form.instance, form.reason)


class CauseEdit(FindingEdit):
    edit_title, intro = _("The cause"), ""
    form_class = forms.CauseForm


class Decide(FormPage):
    """For the work that the address names, or all that the error would not change."""

    template_name = "nonconformities/decide.html"
    about = Nonconformity
    title = _("Decide")
    form_class = forms.DecisionForm

    @cached_property
    def impacts(self) -> QuerySet[Impact]:
        impacts = with_their_work(self.record.impacts.all())
        if "holds" in self.request.GET:
            return impacts.filter(effect=Impact.Effect.HOLDS, decision="")
        return impacts.filter(pk__in=keys_in(self.request.GET, "work"))

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if not self.impacts:
            messages.info(request, _("Tick the work to decide on first."))
            return redirect(self.record)
        return super().get(request, *args, **kwargs)

    def get_initial(self) -> dict[str, Any]:
        return {"decision": Impact.Decision.STANDS} if "holds" in self.request.GET else {}

    def perform(self, form: forms.DecisionForm) -> None:
        keys = [each.pk for each in self.impacts]
        services.decide(self.user, self.record, keys, **form.cleaned_data)


class NotificationEdit(PartPage):
    about, parts = Nonconformity, "notifications"
    add_title = _("Record that an owner was told")
    form_class = forms.NotificationForm

    def get_initial(self) -> dict[str, Any]:
        if "part" in self.kwargs:
            return {}
        return {"told_on": today(), "customer": self.request.GET.get("customer")}

    def perform(self, form: forms.NotificationForm) -> None:
        services.save_notification(self.user, form.instance, form.reason)


class ActionEdit(PartPage):
    about, parts = Nonconformity, "actions"
    add_title = _("Add a corrective action")
    form_class = forms.ActionForm

    def perform(self, form: forms.ActionForm) -> None:
        services.save_action(self.user, form.instance, form.reason)


class ActionDone(FormPage):
    about = Nonconformity
    title = _("Mark the action as done")
    form_class = forms.DoneForm
    permission_required = "lab.take_part"

    def perform(self, form: forms.DoneForm) -> None:
        action = get_object_or_404(self.record.actions, pk=self.kwargs["part"])
        services.finish_action(self.user, action, form.cleaned_data["done_on"])


class ActionReview(PartPage):
    about, parts = Nonconformity, "actions"
    edit_title = _("Check the action's effect")
    form_class = forms.ReviewForm

    def get_initial(self) -> dict[str, Any]:
        return {"reviewed_on": self.get_instance().reviewed_on or today()}

    def perform(self, form: forms.ReviewForm) -> None:
        services.review_action(self.user, form.instance, form.reason)


class Refresh(FormPage):
    about = Nonconformity
    title = button = _("Bring the list up to date")
    form_class = django_forms.Form

    def perform(self, form: Any) -> None:
        services.bring_up_to_date(self.user, self.record)


class Close(FormPage):
    about = Nonconformity
    title = button = _("Close the nonconformity")
    form_class = django_forms.Form
    done = _("Closed.")

    def perform(self, form: Any) -> None:
        services.close(self.user, self.record)


class Resume(FormPage):
    template_name = "nonconformities/resume.html"
    about = Nonconformity
    title = button = _("Let work resume")
    intro = _("Say what shows that the standard is sound again.")
    form_class = forms.ResumeForm

    def get_form_kwargs(self) -> dict[str, Any]:
        standard = self.record.standard
        is_out = bool(standard and holds.certificate_fault(standard))
        return {**super().get_form_kwargs(), "is_out_of_tolerance": is_out}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if self.record.is_holding:
            kwargs["faults"] = list(holds.faults_of(self.record.standard))
            kwargs["others"] = holds.holds_beside(self.record)
        return super().get_context_data(**kwargs)

    def perform(self, form: forms.ResumeForm) -> None:
        given = form.cleaned_data
        accepts = given.get("accepts_the_fault", False)
        services.resume_work(self.user, self.record, given["reason"], accepts)


class Withdraw(FormPage):
    about = Nonconformity
    title = _("Mark it as opened in error")
    intro = _(
        "It is kept, and its quarantine, decisions and recalls no longer count. A standard whose "
        "certificate or last check is out of limits stays in quarantine until you let work resume."
    )
    form_class = ReasonForm

    def perform(self, form: ReasonForm) -> None:
        services.withdraw(self.user, self.record, form.cleaned_data["reason"])


class Reopen(FormPage):
    about = Nonconformity
    title = button = _("Reopen")
    form_class = ReasonForm

    def perform(self, form: ReasonForm) -> None:
        services.reopen(self.user, self.record, form.cleaned_data["reason"])
