"""Failures of the service itself, as opposed to those of one request."""


class ServiceError(Exception):
    """The command cannot go on. The message names the cause and is shown without a traceback."""


class SettingError(ServiceError):
    """A Kafka setting is unknown, malformed or refused."""
