"""From options, some absent, to the numbers that the kernels run on."""

import functools
from typing import NamedTuple

from lemon.errors import InvalidRequest
from lemon.request import limits
from lemon.request.options import Options
from lemon.request.profile import Fitted


class Settings(NamedTuple):
    paper: bool
    has_lens: bool  # that knows of hubs and carriers; the paper and earlier profiles have none
    looks_wide: bool
    weight_power: float
    typical_size: int  # 0 for none
    min_size: int
    max_size: int
    first_max_size: int  # a greater community is sought only if this one probably goes on
    insists: bool  # on `min_size`, since the request gave it
    sample_size: int
    sample_grows: bool
    walk_steps: int
    dimensions: int
    expansion_step: int
    max_rounds: int
    degree_weighted: bool
    connect_seeds: bool

    def less(self, members: int) -> "Settings":
        """For the rest of a community of which so many members are settled."""
        return self._replace(min_size=self.min_size - members, max_size=self.max_size - members)

    @functools.lru_cache(maxsize=256)  # noqa: B019 (it keeps only small tuples alive)
    def fixed(self, rounds: int) -> "Settings":
        """For at most so many rounds, on a sample that does not grow."""
        return self._replace(sample_grows=False, max_rounds=rounds)


_PAPER = Settings(
    paper=True,
    has_lens=False,
    looks_wide=False,
    weight_power=1.0,
    typical_size=0,
    min_size=20,
    max_size=100,
    first_max_size=100,
    insists=False,
    sample_size=3000,
    sample_grows=False,
    walk_steps=3,
    dimensions=3,
    expansion_step=6,
    max_rounds=10,
    degree_weighted=False,
    connect_seeds=False,
)
_DEFAULT = _PAPER._replace(
    paper=False,
    min_size=3,
    max_size=1000,
    sample_size=300,
    sample_grows=True,
    dimensions=2,
    expansion_step=20,
    max_rounds=3,
    connect_seeds=True,
)
WEIGHT_POWER = 0.5  # the default preset's; `benchmarks.lens` compares it with others
_HINT_ROOM = 3  # a typical size may be too low by half, and communities differ


def settle(options: Options, profile: Fitted | None, seed_count: int) -> Settings:
    """Fill the gaps from the profile, then from the preset. Their sizes give way to those asked for."""
    # The memo keeps its arguments, and these two may be long.
    if options.exclude or options.only:
        options = Options.of(options.given() | {"exclude": None, "only": None})
    return _settle(options, profile, seed_count)


@functools.lru_cache(maxsize=256)
def _settle(options: Options, profile: Fitted | None, seed_count: int) -> Settings:
    for name in ("size", "max_size"):
        bound = getattr(options, name)
        if bound is not None and bound < seed_count:
            raise InvalidRequest(f"{name} ({bound}) is less than the number of seeds ({seed_count})")
    preset = _PAPER if options.preset == "paper" else _DEFAULT
    fitted = Fitted() if profile is None or preset.paper else profile
    merged = options.over(fitted.options)
    given = merged.given()
    has_lens = not (preset.paper or fitted.is_earlier)
    if has_lens:
        given = {"weight_power": WEIGHT_POWER} | given
    settings = preset._replace(**{name: given[name] for name in given.keys() & set(Settings._fields)})
    least = max(merged.size or settings.min_size, seed_count)
    most = merged.size or options.max_size or settings.max_size
    typical = 0 if preset.paper else settings.typical_size
    # A profile's `max_size` gives way to a request's typical size, but not to the profile's own.
    if not (merged.size or options.max_size or (merged.max_size and not options.typical_size)):
        most = max(most, min(_HINT_ROOM * typical, limits.MAX_SIZE))
    if most <= least and not (merged.size or options.max_size):
        most = min(2 * least, limits.MAX_SIZE)
    least = min(least, most)
    grows = preset.sample_grows and merged.sample_size is None
    sample_size = max(settings.sample_size, least if merged.sample_size else 3 * least)
    # A profile of format 1 was fitted to the first look alone, which has no use for a typical size.
    looks_wide = not preset.paper and (typical > 0 or fitted.format_version > 1)
    first_most = most
    if has_lens and options.max_size:
        unbounded = Options.of(options.given() | {"max_size": None})
        first_most = min(most, _settle(unbounded, profile, seed_count).max_size)
    return settings._replace(
        has_lens=has_lens,
        looks_wide=looks_wide,
        typical_size=typical,
        min_size=least,
        max_size=most,
        first_max_size=max(first_most, least),
        insists=bool(options.size or options.min_size),
        sample_size=sample_size,
        sample_grows=grows,
    )
