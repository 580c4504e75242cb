"""`method_version`: with it and the graph's the same, a request has one answer."""

import hashlib

from graphstore.source_digest import source_digest
from lemon.request.options import Options
from lemon.request.profile import Fitted


def method_version(options: Options, profile: Fitted | None, *settings: object) -> str:
    """A digest of all the code that answers a request, and of a worker's options, profile and settings."""
    given = options.given()
    if options.exclude is not None:
        given["exclude"] = sorted({str(label) for label in options.exclude})
    method = source_digest("lemon.modes"), given, profile, settings
    return hashlib.sha256(ascii(method).encode()).hexdigest()[:32]
