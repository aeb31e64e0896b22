from datetime import date

from django.core.exceptions import ValidationError
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from labqms.audit.changes import change, require_reason
from labqms.electrodes.models import DataSheet, Electrode, Receipt
from labqms.lab.models import User, today
from labqms.lab.services import refuse_future, store
from labqms.procedure.validity import valid_until

SETTLED = gettext_noop("status updated")


def save_datasheet(user: User, datasheet: DataSheet, reason: str = "") -> None:
    with change(user, reason):
        protect_ion(datasheet)
        store(user, "lab.manage", datasheet, reason)


def protect_ion(datasheet: DataSheet) -> None:
    changes_ion = datasheet.pk and "electrode_type" in datasheet.touched_fields()
    if changes_ion and datasheet.electrodes.exclude(fit_on=None, unfit_on=None).exists():
        message = _("Electrodes have been verified for this ion. Add a new data sheet.")
        raise ValidationError({"electrode_type": message})


def save_electrode(user: User, electrode: Electrode, reason: str = "") -> None:
    with change(user, reason):
        refuse_future(electrode.earlier_verified_on, "earlier_verified_on")
        _drop_an_outdated_due_date(electrode)
        check_earlier_due_date(electrode, today())
        if electrode.pk:
            electrode.refresh_from_db(fields=["fit_on", "unfit_on"])
            protect_verdicts(electrode, user.has_perm("lab.manage"))
        else:
            electrode.settle()
        store(user, "lab.keep_records", electrode, reason)
        electrode.refresh_from_db()
        electrode.settle()
        electrode.save(action=SETTLED)


def check_earlier_due_date(electrode: Electrode, today: date) -> None:
    due_on, verified_on = electrode.earlier_due_on, electrode.earlier_verified_on
    if due_on and verified_on and due_on < verified_on:
        raise ValidationError({"earlier_due_on": _("This is before it was verified.")})
    # With no day of verification, only the calendar bounds it.
    if due_on and not verified_on and due_on > valid_until(today):
        raise ValidationError({"earlier_due_on": _("This is more than a year from today.")})


def _drop_an_outdated_due_date(electrode: Electrode) -> None:
    """One that ran out before a newly entered verification belonged to the one before."""
    due_on, verified_on = electrode.earlier_due_on, electrode.earlier_verified_on
    is_outdated = due_on and verified_on and due_on < verified_on
    if is_outdated and electrode.pk and "earlier_due_on" not in electrode.touched_fields():
        electrode.earlier_due_on = None


def protect_verdicts(electrode: Electrode, is_manager: bool) -> None:
    """What is typed here must not outrank a signed verdict, or hand it to another electrode."""
    touched = electrode.touched_fields()
    last = electrode.unfit_on or electrode.fit_on
    if last is None:
        if "was_found_unfit" in touched and not (electrode.was_found_unfit or is_manager):
            raise ValidationError({"was_found_unfit": _("Only a quality manager can clear this.")})
        return
    # A fit electrode may since have been verified elsewhere, and a manager can vouch for that.
    is_later = "earlier_verified_on" in touched and (electrode.earlier_verified_on or last) > last
    if is_later and (electrode.unfit_on or not is_manager):
        message = _("This is for history before the verification done here on %(day)s.")
        raise ValidationError({"earlier_verified_on": message % {"day": date_format(last)}})
    if "was_found_unfit" in touched and electrode.was_found_unfit and not electrode.unfit_on:
        message = _("It was found fit here on %(day)s. Recall it, retire it or verify it again.")
        raise ValidationError({"was_found_unfit": message % {"day": date_format(last)}})
    if "datasheet" in touched:
        message = _("It was verified by its present data sheet. Void those verifications first.")
        raise ValidationError({"datasheet": message})
    if "serial" in touched and not is_manager:
        raise ValidationError({"serial": _("Once it is verified, only a manager corrects this.")})


def recall(user: User, electrode: Electrode, day: date | None, reason: str) -> None:
    """Bring the due date forward, or with no day, put it back at the end of the year."""
    with change(user, reason):
        user.require("lab.manage")
        require_reason()
        electrode.refresh_from_db()
        last = electrode.valid_until
        if last is None:
            raise ValidationError(_("It has no valid verification to shorten."))
        first = electrode.verified_on or min(today(), last)
        if day and not first <= day <= last:
            message = _("Choose a day from %(first)s to %(last)s. The year cannot be extended.")
            ends = {"first": date_format(first), "last": date_format(last)}
            raise ValidationError({"day": message % ends})
        electrode.recall_on, electrode.recall_made_on = day, day and today()
        electrode.recall_after = day and electrode.verified_on
        electrode.settle()
        electrode.save()


def record_findings(electrode: Electrode, **days: date | None) -> None:
    """Take over what other records add up to. Call it inside the change that altered them."""
    electrode.refresh_from_db()
    for name, day in days.items():
        setattr(electrode, name, day)
    electrode.settle()
    electrode.save(action=SETTLED)


def save_receipt(user: User, receipt: Receipt, reason: str = "") -> None:
    with change(user, reason):
        refuse_future(receipt.received_on, "received_on")
        refuse_future(receipt.returned_on, "returned_on")
        store(user, "lab.keep_records", receipt, reason)
