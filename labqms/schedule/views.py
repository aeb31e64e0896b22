from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from django import forms as django_forms
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.core.paginator import Paginator
from django.db.models import Count, Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.utils import translation
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext_lazy as _
from django.views.generic import DetailView, TemplateView

from labqms.electrodes.models import Electrode
from labqms.lab.models import User, today
from labqms.pages.address import site_address
from labqms.pages.forms import YEARS, keys_in
from labqms.pages.views import PER_PAGE, FormPage, RecordPage
from labqms.procedure.validity import months_after
from labqms.schedule import forms, months, outlook, services
from labqms.schedule.due import KINDS, STATUSES, Dates, Due, Selection
from labqms.schedule.models import Booking, Feed, Plan
from labqms.signing.models.work import OPEN
from labqms.verifications.models import Verification

OFFERED = 60
# A month's page also shows the ends of the weeks around it.
AROUND_A_MONTH = timedelta(days=6), timedelta(days=37)


class SchedulePage(TemplateView):
    title = _("Schedule")
    has_period = False

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        form, day = forms.SelectionForm(self.request.GET), today()
        if not self.has_period:
            del form.fields["since"], form.fields["until"]
        shown = self.show(form.selection, day) if form.is_valid() else {}
        return super().get_context_data(filter={"form": form}, today=day, **shown)

    def show(self, selection: Selection, day: date) -> dict[str, Any]:
        raise NotImplementedError


class List(SchedulePage):
    template_name = "schedule/list.html"
    has_period = True

    def show(self, selection: Selection, day: date) -> dict[str, Any]:
        dates: Any = Dates(day, selection)
        page = Paginator(dates, PER_PAGE).get_page(self.request.GET.get("page"))
        return {"page": page, "rows": _rows(page, day), "lapses": outlook.lapses_ahead(day)}


def _rows(items: Iterable[Due], day: date) -> list[tuple[Due, Any, User | None]]:
    people = User.objects.in_bulk()
    return [(item, STATUSES[item.status_on(day)], people.get(item.person)) for item in items]


class Calendar(SchedulePage):
    template_name = "schedule/calendar.html"

    def show(self, selection: Selection, day: date) -> dict[str, Any]:
        month = self.month() or day.replace(day=1)
        since, until = month - AROUND_A_MONTH[0], month + AROUND_A_MONTH[1]
        items = Dates(day, replace(selection, since=since, until=until))
        plans = _plans().filter(day__range=(since, until), is_cancelled=False)
        if selection.person:
            plans = plans.filter(verifier=selection.person)
        return {
            "month": month,
            "previous": months_after(month, -1),
            "next": months_after(month, 1),
            "weeks": months.weeks_of(
                month, items, plans if selection.kind in ("", "electrode") else ()
            ),
            "overdue": len(Dates(day, replace(selection, until=day - timedelta(days=1)))),
            "yesterday": day - timedelta(days=1),
        }

    def month(self) -> date | None:
        try:
            month = date.fromisoformat(f"{self.request.GET.get('month')}-01")
        except ValueError:
            return None
        return month if month.year in YEARS else None


class Workload(SchedulePage):
    template_name = "schedule/workload.html"

    def show(self, selection: Selection, day: date) -> dict[str, Any]:
        loads = months.workload(Dates(day, selection), day)
        return {"kinds": KINDS, "loads": loads, "most": max(load.total for load in loads) or 1}


def _plans() -> QuerySet[Plan]:
    booked, waiting = Q(bookings__is_dropped=False), Q(bookings__in=Booking.objects.waiting())
    return Plan.objects.select_related("verifier").annotate(
        booked=Count("bookings", filter=booked), waiting=Count("bookings", filter=waiting)
    )


class Plans(TemplateView):
    template_name = "schedule/plans.html"
    title = _("Schedule")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        plans, stock = _plans(), outlook.Stock(today())
        ahead = plans.filter(waiting__gt=0).order_by("day", "pk")  # type: ignore[misc]
        past = Paginator(plans.filter(waiting=0).order_by("-day", "-pk"), PER_PAGE)  # type: ignore[misc]
        return super().get_context_data(
            ahead=[(plan, outlook.lapses_of(plan, stock)) for plan in ahead],
            page=past.get_page(self.request.GET.get("page")),
        )


