"""“Read from meter”: a capture whose readings go into a worksheet's cells."""

import math
from decimal import Decimal
from functools import partial
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from labqms.audit.changes import change
from labqms.audit.encoding import encode
from labqms.bench.models import BenchWork, CapturedReading
from labqms.bench.workflow import workflows
from labqms.bench.worksheet import Series, Worksheet
from labqms.figures import shown
from labqms.jobs.services import CAPTURES
from labqms.jobs.services import work as job_work
from labqms.lab.models import User, today
from labqms.languages.messages import translated
from labqms.meters import capturing, services
from labqms.meters.capturing import Taken
from labqms.meters.models import Capture, kept_digits
from labqms.metrology import BudgetError
from labqms.sdk import registry
from labqms.signing.models.work import work_at
from labqms.standards.models import Standard

# A driver may round its EMF as a display does.
ROUNDING_MV = 0.1


def start(user: User, work: BenchWork, name: str, up_to: int = 0) -> Capture:
    """Fill the empty cells of a series, up to that many or as many as it needs; or one more."""
    workflow = workflows[type(work)]
    with change(user):
        workflow.require_editable(user, work)  # a signature lapses only once a reading is kept
        worksheet = workflow.worksheet(work)
        if (series := worksheet.series().get(name)) is None:
            raise ValidationError(_("The worksheet has no such cell."))
        _refuse_what_is_not_ready(worksheet, series)
        empty = [cell for cell, value in series.cells.items() if value is None]
        if not empty:
            raise ValidationError(_("It has its readings. Reject or clear one to take it again."))
        wanted = list(series.cells)[: max(up_to, series.least)]
        cells = [cell for cell in empty if cell in wanted] or empty[:1]
        meter = worksheet.chosen["ion_meter"]
        return services.begin(_capture, user, meter, work.audit_key, cells, series.is_at_once)


def _refuse_what_is_not_ready(worksheet: Worksheet, series: Series) -> None:
    if worksheet.day != today():
        raise ValidationError(
            _("A meter reads what is on the bench now, and this work is not today's.")
        )
    if worksheet.running_capture:
        raise ValidationError(_("The meter is still being read."))
    for role in filter(None, ("ion_meter", series.solution_role)):
        if (standard := worksheet.chosen.get(role)) is None:
            raise ValidationError(
                _("Still to choose: %(items)s.") % {"items": worksheet.roles[role].label}
            )
        if obstacles := worksheet.obstacles_to(standard):
            raise ValidationError([f"{standard}: {why}" for why in obstacles])
    link = services.link_of(worksheet.chosen["ion_meter"])
    if disagreements := link and services.disagreements(link):
        raise ValidationError(disagreements)


@job_work("capture", queue=CAPTURES)
def _capture(pk: int) -> None:
    capture = Capture.objects.get(pk=pk)
    worksheet = _worksheet(capture)
    name, series = _series_of(worksheet, capture.cells[0])
    liquid = worksheet.chosen.get(series.solution_role)
    capturing.run(pk, partial(_keep, capture, liquid), partial(worksheet.simulated_mv, name))


def _worksheet(capture: Capture) -> Worksheet:
    work = work_at(capture.subject)
    return workflows[type(work)].worksheet(work)


def _series_of(worksheet: Worksheet, cell: str) -> tuple[str, Series]:
    for name, series in worksheet.series().items():
        if cell in series.cells:
            return name, series
    raise ValidationError(_("The worksheet has no such cell."))


def _keep(capture: Capture, liquid: Any, cell: str, taken: Taken) -> None:
    worksheet, user = _worksheet(capture), User.objects.get(pk=capture.user_id)
    work, (name, series) = worksheet.work, _series_of(worksheet, cell)
    is_as_it_was = (
        series.cells[cell] is None and worksheet.chosen.get(series.solution_role) == liquid
    )
    if not (is_as_it_was and work.is_open):
        raise ValidationError(_("The worksheet changed while the meter was being read."))
    value, workflow = _value_of(taken, worksheet), workflows[type(work)]
    with change(user):
        if cell == name:
            workflow.enter(user, work, "", **{name: value})
        else:
            workflow.take_reading(user, work, name, list(series.cells).index(cell) + 1, value)
        _evidence(work, cell, series, value, taken).save(action=gettext_noop("captured"))


def _value_of(taken: Taken, worksheet: Worksheet) -> Decimal:
    if not worksheet.is_in_counts:
        return kept_digits(taken.reading.mv)
    if taken.reading.count is None:
        raise ValidationError(
            _("This work is in raw counts, and the meter's driver gives only mV.")
        )
    _refuse_what_the_model_would_misread(taken.link.meter, taken.reading.count, taken.reading.mv)
    return Decimal(taken.reading.count)


def _refuse_what_the_model_would_misread(meter: Standard, count: int, mv: Decimal) -> None:
    """Only the count is kept, and the meter's model, not its driver, turns that into an EMF."""
    installed = registry.uncertainty_models().get(meter.uncertainty_model)
    if not (installed and installed.item.emf_of):
        return  # the worksheet asks for a model
    try:
        (modelled,) = installed.item.in_mv(meter.parameters, [count])
    except BudgetError as error:
        raise ValidationError(translated(error.message)) from error
    if not math.isclose(modelled, mv, abs_tol=ROUNDING_MV):
        raise ValidationError(
            _(
                "The count %(count)s is %(driver)s mV for the driver, but %(model)s mV in the "
                "meter's uncertainty model. They must be for the same converter."
            )
            % {"count": count, "driver": shown(f"{mv:.1f}"), "model": shown(f"{modelled:.1f}")}
        )


def _evidence(
    work: BenchWork, cell: str, series: Series, value: Decimal, taken: Taken
) -> CapturedReading:
    link, found = taken.link, taken.steadiness
    installed = registry.driver(link.driver)
    stability = (f"{name} = {encode(getattr(link, name))}" for name in link.CAPTURE_SETTINGS)
    return CapturedReading(
        subject=work.audit_key,
        cell=cell,
        place=series.label[:100],
        value=value,
        taken_at=taken.at,
        raw=taken.reading.raw,
        meter=link.meter,
        identity=taken.identity,
        address=link.address,
        driver=link.driver,
        driver_version=f"{installed.plugin} {installed.version}",
        driver_settings=link.driver_settings,
        capture_settings="\n".join(stability) if found else "",
        drift_mv_per_min=Decimal(f"{found.drift_per_min:.3f}") if found else None,
        is_simulated=taken.reading.is_simulated,
    )
