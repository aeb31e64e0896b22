import os
import sys
from importlib.util import find_spec
from typing import Any

from django.conf import settings
from django.core.management import CommandError
from django.db import connections

from labqms.lab.models import Lab
from labqms.site.management.serving import ServerCommand, banner, open_for_work
from labqms.site.server import is_loopback

THREADS = 4
# Longer than a proxy keeps an idle connection, or it may send a request into one that is closing.
KEEP_ALIVE_S = 130


class Command(ServerCommand):
    help = "Server mode: run the web application in several processes."

    def handle(self, *args: Any, **options: Any) -> None:
        if find_spec("gunicorn") is None:
            raise CommandError("This needs gunicorn: install labqms[server], on Linux or macOS.")
        listen = os.environ.get("LABQMS_LISTEN") or "127.0.0.1:8000"
        host = listen.rpartition(":")[0].strip("[]")
        if Lab.objects.filter(is_demo=True).exists() and not is_loopback(host):
            raise CommandError("The demonstration lab's passwords are public. Use loopback.")
        open_for_work()
        self.stdout.write("\n".join(banner(settings.SITE_URL or f"http://{listen}")))
        self.stdout.flush()
        connections.close_all()
        gunicorn = [sys.executable, "-P", "-m", "gunicorn", "labqms.site.wsgi", "--preload"]
        gunicorn += ["--bind", listen, "--workers", str(settings.WEB_PROCESSES)]
        gunicorn += ["--keep-alive", str(KEEP_ALIVE_S)]
        gunicorn += ["--no-control-socket"]  # it would be left in the account's home: the data
        os.execv(sys.executable, [*gunicorn, "--threads", str(THREADS), "--log-level", "warning"])
