"""A real `lemon-worker web`, and a client of it."""

import json
import socket
from contextlib import closing
from http.client import HTTPConnection, HTTPResponse
from typing import NamedTuple

from tests.support.workers import Worker


class Reply(NamedTuple):
    status: int
    headers: dict
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)

    @property
    def refusal(self):
        return self.status, self.json["error"]["code"]


class Site(Worker):
    def __init__(self, store, *flags, env=None):
        super().__init__("web", store, "--http-port", 0, *flags, env=env)

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}/"

    def ask(self, path, body=None, headers=None):
        """With a body, which is a dict or bytes, it is a POST."""
        data = json.dumps(body).encode() if isinstance(body, dict) else body
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=60)) as connection:
            connection.request("GET" if body is None else "POST", path, data, headers or {})
            return _reply(connection.getresponse())

    def begin(self, data):
        """A connection on which these bytes have been sent."""
        connection = socket.create_connection(("127.0.0.1", self.port), timeout=60)
        connection.sendall(data)
        return connection


def reply_on(connection):
    with closing(HTTPResponse(connection)) as response:
        response.begin()
        return _reply(response)


def _reply(response):
    return Reply(response.status, dict(response.headers), response.read())