class PlanDetail(DetailView):
    model = Plan
    context_object_name = "record"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        plan, day = self.object, today()
        bookings = plan.bookings.filter(is_dropped=False).with_progress()
        dropped = plan.bookings.filter(is_dropped=True).exclude(
            electrode__in=bookings.values("electrode")
        )
        moved = Booking.objects.waiting().filter(electrode__in=dropped.values("electrode"))
        begun = Verification.objects.filter(
            electrode__in=bookings.values("electrode"), state__in=OPEN
        )
        works = {work.electrode_id: work for work in begun}
        return super().get_context_data(
            lapses=outlook.lapses_of(plan, outlook.Stock(day)),
            moved=moved.select_related("plan__verifier", "electrode__datasheet"),
            rows=[
                (each, each.electrode.badge_on(day), works.get(each.electrode_id))
                for each in bookings.select_related("electrode__datasheet", "electrode__owner")
            ],
        )


class PlanEdit(RecordPage):
    about = Plan
    add_title, edit_title = _("Plan a batch"), _("Change the batch")
    intro = _(
        "The electrodes that are due next are offered. To add others, tick them in the schedule."
    )
    form_class = forms.PlanForm
    permission_required = "lab.keep_records"
    back_to = "schedule:plans"

    def get_form_kwargs(self) -> dict[str, Any]:
        waiting = Booking.objects.waiting()
        ticked = keys_in(self.request.GET, "electrode")[: services.MAX_BATCH]
        if self.record:
            ticked += self.record.bookings.to_do().values_list("electrode", flat=True)
        free = Electrode.objects.filter(is_retired=False, is_unfit=False).exclude(
            bookings__in=waiting
        )
        due, new = (
            free.exclude(due_on=None).order_by("due_on"),
            free.filter(due_on=None).order_by("-pk"),
        )
        offered = [
            pk for each in (due, new) for pk in each.values_list("pk", flat=True)[: OFFERED // 2]
        ]
        return {**super().get_form_kwargs(), "ticked": ticked, "offered": offered}

    def perform(self, form: forms.PlanForm) -> Any:
        moved = defaultdict(list)
        for booking in services.save_plan(
            self.user, form.instance, form.cleaned_data["electrodes"]
        ):
            moved[booking.plan].append(str(booking.electrode))
        for other, electrodes in moved.items():
            said = {"batch": other.title, "electrodes": ", ".join(electrodes)}
            messages.warning(
                self.request, _("Moved here from the batch of %(batch)s: %(electrodes)s.") % said
            )
        return form.instance


class Subscription(FormPage):
    template_name = "schedule/subscription.html"
    title = _("Schedule")
    form_class = django_forms.Form
    permission_required = "lab.take_part"
    done = _("This is your new address. An earlier one no longer works.")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        feed = self.user.feeds.filter(is_revoked=False).first()
        return super().get_context_data(address=feed and site_address(self.request) + feed.path)

    def perform(self, form: Any) -> str:
        services.make_feed(self.user)
        return "schedule:subscription"


class Revoke(FormPage):
    about = User
    title = button = _("Revoke the calendar address")
    form_class = django_forms.Form
    permission_required = "lab.take_part"
    done = _("The calendar address no longer works.")

    def perform(self, form: Any) -> Any:
        services.revoke_feed(self.user, self.record)
        return "schedule:subscription" if self.record == self.user else None


@login_not_required
def feed(request: HttpRequest, pk: int, token: str) -> HttpResponse:
    from labqms.schedule.feed import calendar_of  # late: icalendar is large, and seldom needed

    found = Feed.objects.filter(pk=pk, is_revoked=False).first()
    if not (found and constant_time_compare(token, found.token) and found.person.has_access):
        raise Http404
    with translation.override(found.person.reads):
        calendar = calendar_of(found, site_address(request))
    return HttpResponse(calendar, content_type="text/calendar; charset=utf-8")
