from django import template

from labqms.signing.models import Restore

register = template.Library()


@register.simple_tag
def unconfirmed_restore() -> bool:
    return bool(Restore.objects.unconfirmed().exists())
