from collections.abc import Collection

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Max
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from labqms.audit.changes import change
from labqms.electrodes.models import Electrode
from labqms.lab.models import User, today
from labqms.lab.services import store
from labqms.schedule.models import Booking, Feed, Plan
from labqms.signing.models import Document

MAX_BATCH = 200


def save_plan(
    user: User, plan: Plan, electrodes: Collection[Electrode], reason: str = ""
) -> list[Booking]:
    """`electrodes` are those still to do. One that waits in another batch is moved to this one.

    Returns the bookings in other batches that were given up for that.
    """
    with change(user, reason):
        if (plan.pk is None or "day" in plan.touched_fields()) and plan.day < today():
            raise ValidationError({"day": _("This day has passed.")})
        if plan.pk is None and not electrodes:
            raise ValidationError({"electrodes": _("Tick at least one electrode.")})
        if len(electrodes) > MAX_BATCH:
            message = _("A batch holds at most %(most)s electrodes.") % {"most": MAX_BATCH}
            raise ValidationError({"electrodes": message})
        user.require("lab.keep_records")
        plan.full_clean()
        plan.save(action=gettext_noop("planned"))
        return [] if plan.is_cancelled else _book(user, plan, electrodes)


def _book(user: User, plan: Plan, electrodes: Collection[Electrode]) -> list[Booking]:
    elsewhere = Booking.objects.waiting().filter(electrode__in=electrodes).exclude(plan=plan)
    moved = list(elsewhere.select_related("plan__verifier", "electrode__datasheet"))
    for booking in moved:
        _drop(booking, gettext_noop("moved to another batch"))
    for booking in plan.bookings.to_do().exclude(electrode__in=electrodes):
        _drop(booking, gettext_noop("taken out"))
    booked = set(plan.bookings.to_do().values_list("electrode", flat=True))
    last = Document.objects.aggregate(last=Max("pk", default=0))["last"]
    for electrode in electrodes:
        if electrode.pk not in booked:
            booking = Booking(plan=plan, electrode=electrode, booked_on=today(), last_document=last)
            store(user, "lab.keep_records", booking)
    return moved


def _drop(booking: Booking, action: str) -> None:
    booking.is_dropped = True
    booking.save(action=action)


def make_feed(user: User) -> Feed:
    """It replaces the person's earlier address."""
    with change(user):
        revoke_feed(user, user)
        feed = Feed(person=user)
        store(user, "lab.take_part", feed)
    return feed


def revoke_feed(user: User, person: User) -> None:
    with change(user):
        if user != person and not user.has_perm("lab.manage"):
            raise PermissionDenied(_("Only %(name)s can do this.") % {"name": person})
        for feed in person.feeds.filter(is_revoked=False):
            feed.is_revoked = True
            feed.save(action=gettext_noop("revoked"))
