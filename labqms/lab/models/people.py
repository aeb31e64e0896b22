from collections.abc import Iterable
from datetime import date
from typing import Any, ClassVar, Self

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.hashers import check_password
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop, pgettext

from labqms.audit.changes import SYSTEM, change
from labqms.audit.models import AuditedModel, AuditedQuerySet
from labqms.lab.models.lab import Lab, today
from labqms.languages.alphabet import Alphabetical
from labqms.languages.retelling import term
from labqms.pages.badges import Badge

# Which roles carry each permission. An assessor has none, and so can only read.
PERMISSIONS = {
    "lab.manage": ("is_manager",),
    "lab.keep_records": ("is_manager", "is_verifier"),
    "lab.take_part": ("is_manager", "is_verifier", "is_approver"),
    "lab.verify": ("is_verifier",),
    "lab.approve": ("is_approver",),
}
ROLES = ("is_manager", "is_verifier", "is_approver", "is_assessor")


class UserQuerySet(AuditedQuerySet):
    def get_by_natural_key(self, username: str) -> Any:
        return self.get(username=User.normalize_username(username))

    def with_access(self) -> Self:
        """Those for whom `has_access` holds."""
        return self.filter(is_active=True).exclude(access_until__lt=today())


class User(AuditedModel, AbstractBaseUser):
    username = models.CharField(
        _("login name"), max_length=60, unique=True, validators=[UnicodeUsernameValidator()]
    )
    name = models.CharField(_("full name"), max_length=150, help_text=_("As documents show it."))
    position = models.CharField(_("position"), max_length=150, blank=True)
    email = models.EmailField(_("e-mail"), blank=True)
    is_manager = models.BooleanField(
        _("quality manager"),
        default=False,
        help_text=_("Keeps the registers, the accounts and the lab's settings."),
    )
    is_verifier = models.BooleanField(
        _("verifier"),
        default=False,
        help_text=_("Receives electrodes, prepares solutions, verifies and signs."),
    )
    is_approver = models.BooleanField(
        _("approver"), default=False, help_text=_("Approves signed work, or returns it.")
    )
    is_assessor = models.BooleanField(
        _("assessor"), default=False, help_text=_("Reads everything and changes nothing.")
    )
    access_until = models.DateField(
        _("access until"),
        null=True,
        blank=True,
        help_text=_("The last day on which this person can log in. Leave it empty for no end."),
    )
    is_active = models.BooleanField(
        _("account is open"), default=True, help_text=_("Clear this when the person leaves.")
    )
    # Blank until the person picks one. Pages then follow the browser.
    language = models.CharField(
        _("language"), max_length=10, choices=settings.LANGUAGES, blank=True
    )
    last_login = None  # logins are in the audit trail

    objects: ClassVar[Any] = UserQuerySet.as_manager()

    USERNAME_FIELD = "username"
    audit_secrets = ("password",)
    meaningful_blanks = ("access_until",)

    class Meta:
        verbose_name = _("account")
        ordering = [Alphabetical("name"), "pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("lab:person", args=[self.pk])

    @classmethod
    def normalize_username(cls, username: Any) -> Any:
        return str(super().normalize_username(username)).strip().lower()

    def clean(self) -> None:
        super().clean()
        roles = [role for role in ROLES if getattr(self, role)]
        if not roles:
            raise ValidationError({"is_manager": _("Choose at least one role.")})
        if self.is_assessor and len(roles) > 1:
            raise ValidationError({"is_assessor": _("An assessor cannot have another role.")})

    @property
    def audit_name(self) -> str:
        return f"{self.name} ({self.username})"

    @property
    def reads(self) -> str:
        """The language for what reaches this person outside the browser."""
        return self.language or Lab.current().language

    @property
    def roles(self) -> str:
        fields = self.audited_fields()
        return ", ".join(str(fields[role].verbose_name) for role in ROLES if getattr(self, role))

    @property
    def has_access(self) -> bool:
        return self.is_active and (self.access_until is None or today() <= self.access_until)

    def badge_on(self, day: date) -> Badge:
        if not self.is_active:
            return Badge(pgettext("an account", "Closed"), "idle")
        if self.access_until and self.access_until < day:
            return Badge(_("Access has ended"), "idle")
        return Badge(pgettext("an account", "Open"), "good")

    def has_perm(self, perm: str, obj: object = None) -> bool:
        return self.is_active and any(getattr(self, role) for role in PERMISSIONS.get(perm, ()))

    def has_perms(self, perms: Iterable[str], obj: object = None) -> bool:
        return all(map(self.has_perm, perms))

    def require(self, permission: str) -> None:
        if not (self.has_perm(permission) and self.has_access):
            raise PermissionDenied(_("Your role does not allow this."))

    def is_authorised(self, activity: str, day: date) -> bool:
        return any(each.covers(day) for each in self.authorisations.filter(activity=activity))

    def check_password(self, raw_password: str) -> bool:
        # Django strengthens an old hash here, and that write must be audited like any other.
        def rehash(raw_password: str) -> None:
            self.set_password(raw_password)
            with change(SYSTEM):
                self.save(action=gettext_noop("password hash strengthened"))

        return check_password(raw_password, self.password, rehash)


def responsible_person() -> Any:
    """A field for who is reminded of an item's dates, beside the quality managers."""
    return models.ForeignKey(
        User,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        limit_choices_to={"is_assessor": False},
        verbose_name=_("responsible"),
        help_text=_("Reminders go to this person, and to the quality managers."),
    )


class Activity(models.TextChoices):
    VERIFY = "verify", _("verify")
    APPROVE = "approve", _("approve")
    HEAD = "head", _("sign as head of the organisation")


class Authorisation(AuditedModel):
    person = models.ForeignKey(
        User, models.PROTECT, related_name="authorisations", verbose_name=_("person")
    )
    activity = models.CharField(_("authorised to"), max_length=10, choices=Activity)
    valid_from = models.DateField(_("first day"))
    valid_until = models.DateField(
        _("last day"), null=True, blank=True, help_text=_("Leave it empty for no end.")
    )
    evidence = models.CharField(
        _("evidence"), max_length=300, blank=True, help_text=_("The order or training record.")
    )
    is_withdrawn = models.BooleanField(
        _("entered in error"),
        default=False,
        help_text=_("It then covers no day at all. To end an authorisation, set its last day."),
    )

    meaningful_blanks = ("valid_until",)

    class Meta:
        verbose_name = _("authorisation")
        ordering = ["-valid_from", "pk"]

    def __str__(self) -> str:
        return f"{self.person}: {self.get_activity_display()}"

    @staticmethod
    def retold_name(name: str) -> str:
        person, colon, activity = name.rpartition(": ")
        return f"{person}{colon}{term(activity)}"

    def clean(self) -> None:
        if self.valid_from and self.valid_until and self.valid_until < self.valid_from:
            raise ValidationError({"valid_until": _("The last day is before the first.")})

    @property
    def audit_subject(self) -> User:
        return self.person

    def covers(self, day: date) -> bool:
        return not self.is_withdrawn and self.valid_from <= day <= (self.valid_until or date.max)
