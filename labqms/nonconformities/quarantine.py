"""What a nonconformity takes out of use. Call these inside a change."""

from datetime import date

from django.db.models import Q

from labqms.lab.models import today
from labqms.languages import phrases
from labqms.nonconformities.models import Nonconformity
from labqms.standards.models import LogEntry, Standard, Status
from labqms.standards.services import write_in_log


def hold_the_standard(nonconformity: Nonconformity) -> LogEntry:
    standard = nonconformity.standard
    was_retired = standard.status == Status.RETIRED
    entry = _hold(nonconformity, standard, nonconformity.found_on)
    if was_retired:  # its dilutions are barred all the same
        back = LogEntry(standard=standard, event="other", day=entry.day, text=phrases.STAYS_RETIRED)
        back.status = Status.RETIRED
        write_in_log(back)
    return entry


def hold_what_it_made(nonconformity: Nonconformity) -> None:
    """Mending a flask or a balance does not mend its solutions, so each has its own quarantine."""
    if (item := nonconformity.standard) is None:
        return
    made = Standard.objects.filter(
        Q(preparation__flask=item) | Q(preparation__balance=item),
        nonconformity.period.of("preparation__prepared_on"),
        status=Status.IN_SERVICE,
        valid_until__gte=today(),
    )
    # One that a manager has released since stays released.
    for solution in made.exclude(log__text__startswith=f"{nonconformity.code}: "):
        _hold(nonconformity, solution, solution.preparation.prepared_on)


def _hold(nonconformity: Nonconformity, standard: Standard, earliest: date) -> LogEntry:
    changed_on = (entry.day for entry in standard.status_changes())
    entry = LogEntry(
        standard=standard,
        event="fault",
        day=max(earliest, nonconformity.found_on, *changed_on),
        text=f"{nonconformity.code}: {nonconformity.description}",
        status=Status.QUARANTINED,
    )
    write_in_log(entry)
    return entry
