"""`method_version`: with it and the graph's the same, a request has one answer."""

import hashlib

from graphstore.compiled import source_digest
from lemon.profile import Profile
from lemon.request.options import Options


def method_version(options: Options, profile: Profile | None) -> str:
    """A digest of the method's source and of a worker's own options and profile."""
    given = options.given()
    if options.exclude is not None:
        given["exclude"] = sorted({str(label) for label in options.exclude})
    return hashlib.sha256(ascii((source_digest("lemon"), given, profile)).encode()).hexdigest()[:32]
