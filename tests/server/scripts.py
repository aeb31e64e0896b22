"""Run in a process of their own, on the installation that the environment names."""

import json
import os
import sys

import django


def seed(drafts, people):
    """A lab with that many filled-in worksheets, shared out among that many verifiers."""
    from labqms.jobs.models import Job
    from labqms.lab.models import today
    from labqms.site.management.base import DataCommand
    from tests.laboratory import Laboratory

    DataCommand().prepare()
    lab = Laboratory().equip()
    verifiers = [lab.person(f"bench{n}", "verify", is_verifier=True) for n in range(int(people))]
    works = {}
    for number in range(int(drafts)):
        lab.verifier = verifiers[number % len(verifiers)]
        work = lab.draft(electrode=lab.add_electrode(f"E{number}"))
        works[work.get_absolute_url()] = lab.verifier.username
    Job.objects.create(name="nightly checks", target=today().toordinal(), state="done")
    return works


def approve_one():
    """The first work that is not approved yet. Gives its certificate's counter, or the refusal."""
    from django.core.exceptions import ValidationError

    from labqms.jobs.services import inline
    from labqms.lab.logins import confirm
    from labqms.lab.models import User
    from labqms.verifications.models import Verification
    from labqms.verifications.workflow import workflow
    from tests.laboratory import PASSWORD, documents_of

    work = Verification.objects.exclude(state="approved").earliest("pk")
    if work.state != "signed":
        with inline():
            workflow.submit(work.author, work)
        work.refresh_from_db()
        workflow.sign(confirm(work.author, PASSWORD), work, work.record.sha256)
    approver = confirm(User.objects.get(username="approver"), PASSWORD)
    try:
        workflow.approve(approver, work, work.record.sha256)
    except ValidationError as refusal:
        return refusal.messages[0]
    return documents_of(work)["certificate"].counter


def facts():
    from django.db.models import Count

    from labqms.audit.models import Entry
    from labqms.electrodes.models import Electrode
    from labqms.jobs.models import Job
    from labqms.signing.models import Document
    from labqms.spreadsheets.models import Import
    from labqms.verifications.models import Verification

    signed = Entry.objects.filter(model__in=["signing.document", "verifications.verification"])
    once = signed.filter(action__in=["issued", "stored", "evaluated", "signed", "approved"])
    repeated = (
        once.values_list("model", "object_id", "action").annotate(n=Count("pk")).filter(n__gt=1)
    )
    return {
        "actions": sorted(set(once.values_list("action", flat=True))),
        "repeated": list(repeated),
        "states": {each.get_absolute_url(): each.state for each in Verification.objects.all()},
        "numbers": {
            kind: sorted(Document.objects.filter(kind=kind).values_list("counter", flat=True))
            for kind in ("protocol", "certificate")
        },
        "without_pdf": Document.objects.filter(file="").count(),
        "imports": list(Import.objects.values_list("name", "new")),
        "imported": Electrode.objects.filter(serial__startswith="file").count(),
        "unfinished": list(Job.objects.exclude(state="done").values_list("pk", "state", "error")),
    }


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "labqms.site.settings"
    django.setup()
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
