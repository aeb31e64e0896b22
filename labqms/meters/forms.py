from typing import Any

from django.utils.translation import gettext_lazy as _

from labqms.audit.history import describe
from labqms.audit.models import Entry
from labqms.meters.models import Link
from labqms.pages.forms import RecordForm
from labqms.pages.parameters import ParameterField
from labqms.sdk import Driver
from labqms.sdk.wiring import added_to

# Keeps a driver's own names apart from the form's.
PREFIX = "set-"


class LinkForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Link
        fields = ["address", *Link.CAPTURE_SETTINGS]

    def __init__(self, driver: type[Driver] | None, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        link = self.instance
        own, added = (driver.parameters, added_to(driver)) if driver else ((), ())
        self.parameters = (*own, *added)
        # A new driver starts from what the meter's uncertainty model already knows.
        known = link.given if driver and driver.name == link.driver else link.meter.parameters
        link.driver = driver.name if driver else ""
        if driver is None:
            self.keep_only([])
        for parameter in self.parameters:
            self.fields[PREFIX + parameter.name] = ParameterField(parameter)
            if parameter.name in known:
                self.initial[PREFIX + parameter.name] = known[parameter.name]
        self.sections = [
            ("", ["address", *(PREFIX + parameter.name for parameter in own)]),
            (_("Taking readings"), Link.CAPTURE_SETTINGS),
            (_("Signals and timing"), [PREFIX + parameter.name for parameter in added]),
        ]

    def is_stale(self) -> bool:
        # What the other person did to the driver's settings cannot be merged field by field.
        later = Entry.objects.of(self.instance).filter(seq__gt=self.cleaned_data.get("seen", 0))
        self.overtaken_by = describe(later.order_by("seq")) if self.instance.pk else []
        if self.overtaken_by:
            self.data = {
                **{name: self[name].data for name in self.fields},
                "seen": Entry.objects.head()[0],
            }
        return bool(self.overtaken_by)

    def given(self) -> dict[str, str]:
        return {each.name: self.cleaned_data[PREFIX + each.name] for each in self.parameters}
