"""The home page: what is overdue, what is due soon, and what waits for me."""

from datetime import timedelta
from typing import Any

from django.db.models import QuerySet
from django.views.generic import TemplateView

from labqms import demo
from labqms.assessment.models import CheckRun
from labqms.backups.services import has_last_night_failed
from labqms.bench.queues import waiting_for
from labqms.bench.workflow import workflows
from labqms.electrodes.models import Electrode
from labqms.lab.models.lab import SOON_DAYS
from labqms.lab.views import LogIn
from labqms.nonconformities.models import Nonconformity
from labqms.reminders import mail
from labqms.schedule.due import besides_electrodes
from labqms.schedule.outlook import lapses_ahead
from labqms.signing.models import Document
from labqms.site.checklist import Checklist
from labqms.verifications.models import Verification

SHOWN = 12


def _first(queryset: QuerySet) -> dict[str, Any]:
    return {"count": queryset.count(), "first": queryset[:SHOWN]}


class Home(TemplateView):
    template_name = "site/home.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        request: Any = self.request
        today = request.lab.today()
        electrodes = Electrode.objects.select_related("datasheet", "owner").order_by("due_on")
        soon = today + timedelta(days=SOON_DAYS)
        coming = [item for item in besides_electrodes(today) if item.due <= soon]
        # Solutions are short-lived by nature, and would crowd out what needs planning.
        lasting = [item for item in coming if item.kind != "solution"]
        audit = CheckRun.last(CheckRun.Kind.AUDIT)
        has_begun = Verification.objects.filter(record__isnull=False).exists()
        return {
            "soon_days": SOON_DAYS,
            "waiting": waiting_for(request.user, workflows.values()),
            "overdue_electrodes": _first(electrodes.with_status("overdue", today)),
            "due_electrodes": _first(electrodes.with_status("due", today)),
            "overdue_others": [item for item in lasting if item.due < today],
            "due_others": [item for item in lasting if item.due >= today],
            "due_solutions": len(coming) - len(lasting),
            "lapses": lapses_ahead(today),
            "nonconformities": Nonconformity.objects.filter(state=Nonconformity.State.OPEN),
            "has_audit_failed": audit and not audit.has_passed,
            "has_backup_failed": has_last_night_failed,
            "undelivered": mail.undelivered(),
            "unfinished_documents": Document.objects.stalled(),
            "checklist": None if has_begun else Checklist(request.lab, today),
        }


class FrontDoor(LogIn):
    """The login page, which in the demonstration lab also shows the logins."""

    extra_context = {"demo_accounts": demo.ACCOUNTS, "demo_password": demo.PASSWORD}
