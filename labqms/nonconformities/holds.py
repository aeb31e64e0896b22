"""What nonconformities keep in quarantine. Call what writes inside a change.

A standard's log is the record. Each nonconformity has its own entry there, which begins with its
code, and the standard returns to service only when no such entry holds it any more.
"""

import re
from collections.abc import Iterator
from itertools import takewhile
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from labqms.lab.models import today
from labqms.languages import phrases
from labqms.nonconformities.models import Nonconformity
from labqms.standards.models import LogEntry, Standard, Status
from labqms.standards.models.checks import is_out_of_tolerance
from labqms.standards.services import strike_from_log, write_in_log


class Hold(NamedTuple):
    entry: LogEntry
    nonconformity: Nonconformity | None
    """None for a quarantine that someone entered in the log."""


def holds_on(standard: Standard) -> list[Hold]:
    """The oldest first."""
    every = (Hold(entry, _nonconformity_behind(entry)) for entry in _unreleased(standard))
    return [
        Hold(entry, found)
        for entry, found in every
        if not (found and found.quarantine == entry and found.release)
    ]


def holds_beside(nonconformity: Nonconformity) -> list[Hold]:
    """Those that outlast its own. A quarantine that was logged before it led up to it."""
    assert nonconformity.standard
    holds = holds_on(nonconformity.standard)
    before = list(takewhile(lambda hold: hold.nonconformity != nonconformity, holds))
    return [each for each in before if each.nonconformity] + holds[len(before) + 1 :]


def _unreleased(standard: Standard) -> list[LogEntry]:
    newest_first = reversed(standard.status_changes())
    since = takewhile(lambda entry: entry.status != Status.IN_SERVICE, newest_first)
    return [entry for entry in since if entry.status == Status.QUARANTINED][::-1]


def _nonconformity_behind(entry: LogEntry) -> Nonconformity | None:
    code = re.match(r"NC-(\d{1,9}): ", entry.text)
    found = Nonconformity.objects.filter(number=code[1]).first() if code else None
    return found if found and entries_of(found).contains(entry) else None


def entries_of(nonconformity: Nonconformity) -> QuerySet[LogEntry]:
    """With which it put its standard in quarantine, and the solutions made with that."""
    item = nonconformity.standard
    if item is None:
        return LogEntry.objects.none()
    made = Q(standard__preparation__flask=item) | Q(standard__preparation__balance=item)
    return LogEntry.objects.filter(
        Q(pk=nonconformity.quarantine_id) | made & Q(text__startswith=f"{nonconformity.code}: "),
        status=Status.QUARANTINED,
        is_withdrawn=False,
    )


def certificate_fault(standard: Standard) -> str:
    certificate = standard.certificate_on(today())
    if certificate is None or not is_out_of_tolerance(certificate):
        return ""
    return _("Its current certificate, %(number)s, is still out of tolerance.") % {
        "number": certificate.number
    }


def faults_of(standard: Standard) -> Iterator[str]:
    """What its own records still say against it."""
    if fault := certificate_fault(standard):
        yield fault
    for check in standard.checks.filter(is_retired=False):
        last = check.results.filter(is_withdrawn=False).first()
        if last and not last.has_passed:
            yield _("It failed its last check “%(name)s”.") % {"name": check.name}


def settle(nonconformity: Nonconformity) -> None:
    """Make the logs say what follows from the nonconformity as it is now."""
    if (standard := nonconformity.standard) is None:
        return
    entries = list(entries_of(nonconformity))
    if nonconformity.is_withdrawn:
        if not any(faults_of(standard)):
            _strike(nonconformity, entries)
        return
    if nonconformity.quarantine not in entries and not nonconformity.release:
        nonconformity.quarantine = hold(nonconformity, standard)
        nonconformity.save(action=gettext_noop("put in quarantine"))
    settle_solutions(nonconformity)


def settle_solutions(nonconformity: Nonconformity) -> None:
    """Mending a flask or a balance does not mend its solutions, so each has its own quarantine."""
    standard, entries = nonconformity.standard, list(entries_of(nonconformity))
    made = Standard.objects.filter(
        Q(preparation__flask=standard) | Q(preparation__balance=standard),
        nonconformity.period.of("preparation__prepared_on"),
    )
    _strike(nonconformity, [each for each in entries if each.standard not in (standard, *made)])
    at_hand = made.filter(valid_until__gte=today()).exclude(status=Status.RETIRED)
    # One that a manager has released since stays released.
    for solution in at_hand.exclude(log__in=entries):
        hold(nonconformity, solution)


def hold(nonconformity: Nonconformity, standard: Standard) -> LogEntry:
    days = [nonconformity.found_on, *(entry.day for entry in standard.status_changes())]
    if standard.is_prepared:
        days.append(standard.preparation.prepared_on)
    text = f"{nonconformity.code}: {nonconformity.description}"
    entry = LogEntry(event="fault", day=max(days), text=text, status=Status.QUARANTINED)
    return _log(standard, entry)


def lift(nonconformity: Nonconformity, grounds: str) -> None:
    """End its own hold. The standard returns to service if no other is left."""
    assert nonconformity.standard
    status = "" if holds_beside(nonconformity) else Status.IN_SERVICE
    text = f"{nonconformity.code}: {grounds}"
    entry = LogEntry(event="other", day=today(), text=text, status=status)
    nonconformity.resumption = _log(nonconformity.standard, entry)
    nonconformity.save(action=gettext_noop("work resumed"))


def _strike(nonconformity: Nonconformity, entries: list[LogEntry]) -> None:
    """A quarantine that has ended is history, and stays."""
    for entry in entries:
        standard = entry.standard
        if Hold(entry, nonconformity) not in holds_on(standard):
            continue
        strike_from_log(entry)
        if _unreleased(standard) and not holds_on(standard):
            text = f"{nonconformity.code}: {phrases.NOTHING_HOLDS_IT}"
            _log(standard, LogEntry(event="other", day=today(), text=text, status="in_service"))


def _log(standard: Standard, entry: LogEntry) -> LogEntry:
    """A retired standard stays retired. Its quarantine still matters to its dilutions."""
    standard.refresh_from_db()
    was_retired, entry.standard = standard.status == Status.RETIRED, standard
    write_in_log(entry)
    if was_retired and entry.status:
        back = LogEntry(standard=standard, event="other", day=entry.day, text=phrases.STAYS_RETIRED)
        back.status = Status.RETIRED
        write_in_log(back)
    return entry


def guard_the_log(entry: LogEntry, **signal: Any) -> None:
    """A manager's own entry can end a single hold, but never one that needs a closer look."""
    if entry.is_withdrawn:
        found = _nonconformity_behind(entry)
        if found and not found.is_withdrawn:
            message = _("This entry belongs to %(code)s. Mark that as opened in error instead.")
            raise ValidationError(message % {"code": found.code})
        return
    if entry.status != Status.IN_SERVICE:
        return
    holding = [each.nonconformity for each in holds_on(entry.standard) if each.nonconformity]
    own = [each for each in holding if each.standard == entry.standard]
    if own and (len(holding) > 1 or certificate_fault(entry.standard)):
        message = _("It is held by %(codes)s. Let work resume there.")
        raise ValidationError({"status": message % {"codes": ", ".join(n.code for n in own)}})
