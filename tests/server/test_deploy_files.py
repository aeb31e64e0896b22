"""The commands in deploy/, run as they stand. Neither Docker nor systemd itself is started."""

import json
import os
import re
import shlex
import shutil
import socket
import ssl
import subprocess
from contextlib import suppress
from pathlib import PurePosixPath

import pytest
import requests
import yaml

from labqms.sdk.addresses import check_address
from tests.server.cluster import CHECKOUT, free_port, until
from tests.server.staff import Staff

pytestmark = pytest.mark.server
DEPLOY = CHECKOUT / "deploy"
ROOT_CERTIFICATE = "caddy/pki/authorities/local/root.crt"
SERVICES = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]


def commands_of_systemd():
    for unit in DEPLOY.glob("systemd/*.service"):
        program, *arguments = shlex.split(re.search("ExecStart=(.*)", unit.read_text())[1])
        yield unit.stem, [PurePosixPath(program).name, *arguments]


def test_systemd_compose_and_the_image_run_the_same_commands():
    composed = [each["command"] for each in SERVICES.values() if "build" in each]
    assert sorted(composed) == sorted(dict(commands_of_systemd()).values())
    assert json.loads(re.search("CMD (.*)", (DEPLOY / "Dockerfile").read_text())[1]) in composed


def caddyfile_for_a_test(folder):
    """It keeps to loopback, and out of this computer's trust store."""
    if not shutil.which("caddy"):
        pytest.skip("this needs Caddy on the PATH")
    options = "admin off\nskip_install_trust\nauto_https disable_redirects\ndefault_bind 127.0.0.1"
    text = (DEPLOY / "Caddyfile").read_text().replace("\n{\n", f"\n{{\n{options}\n", 1)
    assert options in text
    (folder / "Caddyfile").write_text(text)
    return folder / "Caddyfile"


def test_the_proxy_has_a_certificate_for_an_ip_address_that_is_not_its_own(tmp_path):
    """As in a container, to which the address of its computer is forwarded."""
    port, public, ours = free_port(), "127.0.0.2", caddyfile_for_a_test(tmp_path)
    environment = os.environ | dict.fromkeys(("XDG_DATA_HOME", "XDG_CONFIG_HOME"), str(tmp_path))
    environment |= {"LABQMS_URL": f"https://{public}:{port}", "LABQMS_IP": public}
    assert "LABQMS_IP" in SERVICES["proxy"]["environment"]
    with (log := tmp_path / "log").open("w") as errors:
        caddy = subprocess.Popen(["caddy", "run", "--config", ours], env=environment, stderr=errors)

    def has_a_certificate():
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)) as line:
            trust = ssl.create_default_context(cafile=tmp_path / ROOT_CERTIFICATE)
            trust.wrap_socket(line, server_hostname=public).close()
            return True
        return False

    try:
        until(lambda: "certificate obtained" in log.read_text())
        until(has_a_certificate)
    finally:
        caddy.terminate()
        caddy.wait()


def test_the_workers_may_reach_a_meter_that_their_computer_serves():
    [(name, _gateway)] = (each.split(":") for each in SERVICES["worker"]["extra_hosts"])
    hosts = re.search("^LABQMS_METER_HOSTS=(.*)", (DEPLOY / "labqms.env").read_text(), re.M)[1]
    for host in (name, "localhost"):
        check_address(f"socket://{host}:5025", hosts.split(","))


def test_a_verification_goes_through_them_behind_the_proxy(cluster_of, tmp_path, monkeypatch):
    ours = caddyfile_for_a_test(tmp_path)
    cluster, site = cluster_of("redis"), f"https://localhost:{free_port()}"
    installation = cluster.installation
    installation.environment.pop("XDG_RUNTIME_DIR", None)
    installation.environment |= {
        "LABQMS_URL": site,
        "LABQMS_UPSTREAM": installation.environment["LABQMS_LISTEN"],
        "HOME": str(installation.home),  # as it is for the account that the units run as
        "XDG_DATA_HOME": str(tmp_path),
        "XDG_CONFIG_HOME": str(tmp_path),
    }
    deploy_check = installation.run("check", "--deploy", "--fail-level", "WARNING")
    assert deploy_check.returncode == 0, deploy_check.stderr
    cluster.commands = dict(commands_of_systemd(), proxy=["caddy", "run", "--config", str(ours)])
    cluster.start()
    cluster.wait_until_well()
    probe = SERVICES["web"]["healthcheck"]["test"][1:]
    assert subprocess.run(probe, **installation.options()).returncode == 0
    assert "already running" in installation.run("beat").stderr

    until(lambda: "certificate obtained" in cluster.log.read_text())
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / ROOT_CERTIFICATE))
    staff = Staff(site, cluster.works)
    staff.finish(staff.take_a_step, next(iter(cluster.works)))
    assert all(cookie.secure for cookie in staff.people["manager"].cookies)
    assert requests.get(f"{site}/static/labqms/labqms.css").ok
    assert requests.get(cluster.url, allow_redirects=False).headers["Location"] == f"{site}/"

    assert [each for each in installation.home.rglob("*") if each.is_socket()] == []

    for name, process in cluster.processes.items():
        process.terminate()
        assert process.wait(60) == 0, name
    assert "Traceback" not in cluster.log.read_text()
