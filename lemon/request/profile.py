"""What calibration learnt about one graph, as plain names and numbers. `lemon.profile` checks the names."""

from dataclasses import dataclass

from lemon.request.options import NO_OPTIONS, Options

FORMAT_VERSION = 3

Named = tuple[tuple[str, float], ...]
Network = tuple[tuple[str, tuple[float, ...]], ...]  # a row of weights for each name


@dataclass(frozen=True, slots=True)
class Fitted:
    """A part that is None keeps the defaults. `graph_version` only notes what it was fitted to."""

    options: Options = NO_OPTIONS
    ranking: Named | None = None
    boundary: Named | None = None
    graph_version: str | None = None
    networks: tuple[tuple[str, Network], ...] = ()
    format_version: int = FORMAT_VERSION

    @property
    def is_earlier(self) -> bool:
        """Whether it was fitted to a search that had no lens, and so keeps that search."""
        return self.format_version < FORMAT_VERSION

    def __hash__(self) -> int:
        """Without the networks: each request looks its profile up, and they hold thousands of numbers."""
        return hash((self.options, self.ranking, self.graph_version, len(self.networks)))
