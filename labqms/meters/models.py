from datetime import timedelta
from decimal import Decimal
from typing import Any, ClassVar

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from labqms.audit.models import AuditedModel
from labqms.figures import FigureField
from labqms.lab.models import Lab, User
from labqms.languages.messages import translated
from labqms.metrology import Message
from labqms.metrology.decimals import rounded
from labqms.metrology.messages import gettext_noop
from labqms.metrology.stability import Criterion
from labqms.pages.parameters import from_lines, retold_lines
from labqms.sdk import MeterError
from labqms.sdk.addresses import check_address
from labqms.sdk.registry import drivers
from labqms.sdk.wiring import parameters_of
from labqms.standards.models import Standard

PLACES = 3
# A capture that starts later than this may find the electrode in another solution.
START_WITHIN = timedelta(seconds=10)
# Longer than a driver can wait for its meter without a word.
GIVEN_UP_AFTER = timedelta(minutes=2)


def kept_digits(mv: Decimal) -> Decimal:
    """A converted count has digits without end. Those past a microvolt stay in the raw reply."""
    return mv if int(mv.as_tuple().exponent) in range(-PLACES, 1) else rounded(mv, PLACES)


def _setting(label: Any, default: str, least: str, most: int, **options: Any) -> Any:
    limits: list[Any] = [MinValueValidator(Decimal(least)), MaxValueValidator(most)]
    return FigureField(label, default=Decimal(default), validators=limits, **options)


def retold_driver_settings(text: str) -> str:
    """An early entry has the driver's own settings only."""
    installed = [each.item for each in drivers().values()]
    return retold_lines(text, [*map(parameters_of, installed), *(d.parameters for d in installed)])


class Link(AuditedModel):
    """How labqms reaches a meter, and when it takes that meter's EMF for settled."""

    meter = models.OneToOneField(Standard, models.PROTECT, related_name="link")
    driver = models.CharField(_("driver"), max_length=40, blank=True)
    address = models.CharField(
        _("address"),
        max_length=300,
        blank=True,
        help_text=_(
            "On the server: COM3 or /dev/ttyUSB0. Elsewhere: socket://HOST:PORT or rfc2217://HOST:PORT."
        ),
    )
    driver_settings = models.TextField(_("settings of the driver"), blank=True)
    drift_mv_per_min = _setting(_("stable: drift at most, mV/min"), "0.3", "0.001", 1000)
    spread_mv = _setting(_("stable: spread at most, mV"), "0.5", "0.001", 100)
    window_s = _setting(_("stable: over the last, s"), "30", "0.5", 600)
    interval_s = _setting(_("between readings, s"), "15", "0.2", 600)
    patience_min = _setting(_("give up after, min"), "10", "0.01", 120)

    CAPTURE_SETTINGS = ("drift_mv_per_min", "spread_mv", "window_s", "interval_s", "patience_min")
    audit_unlisted = ("meter",)
    meaningful_blanks = ("driver", "address")
    retold_fields = {"driver_settings": retold_driver_settings}

    class Meta:
        verbose_name = _("connection")

    def __str__(self) -> str:
        return str(self.meter)

    def clean(self) -> None:
        # The demonstration lab needs no address: it starts the driver's simulator.
        if self.driver and (self.address or not Lab.current().is_demo):
            try:
                check_address(self.address, settings.METER_HOSTS)
            except MeterError as error:
                raise ValidationError({"address": translated(error.message)}) from error
        window, patience = self.window_s, self.patience_min
        if isinstance(window, Decimal) and isinstance(patience, Decimal) and window > 60 * patience:
            raise ValidationError({"patience_min": _("This is shorter than the stable time.")})

    @property
    def audit_subject(self) -> Standard:
        return self.meter

    @property
    def given(self) -> dict[str, str]:
        return from_lines(self.driver_settings)

    @property
    def driver_label(self) -> str:
        installed = drivers().get(self.driver)
        return translated(installed.item.label) if installed else self.driver

    @property
    def criterion(self) -> Criterion:
        return Criterion(*map(float, (self.window_s, self.drift_mv_per_min, self.spread_mv)))


class CaptureQuerySet(models.QuerySet):
    def running(self) -> "CaptureQuerySet":
        return self.filter(state__in=RUNNING)

    def end(self, state: str, message: Message | str = "") -> int:
        said = (Message(message) if isinstance(message, str) else message).as_json()
        return self.running().update(state=state, message=said)

    def end_the_lost(self) -> None:
        """Those whose worker never came, or was stopped, would keep their meters busy for ever."""
        now, failed = timezone.now(), Capture.State.FAILED
        if not self.running().filter(beat_at__lt=now - START_WITHIN).exists():
            return  # as it nearly always is, and a page that polls should take no write lock
        self.filter(state=Capture.State.QUEUED, beat_at__lt=now - START_WITHIN).end(
            failed, gettext_noop("No worker took it up in time. Try again.")
        )
        self.filter(beat_at__lt=now - GIVEN_UP_AFTER).end(failed, INTERRUPTED)


class Capture(models.Model):
    """One use of a meter, while it goes on. The readings that it takes are kept with their work."""

    class State(models.TextChoices):
        QUEUED = "queued", _("Starting…")
        CONNECTING = "connecting", _("Connecting…")
        SETTLING = "settling", _("Waiting for a stable EMF")
        READING = "reading", _("Taking the readings")
        DONE = "done", _("Done")
        CANCELLED = "cancelled", _("Cancelled")
        FAILED = "failed", pgettext_lazy("a job", "Failed")

    meter = models.ForeignKey(Standard, models.PROTECT, related_name="+")
    address = models.CharField(max_length=300, blank=True)
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    subject = models.CharField(max_length=130, blank=True, help_text="Empty for a test.")
    cells = models.JSONField(default=list, help_text="Those of the worksheet that it fills.")
    is_at_once = models.BooleanField(default=False)

    state = models.CharField(max_length=12, choices=State, default=State.QUEUED, db_index=True)
    beat_at = models.DateTimeField(default=timezone.now)
    taken = models.PositiveSmallIntegerField(default=0)
    live = models.JSONField(default=dict, help_text="The latest EMF, its drift, and the trace.")
    message = models.JSONField(null=True)

    objects: ClassVar[Any] = CaptureQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.meter}: {self.state}"

    @property
    def is_running(self) -> bool:
        return self.state in RUNNING


RUNNING = (
    Capture.State.QUEUED,
    Capture.State.CONNECTING,
    Capture.State.SETTLING,
    Capture.State.READING,
)
INTERRUPTED = gettext_noop("It was interrupted on the server. The readings that it took are kept.")
