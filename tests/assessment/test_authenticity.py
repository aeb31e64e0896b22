from datetime import date

from django.core.files.uploadedfile import SimpleUploadedFile

from labqms.electrodes.services import recall
from tests.laboratory import SOUND, documents_of, run_jobs


def answer_to(client, work):
    run_jobs()
    with documents_of(work)["certificate"].file.open() as file:
        answer = client.post("/assessment/pdf/", {"file": SimpleUploadedFile("c.pdf", file.read())})
    return answer.context["found"].badge.text, answer.text


def test_a_certificate_is_not_current_after_its_recall_or_the_next_verification(lab, as_user):
    work = lab.verify(day="2027-02-01")
    recall(lab.manager, lab.electrode, date(2027, 3, 15), "It drifts")
    status, page = answer_to(as_user(lab.verifier), work)
    assert (status, "Recalled for" in page) == ("Current", True)
    lab.go_to("2027-03-16")
    assert answer_to(as_user(lab.verifier), work)[0] == "Recalled"
    again = lab.verify()
    assert answer_to(as_user(lab.verifier), work)[0] == "Not the latest"
    assert answer_to(as_user(lab.verifier), again)[0] == "Current"


def test_a_certificate_that_is_listed_is_in_doubt_until_a_manager_lets_it_stand(lab, as_user):
    sound = lab.verify(electrode=lab.add_electrode("1"))
    near = lab.verify(SOUND | {"control_solution": ("113.3",) * 3})
    found = lab.report("reference_electrode", "reference_mv", "3")
    client = as_user(lab.verifier)
    assert [answer_to(client, each)[0] for each in (sound, near)] == ["In doubt", "In doubt"]
    lab.decide(found, sound, "stands")
    assert [answer_to(client, each)[0] for each in (sound, near)] == ["Current", "In doubt"]
