"""The real `labqms` command, in a process and a data folder of its own."""

import os
import re
import shutil
import subprocess
import sys
import uuid
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from urllib.parse import urlsplit

from filelock import FileLock


@dataclass
class Running:
    url: str
    banner: str
    process: subprocess.Popen

    @property
    def set_up_link(self):
        return re.search(r"http\S+/set-up/\S+", self.banner)[0]

    def get(self, path, **headers):
        with closing(HTTPConnection(urlsplit(self.url).netloc, timeout=30)) as connection:
            connection.request("GET", path, headers=headers)
            answer = connection.getresponse()
            return answer.status, answer.read().decode()


class Installation:
    def __init__(self, home, command=(sys.executable, "-m", "labqms"), database_url=""):
        self.home, self.command = home, command
        self.environment = os.environ | {
            "LABQMS_HOME": str(home),
            "DATABASE_URL": database_url,
            "PYTHONUTF8": "1",
        }

    @classmethod
    def copy_of(cls, folder, home, database_url=""):
        """Of a data folder on SQLite, which has its backup beside it as lab.zip."""
        copy = cls(home, database_url=database_url)
        if database_url:
            copy.move_in(folder.with_name("lab.zip"))
        else:
            shutil.copytree(folder, home)
        return copy

    def move_in(self, backup):
        """Restores a lab that has done nothing since its backup, ready for work."""
        assert self.run("restore", backup).returncode == 0
        assert self.run("confirm-restore", "--yes").returncode == 0

    def options(self):
        return {"env": self.environment, "cwd": self.home.parent, "encoding": "utf-8"}

    def run(self, *arguments, input=""):
        command = [*self.command, *map(str, arguments)]
        done = subprocess.run(
            command, input=input, capture_output=True, timeout=600, **self.options()
        )
        assert "Traceback" not in done.stderr, done.stderr
        return done

    @contextmanager
    def simulating(self, *arguments):
        command = [*self.command, "meter", "simulate", *arguments]
        with subprocess.Popen(command, stdout=subprocess.PIPE, **self.options()) as process:
            try:
                yield re.search(r"socket://\S+", process.stdout.readline())[0]
            finally:
                process.terminate()

    @contextmanager
    def started(self, *arguments):
        command = [*self.command, "start", "--port", "0", *arguments]
        log = self.home.with_suffix(".log")
        with (
            log.open("w") as errors,
            subprocess.Popen(
                command, stdout=subprocess.PIPE, stderr=errors, **self.options()
            ) as process,
        ):
            try:
                banner = ""
                while "Ctrl+C" not in banner:
                    line = process.stdout.readline()
                    assert line, log.read_text()
                    banner += line
                yield Running(re.search(r"http://[^/]+", banner)[0], banner, process)
            finally:
                process.terminate()
                try:
                    process.wait(20)
                finally:
                    process.kill()
        assert "Traceback" not in log.read_text(), log.read_text()


def made_once(tmp_path_factory, name, make):
    """An installation on SQLite that all processes of a run share. The first to ask makes it."""
    own = tmp_path_factory.getbasetemp()
    folder = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / f"shared {name}"
    folder.mkdir(exist_ok=True)
    installation = Installation(folder / "home")
    with FileLock(folder / "lock"):
        if not (folder / "made").exists():
            make(installation)
            (folder / "made").touch()
    return installation


@contextmanager
def scratch_database(url=None):
    """A new database on that server or the one that the suite runs on. None for SQLite."""
    url = os.environ.get("DATABASE_URL", "") if url is None else url
    if not url.startswith("postgres"):
        yield ""
        return
    import psycopg

    name = f"test_labqms_{uuid.uuid4().hex}"
    with psycopg.connect(url, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(url)._replace(path=f"/{name}").geturl()
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")
