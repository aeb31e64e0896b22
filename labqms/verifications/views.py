from typing import Any

from django.utils.translation import gettext_lazy as _

from labqms.electrodes.models import Electrode
from labqms.lab.models import today
from labqms.pages.views import ListPage, RecordPage
from labqms.signing.models.work import OPEN
from labqms.verifications import tables
from labqms.verifications.forms import ParticularsForm
from labqms.verifications.models import Verification
from labqms.verifications.workflow import workflow


class Verifications(ListPage):
    title = _("Verifications")
    empty = _("A verifier opens an electrode and chooses “Start a verification”.")
    queryset = Verification.objects.select_related(
        "electrode__datasheet", "verifier", "record"
    ).defer("record__content_json")
    table_class = tables.VerificationTable
    filterset_class = tables.VerificationFilter
    export = "verifications"
    imports = ("verification", "lab.verify")


class Start(RecordPage):
    template_name = "verifications/start.html"
    about = Electrode
    edit_title = _("Start a verification")
    form_class = ParticularsForm
    permission_required = "lab.verify"
    button = _("Open the worksheet")
    done = _("The worksheet saves each entry as you leave its box.")

    def get_instance(self) -> Verification:
        last = Verification.objects.filter(verifier=self.user).order_by("pk").last()
        workplace = last.workplace if last else ""
        return Verification(electrode=self.record, work_day=today(), workplace=workplace)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        already = self.record.verifications.filter(state__in=OPEN)
        return super().get_context_data(already_open=already, **kwargs)

    def perform(self, form: ParticularsForm) -> str:
        workflow.refuse_a_second(form.instance)
        workflow.start(self.user, form.instance)
        return str(form.instance.url_of("worksheet"))
