"""The names under which visitors reach the server."""

import ipaddress
import socket
from collections.abc import Sequence
from urllib.parse import urlsplit

from smoothers import DataError

_LOOPBACK = ("127.0.0.1", "localhost", "::1")
_EVERYWHERE = {"": socket.AF_INET, "0.0.0.0": socket.AF_INET, "::": socket.AF_INET6}
_DEFAULT_PORTS = {"http": 80, "https": 443}


def origin_url(typed: str) -> str:
    """An ``--origin`` as a URL with a final slash: it may be ``host``, ``host:port`` or a whole address."""
    try:
        parts = urlsplit(typed if "://" in typed else f"//{typed}")
        scheme = parts.scheme or ("https" if parts.port == _DEFAULT_PORTS["https"] else "http")
        if not parts.hostname or scheme not in _DEFAULT_PORTS or " " in parts.netloc:
            raise ValueError(typed)
        host = parts.hostname if "*" in parts.hostname else parts.hostname.encode("idna").decode()
    except ValueError as error:
        raise DataError(
            f"--origin must be what visitors type, such as laptop.local:5006 or https://example.org, not '{typed}'."
        ) from error
    return _url(host, parts.port, scheme, parts.path)


def own_urls(address: str, port: int, prefix: str = "") -> list[str]:
    """Where this machine reaches the server, and then where the rest of its network does."""
    if address not in _EVERYWHERE:
        return [_url(address, port, path=prefix)]
    family = _EVERYWHERE[address]
    hosts = ["::1" if family == socket.AF_INET6 else "127.0.0.1", *_network_addresses(family)]
    return [_url(host, port, path=prefix) for host in hosts]


def allowed_origins(address: str, port: int, origins: Sequence[str]) -> list[str]:
    """The hosts whose pages may open a session, as Bokeh compares them. ``origins`` come from `origin_url`."""
    names = list(_LOOPBACK)
    if address in _EVERYWHERE:
        name = socket.gethostname().lower()
        names += [name, f"{name.partition('.')[0]}.local"]
    urls = [*own_urls(address, port), *(_url(name, port) for name in names), *origins]
    hosts = {urlsplit(url).netloc for url in urls}
    # A browser leaves out a default port, and Bokeh then assumes 80, even for HTTPS.
    return sorted({host if ":" in host or host == "*" else f"{host}:80" for host in hosts})


def _url(host: str, port: int | None, scheme: str = "http", path: str = "") -> str:
    host = f"[{ipaddress.ip_address(host)}]" if ":" in host else host.lower()
    return f"{scheme}://{host}{'' if port in (None, _DEFAULT_PORTS[scheme]) else f':{port}'}{path.rstrip('/')}/"


def _network_addresses(family: int) -> list[str]:
    import psutil

    up = {name for name, status in psutil.net_if_stats().items() if status.isup}
    found = [each for name, own in psutil.net_if_addrs().items() if name in up for each in own if each.family == family]
    parsed = [ipaddress.ip_address(each.address) for each in found]
    return [str(each) for each in parsed if not (each.is_loopback or each.is_link_local)]
