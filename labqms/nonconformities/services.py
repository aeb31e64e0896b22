"""What people do about a nonconformity, from its report to its closing."""

from collections import Counter
from collections.abc import Collection
from datetime import date
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from labqms.audit.bulk import save_all
from labqms.audit.changes import change, require_reason
from labqms.lab.models import Customer, User, today
from labqms.lab.services import refuse_future, store
from labqms.languages import phrases
from labqms.nonconformities import holds, listing, repeats
from labqms.nonconformities.consequences import (
    forget_effects,
    open_nonconformity,
    settle,
    validate,
    with_their_work,
)
from labqms.nonconformities.models import Action, Impact, Nonconformity, Notification
from labqms.standards.models import Status
from labqms.traceability.reliance import measurements_bereft_of

Decision, Effect, State = Impact.Decision, Impact.Effect, Nonconformity.State


def report(user: User, nonconformity: Nonconformity) -> None:
    """Anyone at the bench can. A standard goes into quarantine with it."""
    with change(user):
        user.require("lab.keep_records")
        refuse_future(nonconformity.found_on, "found_on")
        nonconformity.item.refresh_from_db()
        if verification := nonconformity.verification:
            if not measurements_bereft_of(verification):
                raise ValidationError(_("No samples have lost this verification."))
        elif nonconformity.electrode and not nonconformity.electrode.is_unfit:
            raise ValidationError(_("This electrode has not been found unfit."))
        standard = nonconformity.standard
        if standard and standard.status == Status.RETIRED and not user.has_perm("lab.manage"):
            raise ValidationError(_("It is retired, so only a quality manager can report this."))
        alike = ("kind", "found_on", "description", "last_good_on", "verification")
        others = nonconformity.item.nonconformities.filter(state=State.OPEN)
        if twin := _twin_of(nonconformity, others, *alike):
            raise ValidationError(_("This has been reported, as %(code)s.") % {"code": twin.code})
        open_nonconformity(nonconformity)


def _twin_of(new: Any, others: Any, *alike: str) -> Any:
    return others.filter(**{name: getattr(new, name) for name in alike}).first()


def _require_open(nonconformity: Nonconformity) -> None:
    if not Nonconformity.objects.filter(pk=nonconformity.pk, state=State.OPEN).exists():
        raise ValidationError(_("This nonconformity is no longer open. Reopen it first."))


def save_nonconformity(user: User, nonconformity: Nonconformity, reason: str = "") -> None:
    with change(user, reason):
        user.require("lab.manage")
        _require_open(nonconformity)
        refuse_future(nonconformity.found_on, "found_on")
        validate(nonconformity)
        touched = set(nonconformity.touched_fields())
        nonconformity.save()
        if touched & {"error", "error_size", "last_good_on", "found_on"}:
            forget_effects(nonconformity.impacts.all())
            settle(nonconformity)


def bring_up_to_date(user: User, nonconformity: Nonconformity) -> None:
    """List the work that has come up since, and try again what could not be re-evaluated."""
    with change(user):
        user.require("lab.manage")
        _require_open(nonconformity)
        forget_effects(nonconformity.impacts.filter(effect=Effect.CANNOT_TELL))
        nonconformity.refresh_from_db()
        settle(nonconformity)


def decide(
    user: User, nonconformity: Nonconformity, keys: Collection[int], decision: str, grounds: str
) -> None:
    """To repeat a verification makes its electrode due, from today until that is done."""
    with change(user, grounds):
        user.require("lab.manage")
        _require_open(nonconformity)
        impacts = list(with_their_work(nonconformity.impacts.all()).in_bulk(keys).values())
        if nonconformity.error and not all(each.effect for each in impacts):
            raise ValidationError(_("Wait until this work has been re-evaluated."))
        is_plain = decision == Decision.STANDS and all(e.effect == Effect.HOLDS for e in impacts)
        if not grounds and (not is_plain or any(each.decision for each in impacts)):
            raise ValidationError({"grounds": _("Give the grounds for this decision.")})
        ordered = [each for each in impacts if each.decision == Decision.REPEAT]
        for impact in impacts:
            impact.decision, impact.grounds = Decision(decision), grounds
            impact.decided_by = user
        save_all((each, grounds or phrases.WOULD_HOLD) for each in impacts)
        repeats.settle_all(nonconformity, besides=ordered)


def owners_to_tell(nonconformity: Nonconformity) -> QuerySet[Customer]:
    """Those with a result that would change, or that does not stand."""
    impacts = nonconformity.impacts
    concerned = impacts.filter(effect=Effect.CHANGES) | impacts.exclude(decision__in=["", "stands"])
    return Customer.objects.filter(pk__in=concerned.values("customer"))


def owners_not_told(nonconformity: Nonconformity) -> QuerySet[Customer]:
    told = nonconformity.notifications.values("customer")
    return owners_to_tell(nonconformity).exclude(pk__in=told)


