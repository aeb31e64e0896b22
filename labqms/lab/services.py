from datetime import date

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.dispatch import Signal
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from labqms.audit.changes import Actor, Outsider, change
from labqms.audit.models import AuditedModel
from labqms.lab import logins
from labqms.lab.models import Authorisation, BudgetTerm, Contact, Customer, Lab, User, today

MAX_BUDGET_TERMS = 20

access_reopened = Signal()
"""Sent inside the change, with `user` and `person`, to end all that once let the person in."""


def store(user: User, permission: str, record: AuditedModel, reason: str = "") -> None:
    """Save a record that has no rules beyond its model's."""
    with change(user, reason):
        user.require(permission)
        record.full_clean()
        record.save()


def refuse_future(day: date | None, field: str, now: date | None = None) -> None:
    if day and day > (now or today()):
        raise ValidationError({field: _("This day has not come yet.")})


def set_up(lab: Lab, manager: User, password: str) -> None:
    """Name the lab and create its first manager. It works once."""
    manager.is_manager = True
    _give_password(manager, password)
    manager.full_clean()
    with change(Outsider(manager.audit_name)):
        if Lab.objects.exists():
            raise ValidationError(_("This installation has already been set up."))
        lab.full_clean()
        lab.save()
        manager.save()


def save_lab(user: User, lab: Lab, reason: str = "") -> None:
    store(user, "lab.manage", lab, reason)


def save_budget_term(user: User, term: BudgetTerm, reason: str = "") -> None:
    with change(user, reason):
        store(user, "lab.manage", term, reason)
        if BudgetTerm.objects.filter(is_withdrawn=False).count() > MAX_BUDGET_TERMS:
            raise ValidationError(_("The budget has too many terms. Combine some of them."))


def save_customer(user: User, customer: Customer, reason: str = "") -> None:
    store(user, "lab.keep_records", customer, reason)


def save_contact(user: User, contact: Contact, reason: str = "") -> None:
    store(user, "lab.keep_records", contact, reason)


def save_authorisation(user: User, authorisation: Authorisation, reason: str = "") -> None:
    store(user, "lab.manage", authorisation, reason)


def add_person(user: User, person: User, password: str) -> None:
    _give_password(person, password)
    store(user, "lab.manage", person)


def save_person(user: User, person: User, reason: str = "") -> bool:
    """Returns whether this gave back an access that had ended."""
    with change(user, reason):
        had_access = User.objects.with_access().filter(pk=person.pk).exists()
        store(user, "lab.manage", person, reason)
        if not User.objects.filter(is_manager=True, is_active=True, access_until=None).exists():
            raise ValidationError(
                _("The lab needs one quality manager whose account is open and has no end date.")
            )
        # Not `person`, which may be stale in the fields that this change left alone.
        is_reopened = not had_access and User.objects.with_access().filter(pk=person.pk).exists()
        if is_reopened:
            # Whoever holds an old login or token by now may not be this person.
            logins.end_sessions(person)
            access_reopened.send(User, user=user, person=person)
    return is_reopened


def choose_language(user: User, language: str) -> None:
    """Anyone can, an assessor too: it changes no record of the lab's work."""
    user.language = User.audited_fields()["language"].clean(language, user)
    with change(user):
        user.save(action=gettext_noop("language chosen"))


def set_password(actor: Actor, person: User, password: str) -> None:
    """One's own, anyone's for a manager, or anyone's from the command line. It ends a lock."""
    if isinstance(actor, User) and actor != person:
        actor.require("lab.manage")
    _give_password(person, password)
    with change(actor):
        person.save(action=gettext_noop("password set"))
        logins.unlock(person)


def _give_password(person: User, password: str) -> None:
    try:
        validate_password(password, person)
    except ValidationError as error:
        raise ValidationError({"password": error.messages}) from error
    person.set_password(password)
