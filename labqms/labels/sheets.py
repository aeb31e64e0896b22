"""What a label says. It stays on the item for a year, so it never says "due soon"."""

from collections.abc import Sequence
from datetime import date
from io import BytesIO
from typing import Any, NamedTuple

import segno
from django.utils import translation
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from labqms.audit import clock
from labqms.electrodes.models import Electrode
from labqms.lab.models import Lab
from labqms.nonconformities.doubts import doubts_about
from labqms.signing.typesetting import typeset
from labqms.standards.models import Standard, Status
from labqms.standards.usability import Purpose, obstacles
from labqms.trends.histories import has_unreported_fault

PER_SHEET, MOST_LABELS = 24, 480


class Standing(NamedTuple):
    status: Any
    is_usable: bool
    due: date | None


def _of_electrode(electrode: Electrode, today: date) -> Standing:
    status = electrode.status_on(today)
    if status in ("valid", "due"):
        if doubts_about(electrode):
            return Standing(_("Verification in doubt"), False, None)
        return Standing(_("Verified"), True, electrode.due_on)
    due = electrode.due_on if status == "overdue" else None
    return Standing(electrode.badge_on(today).text, False, due)


def _of_standard(standard: Standard, today: date) -> Standing:
    is_in_service = standard.status == Status.IN_SERVICE
    if is_in_service and standard.is_complete and (standard.valid_until or today) >= today:
        any_work = Purpose(standard.ion, is_verification=False)
        if standard.is_prepared and obstacles(standard, today, any_work):
            return Standing(_("Source in doubt"), False, None)
        if has_unreported_fault(standard, today):
            return Standing(_("Out of tolerance"), False, None)
        return Standing(_("In service"), True, standard.valid_until)
    return Standing(
        standard.badge_on(today).text, False, standard.valid_until if is_in_service else None
    )


def label_of(item: Electrode | Standard, today: date) -> dict[str, Any]:
    if isinstance(item, Electrode):
        name, detail, standing = item.datasheet.model, "", _of_electrode(item, today)
    else:
        name, detail, standing = item.title, item.strength or item.model, _of_standard(item, today)
    return {
        "name": name,
        "serial": item.serial,
        "detail": detail,
        "status": standing.status,
        "is_usable": standing.is_usable,
        "due": date_format(standing.due) if standing.due else "",
    }


def sheet_of(items: Sequence[Electrode | Standard], site: str, skip: int = 0) -> bytes:
    """A PDF. `skip` is the number of labels that are gone from the first sheet."""
    lab = Lab.current()
    with translation.override(lab.language):
        return _typeset(items, site, skip, lab)


def _typeset(items: Sequence[Electrode | Standard], site: str, skip: int, lab: Lab) -> bytes:
    today = lab.today()
    codes = {
        f"qr-{n}.svg": _qr_code(site + item.get_absolute_url()) for n, item in enumerate(items)
    }
    data = {
        "lab": lab.name,
        "skip": skip,
        "labels": [
            label_of(item, today) | {"qr": code} for item, code in zip(items, codes, strict=True)
        ],
        "words": {
            "title": _("Labels"),
            "due": _("Due"),
            "barred": _("Do not use"),
            "printed": _("Printed on %(day)s") % {"day": date_format(today)},
        },
    }
    return typeset("labels", data, codes, clock.now())


def _qr_code(address: str) -> bytes:
    picture = BytesIO()
    segno.make_qr(address, error="m").save(picture, kind="svg", border=4)
    return picture.getvalue()
