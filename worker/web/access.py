"""Who may ask: the token, the names under which this server answers, and other sites' pages."""

import hashlib
import hmac
import ipaddress
from collections.abc import Mapping
from http import HTTPStatus

# The page loads only its own files, and no other site may frame it or embed an answer.
HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
    "Server": "lemon-worker",
}


class Refusal(Exception):
    """A request that gets no result. Its `code` is for programs."""

    def __init__(self, status: HTTPStatus, code: str, message: str) -> None:
        super().__init__(message)
        self.status, self.code = status, code


class Access:
    """`host` is the address that is listened on, and `token` is empty for none."""

    def __init__(self, host: str, token: str) -> None:
        self._is_local = is_loopback(host)
        self._digest = _digest(token) if token else None

    def check_host(self, headers: Mapping[str, str]) -> None:
        """Any site can make its own name resolve to loopback, and its pages would then count as ours."""
        host = headers.get("Host", "localhost")
        name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
        if self._is_local and not is_loopback(name):
            raise Refusal(HTTPStatus.FORBIDDEN, "forbidden", "on loopback, the Host must be localhost")

    def check_caller(self, headers: Mapping[str, str]) -> None:
        """For a route that gives graph data."""
        if site := headers.get("Sec-Fetch-Site"):  # it holds behind a proxy that changes the Host too
            is_foreign = site not in ("same-origin", "none")
        else:
            is_foreign = "Origin" in headers and headers["Origin"].partition("://")[2] != headers.get("Host")
        if is_foreign:
            raise Refusal(HTTPStatus.FORBIDDEN, "forbidden", "another site's page may not ask")
        if self._digest:
            scheme, _, token = headers.get("Authorization", "").partition(" ")
            if not (hmac.compare_digest(_digest(token.strip()), self._digest) and scheme.lower() == "bearer"):
                message = "this needs the header Authorization: Bearer, with the server's LEMON_WEB_TOKEN"
                raise Refusal(HTTPStatus.UNAUTHORIZED, "unauthorized", message)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _digest(token: str) -> bytes:
    """Digests have one length, so the time of a comparison does not tell the token's."""
    return hashlib.sha256(token.encode(errors="surrogateescape")).digest()
