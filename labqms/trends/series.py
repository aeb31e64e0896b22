"""One figure of an item over the years, and where it is heading."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from labqms.figures import in_words, shown
from labqms.languages.notation import symbol
from labqms.languages.statements import brief, stated
from labqms.metrology import Limits
from labqms.metrology.drift import LEAST_POINTS, Drift
from labqms.pages.badges import Badge

HORIZON_YEARS, DAYS_A_YEAR = 20, 365.25


@dataclass(frozen=True)
class Point:
    day: date
    value: Decimal
    expanded: float | None = None
    url: str = ""

    @property
    def stated(self) -> str:
        return stated(float(self.value), self.expanded) if self.expanded else shown(self.value)


@dataclass(frozen=True)
class Series:
    key: str
    title: Any
    unit: Any
    points: list[Point]
    """The oldest first."""
    limits: Limits
    due_on: date | None
    """Until when the item is meant to last."""
    repaired_on: date | None = None
    """What came before a repair says nothing about the drift since."""
    is_quarantined: bool = False

    @property
    def fitted(self) -> list[Point]:
        """On the day of a repair, a result outside the limits is the one that led to it."""
        since = self.repaired_on or date.min
        return [
            each
            for each in self.points
            if each.day > since or (each.day == since and each.value in self.limits)
        ]

    @cached_property
    def drift(self) -> Drift | None:
        days = [each.day.toordinal() for each in self.fitted]
        if self.is_quarantined or len(set(days)) < LEAST_POINTS:
            return None
        return Drift(days, [float(each.value) for each in self.fitted], self.limits)

    @cached_property
    def reaches_on(self) -> date | None:
        """None if no limit is in sight."""
        crossing = self.drift.crossing if self.drift else None
        if crossing is None:
            return None
        is_far = crossing > self.points[-1].day.toordinal() + HORIZON_YEARS * DAYS_A_YEAR
        return None if is_far else self._day(crossing)

    @property
    def will_fail(self) -> bool:
        return bool(self.reaches_on and self.due_on and self.reaches_on < self.due_on)

    @property
    def is_outside(self) -> bool:
        return bool(self.points) and self.points[-1].value not in self.limits

    def advice_on(self, today: date) -> date | None:
        """An earlier due date: the estimate less its standard uncertainty. Never a later one."""
        if not (self.will_fail and self.drift and self.reaches_on and self.due_on):
            return None
        left = (self.reaches_on - today).days - self.drift.u_crossing
        day = today + timedelta(days=max(int(left), 0))
        return day if day < self.due_on else None

    @property
    def allowed(self) -> str:
        return in_words(self.limits, self.unit)

    @property
    def badge(self) -> Badge:
        if self.is_outside:
            return Badge(_("Outside its limits"), "bad")
        if self.is_quarantined:
            return Badge(_("In quarantine"), "bad")
        if self.drift is None:
            return Badge(_("Too little history"), "idle")
        if self.will_fail:
            return Badge(_("Will probably fail before it is due"), "warn")
        if not (self.allowed and self.due_on):
            return Badge(_("No due date") if self.allowed else _("No limits"), "idle")
        return Badge(_("Likely to hold"), "good")

    @property
    def forecast(self) -> list[str]:
        return list(self._sentences())

    def _sentences(self) -> Iterator[str]:
        if self.is_quarantined:
            yield _("There is no forecast while it is in quarantine.")
            return
        if self.fitted and self.is_outside:
            yield _("Its last result is outside its limits, so there is nothing to forecast.")
            return
        if len(self.fitted) < len(self.points) and self.repaired_on:
            yield _("Only results since the repair of %(day)s count.") % {
                "day": date_format(self.repaired_on)
            }
        if (drift := self.drift) is None:
            yield _("There is too little history: a forecast needs results from three days.")
            return
        rate = f"{brief(drift.rate * DAYS_A_YEAR)} {symbol(self.unit)}".strip()
        yield _("It drifts by %(rate)s a year.") % {"rate": rate}
        if not self.allowed:
            return
        if self.reaches_on is None:
            yield _("No limit is reached within %(years)s years.") % {"years": HORIZON_YEARS}
        else:
            yield _("The line reaches %(limit)s on %(day)s, with u = %(u)s d.") % {
                "limit": f"{shown(drift.limit)} {symbol(self.unit)}".strip(),
                "day": date_format(self.reaches_on),
                "u": brief(drift.u_crossing) if drift.u_crossing >= 1 else "1",
            }
            yield self._interval(drift)
        if self.due_on:
            percent = round(100 * drift.probability_outside(self.due_on.toordinal()))
            yield _("The chance of a result outside the limits on %(day)s is %(chance)s %%.") % {
                "day": date_format(self.due_on),
                "chance": {0: "< 1", 100: "> 99"}.get(percent, percent),
            }

    def _interval(self, drift: Drift) -> str:
        if (interval := drift.interval) is None:
            return _("The scatter is too large to be 95 % sure that it drifts at all.")
        first, last = (date_format(self._day(end)) for end in interval)
        return _("With 95 %% probability that is between %(first)s and %(last)s.") % {
            "first": first,
            "last": last,
        }

    def _day(self, ordinal: float) -> date:
        earliest, latest = self.fitted[0].day.toordinal(), date(2999, 12, 31).toordinal()
        return date.fromordinal(round(min(max(ordinal, earliest), latest)))
