"""Failures of the service itself, as opposed to those of one request."""

from graphstore.errors import StoreUnavailable


class ServiceError(Exception):
    """The command or the client cannot go on. The message names the cause, so it needs no traceback."""


class Outage(ServiceError):
    """The schema registry is away. The request that needs it is not at fault, and is to be tried again."""


OUTAGES = (Outage, StoreUnavailable)  # what a worker waits out


class SettingError(ServiceError):
    """A setting of Kafka or of the schema registry is unknown, malformed or refused."""


class TimedOut(ServiceError, TimeoutError):
    """A result did not come in time. The message says what was being waited for."""
