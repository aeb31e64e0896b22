"""The customers that a register's owners lead to."""

from collections import defaultdict

from django.utils.translation import gettext as _

from labqms.audit.models import AuditedModel
from labqms.lab.models import Customer, Lab
from labqms.languages import in_every_language
from labqms.spelling import as_it_looks
from labqms.spreadsheets.importers.likeness import closest, firm, is_the_same
from labqms.spreadsheets.plans import Plan, Row, key_of


class Owners:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.by_key = Customer.objects.order_by("pk").in_bulk()
        self.added: list[tuple[AuditedModel, int]] = []
        self._by_looks: dict[str, list[Customer]] = defaultdict(list)
        for customer in self.by_key.values():
            self._by_looks[as_it_looks(customer.name)].append(customer)
        self._by_firm = {firm(each.name): each for each in self.by_key.values()}
        names = in_every_language(lambda: _("This laboratory"))
        self._ours = set(map(as_it_looks, (*names, *Lab.objects.values_list("name", flat=True))))

    def of(self, row: Row, present: Customer | None) -> Customer | None:
        """None for the laboratory itself."""
        name = row.values["owner"]
        found = self._by_looks[looks := as_it_looks(name)]
        if found:
            spelt = (self.plan.spelt(row, "owner"), name)
            exact = closest(found, lambda each: each.name, *spelt)
            return present if present in exact else exact[0]
        if looks in self._ours:
            return None
        like = self._by_firm.get(firm(name)) if firm(name) else None
        if like and is_the_same(self.plan, row, "owner", key_of("owner", name), like) is not False:
            return like
        found.append(Customer(name=name))
        self.added.append((found[0], row.number))
        return found[0]
