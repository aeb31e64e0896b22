import re

from django.utils import translation

from labqms.assessment import checks
from labqms.audit.history import describe
from labqms.audit.models import Entry
from labqms.budgets import services
from labqms.lab.models import Customer, today
from labqms.lab.services import save_customer, save_person
from labqms.reminders import digests
from labqms.schedule.models import Plan
from labqms.schedule.services import save_plan
from tests.importing import imported
from tests.laboratory import WORN, run_jobs
from tests.languages.leftovers import Page, leftovers

# A history shows the English that the fixture began with, so the trail is read apart.
LEFT_OUT = re.compile(
    r"^/(static|files|api|export|history|documents/\d)|\.(xlsx|json|svg|csv)"
    r"|/(file|void|amend|withdraw|tokens/add)/"
)
# Numbers of clauses, and names that programs, formulas and files use.
MAY_HAVE = {
    "/assessment/": r"\d\.\d+",
    "/assessment/checks/": r".*",
    "/lab/plugins/": "drivers|electrode|types|uncertainty|models|Atlas|EZO|ORP|Orion|SCPI|Star",
    "/lab/edit/": r"[A-Za-z]+",
    "/lab/numbering/": "number|year|yy",
    "/lab/numbering/protocol/": "number|year|yy",
    "/budgets/formula/": "abs|cos|exp|ln|log|pi|sin|sqrt|tan",
}


def fill(lab):
    lab.edit(lab.verifier, save_person, is_manager=True)
    save_customer(lab.manager, Customer(name="Водоканал"))
    lab.verify()
    lab.approve(lab.sign(lab.measurement("Криниця", interferent="OH⁻")))
    imported("electrodes", "Заводський номер,Модель\n2,ЕЛІС-121", actor=lab.manager)
    lab.draft(WORN, electrode=lab.add_electrode("3"))
    lab.measurement("Ставок")
    save_plan(lab.manager, Plan(day=today(), verifier=lab.verifier), [lab.electrode])
    found = lab.report("crm", "concentration_pct", "150.5", description="Відкликано.")
    lab.act(found, text="Замінити.")
    lab.record_check(lab.define_check(name="Потенціал", high="1.5"), "2.5")
    services.calculate(lab.verifier, {"model": "adc-published", "parameters": {}}, {})
    checks.check_nightly()
    digests.remind()
    run_jobs()


def walk(client):
    """One page of each kind, and every record of work and every nonconformity."""
    waiting, seen = ["/"], set()
    while waiting:
        url = waiting.pop(0)
        is_each = re.fullmatch(r"/(verifications|measurements|nonconformities)/\d+/", url)
        kind = url if is_each else re.sub(r"\d+|\?.*|#.*", "", url)
        kind = re.sub(r"(standards/add|lab/numbering|import)/\w+", r"\1/", kind)
        if kind not in seen and not LEFT_OUT.search(url):
            seen.add(kind)
            answer = client.get(url, follow=True)
            assert (answer.status_code, answer.streaming) == (200, False), url
            yield url, (page := Page(answer.text))
            waiting += page.links


def told(entries):
    for event in describe(entries):
        yield from (event.actor, event.action, event.noun, event.label, event.reason)
        if not event.entry.model.startswith(("signing.", "spreadsheets.")):  # formats and files
            for each in event.differences:
                yield from (each.label, *(side.text for side in (each.before, each.after) if side))


def test_nothing_is_left_in_english_and_nothing_of_ours_is_stored_in_ukrainian(lab, as_user):
    start = Entry.objects.head()[0]
    with translation.override("uk"):
        fill(lab)
        entries = Entry.objects.filter(seq__gt=start)
        assert leftovers(" ".join(told(entries))) == {"register"}  # the imported file's name

    stored = " ".join(f"{e.action} {e.label} {e.before} {e.after} {e.reason}" for e in entries)
    assert "Control solution, E1 (ЕЛІС-121 № 00417, 2027-03-15)" in stored
    assert re.findall(r"мВ|Розчин|розчин|Імпорт|допустимо|Висновок|\d,\d+ |\.2027", stored) == []

    pages, wrong = dict(walk(as_user(lab.verifier))), {}
    for url, page in pages.items():
        allowed = f"register|utf|{MAY_HAVE.get(url, '')}"
        left = {each for each in leftovers(page.text) if not re.fullmatch(allowed, each)}
        if left := left | {value for value in page.technical if re.search(r"\d,\d", value)}:
            wrong[url] = sorted(left)
    assert wrong == {}
    assert len(pages) > 80
    assert any("58,15 ± 0,22 мВ/pX" in page.text for page in pages.values())
