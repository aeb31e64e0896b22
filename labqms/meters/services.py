from collections.abc import Mapping, Sequence

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Q
from django.utils.translation import gettext as _

from labqms.audit.changes import change, exclusive
from labqms.jobs.services import CAPTURES, Work, work
from labqms.lab.models import User
from labqms.lab.services import store
from labqms.languages.notation import localised
from labqms.meters import capturing
from labqms.meters.models import Capture, Link
from labqms.pages.parameters import as_lines, label_of
from labqms.sdk.parameters import to_float
from labqms.sdk.registry import drivers, uncertainty_models
from labqms.sdk.wiring import parameters_of
from labqms.standards.kinds import Kind
from labqms.standards.models import Standard

MAX_AT_ONCE = 16
TEST_MV = 120


def save_link(user: User, link: Link, given: Mapping[str, str], reason: str = "") -> None:
    """With no driver, the meter is disconnected."""
    with change(user, reason):
        user.require("lab.manage")
        if link.meter.kind != Kind.ION_METER:
            raise ValidationError(_("Only an ion meter can be connected."))
        installed = drivers().get(link.driver)
        if link.driver and installed is None:
            raise ValidationError(_("No installed plugin supplies this driver."))
        link.driver_settings = as_lines(parameters_of(installed.item), given) if installed else ""
        store(user, "lab.manage", link, reason)


def link_of(meter: Standard | None) -> Link | None:
    return Link.objects.exclude(driver="").filter(meter=meter).first() if meter else None


def disagreements(link: Link) -> list[str]:
    """Settings, such as the gain, on which the driver and the meter's model differ."""
    if _is_for_another_converter(link):
        return [
            _(
                "The driver is “%(driver)s”, but the meter's uncertainty model is “%(model)s”, "
                "which is for another kind of converter."
            )
            % {"driver": link.driver, "model": link.meter.uncertainty_model}
        ]
    installed, given, modelled = drivers().get(link.driver), link.given, link.meter.parameters
    shared = (
        each
        for each in (installed.item.parameters if installed else ())
        if each.kind != "text" and given.get(each.name) and modelled.get(each.name)
    )
    return [
        _("%(setting)s is %(driver)s for the driver, but %(model)s in the uncertainty model.")
        % {
            "setting": label_of(each),
            "driver": localised(given[each.name]),
            "model": localised(modelled[each.name]),
        }
        for each in shared
        if to_float(given[each.name]) != to_float(modelled[each.name])
    ]


def _is_for_another_converter(link: Link) -> bool:
    # A driver and a model of one name, such as adc, are for one kind of converter.
    paired = drivers().keys() & uncertainty_models().keys()
    model = link.meter.uncertainty_model
    return link.driver != model and {link.driver, model} <= paired


def begin(
    job: Work,
    user: User,
    meter: Standard,
    subject: str = "",
    cells: Sequence[str] = (),
    is_at_once: bool = True,
) -> Capture:
    """Take the meter for this user, if it is free, and start the job that reads it."""
    with exclusive():
        if (link := link_of(meter)) is None:
            raise ValidationError(
                _("%(meter)s is not connected. A quality manager can connect it on its page.")
                % {"meter": meter}
            )
        Capture.objects.end_the_lost()
        running = Capture.objects.running()
        same = Q(meter=meter) | (Q(address__iexact=link.address) & ~Q(address=""))
        if other := running.filter(same).first():
            raise ValidationError(
                _("The meter is busy: %(name)s is reading from it.") % {"name": other.user}
            )
        if running.count() >= MAX_AT_ONCE:
            raise ValidationError(_("Too many meters are being read at once. Try again shortly."))
        capture: Capture = Capture.objects.create(
            meter=meter,
            address=link.address,
            user=user,
            subject=subject,
            cells=list(cells),
            is_at_once=is_at_once,
        )
        job.enqueue(capture.pk)
    return capture


def try_connection(user: User, meter: Standard) -> Capture:
    user.require("lab.keep_records")
    return begin(_try, user, meter)


def cancel(user: User, capture: Capture) -> None:
    if user != capture.user and not user.has_perm("lab.manage"):
        raise PermissionDenied(_("Only %(name)s can do this.") % {"name": capture.user})
    with exclusive():
        Capture.objects.filter(pk=capture.pk).end(Capture.State.CANCELLED)


# A job too, since the meter may be within reach of the worker alone.
@work("test connection", queue=CAPTURES)
def _try(pk: int) -> None:
    capturing.run(pk, keep=lambda cell, taken: None, simulated_mv=lambda: TEST_MV)
