"""Every route, as each role and anonymously. A new route must be entered here."""

import re

import pytest
from django.core.files.base import ContentFile
from django.db import transaction
from django.urls import URLResolver, get_resolver

from labqms.audit.models import Entry
from labqms.electrodes.models import Receipt
from labqms.electrodes.services import save_electrode, save_receipt
from labqms.lab.models import Customer, today
from labqms.lab.services import save_customer
from labqms.schedule.models import Plan
from labqms.schedule.services import save_plan
from labqms.signing.models import Document
from tests.api.caller import Caller

EVERYONE = ("manager", "verifier", "approver", "assessor")
# `#` is a key and `*` a word. A line with a colon lists routes under one beginning.
PUBLIC = "login/ language/ set-up/*/ calendar/#/*.ics api/v1/schema/ api/v1/docs/"
ALLOWED = {
    EVERYONE: """
        / search/ logout/ password/
        audit/ history/*/#/ files/* jobs/ trends/ labels/*/ export/*.*
        assessment/: . checks/ checks/audit/ checks/software/ packs/ packs/#/ pdf/
        reminders/: . #/
        imports/: . #/ #/file/
        import/*/template.xlsx uploads/#/ uploads/#/progress/ captures/#/
        schedule/: . calendar/ workload/ batches/ batches/#/
        nonconformities/: . #/ #/progress/
        budgets/: . formula/ models/*/ #/ #/budget.json #/range.svg #/monte-carlo/
        budgets/runs/#/: . histogram.svg
        verifications/ verifications/#/workbook.xlsx measurements/
        verifications/#/: . progress/ plot.svg record.json traceability/ worksheet/
        measurements/#/: . progress/ plot.svg record.json traceability/ worksheet/
        verifications/#/worksheet/capture/ measurements/#/worksheet/capture/
        documents/: . #/ #/work/
        electrodes/: . #/ #/trends/ #/trends/*.svg
        datasheets/: . #/
        standards/: . add/ #/ #/trends/ #/trends/*.svg #/work/
        restores/
        lab/: . numbering/ plugins/
        people/: . #/ #/tokens/ #/tokens/add/ #/tokens/#/revoke/
        customers/: . #/
    """,
    ("manager", "verifier", "approver"): """
        reminders/read/ schedule/subscription/ people/#/calendar/revoke/ documents/#/retry/
        nonconformities/#/actions/#/done/
    """,
    ("manager", "verifier"): """
        schedule/batches/: add/ #/edit/
        checks/#/results/add/ verifications/#/void/ measurements/#/void/ captures/#/cancel/
        electrodes/: add/ #/edit/ #/report/ #/receipts/add/ #/receipts/#/ #/receipts/#/return/
        standards/: prepare/ prepare/*/ #/preparation/ #/log/add/ #/report/ #/connection/test/
        customers/: add/ #/edit/ #/contacts/add/ #/contacts/#/
    """,
    ("verifier",): """
        electrodes/#/verify/ measurements/add/
        verifications/#/: worksheet/cell/ worksheet/capture/start/ submit/ edit/ sign/ amend/
        measurements/#/: worksheet/cell/ worksheet/capture/start/ submit/ edit/ sign/ amend/
    """,
    ("approver",): """
        verifications/#/: approve/ return/
        measurements/#/: approve/ return/
    """,
    ("manager",): """
        jobs/#/retry/ reminders/retry/ import/*/ checks/#/results/#/withdraw/ electrodes/#/recall/
        nonconformities/#/: edit/ cause/ decide/ refresh/ resume/ close/ withdraw/ reopen/
        nonconformities/#/: owners/add/ owners/#/ actions/add/ actions/#/ actions/#/effect/
        restores/confirm/
        datasheets/: add/ #/edit/
        standards/add/*/
        standards/#/: edit/ kind/ model/ connection/ tolerance/ checks/add/ checks/#/
        standards/#/: certificates/add/ certificates/#/ log/#/withdraw/
        standards/#/adequacy/: add/ #/withdraw/
        lab/: edit/ numbering/*/ terms/add/ terms/#/
        people/: add/ #/edit/ #/password/ #/authorisations/add/ #/authorisations/#/
    """,
}
# Everyone reads the API. These are the roles that may write.
MAY_WRITE = {
    (): """
        . people/ people/me/ people/#/ log-entries/#/ waivers/#/ schedule/ files/*
        exports/#/ exports/#/file/
        documents/: . #/ #/pdf/
        verifications/#/record/ verifications/#/workbook/ measurements/#/record/
        budgets/#/ simulations/#/ uploads/#/ imports/ imports/#/ jobs/ jobs/#/ audit/ audit/#/
    """,
    EVERYONE: "budgets/ budgets/#/simulate/ exports/",
    ("manager", "verifier", "approver"): "documents/#/render/",
    ("manager", "verifier"): """
        customers/ customers/#/ contacts/ contacts/#/ electrodes/ electrodes/#/
        log-entries/ preparations/ preparations/#/ batches/ batches/#/ receipts/ receipts/#/
        verifications/#/void/ measurements/#/void/ uploads/ uploads/#/check/ uploads/#/confirm/
    """,
    ("verifier",): """
        verifications/: . #/ #/worksheet/ #/submit/ #/sign/ #/amend/
        measurements/: . #/ #/worksheet/ #/submit/ #/sign/ #/amend/
    """,
    ("approver",): """
        verifications/#/: approve/ return/
        measurements/#/: approve/ return/
    """,
    ("manager",): """
        authorisations/ authorisations/#/ datasheets/ datasheets/#/ electrodes/#/recall/ standards/
        certificates/ certificates/#/ log-entries/#/withdraw/ waivers/ waivers/#/withdraw/
        standards/#/
    """,
}


