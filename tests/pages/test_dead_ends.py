"""No link or button that a role is shown leads to a refusal."""

import re
from urllib.parse import urljoin, urlsplit

import lxml.html
import pytest
from django.db import transaction

from labqms.electrodes.models import Receipt
from labqms.electrodes.services import save_electrode, save_receipt
from labqms.lab.models import Customer, User, today
from labqms.lab.services import save_customer
from labqms.schedule.services import make_feed
from labqms.verifications.workflow import workflow
from tests.laboratory import WORN, run_jobs
from tests.schedule.test_schedule import due_on, plan

ROLES = ["manager", "verifier", "approver", "assessor"]
# They take long and show nothing new, or they end the visit.
PASSED_OVER = re.compile(r"/static/|/logout/|/language/|/api/v1/|/history/|/export/|\.(svg|xlsx)$")


def new_lab(lab):
    lab.person("assessor", is_assessor=True)


def troubled_lab(lab):
    """Much is amiss, since warnings link to where it is put right."""
    new_lab(lab)
    lab.equip()
    save_customer(lab.manager, owner := Customer(name="Owner"))
    lab.edit(lab.electrode, save_electrode, owner=owner)
    save_receipt(lab.manager, Receipt(electrode=lab.electrode, received_on=today()))
    first = lab.verify()
    lab.approve(lab.sign(lab.measurement()))
    lab.sign(workflow.amend(lab.verifier, first, "A slip"))
    lab.submit(lab.draft(WORN, electrode=lab.add_electrode("2")))
    lab.start(electrode=lab.add_electrode("3"))
    lab.record_check(lab.define_check("ion_meter"), "0.1")
    found = lab.report("thermometer", "solution_c", "9")
    lab.act(found)
    nitrate = lab.datasheet(model="N", electrode_type="nitrate", combined=True)
    plan(lab, "2027-09-01", due_on(lab, "4", "2027-04-02", datasheet=nitrate), lab.electrode)
    make_feed(lab.verifier)
    run_jobs()


@pytest.fixture(scope="module", params=[new_lab, troubled_lab])
def furnished(request, snapshot_of):
    return snapshot_of(request.param)


def ways_on(address, html):
    """Each link, and each form as its button would send it with nothing typed."""
    page = lxml.html.fromstring(html)
    for link in page.xpath("//a/@href"):
        yield "get", urljoin(address, link).partition("#")[0], {}
    for form in page.xpath("//form[.//button[not(ancestor::fieldset[@disabled])]]"):
        method = "post" if form.get("hx-post") else form.method.lower()
        target = urljoin(address, form.get("hx-post") or form.action or "")
        if method != "dialog":
            yield method, target, dict(form.form_values()) if method == "post" else {}


def refusals(client):
    waiting, seen, refused = [("", "get", "/", {})], set(), set()
    while waiting:
        source, method, address, fields = waiting.pop()
        url = urlsplit(address)
        # One standard's pages are much like another's, but work differs by its state.
        shape = method, re.sub(r"(?<=^/standards/)\d+|(?<=/certificates/)\d+", "#", url.path)
        if url.scheme or shape in seen or PASSED_OVER.search(url.path):
            continue
        seen.add(shape)
        with transaction.atomic():
            answer = getattr(client, method)(address, fields or None, follow=method == "get")
            transaction.set_rollback(True)
        if answer.status_code >= 400:
            refused.add((source, method, address, answer.status_code))
        elif answer.streaming:
            answer.getvalue()
        elif method == "get" and "html" in answer.get("Content-Type", ""):
            shown = answer.request["PATH_INFO"]
            waiting += [(shown, *way) for way in ways_on(shown, answer.text)]
    assert len(seen) > 25
    return refused


@pytest.mark.slow
@pytest.mark.parametrize("role", ROLES)
def test_nothing_that_a_role_is_shown_is_refused(furnished, db, clock, as_user, role):
    furnished.restore(clock)
    assert refusals(as_user(User.objects.get(username=role))) == set()


def test_only_a_verifier_is_sent_to_start_the_first_verification(lab, as_user):
    lab.kcl()
    button = f'href="{lab.electrode.get_absolute_url()}">All is ready'
    assert button in as_user(lab.verifier).get("/").text
    home = as_user(lab.manager).get("/").text
    assert button not in home
    assert "A verifier can now log in and start it." in home
