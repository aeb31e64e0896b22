from collections.abc import Collection
from functools import cached_property
from typing import Any

from django import forms
from django.db.models import Q
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from labqms.electrodes.models import Electrode
from labqms.lab.models import Customer, User
from labqms.languages.alphabet import by_label
from labqms.pages.forms import RecordForm
from labqms.schedule.due import KINDS, OWN, Selection
from labqms.schedule.models import Booking, Plan
from labqms.standards.models import Standard
from labqms.traceability.forms import PeriodForm

ALL = ("", _("All"))


def _owners() -> list[tuple[Any, Any]]:
    return [ALL, (OWN, _("This laboratory")), *Customer.objects.values_list("pk", "name")]


def _locations() -> list[tuple[Any, Any]]:
    electrodes, standards = (
        m.objects.order_by().values_list("location").distinct() for m in (Electrode, Standard)
    )
    return [ALL, *by_label((place, place) for (place,) in {*electrodes, *standards} if place)]


class SelectionForm(PeriodForm):
    kind = forms.ChoiceField(label=_("Kind"), choices=[ALL, *KINDS.items()], required=False)
    owner = forms.TypedChoiceField(label=_("Owner"), coerce=int, empty_value=None, required=False)
    location = forms.ChoiceField(label=_("Location"), required=False)
    person = forms.ModelChoiceField(
        User.objects.filter(is_assessor=False),
        label=_("Person"),
        empty_label=ALL[1],
        required=False,
    )

    field_order = ["kind", "owner", "location", "person"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # As lists, or they would be read again whenever the form looks at them.
        fields: Any = self.fields
        fields["owner"].choices, fields["location"].choices = _owners(), _locations()

    @property
    def selection(self) -> Selection:
        return Selection(**self.cleaned_data)


class ElectrodesField(forms.ModelMultipleChoiceField):
    # On Back, a browser would put its ticks back by position, in a list that has changed.
    widget = forms.CheckboxSelectMultiple({"autocomplete": "off"})

    plan: Plan

    @cached_property
    def elsewhere(self) -> dict[int, Plan]:
        waiting = Booking.objects.waiting().filter(electrode__in=self.queryset)
        others = waiting.exclude(plan=self.plan.pk).select_related("plan__verifier")
        return {booking.electrode_id: booking.plan for booking in others}

    def label_from_instance(self, electrode: Any) -> str:
        due = electrode.due_on and _("due on %(day)s") % {"day": date_format(electrode.due_on)}
        label = ", ".join(str(part) for part in (electrode, electrode.owner, due) if part)
        if other := self.elsewhere.get(electrode.pk):
            return _("%(electrode)s. If ticked, it leaves the batch of %(batch)s.") % {
                "electrode": label,
                "batch": other.title,
            }
        return label


class PlanForm(RecordForm):
    electrodes = ElectrodesField(Electrode.objects.none(), label=_("Electrodes"), required=False)

    class Meta(RecordForm.Meta):
        model = Plan
        fields = ["day", "verifier", "notes", "is_cancelled"]

    def __init__(self, ticked: Collection[int], offered: Collection[int], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        # What was on the page when it opened stays valid, whatever is offered by now.
        sent = [key for key in self["electrodes"].data or () if key.isdecimal() and len(key) < 18]
        wanted = Q(pk__in=[*ticked, *offered, *sent], is_retired=False)
        electrodes = Electrode.objects.filter(wanted).select_related("datasheet", "owner")
        field: Any = self.fields["electrodes"]
        field.plan = self.instance
        field.queryset, field.initial = electrodes.order_by("due_on", "pk"), list(ticked)
        self.fields.pop("reason" if self.instance.pk else "is_cancelled")
