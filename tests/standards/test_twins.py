"""Names that read the same are refused, and those that a lab already has stay editable."""

import sys
import unicodedata
from datetime import date

import pytest
from django.urls import reverse

from labqms.audit import checking
from labqms.audit.changes import change
from labqms.electrodes.models import DataSheet, Electrode
from labqms.lab.models import Customer
from labqms.lab.services import save_customer
from labqms.spelling import tidy
from labqms.standards import services
from labqms.standards.models import Certificate, Standard
from tests.api.caller import Caller
from tests.importing import export_file, imported
from tests.laboratory import DATASHEET, refused


def test_no_format_character_outlasts_tidying():
    every = [chr(n) for n in range(sys.maxunicode) if unicodedata.category(chr(n)) == "Cf"]
    assert {tidy(f"00417{each}") for each in [*every, "\ufe0f", "\u034f", "\u3164"]} == {"00417"}
    assert tidy("⚠\ufe0f 👨\u200d🔬\u200d") == "⚠\ufe0f 👨\u200d🔬"


@pytest.mark.parametrize("unseen", ["\u202c", "\u200d", "\u2066", "\U000e0001"])
def test_an_invisible_character_makes_no_other_electrode(lab, as_user, unseen):
    twin = {"datasheet": lab.sheet.pk, "serial": f"00417{unseen}"}
    assert as_user(lab.manager).post(reverse("electrodes:add"), twin).status_code == 200
    answer = Caller(lab.manager).send("POST", "electrodes/", twin)
    assert "already has" in answer.text
    assert not imported("electrodes", f"serial,model\n00417{unseen},ЕЛІС-121\n").has_effect
    assert Electrode.objects.count() == 1


@pytest.mark.parametrize("name", ["vodokanal", "Vоdоkanal", "Vodokanal\u202c"])
def test_a_customer_is_registered_once(bare_lab, name):
    save_customer(bare_lab.manager, Customer(name="Vodokanal"))
    with refused("“Vodokanal” is registered already"):
        save_customer(bare_lab.manager, Customer(name=name))
    save_customer(bare_lab.manager, other := Customer(name="Soil laboratory"))
    with refused("registered already"):
        bare_lab.edit(other, save_customer, name=name)


def test_so_are_a_data_sheet_and_a_standard(lab):
    with refused("already has a data sheet"):
        lab.datasheet(manufacturer="MAKER", model="еліс–121")
    twin = {"kind": "flask", "name": "Flask", "serial": lab.items["flask"].serial.lower()}
    with refused("name and number is registered"):
        services.save_standard(lab.manager, Standard(**twin, model="A"))
    lab.edit(lab.items["flask"], services.save_standard, model="B")
    services.save_standard(lab.manager, other := Standard(**twin, model="A"))
    with refused("name and number is registered"):
        lab.edit(other, services.save_standard, model="b")


def test_the_api_refuses_an_exact_twin_as_a_conflict(lab):
    manager, flask = Caller(lab.manager), lab.items["flask"]
    manager.post("datasheets/", DATASHEET, 409)
    manager.post("standards/", {"kind": "flask", "name": "flask", "serial": flask.serial}, 409)


def test_a_certificate_sent_twice_is_saved_once(lab, as_user):
    watch, client = lab.items["stopwatch"], as_user(lab.manager)
    url = reverse("standards:certificate", args=[watch.pk])
    typed = {"number": "K-7", "issuer": "Centre", "issued_on": "2027-02-01", "is_relative": False}
    typed["valid_until"] = "2028-02-01"
    assert client.post(url, typed).status_code == 302
    for again in ({}, {"number": "№ к-7"}, {"valid_until": "2028-01-31"}):
        assert "already has the certificate K-7" in client.post(url, typed | again).text
    assert watch.certificates.count() == 2
    lab.recertify("stopwatch", is_withdrawn=True)
    assert client.post(url, typed).status_code == 302


def test_an_issuer_may_use_a_number_again_on_another_day(lab):
    lab.certify(lab.items["stopwatch"], issued_on=date(2027, 1, 5))
    assert lab.items["stopwatch"].certificates.filter(number="C-1").count() == 2


@pytest.fixture
def twins(lab):
    """As an earlier release let them in."""
    watch = lab.items["stopwatch"]
    with change(lab.manager):
        for record in (
            first := Customer(name="Vodokanal"),
            second := Customer(name="vodokanal"),
            sheet := DataSheet(**DATASHEET | {"manufacturer": "maker"}),
            Electrode(datasheet=lab.sheet, serial="00417\u202c", owner=first, location="Store"),
            Electrode(datasheet=sheet, serial="9", owner=second),
            Standard(kind="stopwatch", name="Stopwatch", serial=watch.serial),
            Standard(kind="stopwatch", name="stopwatch", serial=f"{watch.serial}\u200d"),
            Certificate(standard=watch, **watch.certificates.values(*TYPED).get()),
        ):
            record.save()
    return lab


TYPED = ("number", "issuer", "issued_on", "valid_until")


def test_twins_on_record_can_be_edited(twins):
    manager = Caller(twins.manager)
    for path, model, field in [
        ("customers", Customer, "notes"),
        ("datasheets", DataSheet, "source"),
        ("electrodes", Electrode, "notes"),
        ("standards", Standard, "notes"),
        ("certificates", Certificate, "traceability"),
    ]:
        for record in model.objects.order_by("-pk")[:2]:
            edited = manager.patch(f"{path}/{record.pk}/", {field: "Seen", "reason": "A note"})
            assert edited[field] == "Seen"
    assert Electrode.objects.filter(serial="00417\u202c").exists()
    assert checking.check().faults == []


@pytest.mark.parametrize("kind", ["electrodes", "datasheets", "standards"])
def test_twins_on_record_can_be_imported_against(twins, kind):
    assert not imported(kind, export_file(kind, "csv")).has_effect
