"""A histogram for one writing thread.

A request makes ten observations. prometheus-client's own histogram takes two locks and scans its buckets
for each, which came to a tenth of a request's time.
"""

import itertools
import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence

from prometheus_client import REGISTRY
from prometheus_client.core import HistogramMetricFamily
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString


class Series:
    __slots__ = ("bounds", "counts", "total")

    def __init__(self, bounds: Sequence[float]) -> None:
        self.bounds = [*map(float, bounds), math.inf]
        self.counts = [0] * len(self.bounds)
        self.total = 0.0

    def observe(self, value: float) -> None:
        self.counts[bisect_left(self.bounds, value)] += 1
        self.total += value


class Histogram(Collector):
    """`labels` makes a series; with no label names, call it with no values."""

    def __init__(
        self, name: str, help: str, label_names: Sequence[str] = (), *, buckets: Sequence[float]
    ) -> None:
        self._name, self._help, self._label_names, self._buckets = name, help, label_names, buckets
        self._series: dict[tuple[str, ...], Series] = {}
        REGISTRY.register(self)

    def labels(self, *values: str) -> Series:
        return self._series.setdefault(values, Series(self._buckets))

    def collect(self) -> Iterator[HistogramMetricFamily]:
        family = HistogramMetricFamily(self._name, self._help, labels=self._label_names)
        for values, series in self._series.items():
            names = map(floatToGoString, series.bounds)
            cumulative = itertools.accumulate(series.counts.copy())
            family.add_metric(values, list(zip(names, cumulative, strict=True)), series.total)
        yield family
