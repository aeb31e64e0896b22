"""The address that `start` prints must be one that Django answers at."""

import socket

import pytest

from labqms.site.environment import site_url
from labqms.site.server import Server, name_for_others


@pytest.mark.parametrize(
    ("name", "addresses", "printed"),
    [
        ("lab-pc", ["192.0.2.7"], "lab-pc"),
        ("LAB_PC", ["127.0.1.1", "192.0.2.7"], "192.0.2.7"),
        ("ЛАБ-ПК", ["192.0.2.7"], "192.0.2.7"),
        ("LAB_PC", ["127.0.1.1"], "localhost"),
    ],
)
def test_a_name_that_no_host_may_have_gives_way(name, addresses, printed, monkeypatch):
    monkeypatch.setattr(socket, "gethostname", lambda: name)
    monkeypatch.setattr(socket, "gethostbyname_ex", lambda name: (name, [], addresses))
    assert name_for_others() == printed


@pytest.mark.parametrize("host", ["0.0.0.0", "LAB_PC"])
def test_the_printed_address_opens(host, db, client, settings, monkeypatch):
    on_loopback = socket.create_server(("127.0.0.1", 0))
    monkeypatch.setattr(socket, "create_server", lambda *arguments, **options: on_loopback)
    monkeypatch.setattr(socket, "gethostname", lambda: "LAB_PC")
    monkeypatch.setattr(socket, "gethostbyname_ex", lambda name: (name, [], ["192.0.2.7"]))
    settings.ALLOWED_HOSTS = ["localhost"]  # so that the fixture puts it back
    with on_loopback:
        printed = Server(host, 0).url.removeprefix("http://")
    assert client.get("/login/", headers={"Host": printed}).status_code != 400


def test_such_a_name_in_the_public_address_is_pointed_out(caplog):
    site_url("http://lab-pc:8000")
    assert not caplog.text
    site_url("http://LAB_PC:8000")
    assert "No page opens at LABQMS_URL" in caplog.text
