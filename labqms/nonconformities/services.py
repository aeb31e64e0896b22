from collections.abc import Collection
from datetime import date
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Max, Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from labqms.audit.bulk import save_all
from labqms.audit.changes import change, require_reason
from labqms.electrodes.models import Electrode
from labqms.electrodes.services import recall
from labqms.lab.models import Customer, User, today
from labqms.lab.services import refuse_future, store
from labqms.languages import phrases
from labqms.measurements.models import Measurement
from labqms.nonconformities import listing, quarantine, spells
from labqms.nonconformities.errors import ERRORS
from labqms.nonconformities.models import Action, Impact, Nonconformity, Notification
from labqms.nonconformities.reevaluation import reevaluate
from labqms.standards.models import LogEntry, Status
from labqms.standards.services import acting_user, add_log_entry
from labqms.traceability.reliance import work_exposed_in

Decision, Effect, State = Impact.Decision, Impact.Effect, Nonconformity.State


def report(user: User, nonconformity: Nonconformity) -> None:
    """Anyone at the bench can. A standard goes into quarantine with it."""
    with change(user):
        user.require("lab.keep_records")
        refuse_future(nonconformity.found_on, "found_on")
        nonconformity.item.refresh_from_db()
        if nonconformity.electrode and not nonconformity.electrode.is_unfit:
            raise ValidationError(_("This electrode has not been found unfit."))
        standard = nonconformity.standard
        if standard and standard.status == Status.RETIRED and not user.has_perm("lab.manage"):
            raise ValidationError(_("It is retired, so only a quality manager can report this."))
        open_nonconformity(nonconformity)


def open_nonconformity(nonconformity: Nonconformity) -> None:
    nonconformity.opened_by = acting_user()
    _number(nonconformity)
    if nonconformity.standard:
        nonconformity.quarantine = quarantine.hold_the_standard(nonconformity)
    _open(nonconformity)
    quarantine.hold_what_it_made(nonconformity)


def follow_up_an_unfit_electrode(electrode: Electrode, **signal: Any) -> None:
    """Samples measured since it was last found fit are now in doubt."""
    for failure in spells.failures(electrode):
        nonconformity = Nonconformity(
            electrode=electrode,
            kind=Nonconformity.Kind.UNFIT,
            found_on=failure.day,
            last_good_on=failure.last_fit_on,
            description=phrases.FAILED_VERIFICATION,
        )
        if not _is_known(electrode, failure) and work_exposed_in(nonconformity.period, electrode):
            _number(nonconformity)
            _open(nonconformity)


def _is_known(electrode: Electrode, failure: spells.Failure) -> bool:
    """One that counts from a verification that has been voided since does not reach far enough."""
    alike = electrode.nonconformities.filter(
        Q(found_on=failure.day) | ~Q(state=State.WITHDRAWN),
        found_on__gt=failure.last_fit_on or date.min,
        found_on__lte=failure.next_fit_on or date.max,
    )
    return alike.exclude(last_good_on__in=spells.voided_days(electrode)).exists()


def _number(nonconformity: Nonconformity) -> None:
    nonconformity.number = 1 + Nonconformity.objects.aggregate(n=Max("number", default=0))["n"]
    _check(nonconformity)


def _check(nonconformity: Nonconformity) -> None:
    nonconformity.full_clean()
    error = ERRORS.get(nonconformity.error)
    if error and error.is_relative and nonconformity.error_size <= -100:
        raise ValidationError({"error_size": _("Enter a number above −100.")})


def _open(nonconformity: Nonconformity) -> None:
    nonconformity.save(action=gettext_noop("opened"))
    _list_and_reevaluate(nonconformity)


def _list_and_reevaluate(nonconformity: Nonconformity) -> None:
    listing.add_unlisted(nonconformity)
    if nonconformity.error:
        reevaluate.enqueue(nonconformity.pk)


def _require_open(nonconformity: Nonconformity) -> None:
    if not Nonconformity.objects.filter(pk=nonconformity.pk, state=State.OPEN).exists():
        raise ValidationError(_("This nonconformity is no longer open. Reopen it first."))


def save_nonconformity(user: User, nonconformity: Nonconformity, reason: str = "") -> None:
    with change(user, reason):
        user.require("lab.manage")
        _require_open(nonconformity)
        refuse_future(nonconformity.found_on, "found_on")
        _check(nonconformity)
        touched = set(nonconformity.touched_fields())
        nonconformity.save()
        if touched & {"error", "error_size", "last_good_on", "found_on"}:
            _forget_effects(nonconformity.impacts.all())
            _list_and_reevaluate(nonconformity)
            quarantine.hold_what_it_made(nonconformity)


def bring_up_to_date(user: User, nonconformity: Nonconformity) -> None:
    """List the work that has come up since, and try again what could not be re-evaluated."""
    with change(user):
        user.require("lab.manage")
        _require_open(nonconformity)
        _forget_effects(nonconformity.impacts.filter(effect=Effect.CANNOT_TELL))
        _list_and_reevaluate(nonconformity)


