"""The work that waits for a person."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from labqms.bench.models import BenchWork
from labqms.bench.workflow import BenchWorkflow
from labqms.lab.models import User
from labqms.signing.models import State
from labqms.signing.models.work import OPEN

NEXT_STEP: dict[str, Any] = {
    State.DRAFT: _("Continue"),
    State.RETURNED: _("Correct"),
    State.EVALUATING: pgettext_lazy("verb", "Open"),
    State.EVALUATED: _("Review and sign"),
}


@dataclass(frozen=True)
class Task:
    work: BenchWork
    step: Any


def waiting_for(user: User, workflows: Iterable[BenchWorkflow]) -> list[Task]:
    tasks = (task for workflow in workflows for task in _tasks(user, workflow))
    return sorted(tasks, key=lambda task: task.work.work_day)


def _tasks(user: User, workflow: BenchWorkflow) -> Iterator[Task]:
    concerning = Q(author=user) | Q(state=State.SIGNED)
    open_work = workflow.model.objects.filter(concerning, state__in=OPEN).order_by("pk")
    for work in open_work.select_related("electrode__datasheet", "verifier", "record"):
        if step := _step(user, workflow, work):
            yield Task(work, step)


def _step(user: User, workflow: BenchWorkflow, work: BenchWork) -> Any:
    if work.verdict == "invalid":
        return _("Correct or void")
    if work.state != State.SIGNED:
        return NEXT_STEP[work.state]
    is_author, may_approve = work.author_id == user.pk, not workflow.why_not_approver(user, work)
    if (is_author or may_approve) and workflow.objections_to(work):
        return _("See what holds it up")
    if is_author and workflow.has_drifted(work):
        return _("Submit it again")
    return _("Review and approve") if may_approve else None
