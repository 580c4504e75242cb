"""Why a request has no answer. Each class's `code` is the one that a result message carries."""


class RequestError(ValueError):
    """The base of the errors that are the request's doing."""

    code: str


class InvalidRequest(RequestError):
    """An option or a seed is of the wrong type, or contradicts another."""

    code = "invalid_request"


class UnknownSeeds(RequestError):
    """None of the seeds is in the graph."""

    code = "unknown_seeds"


class LimitExceeded(RequestError):
    """The request asks for more than a stated limit allows."""

    code = "limit_exceeded"


class ProfileError(ValueError):
    """A profile is missing, malformed or of a newer format."""


def shown(value: object) -> str:
    """A user's value for a message: quoted, escaped and short."""
    if isinstance(value, int) and value.bit_length() > 256:  # Python refuses to print the longest
        return "a huge number"
    text = repr(value)
    return text if len(text) <= 80 else text[:77] + "..."
