"""Reads the settings in the environment, and says what is wrong with one."""

import logging
import os
from typing import NamedTuple
from urllib.parse import SplitResult, unquote, urlsplit

from django.core.exceptions import ImproperlyConfigured
from django.http.request import split_domain_port

# Not django-environ's reader, which takes smtps for STARTTLS.
MAIL_PORTS = {"smtp": 25, "smtp+tls": 587, "smtps": 465}


class MailServer(NamedTuple):
    scheme: str = "smtp"
    host: str = ""
    port: int = 25
    user: str = ""
    password: str = ""

    @property
    def sender(self) -> str:
        """Most servers accept mail only from the account that logged in."""
        return self.user if "@" in self.user else "labqms@localhost"


def mail_server(url: str) -> MailServer:
    if not url:
        return MailServer()
    advice = (
        "EMAIL_URL must read smtp+tls://USER:PASSWORD@HOST:PORT, or begin with smtps:// or "
        "smtp://. In the password, write / as %2F, ? as %3F, # as %23 and % as %25."
    )
    parts = _split(url, set(MAIL_PORTS), advice)
    user, password = unquote(parts.username or ""), unquote(parts.password or "")
    port = parts.port or MAIL_PORTS[parts.scheme]
    return MailServer(parts.scheme, parts.hostname or "", port, user, password)


def site_url(url: str) -> str:
    if not url:
        return ""
    parts = _split(url, {"http", "https"}, "LABQMS_URL must read http://HOST:PORT or https://HOST.")
    if not split_domain_port(parts.netloc)[0]:
        logging.getLogger(__name__).warning(
            "No page opens at LABQMS_URL: a host's name may hold only Latin letters, digits, - and "
            "dots. Use another name, or the IP address."
        )
    return f"{parts.scheme}://{parts.netloc}"


def broker_url(url: str) -> str:
    if url and not url.startswith(("redis://", "rediss://", "amqp://", "amqps://")):
        raise ImproperlyConfigured(
            "CELERY_BROKER_URL must read redis://HOST:PORT/0 or amqp://USER:PASSWORD@HOST:PORT/."
        )
    return url


def whole_number(name: str, default: int, least: int) -> int:
    text = os.environ.get(name, "").strip() or str(default)
    if not (text.isdecimal() and len(text) < 6 and int(text) >= least):
        raise ImproperlyConfigured(f"{name} must be a whole number from {least} to 99999.")
    return int(text)


def _split(url: str, schemes: set[str], advice: str) -> SplitResult:
    try:
        parts = urlsplit(url.strip())
        is_sound = parts.scheme in schemes and parts.hostname and parts.port != 0
    except ValueError:
        raise ImproperlyConfigured(advice) from None
    if not is_sound or parts.path.strip("/") or parts.query or parts.fragment:
        raise ImproperlyConfigured(advice)
    return parts