def listed(text):
    for line in text.strip().splitlines():
        beginning, _colon, ends = line.strip().rpartition(":")
        yield from (beginning + end.removeprefix(".").lstrip("/") for end in ends.split())


def routes(resolver, prefix=""):
    for each in resolver.url_patterns:
        route = prefix + str(each.pattern)
        if isinstance(each, URLResolver):
            yield from routes(each, route)
        elif route.startswith("^files/"):
            yield "files/*"
        else:
            yield re.sub("<.*?>", "*", re.sub("<int:.*?>", "#", route))


A_CELL = {"name": "remarks", "value": "Typed"}
KNOWN = {route: roles for roles, text in ALLOWED.items() for route in listed(text)}
API = {f"api/v1/{route}": roles for roles, text in MAY_WRITE.items() for route in listed(text)}


@pytest.fixture
def address_of(lab):
    """Fills a route in with records that exist, so that it is the role that decides."""
    owner = Customer(name="Owner")
    save_customer(lab.manager, owner)
    lab.edit(lab.electrode, save_electrode, owner=owner)
    receipt = Receipt(electrode=lab.electrode, received_on=today())
    save_receipt(lab.manager, receipt)
    lab.recertify("ion_meter", scan=ContentFile(b"%PDF-", "scan.pdf"))
    lab.verify()
    plan = Plan(day=today(), verifier=lab.verifier)
    save_plan(lab.manager, plan, [lab.electrode])
    records = {
        "verifications": lab.draft(),
        "measurements": lab.measurement(),
        "electrodes": lab.electrode,
        "datasheets": lab.sheet,
        "standards": lab.items["ion_meter"],
        "customers": owner,
        "documents": Document.objects.first(),
        "batches": plan,
        "receipts": receipt,
        "certificates": lab.items["ion_meter"].certificates.get(),
        "checks": lab.define_check("ion_meter"),
        "nonconformities": (found := lab.report("megohmmeter")),
        "actions": lab.act(found),
    }
    words = {
        "files/*": f"files/{records['certificates'].scan.name}",
        "export/*.*": "export/electrodes.csv",
        "history/*/#/": f"history/lab.customer/{owner.pk}/",
        "standards/add/*/": "standards/add/crm/",
        "standards/prepare/*/": "standards/prepare/dilution/",
        "lab/numbering/*/": "lab/numbering/protocol/",
        "budgets/models/*/": "budgets/models/adc/",
    }

    def address(route, person=lab.verifier):
        records["people"] = person
        filled = words.get(route, route).replace("*", "electrodes")
        return "/" + re.sub(
            r"(\w+)/#", lambda m: f"{m[1]}/{getattr(records.get(m[1]), 'pk', 0)}", filled
        )

    return address


def status(answer):
    """A worksheet is told in JSON, so that it can show the cause beside the cell."""
    is_json = answer.get("Content-Type") == "application/json"
    return (
        "refused" if is_json and answer.json().get("outcome") == "refused" else answer.status_code
    )


def test_every_route_is_known():
    assert set(routes(get_resolver())) == KNOWN.keys() | API.keys() | set(listed(PUBLIC))


def test_nobody_gets_in_without_logging_in(address_of, client):
    for route in KNOWN:
        for answer in (client.get(address_of(route)), client.post(address_of(route))):
            assert answer["Location"].startswith("/login/"), route
    for route in API:
        for method in (client.get, client.post, client.patch):
            assert method(address_of(route)).status_code == 401, route


@pytest.mark.parametrize("role", EVERYONE)
@pytest.mark.slow
def test_each_role_gets_what_it_is_allowed_and_changes_nothing_else(lab, address_of, as_user, role):
    lab.assessor = lab.person("assessor", is_assessor=True)
    client, wrong = as_user(person := getattr(lab, role)), {}
    head = Entry.objects.head()
    for route, roles in KNOWN.items():
        if route == "logout/":
            continue
        with transaction.atomic():
            url = address_of(route, person)
            answers = {status(client.get(url)), status(client.post(url, A_CELL))} - {405}
            is_unchanged = Entry.objects.head() == head
            transaction.set_rollback(True)
        if role not in roles:
            is_right = answers <= {403, 404, "refused"} and is_unchanged
        else:
            is_right = answers <= {200, 204, 302, 400, 404, "refused"} and (
                roles != EVERYONE or is_unchanged
            )
        if not is_right:
            wrong[route] = answers
    assert wrong == {}


@pytest.mark.parametrize("role", EVERYONE)
@pytest.mark.slow
def test_a_token_has_its_persons_role_and_no_more(lab, address_of, role):
    lab.assessor = lab.person("assessor", is_assessor=True)
    client, wrong = Caller(getattr(lab, role)).client, {}
    for route, roles in API.items():
        with transaction.atomic():
            url, head = address_of(route), Entry.objects.head()
            read = client.get(url).status_code
            writes = {
                method(url, {}, "application/json", headers={"If-Match": "*"}).status_code
                for method in (client.post, client.patch, client.put, client.delete)
            }
            is_unchanged = Entry.objects.head() == head
            transaction.set_rollback(True)
        if role in roles:
            is_right = writes <= {200, 202, 400, 404, 405, 409, 415}
        else:
            is_right = writes <= {403, 404, 405} and is_unchanged
        if not (is_right and read in (200, 404, 405, 409)):
            wrong[route] = read, writes
    assert wrong == {}
