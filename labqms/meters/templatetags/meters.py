from typing import Any

from django import template

from labqms.meters import services
from labqms.meters.models import Capture
from labqms.pages.parameters import facts_of
from labqms.sdk.registry import drivers
from labqms.sdk.wiring import parameters_of
from labqms.standards.models import Standard

register = template.Library()

# A trace is drawn at least this tall, so that noise on a steady EMF looks steady.
LEAST_SPAN_MV = 2


@register.inclusion_tag("meters/link.html", takes_context=True)
def connection_of(context: template.RequestContext, meter: Standard) -> dict[str, Any]:
    """The panel on a meter's page, whose app cannot import this one."""
    panel = {name: context[name] for name in ("perms", "csrf_token")} | {"meter": meter}
    if link := services.link_of(meter):
        installed = drivers().get(link.driver)
        Capture.objects.filter(meter=meter).end_the_lost()
        panel |= {
            "link": link,
            "is_installed": installed is not None,
            "settings": facts_of(parameters_of(installed.item) if installed else (), link.given),
            "disagreements": services.disagreements(link),
            "busy": Capture.objects.running().filter(meter=meter).first(),
        }
    return panel


@register.filter
def polyline(trace: list[list[float]]) -> str:
    """The points of an SVG line in a box of 100 by 100."""
    times, emfs = zip(*trace, strict=True)
    length, span = times[-1] - times[0] or 1, max(max(emfs) - min(emfs), LEAST_SPAN_MV)
    middle = (max(emfs) + min(emfs)) / 2
    return " ".join(
        f"{100 * (t - times[0]) / length:.1f},{50 - 90 * (mv - middle) / span:.1f}"
        for t, mv in trace
    )
