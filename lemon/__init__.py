"""Local expansion via minimum one norm. Only the names in `__all__` are public."""

from typing import TYPE_CHECKING

from graphstore import lazy
from lemon.community import Community, Reason, Subgraph
from lemon.errors import InvalidRequest, LimitExceeded, ProfileError, RequestError, UnknownSeeds
from lemon.profile import Profile
from lemon.table import to_table

if TYPE_CHECKING:
    from lemon.api import expand, expand_many, groups, hierarchy, memberships, plot
else:
    __getattr__ = lazy.attributes(
        __name__,
        dict.fromkeys(("expand", "expand_many", "groups", "hierarchy", "memberships", "plot"), "api"),
    )

__all__ = [
    "Community",
    "InvalidRequest",
    "LimitExceeded",
    "Profile",
    "ProfileError",
    "Reason",
    "RequestError",
    "Subgraph",
    "UnknownSeeds",
    "expand",
    "expand_many",
    "groups",
    "hierarchy",
    "memberships",
    "plot",
    "to_table",
]


def __dir__() -> list[str]:
    return __all__
