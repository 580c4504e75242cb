"""The service and its command line, and a client for it. Only the names in `__all__` are public."""

from typing import TYPE_CHECKING

from graphstore import lazy
from worker.errors import ServiceError

if TYPE_CHECKING:
    from worker.client.api import Client
else:
    __getattr__ = lazy.attributes(__name__, {"Client": "client.api"})

__all__ = ["Client", "ServiceError"]


def __dir__() -> list[str]:
    return __all__
