"""Rows that cannot be read: each stops the load, or with `--skip-bad-rows` is counted and left out."""

from collections.abc import Callable, Sequence

import numpy as np

from graphstore.adapter import Int64s
from graphstore.readers.advice import Advice
from graphstore.readers.source import Source

LineNumbers = Sequence[int] | Int64s

_SHOWN = 5


class BadRows:
    """A reader adds to `good` the rows that it has passed on."""

    def __init__(self, source: Source, skipping: bool, advice: Advice) -> None:
        self.good = self.count = 0
        self.first: list[str] = []
        self._source = source
        self._skipping = skipping
        self._skip = f"pass {advice.skip_bad_rows} to leave out such rows"

    def found(
        self,
        bad: np.ndarray,
        lines: LineNumbers,
        problem: Callable[[int], str],
        if_many: str = "",
        or_else: str = "",
    ) -> None:
        """`if_many` is the advice where the fault is more likely in how the file is read than in these rows.

        `or_else` is advice that is right either way.
        """
        places = np.flatnonzero(bad).tolist()
        if places and not self._skipping:
            good = self.good + len(bad) - len(places)
            advice = [
                self._skip if good >= len(places) else "",
                if_many if good <= len(places) else "",
                or_else,
            ]
            said = "; ".join(filter(None, [problem(places[0]), ", or ".join(filter(None, advice))]))
            raise self._source.error(said, int(lines[places[0]]))
        self.count += len(places)
        self.first += [
            f"{self._source.where(int(lines[at]))}: {problem(at)}"
            for at in places[: _SHOWN - len(self.first)]
        ]

    def one(self, line: int, problem: str, if_first: str = "") -> None:
        """`if_first` is the advice if no row before it could be read."""
        if not self._skipping:
            advice = if_first if if_first and not self.good else self._skip
            raise self._source.error(f"{problem}; {advice}", line)
        self.found(np.ones(1, bool), [line], lambda _: problem)
