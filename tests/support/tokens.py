"""An OAuth token endpoint on loopback, for the client credentials grant."""

import base64
import json
import secrets
import ssl
import subprocess
import time
from urllib.parse import parse_qsl

from tests.support.tools import require_tool
from tests.support.web import Handler, Server

ISSUER, AUDIENCE = "lemon-tests", "kafka"


def openssl(*arguments, data=b""):
    command = [require_tool("openssl", "run .ci/install-tools"), *arguments]
    return subprocess.run(command, input=data, capture_output=True, check=True).stdout


class Identity:
    """An RSA key, and a certificate for 127.0.0.1 that it has signed itself."""

    def __init__(self, folder, name):
        self.key, self.certificate = folder / f"{name}.key", folder / f"{name}.crt"
        subject = "-subj", f"/CN={name}", "-addext", "subjectAltName=IP:127.0.0.1"
        files = "-keyout", self.key, "-out", self.certificate
        openssl("req", "-x509", "-newkey", "rsa:2048", "-nodes", *subject, *files)

    def key_set(self):
        """The JSON with which a broker checks `token`."""
        modulus = openssl("rsa", "-in", self.key, "-noout", "-modulus").decode().partition("=")[2]
        key = {"kty": "RSA", "kid": "only", "alg": "RS256", "e": "AQAB", "n": _text(bytes.fromhex(modulus))}
        return json.dumps({"keys": [key]})

    def token(self, claims):
        parts = {"alg": "RS256", "kid": "only"}, claims
        signed = ".".join(_text(json.dumps(part).encode()) for part in parts)
        return f"{signed}.{_text(openssl('dgst', '-sha256', '-sign', self.key, data=signed.encode()))}"


def _text(data):
    return base64.urlsafe_b64encode(data).rstrip(b"=").decode()


class TokenEndpoint(Server):
    """Gives `client_id` tokens that `signer` signs, for `secret`. With `tls`, it presents that certificate.

    A test may set `lifetime_seconds`, `audience`, and `status` to have every request fail with it.
    """

    def __init__(self, signer, client_id, tls=False):
        super().__init__(_Handler)
        self.signer, self.client_id, self.secret = signer, client_id, secrets.token_hex(12)
        self.lifetime_seconds, self.audience, self.status = 600, AUDIENCE, None
        self.granted = []  # the form of each request that got a token
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}/token"
        if tls:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(signer.certificate, signer.key)
            self.socket = context.wrap_socket(self.socket, server_side=True)

    def client_settings(self):
        return {
            "sasl.mechanism": "OAUTHBEARER",
            "sasl.oauthbearer.method": "oidc",
            "sasl.oauthbearer.token.endpoint.url": self.url,
            "sasl.oauthbearer.client.id": self.client_id,
            "sasl.oauthbearer.client.secret": self.secret,
        }

    def answer(self, authorization, form):
        expected = base64.b64encode(f"{self.client_id}:{self.secret}".encode()).decode()
        if self.status:
            return self.status, {"error": "temporarily_unavailable"}
        if authorization != f"Basic {expected}" or form.get("grant_type") != "client_credentials":
            given = base64.b64decode(authorization.removeprefix("Basic ")).decode()
            return 401, {"error": "invalid_client", "given": given}  # as a careless server might
        self.granted.append(form)
        now = int(time.time())
        claims = {"iss": ISSUER, "aud": self.audience, "sub": self.client_id}
        token = self.signer.token(claims | {"iat": now, "exp": now + self.lifetime_seconds})
        return 200, {"access_token": token, "token_type": "Bearer"}


class _Handler(Handler):
    def do_POST(self):
        self.reply(*self.server.answer(self.headers["Authorization"], dict(parse_qsl(self.body().decode()))))
