"""Failures of the service itself, as opposed to those of one request."""


class ServiceError(Exception):
    """The command cannot go on. The message names the cause and is shown without a traceback."""


class Outage(ServiceError):
    """A service that a request needs is away. The request is not at fault, and is to be tried again."""


class SettingError(ServiceError):
    """A setting of Kafka or of the schema registry is unknown, malformed or refused."""