def _forget_effects(impacts: QuerySet[Impact]) -> None:
    stale = list(with_their_work(impacts.exclude(effect="")))
    for impact in stale:
        impact.effect = impact.findings = ""
        if not impact.nonconformity.error and not impact.grounds:
            impact.undecide()
    save_all((impact, phrases.TO_REEVALUATE) for impact in stale)


def with_their_work(impacts: QuerySet[Impact]) -> QuerySet[Impact]:
    return impacts.select_related(
        "verification__electrode__datasheet", "measurement__electrode__datasheet"
    )


def decide(
    user: User, nonconformity: Nonconformity, keys: Collection[int], decision: str, grounds: str
) -> None:
    """To repeat a verification that still runs makes its electrode due today."""
    with change(user, grounds):
        user.require("lab.manage")
        _require_open(nonconformity)
        impacts = list(with_their_work(nonconformity.impacts.all()).in_bulk(keys).values())
        if nonconformity.error and not all(each.effect for each in impacts):
            raise ValidationError(_("Wait until this work has been re-evaluated."))
        is_plain = decision == Decision.STANDS and all(e.effect == Effect.HOLDS for e in impacts)
        if not grounds and (not is_plain or any(each.decision for each in impacts)):
            raise ValidationError({"grounds": _("Give the grounds for this decision.")})
        for impact in impacts:
            impact.decision, impact.grounds = Decision(decision), grounds
            impact.decided_by = user
        save_all((each, grounds or phrases.WOULD_HOLD) for each in impacts)
        if decision == Decision.REPEAT:
            for impact in impacts:
                _recall(user, impact)


def _recall(user: User, impact: Impact) -> None:
    if (work := impact.verification) is None:
        return
    electrode, day = work.electrode, today()
    if electrode.verified_on == work.work_day and electrode.due_on and electrode.due_on > day:
        recall(user, electrode, day, impact.nonconformity.code)


def is_in_doubt(work: Any, is_amended: bool = False) -> bool:
    """It was decided against, or there is cause for doubt and nobody has let it stand."""
    against = [Decision.REPEAT, Decision.VOID, *([] if is_amended else [Decision.AMEND])]
    doubts = work.impacts.filter(Q(decision__in=against) | Q(decision="", effect=Effect.CHANGES))
    if doubts.exclude(nonconformity__state=State.WITHDRAWN).exists():
        return True
    if not is_amended and has_lost_its_verification(work):
        return True
    return work.amends is not None and is_in_doubt(work.amends, is_amended=True)


def has_lost_its_verification(work: Any) -> bool:
    """A measurement whose electrode's verification was voided, and that nobody has let stand."""
    if not isinstance(work, Measurement) or work.voided_verification is None:
        return False
    stands = work.impacts.filter(decision=Decision.STANDS)
    return not stands.exclude(nonconformity__state=State.WITHDRAWN).exists()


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
        store(user, "lab.manage", notification, reason)


def save_action(user: User, action: Action, reason: str = "") -> None:
    with change(user, reason):
        _require_open(action.nonconformity)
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


def resume_work(user: User, nonconformity: Nonconformity, grounds: str) -> None:
    with change(user, grounds):
        user.require("lab.manage")
        require_reason()
        standard = nonconformity.standard
        if standard is None or nonconformity.release:
            raise ValidationError(_("Nothing is held in quarantine for this nonconformity."))
        text = f"{nonconformity.code}: {grounds}"
        entry = LogEntry(standard=standard, event="other", day=today(), text=text)
        entry.status = Status.IN_SERVICE
        add_log_entry(user, entry)


def left_to_do(nonconformity: Nonconformity) -> list[str]:
    """What stands in the way of closing it."""
    impacts, actions = nonconformity.impacts, list(nonconformity.actions.all())
    to_follow = with_their_work(impacts.filter(decision__in=[Decision.AMEND, Decision.VOID]))
    decided_too_soon = nonconformity.to_reevaluate.exclude(decision="")
    counted = {
        _("Work that has come up since the list was made"): len(listing.unlisted(nonconformity)),
        _("Work that is being re-evaluated"): decided_too_soon.count(),
        _("Work with no decision"): impacts.filter(decision="").count(),
        _("Work still to amend or void"): sum(each.is_outstanding for each in to_follow),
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
    """Its quarantine stays until a manager lets work resume."""
    with change(user, reason):
        _require_open(nonconformity)
        nonconformity.state = State.WITHDRAWN
        store(user, "lab.manage", nonconformity, reason)


def reopen(user: User, nonconformity: Nonconformity, reason: str) -> None:
    nonconformity.state, nonconformity.closed_on, nonconformity.closed_by = State.OPEN, None, None
    store(user, "lab.manage", nonconformity, reason)
