from django import template

from labqms.bench.models import BenchWork
from labqms.bench.workflow import workflows

register = template.Library()
register.filter("step", BenchWork.url_of)


@register.filter
def objections(work: BenchWork) -> list[str]:
    return workflows[type(work)].objections_to(work)
