"""Gathers a worksheet and all that it rests on into one self-contained record."""

from typing import Any

from labqms.audit.encoding import encode
from labqms.bench import freezing
from labqms.bench.freezing import fields_of
from labqms.lab.models import Lab
from labqms.procedure.uncertainty import MODEL
from labqms.verifications.models import KINDS_WITH
from labqms.verifications.worksheet import VerificationWorksheet


def freeze(worksheet: VerificationWorksheet) -> dict[str, Any]:
    work, lab = worksheet.work, Lab.current()
    receipt = work.electrode.receipt_for(work.work_day)
    about = {
        **freezing.about(worksheet, MODEL),
        **fields_of(work, "is_voluntary", "is_prepared"),
        **{
            name: getattr(work, name) if work.kind in KINDS_WITH[name] else ""
            for name in KINDS_WITH
        },
        "procedure": lab.procedure,
        "limits": fields_of(worksheet.sheet, "basis", "source", "scan"),
    }
    about["electrode"] |= {
        "owner": fields_of(work.electrode.owner or lab, "name", "address"),
        "received_on": receipt and encode(receipt.received_on),
    }
    return {**worksheet.measurements(list(about["roles"])), "about": about}
