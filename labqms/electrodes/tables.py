from collections.abc import Callable, Collection, Iterable
from datetime import date
from functools import cached_property

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from labqms.electrodes.models import Electrode
from labqms.electrodes.models.electrode import STATUSES, ElectrodeQuerySet
from labqms.lab.ions import ion_choices
from labqms.lab.models import Customer, today
from labqms.pages.badges import Badge
from labqms.pages.search import SearchFilter
from labqms.pages.tables import BadgeColumn, DayColumn, NameColumn

IN_DOUBT = Badge(_("Verification in doubt"), "warn")

doubters: list[Callable[[Collection[Electrode]], Iterable[Electrode]]] = []
"""Each picks out those whose running verification is in doubt."""


def badges_of(electrodes: Collection[Electrode], day: date) -> dict[Electrode, Badge]:
    in_date = [each for each in electrodes if each.status_on(day) in ("valid", "due")]
    doubted = {each for doubter in doubters for each in doubter(in_date)}
    return {each: IN_DOUBT if each in doubted else each.badge_on(day) for each in electrodes}


class ElectrodeFilter(django_filters.FilterSet):
    q = SearchFilter(
        *("serial", "datasheet__model", "datasheet__manufacturer", "owner__name", "location"),
        hint=_("Serial, model, owner or place"),
    )
    ion = django_filters.ChoiceFilter(
        "datasheet__electrode_type", label=_("Ion"), choices=ion_choices
    )
    owner = django_filters.ModelChoiceFilter(
        label=_("Owner"), queryset=Customer.objects.all(), null_label=_("This laboratory")
    )
    status = django_filters.ChoiceFilter(
        label=_("Status"),
        method="by_status",
        choices=[
            *((status, badge.text) for status, badge in STATUSES.items()),
            ("received", _("Received, not yet returned")),
        ],
    )

    def by_status(self, queryset: ElectrodeQuerySet, name: str, status: str) -> QuerySet:
        if status == "received":
            return queryset.filter(receipts__isnull=False, receipts__returned_on=None)
        return queryset.with_status(status, today())


class ElectrodeTable(tables.Table):
    serial = tables.Column(_("Serial number"), linkify=True)
    model = NameColumn(_("Model"), "datasheet__model", accessor="datasheet__model")
    ion = NameColumn(_("Ion"), "datasheet__electrode_type", accessor="datasheet__electrode_type")
    owner = NameColumn(_("Owner"), "owner__name", default=_("This laboratory"))
    location = NameColumn(_("Location"), "location")
    due_on = DayColumn(_("Due on"))
    status = BadgeColumn(_("Status"), empty_values=())

    def render_status(self, record: Electrode, column: BadgeColumn) -> str:
        return column.render(self.badges[record])

    @cached_property
    def badges(self) -> dict[Electrode, Badge]:
        return badges_of([row.record for row in self.paginated_rows], self.request.lab.today())


class DataSheetFilter(django_filters.FilterSet):
    q = SearchFilter("model", "manufacturer", hint=_("Model or manufacturer"))
    electrode_type = django_filters.ChoiceFilter(label=_("Ion"), choices=ion_choices)


class DataSheetTable(tables.Table):
    model = NameColumn(_("Model"), "model", linkify=True)
    manufacturer = NameColumn(_("Manufacturer"), "manufacturer")
    electrode_type = NameColumn(_("Ion"), "electrode_type")
    source = NameColumn(_("Source of the limits"), "source")
    badge = BadgeColumn(_("Limits"))
