"""The HTTP routes, and the status of each outcome."""

import asyncio
import functools
from collections.abc import Awaitable, Callable
from http import HTTPStatus
from importlib import resources
from time import monotonic

from aiohttp import web
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from lemon.errors import InvalidRequest, LimitExceeded, UnknownSeeds
from worker.handler import Answer, Handler, NotYet
from worker.messages.limits import MAX_REQUEST_BYTES
from worker.messages.result import INTERNAL, NOT_CAUGHT_UP, Failure, encode
from worker.observability import metrics
from worker.observability.health import Health
from worker.shutdown import Shutdown
from worker.web import overview
from worker.web.access import HEADERS, Access, Refusal
from worker.web.jobs import Jobs
from worker.web.openapi import description

Route = Callable[[web.Request], Awaitable[web.StreamResponse]]

_STATUSES = {
    InvalidRequest.code: HTTPStatus.BAD_REQUEST,
    LimitExceeded.code: HTTPStatus.UNPROCESSABLE_ENTITY,
    UnknownSeeds.code: HTTPStatus.UNPROCESSABLE_ENTITY,
    NOT_CAUGHT_UP: HTTPStatus.SERVICE_UNAVAILABLE,
    INTERNAL: HTTPStatus.INTERNAL_SERVER_ERROR,
}
_ADVICE = {
    HTTPStatus.UNAUTHORIZED: {"WWW-Authenticate": "Bearer"},
    HTTPStatus.SERVICE_UNAVAILABLE: {"Retry-After": "1"},
}
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
_DEFAULT_ID = 1  # as from `expand`
_BODY_SECONDS = 10
_AWAITING_SECONDS = 0.005


class Routes:
    """`under_way` counts the requests that have begun and have no response yet."""

    def __init__(
        self, jobs: Jobs, access: Access, health: Health, shutdown: Shutdown, after_timeout: float
    ) -> None:
        self.under_way = 0
        self._jobs = jobs
        self._overview = overview.Overview()
        self._access = access
        self._health = health
        self._shutdown = shutdown
        self._after_timeout = after_timeout

    def application(self) -> web.Application:
        application = web.Application(middlewares=[self._guard], client_max_size=MAX_REQUEST_BYTES)
        router = application.router
        router.add_post("/expand", self._expand, expect_handler=_leave_to_the_route)
        router.add_get("/labels", self._labels)
        router.add_get("/graph", self._graph)
        router.add_get("/healthz", functools.partial(_probe, self._health.why_unhealthy))
        router.add_get("/readyz", functools.partial(_probe, self._health.why_not_ready))
        router.add_get("/metrics", _metrics)
        router.add_get("/openapi.json", functools.partial(_fixed, encode(description()), "application/json"))
        for file in (resources.files(__package__) / "page").iterdir():
            if kind := _TYPES.get(file.name.rpartition(".")[2]):
                path = "/" if file.name == "index.html" else f"/{file.name}"
                router.add_get(path, functools.partial(_fixed, file.read_bytes(), kind))
        return application

    @web.middleware
    async def _guard(self, request: web.Request, handler: Route) -> web.StreamResponse:
        self.under_way += 1
        try:
            self._access.check_host(request.headers)
            response = await handler(request)
        except Refusal as refusal:
            response = _refused(refusal)
        except web.HTTPClientError as error:  # no such route or method
            response = _refused(Refusal(HTTPStatus(error.status), InvalidRequest.code, error.reason))
            response.headers.update({"Allow": error.headers["Allow"]} if "Allow" in error.headers else {})
        finally:
            self.under_way -= 1
        response.headers.update(HEADERS)
        if self._shutdown.requested or not request.content.is_eof():
            response.force_close()
        return response

    async def _expand(self, request: web.Request) -> web.Response:
        self._access.check_caller(request.headers)
        answer = await self._answer(await _body(request))
        if isinstance(answer.result, Failure):
            return _json(answer.data, _STATUSES[answer.result.error.code])
        return _json(answer.data)

    async def _answer(self, body: bytes) -> Answer:
        """One whose `after` has not been reached waits here, so that the others can go on."""
        deadline = monotonic() + self._after_timeout

        def answer(handler: Handler) -> Answer:
            try:
                found = handler.answer(body, _DEFAULT_ID)
            except NotYet as unmet:
                if monotonic() < deadline:
                    raise
                found = handler.decline(body, _DEFAULT_ID, None, unmet.problem)
            metrics.record(found)
            return found

        while True:
            try:
                return await self._jobs.run(answer)
            except NotYet as unmet:
                while monotonic() < deadline and not self._jobs.has_applied(unmet):
                    await asyncio.sleep(_AWAITING_SECONDS)

    async def _labels(self, request: web.Request) -> web.Response:
        self._access.check_caller(request.headers)
        prefix = request.query.get("prefix", "")
        labels = await self._jobs.run(lambda handler: overview.first_labels(handler.graph, prefix))
        return _json(encode({"labels": labels}))

    async def _graph(self, request: web.Request) -> web.Response:
        self._access.check_caller(request.headers)
        return _json(encode(await self._jobs.run(self._overview.describe)))


async def _leave_to_the_route(_: web.Request) -> None:
    """A client that asks before it sends its body is told to go on only once it has passed the checks."""


async def _body(request: web.Request) -> bytes:
    if request.headers.get("Content-Encoding", "identity") != "identity":
        raise Refusal(HTTPStatus.BAD_REQUEST, InvalidRequest.code, "send the body with no Content-Encoding")
    try:
        if (request.content_length or 0) <= MAX_REQUEST_BYTES:
            if request.transport and request.headers.get("Expect", "").lower() == "100-continue":
                request.transport.write(b"HTTP/1.1 100 Continue\r\n\r\n")
            async with asyncio.timeout(None if request.content.is_eof() else _BODY_SECONDS):
                return await request.read()
    except web.HTTPRequestEntityTooLarge:  # one of no stated length
        pass
    except TimeoutError:
        message = f"the body did not arrive in {_BODY_SECONDS} s"
        raise Refusal(HTTPStatus.REQUEST_TIMEOUT, InvalidRequest.code, message) from None
    except web.RequestPayloadError:
        raise Refusal(HTTPStatus.BAD_REQUEST, InvalidRequest.code, "the body is malformed") from None
    message = f"a request may have {MAX_REQUEST_BYTES} bytes"
    raise Refusal(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, LimitExceeded.code, message)


def _refused(refusal: Refusal) -> web.Response:
    error = {"code": refusal.code, "message": str(refusal)}
    return _json(encode({"status": "error", "error": error}), refusal.status)


def _json(body: bytes, status: HTTPStatus = HTTPStatus.OK) -> web.Response:
    return web.Response(
        body=body, status=status, content_type="application/json", headers=_ADVICE.get(status)
    )


async def _probe(why_not: Callable[[], str | None], _: web.Request) -> web.Response:
    problem = why_not()
    return web.Response(text=f"{problem or 'ok'}\n", status=503 if problem else 200)


async def _metrics(_: web.Request) -> web.Response:
    return web.Response(body=generate_latest(), headers={"Content-Type": CONTENT_TYPE_LATEST})


async def _fixed(body: bytes, kind: str, _: web.Request) -> web.Response:
    return web.Response(body=body, content_type=kind, charset="utf-8")
