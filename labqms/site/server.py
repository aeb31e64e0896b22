"""The web server, Celery workers and beat, as threads of one process."""

import ipaddress
import socket
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

from celery.beat import EmbeddedService
from django.conf import settings
from django.http.request import split_domain_port
from waitress.server import create_server

from labqms.site.celery import SCHEDULER, app
from labqms.site.memory import keep_one_heap
from labqms.site.middleware import MAX_REQUEST_BYTES
from labqms.site.workers import Workers

WEB_THREADS = 8


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def name_for_others() -> str:
    """This computer's name or, if that cannot be a host's, as `LAB_PC` cannot, its address."""
    name = socket.gethostname()
    if split_domain_port(name)[0]:
        return name
    with suppress(OSError, UnicodeError):
        addresses = socket.gethostbyname_ex(name)[2]
        return next((each for each in addresses if not is_loopback(each)), "localhost")
    return "localhost"


class Server:
    def __init__(self, host: str, port: int) -> None:
        # Bound before anything slow is done, so that a port in use is reported at once.
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self.socket = socket.create_server((host, port), family=family)
        address, port = self.socket.getsockname()[:2]
        if host in ("0.0.0.0", "::", ""):
            name = name_for_others()
        else:
            name = host if split_domain_port(host)[0] else address
        name = f"[{name}]" if ":" in name else name
        self.url = f"http://{name}:{port}"
        # Other computers know this one by names and addresses that it cannot list for itself.
        is_open = not is_loopback(host) and not settings.NAMED_HOSTS
        settings.ALLOWED_HOSTS = ["*"] if is_open else [*settings.ALLOWED_HOSTS, name]

    def run(self, when_ready: Callable[[], None]) -> NoReturn:
        """Serves until Ctrl+C or SIGTERM, and then ends the process."""
        from labqms.site.wsgi import application

        keep_one_heap()
        web = create_server(
            application,
            sockets=[self.socket],
            threads=WEB_THREADS,
            ident="labqms",
            max_request_body_size=MAX_REQUEST_BYTES,
            clear_untrusted_proxy_headers=not settings.IS_BEHIND_TLS,
        )
        workers = Workers()
        EmbeddedService(app, thread=True, scheduler_cls=SCHEDULER).start()

        def serve() -> None:
            with self.socket:
                when_ready()
                web.run()

        workers.run_beside(serve)
