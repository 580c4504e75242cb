"""A real Apache Kafka broker on loopback, from jars that Maven fetches once.

`python -m tests.support.kafka [PORT]` runs one until it is interrupted.
"""

import secrets
import shutil
import signal
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from tests.support.java import JavaServer
from tests.support.maven import HOW_TO_GET, jars, run_tool
from tests.support.tools import require_tool
from tests.support.waiting import free_port, wait_until

VERSION = "4.4.0"
LOGGER = {"org.slf4j:slf4j-simple:1.7.36": ()}
PROTOCOLS = ("PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL")
# Java's optimising compiler would take half a core from the workers for minutes before it paid off.
JAVA_OPTIONS = ("-Xmx512m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC")


class Broker(JavaServer):
    """One node with a listener for each of `PROTOCOLS`. Topics do not appear on use.

    The SASL listeners take SCRAM-SHA-512 with `username` and `password`; the TLS ones present `ca_file`.
    """

    # kafka-tools is for kafka-acls.sh, which needs nothing that the broker does not.
    artifacts = (
        (f"org.apache.kafka:kafka_2.13:{VERSION}", ()),
        (f"org.apache.kafka:kafka-tools:{VERSION}", ("*:*",)),
    )
    username = "lemon"
    mechanism = "SCRAM-SHA-512"
    _quorum_options = ("--standalone",)

    def __init__(self, folder, port=None):
        self.folder = Path(folder)
        self.password = secrets.token_hex(12)
        self.ca_file = self.folder / "broker.pem"
        self.log_file = self.folder / "broker.log"
        self._ports = {name: free_port() for name in (*PROTOCOLS, "CONTROLLER")}
        self._ports["PLAINTEXT"] = port or self._ports["PLAINTEXT"]
        self.java = [
            require_tool("java", HOW_TO_GET),
            *JAVA_OPTIONS,
            "-cp",
            f"{jars('kafka', dict(self.artifacts) | LOGGER)}/*",
        ]
        self._properties = self.folder / "server.properties"
        self._format()

    def address(self, protocol="PLAINTEXT"):
        return f"127.0.0.1:{self._ports[protocol]}"

    def client_settings(self, protocol="PLAINTEXT"):
        """What librdkafka needs besides the address."""
        settings = {"security.protocol": protocol}
        if protocol.endswith("SSL"):
            settings["ssl.ca.location"] = str(self.ca_file)
        if protocol.startswith("SASL"):
            settings["sasl.mechanism"] = self.mechanism
            settings["sasl.username"] = self.username
            settings["sasl.password"] = self.password
        return settings

    def start(self):
        """Start, or restart on the same data. Does nothing if it is running."""
        self.launch()
        try:
            wait_until(self._started, "the broker to start", 180)
        except BaseException:
            self.kill()
            raise

    def launch(self):
        """As `start`, without waiting."""
        if self._process is None:
            with self.log_file.open("w") as log:
                self._launch([*self.java, "kafka.Kafka", self._properties], log)

    def stop(self):
        """SIGTERM, on which a broker hands its partitions over before it goes."""
        self._process.terminate()
        self._process.wait(120)
        self._process = None

    def _started(self):
        log = self.log_file.read_text()
        if self._process.poll() is not None:
            raise RuntimeError(f"the broker stopped:\n{log[-3000:]}")
        return "Kafka Server started" in log

    def _adjusted(self, settings):
        """Where a subclass changes the broker's settings."""
        return settings

    def _write_properties(self, settings):
        self._properties.write_text("".join(f"{name}={value}\n" for name, value in settings.items()))

    def _format(self):
        keystore = self.folder / "broker.p12"
        make_certificate(keystore, self.ca_file, self.password)
        settings = {
            "process.roles": "broker,controller",
            "node.id": 1,
            "log.dirs": self.folder / "data",
            "listeners": ",".join(f"{name}://{self.address(name)}" for name in self._ports),
            "listener.security.protocol.map": ",".join(f"{name}:{name}" for name in PROTOCOLS)
            + ",CONTROLLER:PLAINTEXT",
            "controller.listener.names": "CONTROLLER",
            "controller.quorum.bootstrap.servers": self.address("CONTROLLER"),
            "auto.create.topics.enable": "false",
            "offsets.topic.replication.factor": 1,
            "offsets.topic.num.partitions": 1,
            "transaction.state.log.replication.factor": 1,
            "transaction.state.log.min.isr": 1,
            "transaction.state.log.num.partitions": 1,
            "num.network.threads": 1,
            "num.io.threads": 2,
            "log.cleaner.dedupe.buffer.size": 2**23,
            "log.cleaner.backoff.ms": 500,
            "log.index.size.max.bytes": 2**18,
            # Short timers, since most of a fault test is waiting for them.
            "broker.session.timeout.ms": 3000,
            "broker.heartbeat.interval.ms": 500,
            "group.initial.rebalance.delay.ms": 0,
            "group.min.session.timeout.ms": 1000,
            "group.consumer.min.session.timeout.ms": 3000,
            "group.consumer.session.timeout.ms": 3000,
            "group.consumer.min.heartbeat.interval.ms": 300,
            "group.consumer.heartbeat.interval.ms": 300,
            "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
            "allow.everyone.if.no.acl.found": "true",
            "ssl.keystore.type": "PKCS12",
            "ssl.keystore.location": keystore,
            "ssl.keystore.password": self.password,
            "sasl.enabled.mechanisms": self.mechanism,
        }
        for listener in ("sasl_plaintext", "sasl_ssl"):
            settings[f"listener.name.{listener}.{self.mechanism.lower()}.sasl.jaas.config"] = (
                "org.apache.kafka.common.security.scram.ScramLoginModule required;"
            )
        self._write_properties(self._adjusted(settings))
        user = f"{self.mechanism}=[name={self.username},password={self.password}]"
        options = [*self._quorum_options, "--cluster-id", "lemon-worker-test-kraQ", "--add-scram", user]
        run_tool(*self.java, "kafka.tools.StorageTool", "format", "-c", self._properties, *options)


def make_certificate(keystore, pem_file, password):
    """A self-signed certificate for 127.0.0.1."""
    keytool = [require_tool("keytool", HOW_TO_GET), "-keystore", keystore, "-storepass", password]
    subject = ["-dname", "CN=localhost", "-ext", "SAN=ip:127.0.0.1,dns:localhost"]
    run_tool(*keytool, "-genkeypair", "-alias", "broker", "-keyalg", "EC", *subject)
    run_tool(*keytool, "-exportcert", "-alias", "broker", "-rfc", "-file", pem_file)


def main(port="9092"):
    if not (shutil.which("java") and shutil.which("mvn")):
        sys.exit(HOW_TO_GET)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with (
        suppress(KeyboardInterrupt),
        tempfile.TemporaryDirectory(prefix="lemon-kafka-") as folder,
        Broker(folder, int(port)) as broker,
    ):
        for protocol in PROTOCOLS:
            print(f"{protocol:<15}{broker.address(protocol)}")
        print(f"certificate    {broker.ca_file}")
        print(f"{broker.mechanism}  user {broker.username}, password {broker.password}")
        print("Topics do not appear on use: pass --create-topics to serve.")
        print("Ctrl-C stops Kafka and deletes its data.", flush=True)
        signal.pause()


if __name__ == "__main__":
    main(*sys.argv[1:])
