"""What a row may do to an electrode's dates and status. Older news never replaces newer."""

import json
import re
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from labqms.audit.models import Entry
from labqms.electrodes.models import Electrode
from labqms.electrodes.services import check_earlier_due_date
from labqms.languages import phrases
from labqms.procedure.validity import valid_until
from labqms.spelling import reads_the_same
from labqms.spreadsheets.fields import Meaning, identifies
from labqms.spreadsheets.importers import news
from labqms.spreadsheets.importers.electrode_fields import STATUS
from labqms.spreadsheets.meanings import GOOD
from labqms.spreadsheets.plans import Difference, Plan, Row, assign, yes_or_no

OUTCOMES = {Meaning.UNFIT: "unfit", Meaning.RETIRED: "retired"}
# Dates that lie closer than a quarter of a year most likely belong to one verification.
QUARTER = timedelta(days=90)

_BY_AN_IMPORT = re.compile(re.sub(r"%\(number\)s.*", r"\\d+ \\(", phrases.IMPORT))


def end_of(row: Row) -> date | None:
    """Until when the row vouches for its electrode."""
    day, due = row.values.get("last_verified"), row.values.get("due")
    return min(filter(None, (day and valid_until(day), due)), default=None)


class History:
    def __init__(self, plan: Plan, today: date) -> None:
        self.plan, self.today = plan, today

    def is_older(self, row: Row, known: Electrode) -> bool:
        day, end, verified_on = row.values.get("last_verified"), end_of(row), known.verified_on
        if end is None or (_corrects(row, known) and verified_on == known.earlier_verified_on):
            return False
        if day and verified_on:
            return bool(day < verified_on)
        # One of the two has only a due date.
        if verified_on and (end <= verified_on or (known.fit_on and end == known.earlier_due_on)):
            return end != known.due_on
        present = known.valid_until or known.earlier_valid_until
        if present is None or end >= present or end == known.due_on:
            return False
        if verified_on and present - end < 3 * QUARTER:
            return False
        if not verified_on and present - end >= 2 * QUARTER:
            return True
        text = _("It is registered as due on %(day)s. Does this sooner date correct that?")
        text %= {"day": date_format(present)}
        name = "due" if "due" in row.values else "last_verified"
        return self.plan.answer_for(row, name, f"sooner:{row.number}", text, yes_or_no()) != "yes"

    def take_older(self, row: Row, electrode: Electrode) -> list[Difference]:
        """It may still be the last that was done outside, before one that was done here."""
        self.plan.note(
            row, "last_verified" if "last_verified" in row.values else "due", news.OLDER_NEWS
        )
        row.values.pop("status", None)
        day, earlier = row.values.get("last_verified"), electrode.earlier_verified_on
        is_last_outside = day and (day >= (earlier or day) or _corrects(row, electrode))
        if not (electrode.fit_on and is_last_outside and day < electrode.fit_on):
            return []
        return assign(electrode, self._from_outside(row, electrode))

    def take(self, row: Row, electrode: Electrode) -> list[Difference]:
        day, before = row.values.get("last_verified"), electrode.verified_on
        is_later = bool(day and day > (before or date.min))
        said = {part.value for part in row.values.get("status", ())}
        was_unfit, recalled_for = electrode.is_unfit, electrode.recalled_for
        is_outranked = is_later and electrode.unfit_on and day > electrode.unfit_on
        differences: list[Difference] = []
        if is_outranked and said and said <= {*GOOD, Meaning.UNFIT, Meaning.RETIRED}:
            pass  # the verdict that was signed here stands, whatever came after it
        elif electrode.fit_on and electrode.fit_on == (day or before):
            # An export gives the verification done here, which is no history from outside.
            self._shorten(row, electrode)
        else:
            differences = assign(electrode, self._from_outside(row, electrode))
            differences += self._take_due_date(row, electrode)
        if recalled_for and is_later and electrode.pk in self._recalled_here:
            electrode.recall_after = electrode.verified_on
            message = _("It stays recalled for %(day)s. Only its own page lifts a recall.")
            self.plan.note(row, "last_verified", message % {"day": date_format(recalled_for)})
        electrode.settle()
        is_in_date = bool(electrode.due_on and electrode.due_on >= self.today)
        meanings = news.statuses_of(self.plan, row, STATUS, OUTCOMES, is_in_date)
        differences += assign(electrode, self._status(row, electrode, meanings))
        if was_unfit and meanings.isdisjoint(OUTCOMES) and (is_later or meanings & {*GOOD}):
            message = _("It was found unfit, and stays so until it passes a verification here.")
            self.plan.note(row, "status" if said else "last_verified", message)
        return differences

    def _from_outside(self, row: Row, electrode: Electrode) -> dict[str, Any]:
        day, due = row.values.get("last_verified"), electrode.earlier_due_on
        wanted: dict[str, Any] = {}
        if day and day != electrode.earlier_verified_on:
            is_its_own = _corrects(row, electrode) or not electrode.earlier_verified_on
            is_due_kept = is_its_own and due and day + QUARTER < due < valid_until(day)
            wanted = {"earlier_verified_on": day, "earlier_certificate": ""}
            if not is_due_kept and "due" not in row.values:
                wanted["earlier_due_on"] = None
            elif due and electrode.earlier_verified_on and "due" not in row.values:
                self.plan.note(row, "last_verified", news.END_KEPT % {"day": date_format(due)})
        elif not (day or electrode.earlier_verified_on) and due and (end := end_of(row)):
            wanted = {"earlier_certificate": ""} if end > due + QUARTER else {}
        number = row.values.get("certificate", "")
        kept = wanted.get("earlier_certificate", electrode.earlier_certificate)
        if identifies(number) or (number and not identifies(kept)):
            wanted["earlier_certificate"] = number
        return wanted

    def _take_due_date(self, row: Row, electrode: Electrode) -> list[Difference]:
        due, day = row.values.get("due"), electrode.earlier_verified_on
        is_same_day = not electrode.pk or "earlier_verified_on" not in electrode.touched_fields()
        if due is None or (due == electrode.due_on and is_same_day):
            return []
        self._drop_imported_recall(electrode)
        year = day and valid_until(day)
        if year and due > year:
            self._note_the_year(row, min(year, electrode.recalled_for or year))
            if "last_verified" not in row.values:
                return []
        differences = assign(electrode, {"earlier_due_on": None if year and due >= year else due})
        check_earlier_due_date(electrode, self.today)
        return differences

    def _shorten(self, row: Row, electrode: Electrode) -> None:
        """The year of a verification done here is cut short only as a recall."""
        due, day = row.values.get("due"), electrode.fit_on
        if due is None or day is None or due == electrode.due_on or electrode.is_unfit:
            return
        if due < day:
            raise ValidationError({"due": _("This is before it was verified.")})
        self._drop_imported_recall(electrode)
        electrode.settle()
        assert electrode.due_on
        # A year less a day is only another way of counting the year.
        if due < electrode.due_on and due != valid_until(day) - timedelta(days=1):
            if not electrode.recalled_for:
                electrode.recall_made_on = electrode.recall_after = day
            electrode.recall_on = due
        elif due != electrode.due_on:
            self._note_the_year(row, electrode.due_on)

    def _note_the_year(self, row: Row, due_on: date) -> None:
        message = _("Not used: by its verification it is due on %(day)s.")
        self.plan.note(row, "due", message % {"day": date_format(due_on)})

    def _drop_imported_recall(self, electrode: Electrode) -> None:
        if electrode.recall_on and electrode.pk not in self._recalled_here:
            electrode.recall_on = electrode.recall_made_on = electrode.recall_after = None

    def _status(self, row: Row, electrode: Electrode, meanings: set[Meaning]) -> dict[str, bool]:
        wanted = {}
        if Meaning.UNFIT in meanings and not electrode.is_unfit:
            is_dated = "last_verified" in row.values
            if electrode.fit_on and (is_dated or not electrode.was_found_unfit):
                message = _(
                    "It was found fit here on %(day)s. Recall it, retire it or verify it again."
                )
                raise ValidationError({"status": message % {"day": date_format(electrode.fit_on)}})
            wanted["was_found_unfit"] = True
        if Meaning.RETIRED in meanings:
            wanted["is_retired"] = True
        elif electrode.is_retired and meanings & {*GOOD} and Meaning.UNFIT not in meanings:
            # The file may have been written before it was retired, and no date tells.
            key, text = f"unretire:{row.number}", _("It is retired here. Is it in use again?")
            if self.plan.answer_for(row, "status", key, text, yes_or_no()) == "yes":
                wanted["is_retired"] = False
        return wanted

    @cached_property
    def _recalled_here(self) -> set[int]:
        """Only the trail tells a manager's recall from a due date that an import stored as one."""
        recalled = Electrode.objects.exclude(recall_on=None).values("pk")
        entries = Entry.objects.filter(model=Electrode._meta.label_lower, object_id__in=recalled)
        stands = {}
        for pk, after, reason in entries.order_by("seq").values_list(
            "object_id", "after", "reason"
        ):
            said = [day for name, day in json.loads(after).items() if name.startswith("recall_")]
            if said and not _BY_AN_IMPORT.match(reason):
                stands[pk] = any(said)
        return {pk for pk, is_standing in stands.items() if pk and is_standing}


def _corrects(row: Row, known: Electrode) -> bool:
    number, stored = row.values.get("certificate", ""), known.earlier_certificate
    return identifies(number) and reads_the_same(number, stored)
