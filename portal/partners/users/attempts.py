"""How many wrong passwords and codes are put up with, and from where."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from ipaddress import IPv6Address, ip_address, ip_network

from django.conf import settings
from django.http import HttpRequest

from portal.core.errors import Refusal
from portal.core.formats import counted
from portal.partners import rate_limits
from portal.partners.models import User

_MINUTE, _HOUR = 60, 3600


@dataclass(frozen=True, slots=True)
class Limit:
    key: str
    count: int
    seconds: int


class TooManyAttempts(Refusal):
    """`is_news` is true once for each wait, so that hammering does not fill the audit log."""

    def __init__(self, seconds: int, is_news: bool) -> None:
        wait = counted(math.ceil(seconds / _HOUR), "hour") if seconds > _HOUR else ""
        super().__init__(f"Too many attempts. Try again in {wait or counted(math.ceil(seconds / _MINUTE), 'minute')}.")
        self.seconds = seconds
        self.is_news = is_news


def for_password(request: HttpRequest, email: str) -> list[Limit]:
    # One network's share is less than the account's, so a stranger on it cannot lock the owner out.
    network = client_network(request)
    return [
        Limit(f"password:network:{network}", 50, 15 * _MINUTE),
        Limit(f"password:pair:{network}:{email}", 5, 5 * _MINUTE),
        Limit(f"password:account:{email}", 30, 15 * _MINUTE),
    ]


def for_code(user: User) -> list[Limit]:
    return [Limit(f"code:burst:{user.pk}", 5, 5 * _MINUTE), Limit(f"code:day:{user.pk}", 30, 24 * _HOUR)]


def for_reset(request: HttpRequest, email: str) -> list[Limit]:
    return [
        Limit(f"reset:network:{client_network(request)}", 20, _HOUR),
        Limit(f"reset:account:{email}", 3, 15 * _MINUTE),
    ]


def spend(limits: Sequence[Limit]) -> None:
    """Counts an attempt before it is checked, so that parallel guesses cannot all slip under the limit."""
    for position, limit in enumerate(limits):
        if wait := rate_limits.hit(limit.key, limit.count, limit.seconds):
            give_back(limits[:position])
            raise TooManyAttempts(wait, is_news=not rate_limits.hit(f"noticed:{limit.key}", 1, wait))


def give_back(limits: Sequence[Limit]) -> None:
    """For an attempt that succeeded. Earlier failures stay counted."""
    rate_limits.refund(*(limit.key for limit in limits))


def forgive(limits: Sequence[Limit]) -> None:
    rate_limits.clear(*(limit.key for limit in limits))


def client_address(request: HttpRequest) -> str:
    forwarded = request.headers.get("X-Forwarded-For", "").split(",")
    if 0 < settings.PROXY_COUNT <= len(forwarded):
        text = forwarded[-settings.PROXY_COUNT].strip()
        # Some proxies add the port: 192.0.2.1:5000, or [2001:db8::1]:5000.
        for candidate in (text, text.rpartition(":")[0].strip("[]")):
            with suppress(ValueError):
                return str(ip_address(candidate))
    return str(request.META.get("REMOTE_ADDR") or "unknown")


def client_network(request: HttpRequest) -> str:
    """One subscriber holds a whole IPv6 /64."""
    address = client_address(request)
    with suppress(ValueError):
        return str(IPv6Address(address).ipv4_mapped or ip_network(f"{address}/64", strict=False))
    return address
