"""etcd, the API server, the controller manager and the scheduler, on loopback."""

import json
import os
import secrets
import shutil
import ssl
import subprocess
import threading
import urllib.error
import urllib.request
from contextlib import ExitStack, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from tests.support.maven import CACHE, run_tool
from tests.support.tools import unavailable
from tests.support.waiting import free_port, wait_until


def program(name):
    """From where `.ci/install-tools` puts it, or from PATH."""
    found = shutil.which(name, path=CACHE / "kubernetes" / "bin") or shutil.which(name)
    return found or unavailable(f"{name} is not installed: run .ci/install-tools")


class ControlPlane(ExitStack):
    """No kubelet runs, so nothing of the machine is changed. `env` points kubectl and Helm at it."""

    def __init__(self, folder):
        super().__init__()
        self.folder, self._token, self._port = folder, secrets.token_hex(16), free_port()
        self._key, self._certificate = folder / "key.pem", folder / "certificate.pem"
        path = os.pathsep.join([str(CACHE / "kubernetes" / "bin"), os.environ["PATH"]])
        self.env = os.environ | {"KUBECONFIG": str(folder / "config"), "HOME": str(folder), "PATH": path}

    def start(self):
        self._write_credentials()
        etcd, peer = (f"http://127.0.0.1:{free_port()}" for _ in range(2))
        self._launch(
            "etcd",
            f"--data-dir={self.folder}/etcd --listen-client-urls={etcd} --advertise-client-urls={etcd}",
            f"--listen-peer-urls={peer} --initial-advertise-peer-urls={peer}",
            f"--initial-cluster=default={peer}",
        )
        self._launch(
            "kube-apiserver",
            f"--etcd-servers={etcd} --bind-address=127.0.0.1 --secure-port={self._port}",
            "--advertise-address=127.0.0.1 --endpoint-reconciler-type=none",
            "--disable-admission-plugins=TaintNodesByCondition --service-cluster-ip-range=10.0.0.0/24",
            f"--tls-cert-file={self._certificate} --tls-private-key-file={self._key}",
            f"--token-auth-file={self.folder}/tokens --authorization-mode=RBAC",
            f"--service-account-key-file={self._key} --service-account-signing-key-file={self._key}",
            "--service-account-issuer=tests --kubelet-preferred-address-types=InternalIP",
        )
        wait_until(self._is_ready, "the API server", 120, every=0.2)
        common = f"--kubeconfig={self.folder}/config --secure-port=0 --leader-elect=false"
        self._launch("kube-scheduler", common)
        self._launch(
            "kube-controller-manager",
            f"{common} --controllers=*,-node-lifecycle-controller --horizontal-pod-autoscaler-sync-period=2s",
        )
        return self

    def call(self, path, method="GET", body=None):
        """The API's answer. A PATCH is a merge patch. Raises `HTTPError`."""
        kind = "application/merge-patch+json" if method == "PATCH" else "application/json"
        headers = {"Authorization": f"Bearer {self._token}", "Content-Type": kind}
        data = body and json.dumps(body).encode()
        request = urllib.request.Request(
            f"https://127.0.0.1:{self._port}{path}", data, headers, method=method
        )
        with self._opener.open(request, timeout=30) as response:
            return json.load(response)

    def run(self, name, *arguments, input="", check=True):
        """kubectl, Helm or a shell."""
        command = [program(name), *map(str, arguments)]
        done = subprocess.run(command, env=self.env, input=input, capture_output=True, text=True, timeout=300)
        assert not (check and done.returncode), done.stdout + done.stderr
        return done

    def apply(self, *resources, namespace="default"):
        listed = {"apiVersion": "v1", "kind": "List", "items": resources}
        self.run("kubectl", "apply", "-n", namespace, "-f", "-", input=json.dumps(listed))

    def serve(self, answer):
        """An HTTPS server for the API server to ask. `answer` gives the text for a path. Returns the port."""

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                body = answer(self.path.partition("?")[0])
                self.send_response(404 if body is None else 200)
                self.send_header("Content-Type", "application/json")
                self.end_headers()
                self.wfile.write((body or "").encode())

            def log_message(self, *_):
                pass

        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(self._certificate, self._key)
        server = self.enter_context(ThreadingHTTPServer(("127.0.0.1", 0), Handler))
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        self.callback(server.shutdown)
        return server.server_port

    def control(self, reconcile):
        """Call this five times a second until the end, as a controller. What has just gone is no error."""
        ending = threading.Event()

        def loop():
            while not ending.wait(0.2):
                with suppress(urllib.error.HTTPError):
                    reconcile()

        thread = threading.Thread(target=loop, daemon=True)
        thread.start()
        self.callback(thread.join)
        self.callback(ending.set)

    def _write_credentials(self):
        subject = "-subj", "/CN=localhost", "-addext", "subjectAltName=IP:127.0.0.1"
        files = "-keyout", self._key, "-out", self._certificate
        run_tool(program("openssl"), "req", "-x509", "-newkey", "rsa:2048", "-nodes", *subject, *files)
        (self.folder / "tokens").write_text(f"{self._token},admin,admin,system:masters\n")
        cluster = {
            "server": f"https://127.0.0.1:{self._port}",
            "certificate-authority": str(self._certificate),
        }
        config = {
            "clusters": [{"name": "tests", "cluster": cluster}],
            "users": [{"name": "tests", "user": {"token": self._token}}],
            "contexts": [{"name": "tests", "context": {"cluster": "tests", "user": "tests"}}],
            "current-context": "tests",
        }
        (self.folder / "config").write_text(json.dumps(config))
        https = urllib.request.HTTPSHandler(context=ssl.create_default_context(cafile=self._certificate))
        self._opener = urllib.request.build_opener(urllib.request.ProxyHandler({}), https)

    def _launch(self, name, *flags):
        with (self.folder / f"{name}.log").open("w") as log:
            command = [program(name), *" ".join(flags).split()]
            process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        self.callback(process.wait)
        self.callback(process.kill)

    def _is_ready(self):
        with suppress(OSError):
            return self.call("/api/v1/namespaces/default")
