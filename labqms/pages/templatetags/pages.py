from collections.abc import Iterator
from decimal import Decimal
from typing import Any
from urllib.parse import urlsplit

from django import forms, template
from django.db.models import Model
from django.urls import resolve, reverse
from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from labqms import figures
from labqms.languages import messages, notation, phrases, retelling
from labqms.pages import badges, rendering, tabs

register = template.Library()
register.simple_tag(badges.as_html, name="badge")
register.filter("as_options", rendering.as_options)
register.filter("figure", figures.shown)
register.filter("in_words", figures.in_words)
register.filter("translated", messages.translated)
register.filter("symbol", notation.symbol)
register.filter("sentence", retelling.sentence)
register.filter("tabs", tabs.tabs_of)
register.filter("history_url", tabs.history_url)


@register.inclusion_tag("pages/facts.html", takes_context=True)
def facts(context: template.Context, record: Model, *names: str) -> dict[str, Any]:
    """Terms and values for a <dl>. Each argument holds field names; empty fields are left out."""
    rows = []
    for name in " ".join(names).split():
        field: Any = record._meta.get_field(name)
        value = retold(record, name)
        if value in (None, ""):
            continue
        if field.choices:
            value = getattr(record, f"get_{name}_display")()
        elif isinstance(value, bool):
            value = _("yes") if value else _("no")
        elif isinstance(value, Decimal):
            value = figures.shown(value)
        rows.append((capfirst(field.verbose_name), value))
    return {"rows": rows, "is_offline": context.get("is_offline")}


@register.filter
def retold(record: Model, name: str) -> Any:
    """A field's value, with our own words in it put into the reader's language."""
    return phrases.of_field(record, name, getattr(record, name))


@register.filter
def noun(record: Model) -> str:
    return str(capfirst(record._meta.verbose_name))


@register.simple_tag(takes_context=True)
def link(context: template.RequestContext, url: str, text: object) -> str:
    """For an address that code chose. It is plain text to a reader whom that page would refuse."""
    page: Any = getattr(resolve(urlsplit(url).path).func, "view_class", None)
    needed = page().get_permission_required() if hasattr(page, "permission_required") else ()
    markup = '<a href="{url}">{text}</a>' if context["user"].has_perms(needed) else "{text}"
    return format_html(markup, url=url, text=text)


@register.inclusion_tag("pages/section.html", takes_context=True)
def section(
    context: template.RequestContext, url_name: str, label: str, *others: str
) -> dict[str, Any]:
    """`others` name the further routes that lie in this section."""
    url, path = reverse(url_name), context.request.path
    is_current = path == url or (url != "/" and path.startswith((url, *map(reverse, others))))
    return {"url": url, "label": label, "is_current": is_current}


@register.inclusion_tag("pages/section.html", takes_context=True)
def tab(
    context: template.RequestContext, url_name: str, label: str, query: str = ""
) -> dict[str, Any]:
    url = reverse(url_name)
    return {
        "url": url + query.rstrip("?"),
        "label": label,
        "is_current": context.request.path == url,
    }


@register.filter
def fieldsets(form: forms.BaseForm) -> Iterator[tuple[Any, list[forms.BoundField]]]:
    """The visible fields under the form's `sections`, which are pairs of legend and names."""
    rest = {field.name: field for field in form.visible_fields()}
    for legend, names in getattr(form, "sections", ()):
        if fields := [rest.pop(name) for name in names if name in rest]:
            yield legend, fields
    if rest:
        yield "", list(rest.values())
