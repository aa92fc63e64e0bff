"""Keeps transports away from the installation's own network, unless the operator allows it."""

import socket
import threading
from concurrent.futures import Future
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network

from django.conf import settings

from portal.exchange.transports.deadlines import step_seconds
from portal.exchange.transports.failures import TransportFailure, describe

_NAT64 = ip_network("64:ff9b::/96")
_GLOBAL_UNICAST = ip_network("2000::/3")
# Reserved for protocols, though older releases of Python call most of it global.
_PROTOCOL_ASSIGNMENTS = ip_network("192.0.0.0/24")


def permitted_addresses(host: str, port: int) -> list[str]:
    """The host's addresses, every one of them checked.

    Connect to these and never to the name, which could resolve differently a moment later.
    """
    try:
        addresses = _look_up(host, port)
    except (OSError, UnicodeError) as error:
        raise TransportFailure(f"The name {host} could not be looked up ({describe(error)}).") from None
    for address in addresses:
        if not _is_permitted(ip_address(address)):
            place = host if address == host else f"{host} is at {address}, which"
            raise TransportFailure(
                f"{place} is not a public address. To allow it, add its network to ACKLINE_ALLOWED_NETWORKS."
            )
    return addresses


def _look_up(host: str, port: int) -> list[str]:
    """In a thread, because the system's resolver takes no timeout."""
    addresses: Future[list[str]] = Future()

    def ask() -> None:
        try:
            found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        except Exception as error:
            addresses.set_exception(error)
        else:
            addresses.set_result(list(dict.fromkeys(str(entry[4][0]) for entry in found)))

    threading.Thread(target=ask, name="look-up", daemon=True).start()
    return addresses.result(step_seconds())


def _is_permitted(address: IPv4Address | IPv6Address) -> bool:
    if any(address in network for network in settings.TRANSPORT_NETWORKS):
        return True
    if isinstance(address, IPv4Address):
        return address.is_global and not address.is_multicast and address not in _PROTOCOL_ASSIGNMENTS
    # These forms carry an IPv4 address, which is where the packets end up.
    translated = IPv4Address(int(address) & 0xFFFFFFFF) if address in _NAT64 else None
    if inner := address.ipv4_mapped or address.sixtofour or translated:
        return _is_permitted(inner)
    return address.is_global and address in _GLOBAL_UNICAST
