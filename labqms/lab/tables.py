import django_filters
import django_tables2 as tables
from django.utils.translation import gettext_lazy as _

from labqms.lab.models import User
from labqms.pages.search import SearchFilter
from labqms.pages.tables import BadgeColumn, DayColumn, NameColumn


class CustomerFilter(django_filters.FilterSet):
    q = SearchFilter("name", "code", "address", hint=_("Name, code or address"))


class CustomerTable(tables.Table):
    name = NameColumn(_("Name"), "name", linkify=True)
    code = tables.Column(_("Registration code"))
    address = NameColumn(_("Address"), "address")


class PersonFilter(django_filters.FilterSet):
    q = SearchFilter("name", "username", "position", hint=_("Name or position"))


class PersonTable(tables.Table):
    name = NameColumn(_("Full name"), "name", linkify=True)
    username = NameColumn(_("Login name"), "username")
    roles = tables.Column(_("Roles"), orderable=False)
    authorisations = tables.Column(_("Authorised today to"), orderable=False)
    access_until = DayColumn(_("Access until"))
    access = BadgeColumn(_("Account"), empty_values=())

    def render_authorisations(self, record: User) -> str:
        day = self.request.lab.today()
        current = [each for each in record.authorisations.all() if each.covers(day)]
        return ", ".join(sorted({each.get_activity_display() for each in current})) or "—"

    def render_access(self, record: User, column: BadgeColumn) -> str:
        return column.render(record.badge_on(self.request.lab.today()))
