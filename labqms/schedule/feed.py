"""A person's schedule as iCalendar (RFC 5545): an all-day event for each day and kind."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import groupby
from typing import NamedTuple
from uuid import NAMESPACE_URL, uuid5

from django.db.models import Count
from django.urls import reverse
from django.utils.translation import gettext as _
from icalendar import Calendar, Event, Timezone, TimezoneStandard

from labqms import __version__
from labqms.audit import clock
from labqms.lab.models import Lab, User
from labqms.schedule.due import falling_due
from labqms.schedule.models import Booking, Feed, Plan

MOST_NAMED = 50


class Entry(NamedTuple):
    key: str
    day: date
    summary: str
    description: str
    path: str


def calendar_of(feed: Feed, site: str) -> bytes:
    lab, calendar = Lab.current(), Calendar()
    calendar.add("prodid", f"-//labqms//labqms {__version__}//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", lab.name)
    for entry in (*_due(feed.person, lab.today()), *_planned(feed.person)):
        event = Event()
        event.add("uid", str(uuid5(NAMESPACE_URL, f"{site}/{feed.person_id}/{entry.key}")))
        event.add("dtstamp", clock.now())
        event.add("dtstart", entry.day)
        event.add("dtend", entry.day + timedelta(days=1))
        event.add("summary", entry.summary)
        event.add("description", f"{entry.description}\n{site}{entry.path}".strip())
        event.add("url", site + entry.path)
        event.add("transp", "TRANSPARENT")
        calendar.add_component(event)
    if not calendar.subcomponents:
        calendar.add_component(_utc())
    return calendar.to_ical()


def _utc() -> Timezone:
    """A calendar must have a component, and this one shows nothing."""
    zone, rule = Timezone(), TimezoneStandard()
    zone.add("tzid", "UTC")
    rule.add("dtstart", datetime(1970, 1, 1))  # noqa: DTZ001  (a rule starts in local time)
    rule.add("tzoffsetfrom", timedelta())
    rule.add("tzoffsetto", timedelta())
    zone.add_component(rule)
    return zone


def _due(person: User, today: date) -> Iterator[Entry]:
    theirs = (item for item in falling_due(today) if item.concerns(person))
    for (day, kind), group in groupby(theirs, key=lambda item: (item.due, item.kind)):
        first, *others = items = list(group)
        summary = f"{first.kind_label}: {len(items) if others else first}"
        named = [str(item) for item in items[:MOST_NAMED]] + ["…"] * (len(items) > MOST_NAMED)
        listed = f"{reverse('schedule:list')}?kind={kind}&since={day}&until={day}"
        yield Entry(
            f"{day}/{kind}", day, summary, "\n".join(named), listed if others else first.url
        )


def _planned(person: User) -> Iterator[Entry]:
    plans = Plan.objects.filter(bookings__in=Booking.objects.waiting())
    plans = plans if person.is_manager else plans.filter(verifier=person)
    for plan in plans.select_related("verifier").annotate(count=Count("bookings")):
        summary = _("Batch for %(name)s: %(count)s") % {"name": plan.verifier, "count": plan.count}
        yield Entry(f"plan/{plan.pk}", plan.day, summary, plan.notes, plan.get_absolute_url())
