"""Why a broker that is there will not have us: librdkafka's errors of TLS and SASL, in plain words."""

import re
import socket
import ssl
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from confluent_kafka import KafkaError

_UNVERIFIED = "certificate verify failed"
_NO_TOKEN = "Failed to acquire SASL OAUTHBEARER token: "
_WRONG_HOST = (62, 64)  # OpenSSL's codes for a name and for an address that the certificate lacks
_LONGEST_DETAIL = 400  # a token endpoint may answer with a whole web page

# The first whose pattern is in librdkafka's text: the cause, and what to check.
_CAUSES = (
    (
        _NO_TOKEN + "(Failed to connect|Could not resolve|.*timed out)",
        "the token endpoint cannot be reached",
        "sasl.oauthbearer.token.endpoint.url",
    ),
    (
        _NO_TOKEN + ".*(SSL|trust anchors)",
        "the token endpoint's certificate is not trusted",
        "https.ca.location",
    ),
    (
        _NO_TOKEN,
        "the token endpoint gave no usable token",
        "sasl.oauthbearer.client.id, .client.secret, .scope and .token.endpoint.url",
    ),
    (
        _UNVERIFIED,
        "the broker's certificate is not trusted",
        "ssl.ca.location, and that the certificate is for this host name",
    ),
    (
        "alert (bad certificate|certificate|unknown ca|unsupported certificate)",
        "the broker demands a client certificate that it trusts",
        "ssl.certificate.location and ssl.key.location",
    ),
    ("Unsupported SASL mechanism", "the broker does not offer this SASL mechanism", "sasl.mechanism"),
    ("not valid in current SASL state", "this listener does not use SASL", "security.protocol"),
    (
        'SASL authentication error: {"status"',
        "the broker refused the OAuth token",
        "sasl.oauthbearer.scope, and the issuer and audience that the broker expects",
    ),
)
_OTHERWISE = {
    KafkaError._AUTHENTICATION: (
        "the broker refused our credentials",
        "sasl.username, sasl.password and sasl.mechanism",
    ),
    KafkaError._SSL: ("the TLS handshake failed", "the certificates and ssl.ca.location"),
}


class AuthError(NamedTuple):
    cause: str
    check: str
    detail: str

    def __str__(self) -> str:
        return f"{self.cause} (check {self.check}): {self.detail}"


def auth_error_in(error: KafkaError, settings: Mapping[str, str]) -> AuthError | None:
    """None for any other kind of error."""
    text = " ".join(error.str().split())
    if "Local: " in text:  # a connection that broke while we were logging in
        return None
    for name, value in settings.items():
        if name.endswith("secret") and value:  # a token endpoint may quote it back
            text = text.replace(value, "[secret]")
    known = ((cause, check) for pattern, cause, check in _CAUSES if re.search(pattern, text))
    words = next(known, _OTHERWISE.get(error.code()))
    return words and AuthError(*words, text[:_LONGEST_DETAIL])


def diagnosed(auth_error: AuthError, settings: Mapping[str, str]) -> AuthError:
    """librdkafka has the same words for a wrong host name as for a wrong CA. A handshake of ours can tell."""
    broker = re.search(rf"ssl://\[?([^/\]]+)\]?:(\d+)/.*{_UNVERIFIED}", auth_error.detail)
    if not broker:
        return auth_error
    host, port = broker.groups()
    authorities = Path(settings.get("ssl.ca.location", "probe"))
    try:
        context = ssl.create_default_context(
            cafile=authorities if authorities.is_file() else None,
            capath=authorities if authorities.is_dir() else None,
            cadata=settings.get("ssl.ca.pem"),
        )
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT  # librdkafka is not strict either
        with socket.create_connection((host, int(port)), timeout=2) as plain:
            context.wrap_socket(plain, server_hostname=host).close()
    except ssl.SSLCertVerificationError as error:
        detail = f"{host}:{port}: {_UNVERIFIED}: {error.verify_message}"
        if error.verify_code in _WRONG_HOST:
            check = "--brokers, and the names that the brokers advertise"
            return AuthError(f"the broker's certificate is not for the host name {host}", check, detail)
        return AuthError(auth_error.cause, "ssl.ca.location", detail)
    except OSError:
        pass
    return auth_error
