"""A broker that allows nothing without an ACL, and its users."""

import secrets

from confluent_kafka import admin

from tests.support.kafka import Broker
from tests.support.tokens import AUDIENCE, ISSUER, Identity
from tests.support.waiting import wait_until

_SECURITY = "org.apache.kafka.common.security"


class SecuredBroker(Broker):
    """Anything is allowed on the plain listener, and to `username` and the holder of `client`.

    The SSL listener demands `client`'s certificate. The SASL ones also take PLAIN, and tokens signed by
    `signer`.
    """

    def _adjusted(self, settings):
        self.client, self.signer = Identity(self.folder, "client"), Identity(self.folder, "signer")
        (keys := self.folder / "keys.json").write_text(self.signer.key_set())
        self.java.append(f"-Dorg.apache.kafka.sasl.oauthbearer.allowed.urls={keys.as_uri()}")
        for_sasl = {
            "plain.sasl.jaas.config": f"{_SECURITY}.plain.PlainLoginModule required "
            f'user_{self.username}="{self.password}";',
            "oauthbearer.sasl.jaas.config": f"{_SECURITY}.oauthbearer.OAuthBearerLoginModule required;",
            "oauthbearer.sasl.server.callback.handler.class": f"{_SECURITY}.oauthbearer"
            ".OAuthBearerValidatorCallbackHandler",
            "oauthbearer.connections.max.reauth.ms": 3_600_000,  # or a connection outlives its token
        }
        for listener in ("sasl_plaintext", "sasl_ssl"):
            settings |= {f"listener.name.{listener}.{name}": value for name, value in for_sasl.items()}
        return settings | {
            "allow.everyone.if.no.acl.found": "false",
            "super.users": f"User:ANONYMOUS;User:CN=client;User:{self.username}",
            "listener.name.ssl.ssl.client.auth": "required",
            "ssl.truststore.type": "PEM",
            "ssl.truststore.location": self.client.certificate,
            "sasl.enabled.mechanisms": f"{self.mechanism},PLAIN,OAUTHBEARER",
            "sasl.oauthbearer.jwks.endpoint.url": keys.as_uri(),
            "sasl.oauthbearer.expected.issuer": ISSUER,
            "sasl.oauthbearer.expected.audience": AUDIENCE,
        }


def variables(broker, protocol, more=None):
    """What a command needs to use this listener. `more` has librdkafka's names."""
    settings = broker.client_settings(protocol) | (more or {})
    named = {f"LEMON_KAFKA_{name.upper().replace('.', '_')}": value for name, value in settings.items()}
    return named | {"LEMON_BROKERS": broker.address(protocol)}


class User:
    """A new SCRAM user with no rights. A right is like `("Read", "topic", NAME)`; NAME* is a prefix."""

    def __init__(self, rig):
        self._admin = rig.admin
        self.name, self.password = f"user-{secrets.token_hex(4)}", secrets.token_hex(12)
        credentials = {"sasl.username": self.name, "sasl.password": self.password}
        self.env = variables(rig.broker, "SASL_PLAINTEXT", credentials)
        self.set_password(self.password)

    def set_password(self, password):
        kind = admin.ScramCredentialInfo(admin.ScramMechanism.SCRAM_SHA_512, 4096)
        change = admin.UserScramCredentialUpsertion(self.name, kind, password.encode())
        self._admin.alter_user_scram_credentials([change])[self.name].result()

    def grant(self, *rights):
        for right in rights:
            (done,) = self._admin.create_acls([admin.AclBinding(*self._binding(*right))]).values()
            done.result()
        wait_until(lambda: set(rights) <= rights_of(self._admin, self.name), "the ACLs to hold")
        return self

    def revoke(self, right):
        (done,) = self._admin.delete_acls([admin.AclBindingFilter(*self._binding(*right))]).values()
        done.result()
        wait_until(lambda: right not in rights_of(self._admin, self.name), "the ACL to go")

    def _binding(self, operation, kind, name):
        pattern = "prefixed" if name.endswith("*") else "literal"
        return kind, name.removesuffix("*"), pattern, f"User:{self.name}", "*", operation, "allow"


def rights_of(client, user):
    asked = admin.AclBindingFilter("any", None, "any", f"User:{user}", None, "any", "any")
    return {
        (
            acl.operation.name.title(),
            acl.restype.name.lower(),
            acl.name + "*" * (acl.resource_pattern_type == admin.ResourcePatternType.PREFIXED),
        )
        for acl in client.describe_acls(asked).result()
    }
