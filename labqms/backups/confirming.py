"""What a backup cannot know: the numbers that were issued, and the access that ended, after it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from labqms.audit import clock
from labqms.audit.changes import Actor, change
from labqms.lab.models import Lab, User, today
from labqms.signing.models import Restore, Series


@dataclass(frozen=True)
class Access:
    """Every way into the lab's records that works."""

    accounts: list[User]
    tokens: list[Any]
    calendars: list[User]


def working_access() -> Access:
    people = User.objects.prefetch_related("tokens", "feeds")
    accounts = [person for person in people if person.has_access]
    return Access(
        accounts,
        [token for person in accounts for token in person.tokens.all() if token.works],
        [person for person in accounts if any(not feed.is_revoked for feed in person.feeds.all())],
    )


def confirm(actor: Actor, counters: Mapping[str, int]) -> None:
    """Let documents be issued again. A kind that `counters` lacks keeps its next number."""
    with change(actor):
        # Whoever can run commands can reach the whole data folder.
        if isinstance(actor, User):
            actor.require("lab.manage")
        # Several, if the backup was itself taken before an earlier restore had been confirmed.
        if not (restores := list(Restore.objects.unconfirmed())):
            raise ValidationError(
                _("No restore awaits confirmation. Raise a number under “Document numbers”.")
            )
        numbers = [_raised(series, counters.get(series.kind)) for series in Series.every()]
        access = working_access()
        for restore in restores:
            restore.confirmed_at, restore.confirmed_by = clock.now(), actor.audit_name
            restore.next_numbers = ", ".join(numbers)
            restore.accounts = ", ".join(person.username for person in access.accounts)
            restore.tokens = ", ".join(map(str, access.tokens))
            restore.calendars = ", ".join(person.username for person in access.calendars)
            restore.save(action=gettext_noop("confirmed"))


def _raised(series: Series, counter: int | None) -> str:
    day = today()
    lowest, number = series.next_on(day)
    if counter is None or counter == lowest:
        return number
    if not Lab.objects.exists():
        raise ValidationError(_("Set up the lab before you raise its numbers."))
    try:
        series.continue_from(counter, day)
    except ValidationError as refusal:
        raise ValidationError({series.kind: refusal.messages}) from refusal
    series.full_clean()
    series.save(action=gettext_noop("next number raised"))
    return series.next_on(day)[1]
