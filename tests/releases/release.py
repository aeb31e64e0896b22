"""A lab that a release left, opened by today's code through its commands and HTTP alone."""

import json
import shutil
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import requests

from tests.installation import Installation

# The lab is opened soon after it was left, so that nothing in it has expired.
AT_A_MOMENT = """
import datetime, runpy, time_machine
time_machine.travel(datetime.datetime.fromisoformat({moment!r})).start()
runpy.run_module("labqms", run_name="__main__")
"""
STEPS = {"draft": "submit", "evaluated": "sign", "signed": "approve"}


class Release:
    def __init__(self, folder):
        self.folder, self.version = folder, folder.name
        self.facts = self.read("lab.json")

    @classmethod
    def all(cls):
        return [cls(each.parent) for each in sorted(Path(__file__).parent.glob("*/lab.json"))]

    def read(self, name):
        return json.loads((self.folder / name).read_text(encoding="utf-8"))

    def installation(self, home, database_url=""):
        code = AT_A_MOMENT.format(moment=self.facts["reopened_at"])
        return Installation(home, (sys.executable, "-c", code), database_url)

    def data_folder(self, home):
        shutil.unpack_archive(self.folder / "data.zip", home)
        return self.installation(home)

    def restored(self, home, database_url):
        installation = self.installation(home, database_url)
        installation.move_in(self.folder / "backup.zip")
        return installation

    @contextmanager
    def served(self, installation):
        with installation.started() as running, requests.Session() as browser:
            yield Visit(running.url, self.facts, browser)


class Visit:
    """The manager's browser, and the API with the tokens that the lab already had."""

    def __init__(self, url, facts, browser):
        self.url, self.facts, self.browser = url, facts, browser

    def page(self, path):
        return self.browser.get(self.url + path, timeout=60)

    def send_form(self, path, **fields):
        self.page(path)
        fields["csrfmiddlewaretoken"] = self.browser.cookies["labqms_csrf"]
        answer = self.browser.post(self.url + path, fields, allow_redirects=False, timeout=60)
        assert answer.is_redirect, (path, answer.status_code)

    def log_in(self):
        self.send_form("/login/", username="manager", password=self.facts["password"])

    def call(self, path, body=None, by="manager"):
        headers = {"Authorization": f"Bearer {self.facts['tokens'][by]}"}
        method, address = "GET" if body is None else "POST", f"{self.url}/api/v1{path}"
        answer = requests.request(method, address, json=body, headers=headers, timeout=60)
        assert answer.ok, (path, answer.text)
        return answer

    def get(self, path):
        return self.call(path).json()

    def listed(self, name):
        return self.get(f"/{name}/?page_size=500")["results"]

    def wait_for_jobs(self):
        deadline = time.monotonic() + 300
        while unfinished := [job for job in self.listed("jobs") if job["state"] != "done"]:
            assert not any(job["error"] for job in unfinished), unfinished
            assert time.monotonic() < deadline, unfinished
            time.sleep(0.5)

    def finish_open_work(self):
        """Each piece goes on from where it was left. None is submitted or signed a second time."""
        works = []
        for state, step in STEPS.items():
            works += self.facts[state] + self.facts["evaluating"] * (state == "evaluated")
            for work in works:
                body = {}
                if step != "submit":
                    sha256 = self.get(f"{work}record/")["sha256"]
                    body = {"sha256": sha256, "password": self.facts["password"]}
                self.call(f"{work}{step}/", body, "approver" if step == "approve" else "verifier")
            self.wait_for_jobs()
        return works
