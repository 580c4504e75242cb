"""From options, some absent, to the numbers that the kernels run on."""

from typing import NamedTuple

from lemon import limits
from lemon.errors import InvalidRequest
from lemon.options import Options
from lemon.profile import Profile


class Settings(NamedTuple):
    paper: bool
    min_size: int
    max_size: int
    sample_size: int
    walk_steps: int
    dimensions: int
    expansion_step: int
    max_rounds: int
    degree_weighted: bool
    connect_seeds: bool


_PAPER = Settings(True, 20, 100, 3000, 3, 3, 6, 10, False, False)
_DEFAULT = Settings(False, 10, 100, 400, 3, 3, 6, 10, False, False)


def settle(options: Options, profile: Profile | None, seed_count: int) -> Settings:
    """Fill the gaps from the profile, then from the preset. Their sizes give way to those asked for."""
    for name in ("size", "max_size"):
        bound = getattr(options, name)
        if bound is not None and bound < seed_count:
            raise InvalidRequest(f"{name} ({bound}) is less than the number of seeds ({seed_count})")
    preset = _PAPER if options.preset == "paper" else _DEFAULT
    given = options.given()
    settings = preset._replace(**{name: given[name] for name in given.keys() & set(Settings._fields)})
    least = max(options.size or settings.min_size, seed_count)
    most = options.size or options.max_size or min(max(settings.max_size, 2 * least), limits.MAX_SIZE)
    least = min(least, most)
    return settings._replace(min_size=least, max_size=most, sample_size=max(settings.sample_size, least))
