"""Where a meter may be. pyserial would also open URLs that write files, and any device at all."""

import ipaddress
import os
import re
from collections.abc import Collection
from contextlib import suppress

from labqms.metrology.messages import gettext_noop as _
from labqms.sdk.line import MeterError

LOOPBACK = ("localhost", "127.0.0.0/8", "::1")

_NETWORK = re.compile(
    r"(?:socket|rfc2217)://(?P<host>[a-z0-9.-]{1,253}|\[[0-9a-f:]{2,45}\]):(?P<port>\d{1,5})",
    re.ASCII | re.IGNORECASE,
)
_PORT = re.compile(
    r"(?i:COM)\d{1,3}|/dev/(tty[A-Za-z]\w*\d|(cu|tty)\.[\w.-]+|rfcomm\d+|pts/\d+)",
    re.ASCII,
)
# Such a link is there only while the adapter is plugged in.
_LASTING_NAME = re.compile(r"/dev/serial/by-(id|path)/\w[\w.:+-]*", re.ASCII)


def check_address(address: str, hosts: Collection[str] = LOOPBACK) -> None:
    """`hosts` holds the names, addresses and networks that may be reached."""
    if network := _NETWORK.fullmatch(address):
        host = network["host"].strip("[]").lower()
        if not 0 < int(network["port"]) < 2**16:
            raise MeterError(_("A port is a number from 1 to 65535."))
        if not _is_listed(host, hosts):
            raise MeterError(
                _("The host %(host)s is not in the server's setting LABQMS_METER_HOSTS."), host=host
            )
    elif not _is_serial_port(address):
        raise MeterError(
            _(
                "An address is a serial port, such as COM3 or /dev/ttyUSB0, "
                "or socket://HOST:PORT, or rfc2217://HOST:PORT."
            )
        )


def _is_listed(host: str, hosts: Collection[str]) -> bool:
    # A name is never looked up here: what it resolves to could change before it is used.
    for entry in (each.strip().lower() for each in hosts):
        with suppress(ValueError):
            if host == entry or ipaddress.ip_address(host) in ipaddress.ip_network(entry, False):
                return True
    return False


def _is_serial_port(address: str) -> bool:
    if not address.isprintable() or "://" in address:
        return False
    if address.startswith("/") and os.name == "posix":
        address = os.path.realpath(address)
    return bool(_PORT.fullmatch(address) or _LASTING_NAME.fullmatch(address))
