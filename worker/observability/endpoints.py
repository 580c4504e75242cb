"""`/metrics`, `/healthz` and `/readyz`, served from threads of their own."""

import socket
import socketserver
import threading
from http import HTTPStatus
from typing import Any

from prometheus_client import MetricsHandler

from worker.errors import ServiceError
from worker.observability.health import Health


def cannot_listen(host: str, port: int, error: OSError) -> ServiceError:
    return ServiceError(f"cannot listen on {host}:{port}: {error.strerror}; see --http-host and --http-port")


def serve_endpoints(host: str, port: int, health: Health) -> int:
    """Listen until the process ends. Returns the port, which the system picks if `port` is 0."""
    probes = {"/healthz": health.why_unhealthy, "/readyz": health.why_not_ready}

    class Routes(MetricsHandler):
        timeout = 10  # a client that says nothing must not hold a thread for ever

        def do_GET(self) -> None:
            path = self.path.partition("?")[0]
            if path == "/metrics":
                super().do_GET()
            elif path not in probes:
                self._reply(HTTPStatus.NOT_FOUND, "try /metrics, /healthz or /readyz")
            elif problem := probes[path]():
                self._reply(HTTPStatus.SERVICE_UNAVAILABLE, problem)
            else:
                self._reply(HTTPStatus.OK, "ok")

        def _reply(self, status: HTTPStatus, text: str) -> None:
            body = f"{text}\n".encode()
            self.send_response(status)
            self.send_header("Content-Type", "text/plain; charset=utf-8")
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

    class Server(socketserver.ThreadingTCPServer):
        address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        allow_reuse_address = True
        daemon_threads = True

        def handle_error(self, *_: Any) -> None:
            """A client that hangs up is not worth a traceback in the log."""

    try:
        server = Server((host, port), Routes)
    except OSError as error:
        raise cannot_listen(host, port, error) from None
    threading.Thread(target=server.serve_forever, name="http", daemon=True).start()
    return server.server_address[1]
