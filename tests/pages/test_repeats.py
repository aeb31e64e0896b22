from labqms.standards.models import LogEntry


def test_a_form_that_is_sent_again_adds_no_twin(lab, as_user):
    client, address = as_user(lab.verifier), f"/standards/{lab.items['flask'].pk}/log/add/"
    entry = {"event": "other", "day": "2027-03-15", "text": "Rinsed"}

    first = entry | {"copy_of_form": "1"}
    saved = client.post(address, first)
    again = client.post(address, first, follow=True)
    assert again.redirect_chain == [(saved["Location"], 302)]
    assert "saved already" in again.text
    assert LogEntry.objects.filter(text="Rinsed").count() == 1

    client.post(address, first | {"day": "2027-03-14"})
    client.post(address, entry | {"copy_of_form": "2"})
    assert LogEntry.objects.filter(text="Rinsed").count() == 3
