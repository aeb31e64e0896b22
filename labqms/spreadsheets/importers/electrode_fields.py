"""The columns of a register of electrodes."""

from django.utils.translation import gettext_lazy as _

from labqms.electrodes.models import Electrode
from labqms.electrodes.models.electrode import STATUSES
from labqms.lab.models import Customer
from labqms.spreadsheets import headings
from labqms.spreadsheets.fields import Day, Meaning, Notes, Serial, Status, Text
from labqms.spreadsheets.importers import catalogue, news

STATUS = Status(
    "status",
    _("status"),
    "state|стан|статус",
    cue=headings.STATUS,
    offered=lambda: [(key, badge.text) for key, badge in STATUSES.items()],
    meanings={
        "valid": Meaning.CALIBRATED,
        "due": Meaning.DUE_SOON,
        "overdue": Meaning.LAPSED,
        "unverified": Meaning.LAPSED,
        "unfit": Meaning.UNFIT,
        "retired": Meaning.RETIRED,
    },
)
EXPORTED = (
    Serial.of(
        Electrode,
        "serial",
        f"{catalogue.SERIAL_HEADINGS}|electrode number|electrode no|номер електрода|№ електрода",
        cue=headings.SERIAL,
        vague="number|номер|electrode id",
        is_required=True,
        stand_in="inventory",
    ),
    catalogue.MODEL,
    catalogue.MANUFACTURER,
    catalogue.ELECTRODE_TYPE,
    Text.of(
        Customer,
        "name",
        "customer|client|owned by|belongs to|власник|власник ЗВТ|замовник|клієнт|належить|владелец",
        name="owner",
        label=_("owner"),
        cue=headings.OWNER,
        vague="company|organisation|organization|організація|підприємство",
    ),
    Text.of(Electrode, "location", catalogue.LOCATION_HEADINGS, cue=headings.PLACE),
    Day(
        "last_verified",
        _("last verified"),
        "verified|verified on|date verified|last verification|verification date"
        "|date of verification|last verification date|дата повірки|дата останньої повірки"
        "|остання повірка|повірено|дата повірки останньої|дата поверки",
        cue=headings.DONE_ON,
        vague="date|дата|calibrated|last calibrated|calibration date|last calibration",
    ),
    Serial.of(
        Electrode,
        "earlier_certificate",
        "certificate no|certificate number|cert|cert no|свідоцтво|№ свідоцтва|номер свідоцтва"
        "|свідоцтво №|сертифікат",
        name="certificate",
        label=_("certificate"),
        cue=headings.CERTIFICATE,
    ),
    Day(
        "due",
        _("due on"),
        "due date|next due|next verification|next verification date|verification due|valid until"
        "|expiry|expiry date|наступна повірка|дата наступної повірки|чинне до|дійсне до"
        "|дата повірки наступної",
        cue=headings.DUE_ON,
        is_expiry=True,
    ),
    STATUS,
    Notes.of(Electrode, "notes", catalogue.NOTES_HEADINGS, cue=headings.NOTES),
)
ALL = (*EXPORTED, catalogue.INVENTORY, *news.INTERVAL_COLUMNS)
