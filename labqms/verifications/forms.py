from typing import Any

from django.utils.translation import gettext_lazy as _

from labqms.pages.forms import RecordForm
from labqms.verifications.models import KINDS_WITH, Verification
from labqms.verifications.workflow import workflow

OMISSIONS = [name for name in workflow.particulars_fields if name.startswith("omits_")]


class ParticularsForm(RecordForm):
    sections = [("", ["kind", "work_day", "workplace", "is_voluntary", "application", *OMISSIONS])]

    class Meta(RecordForm.Meta):
        model = Verification
        fields = workflow.particulars_fields
        help_texts = {"work_day": _("Certificates and authorisations are judged on this day.")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["application"].widget.attrs |= {
            "data-for-kinds": " ".join(KINDS_WITH["application"]),
            "data-ignored-otherwise": "",
        }
        for name in OMISSIONS:
            self.fields[name].widget.attrs["data-for-kinds"] = "expert"
