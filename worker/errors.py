"""Failures of the service itself, as opposed to those of one request."""


class ServiceError(Exception):
    """The command or the client cannot go on. The message names the cause, so it needs no traceback."""


class Outage(ServiceError):
    """A service that a request needs is away. The request is not at fault, and is to be tried again."""

    service = "schema_registry"  # as the metric names it


class SettingError(ServiceError):
    """A setting of Kafka or of the schema registry is unknown, malformed or refused."""


class TimedOut(ServiceError, TimeoutError):
    """A result did not come in time. The message says what was being waited for."""
