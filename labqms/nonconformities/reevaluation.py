"""What a frozen record would have said, had the error been known. The record is not changed."""

import json
from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from labqms.audit.changes import SYSTEM, change
from labqms.audit.encoding import canonical
from labqms.bench.workflow import workflows
from labqms.jobs.services import work as job_work
from labqms.languages.messages import translated
from labqms.nonconformities import repeats
from labqms.nonconformities.errors import ERRORS, CannotApplyError, Finding
from labqms.nonconformities.findings import VERDICT
from labqms.nonconformities.models import Impact, Nonconformity
from labqms.procedure import RecordError
from labqms.signing.models import Record

Effect = Impact.Effect
WORST_FIRST = (Effect.CHANGES, Effect.CANNOT_TELL, Effect.HOLDS)


class Outcome(NamedTuple):
    effect: Impact.Effect
    findings: list[str]


@job_work("re-evaluate nonconformity")
def reevaluate(pk: int) -> None:
    nonconformity = Nonconformity.objects.get(pk=pk)
    if not nonconformity.error:
        return
    finding = Finding(nonconformity.error_size, nonconformity.standard_id, nonconformity.period)
    waiting = nonconformity.to_reevaluate
    # Verifications first: a measurement may rest on one of them.
    keys = [
        *waiting.exclude(verification=None).values_list("pk", flat=True),
        *waiting.exclude(measurement=None).values_list("pk", flat=True),
    ]
    for key in keys:
        seen = nonconformity.impacts.get(pk=key)
        with translation.override(None):
            outcome = _outcome(seen, nonconformity.error, finding)
        with change(SYSTEM):
            now = Nonconformity.objects.get(pk=pk)
            if (now.error, now.error_size) != (nonconformity.error, nonconformity.error_size):
                return  # the new error has a job of its own
            impact = now.impacts.get(pk=key)
            if impact.work.record_id not in (seen.work.record_id, None):
                continue  # so has the new record
            decision = impact.decision
            _keep(impact, outcome)
            if decision == Impact.Decision.STANDS and impact.verification:
                repeats.settle(impact.verification.electrode)  # it may be another one's repeat


def _keep(impact: Impact, outcome: Outcome) -> None:
    impact.effect, impact.findings = outcome.effect, "\n".join(outcome.findings)
    # Whoever let it stand had not seen this. With no grounds, they relied on "would hold".
    is_borne_out = (
        outcome.effect != Effect.CHANGES if impact.grounds else outcome.effect == Effect.HOLDS
    )
    if impact.decision == Impact.Decision.STANDS and not is_borne_out:
        impact.undecide()
    impact.save(action=gettext_noop("re-evaluated"))


def _outcome(impact: Impact, error: str, finding: Finding) -> Outcome:
    if impact.work.work_day < (finding.period.since or date.min):
        return Outcome(Effect.HOLDS, [_("It was done before the last good result.")])
    outcomes = []
    if impact.is_direct or impact.solutions:
        try:
            outcomes.append(_with_the_error(impact.work, error, finding))
        except CannotApplyError as refusal:
            outcomes.append(Outcome(Effect.CANNOT_TELL, [str(refusal)]))
    if impact.through:
        outcomes.append(_through_the_electrode(impact))
    outcomes.sort(key=lambda each: WORST_FIRST.index(each.effect))
    return Outcome(outcomes[0].effect, [line for each in outcomes for line in each.findings])


def _through_the_electrode(impact: Impact) -> Outcome:
    source = impact.nonconformity.impacts.filter(verification=impact.through).first()
    effect = Effect(source.effect) if source and source.effect else Effect.CANNOT_TELL
    said = {
        Effect.CHANGES: _("Its electrode would not have been found fit."),
        Effect.CANNOT_TELL: _("Its electrode's verification cannot be re-evaluated."),
        Effect.HOLDS: _("Its electrode would still have been found fit."),
    }
    return Outcome(effect, [said[effect]])


def _with_the_error(work: Any, error: str, finding: Finding) -> Outcome:
    record, workflow = work.record, workflows[type(work)]
    if record is None:
        raise CannotApplyError(_("It is still on the bench, and has no frozen record."))
    content = json.loads(record.content_json)
    ERRORS[error].apply(content, finding)
    if content == record.content:
        return Outcome(Effect.HOLDS, [_("The error does not enter its results.")])
    try:
        if workflow.evaluate(record.content)["verdict"] != work.verdict:
            raise CannotApplyError(_("The plugins now installed do not reproduce its result."))
        revised = Record(
            content_json=canonical(content), result_json=canonical(workflow.evaluate(content))
        )
    except RecordError as fault:
        raise CannotApplyError(
            _("With this error the record is impossible: %(cause)s") % {"cause": fault}
        ) from fault
    then, now = (dict(_statements(workflow.particulars(r).report)) for r in (record, revised))
    moved = [
        f"{name}: {then.get(name, '–')} → {now[name]}"
        for name in now
        if now[name] != then.get(name)
    ]
    changes = list(_changes(work, revised))
    findings = [*changes, *moved] or [_("No stated figure moves.")]
    return Outcome(Effect.CHANGES if changes else Effect.HOLDS, findings)


def _statements(report: Any) -> Iterator[tuple[str, str]]:
    for sample in getattr(report, "samples", ()):
        yield sample.name, sample.statement or "–"
    if steps := getattr(report, "steps", None):
        worked_out = (line for step in steps.values() for line in step.lines if line.limit)
        for line in (*report.conditions.lines, *worked_out):
            yield f"{line.quantity} ({line.limit})", line.value


def _changes(work: Any, revised: Record) -> Iterator[str]:
    """A verification changes with its verdict, and a sample when it moves by more than its U."""
    then, now = work.record.result, revised.result
    if now["verdict"] != then["verdict"]:
        verdicts = [type(work)(record=each).verdict_badge.text for each in (work.record, revised)]
        yield VERDICT % dict(zip(("then", "now"), verdicts, strict=True))
        yield from (translated(each) for each in now["findings"] if each["level"] == "problem")
        return
    samples = (
        work.record.content.get("samples", ()),
        then.get("samples", ()),
        now.get("samples", ()),
    )
    for sample, old, new in zip(*samples, strict=True):
        if old and new and _has_moved(old["px"], new["px"]):
            yield _("“%(name)s” moves by more than its uncertainty.") % {"name": sample["name"]}


def _has_moved(old: dict[str, Any], new: dict[str, Any]) -> bool:
    if "bound" in old:
        return "bound" not in new and new["value"] < old["bound"]
    if "bound" in new:
        return True
    low, high = old.get("interval") or (
        old["value"] - old["expanded"],
        old["value"] + old["expanded"],
    )
    return not low <= new["value"] <= high
