"""Where a request comes from."""

import re
from ipaddress import IPv4Address, IPv6Address, IPv6Network, ip_address

from django.conf import settings
from django.http import HttpRequest

_WITH_A_PORT = re.compile(r"\[(.+)\](?::\d+)?|([\d.]+):\d+")


def address_of(request: HttpRequest) -> IPv4Address | IPv6Address | None:
    """Anyone can send X-Forwarded-For, so only what our own proxy put at its end counts."""
    forwarded = request.META.get("HTTP_X_FORWARDED_FOR", "") if settings.IS_BEHIND_TLS else ""
    return _parsed(forwarded.rpartition(",")[2]) or _parsed(request.META.get("REMOTE_ADDR", ""))


def counted_against(request: HttpRequest) -> str | None:
    """The address that a wrong password counts against. None for someone who is logged in."""
    if getattr(request, "user", None) and request.user.is_authenticated:
        return None
    address = address_of(request)
    if isinstance(address, IPv6Address):
        # One subscriber can use any address of a /64.
        return str(IPv6Network((int(address), 64), strict=False).network_address)
    return str(address) if address else None


def _parsed(text: str) -> IPv4Address | IPv6Address | None:
    text = text.strip()
    if with_a_port := _WITH_A_PORT.fullmatch(text):
        text = with_a_port[1] or with_a_port[2]
    try:
        address = ip_address(text.partition("%")[0])
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address