def save_notification(user: User, notification: Notification, reason: str = "") -> None:
    with change(user, reason):
        _require_open(notification.nonconformity)
        refuse_future(notification.told_on, "told_on")
        others = notification.nonconformity.notifications
        if not notification.pk and _twin_of(notification, others, "customer", "told_on", "how"):
            raise ValidationError(_("This has already been recorded."))
        store(user, "lab.manage", notification, reason)


def save_action(user: User, action: Action, reason: str = "") -> None:
    with change(user, reason):
        _require_open(action.nonconformity)
        others = action.nonconformity.actions
        if not action.pk and _twin_of(action, others, "text", "owner", "deadline"):
            raise ValidationError(_("This has already been recorded."))
        store(user, "lab.manage", action, reason)


def finish_action(user: User, action: Action, day: date) -> None:
    with change(user):
        user.require("lab.take_part")
        _require_open(action.nonconformity)
        if user != action.owner and not user.has_perm("lab.manage"):
            raise PermissionDenied(_("Only %(name)s can do this.") % {"name": action.owner})
        refuse_future(day, "done_on")
        action.done_on = day
        action.full_clean()
        action.save(action=gettext_noop("done"))


def review_action(user: User, action: Action, reason: str = "") -> None:
    with change(user, reason):
        _require_open(action.nonconformity)
        needed = ("reviewed_on", "is_effective", "evidence")
        if missing := [name for name in needed if getattr(action, name) in (None, "")]:
            raise ValidationError(dict.fromkeys(missing, _("This field is required.")))
        refuse_future(action.reviewed_on, "reviewed_on")
        action.reviewed_by = user
        store(user, "lab.manage", action, reason)


def resume_work(
    user: User, nonconformity: Nonconformity, grounds: str, accepts_the_fault: bool = False
) -> None:
    with change(user, grounds):
        user.require("lab.manage")
        require_reason()
        nonconformity.refresh_from_db()
        if not (nonconformity.standard and nonconformity.is_holding):
            raise ValidationError(_("Nothing is held in quarantine for this nonconformity."))
        if (fault := holds.certificate_fault(nonconformity.standard)) and not accepts_the_fault:
            raise ValidationError({"accepts_the_fault": fault})
        holds.lift(nonconformity, grounds)


def left_to_do(nonconformity: Nonconformity) -> list[str]:
    """What stands in the way of closing it."""
    impacts, actions = nonconformity.impacts, list(nonconformity.actions.all())
    to_follow = with_their_work(impacts.exclude(decision__in=["", Decision.STANDS]))
    owed = Counter(each.decision for each in to_follow if repeats.is_outstanding(each))
    decided_too_soon = nonconformity.to_reevaluate.exclude(decision="")
    counted = {
        _("Work that has come up since the list was made"): len(listing.unlisted(nonconformity)),
        _("Work that is being re-evaluated"): decided_too_soon.count(),
        _("Work with no decision"): impacts.filter(decision="").count(),
        _("Work still to amend or void"): owed[Decision.AMEND] + owed[Decision.VOID],
        _("Work still to repeat"): owed[Decision.REPEAT],
        _("Owners still to tell"): owners_not_told(nonconformity).count(),
        _("Actions whose effect is not checked"): sum(not each.reviewed_on for each in actions),
    }
    found = [f"{what}: {count}" for what, count in counted.items() if count]
    if not nonconformity.cause:
        found.append(_("The cause is not recorded."))
    if all(each.is_effective is False for each in actions) and not nonconformity.why_no_action:
        found.append(_("It needs a corrective action that works, or the reason for taking none."))
    return found


def close(user: User, nonconformity: Nonconformity) -> None:
    with change(user):
        user.require("lab.manage")
        _require_open(nonconformity)
        nonconformity.refresh_from_db()
        if left := left_to_do(nonconformity):
            raise ValidationError(left)
        nonconformity.state = State.CLOSED
        nonconformity.closed_on, nonconformity.closed_by = today(), user
        nonconformity.save(action=gettext_noop("closed"))


def withdraw(user: User, nonconformity: Nonconformity, reason: str) -> None:
    """Its holds and recalls fall with it, unless the standard's own records still show a fault."""
    with change(user, reason):
        _require_open(nonconformity)
        _set_state(user, nonconformity, State.WITHDRAWN, reason)


def reopen(user: User, nonconformity: Nonconformity, reason: str) -> None:
    with change(user, reason):
        _set_state(user, nonconformity, State.OPEN, reason)


def _set_state(user: User, nonconformity: Nonconformity, state: str, reason: str) -> None:
    nonconformity.refresh_from_db()
    nonconformity.state, nonconformity.closed_on, nonconformity.closed_by = state, None, None
    store(user, "lab.manage", nonconformity, reason)
    settle(nonconformity)
