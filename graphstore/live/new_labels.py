"""The labels that the store lacks, and where each would stand among those that it has."""

from array import array
from collections.abc import Iterable, Sequence

import numpy as np

from graphstore.adapter import Adapter, Int32s, Int64s, ranks
from graphstore.cache import ABSENT
from graphstore.live.table import Table


class NewLabels:
    """They are numbered from 0 as they come, and keep their numbers for good."""

    def __init__(self, base: Adapter) -> None:
        self._base = base
        self._table = Table(("rank", np.int32))  # by a label's hash, or by the next one that was free
        self._text = bytearray()
        self._offsets = array("q", [0])

    def __len__(self) -> int:
        return self._table.count

    @property
    def size_bytes(self) -> int:
        return self._table.size_bytes + len(self._text) + 8 * len(self._offsets)

    def texts(self, numbers: Iterable[int]) -> list[str]:
        text, offsets = self._text, self._offsets
        return [text[offsets[number] : offsets[number + 1]].decode() for number in numbers]

    def starting(self, prefix: str) -> list[str]:
        text, offsets = np.frombuffer(bytes(self._text), np.uint8), np.array(self._offsets)
        wanted = prefix.encode(errors="surrogatepass")
        numbers = np.flatnonzero(np.diff(offsets) >= len(wanted))
        for at, byte in enumerate(wanted):
            numbers = numbers[text[offsets[numbers] + at] == byte]
        return self.texts(numbers.tolist())

    def find(self, label: str) -> int:
        """Its number, or ABSENT."""
        return int(self._table.find(np.array([self._key_of(label)]))[0])

    def add(self, labels: Sequence[str]) -> Int32s:
        """The number of each of these distinct labels, which may be known already."""
        first = len(self)
        numbers = self._table.add(np.fromiter(map(hash, labels), np.int64, len(labels)))
        clashes = []
        for at, (label, number) in enumerate(zip(labels, numbers.tolist(), strict=True)):
            if number == len(self._offsets) - 1:
                self._append(label)
            elif self.texts([number]) != [label]:
                clashes.append(at)
        for at in clashes:
            numbers[at] = self._table.add(np.array([self._key_of(labels[at])]))[0]
            if numbers[at] == len(self._offsets) - 1:
                self._append(labels[at])
        self._table.records["rank"][first : len(self)] = ABSENT
        return numbers

    def sort_keys(self, numbers: Int32s | Int64s) -> Int64s:
        """For distinct numbers. The upper half of a key counts the store's labels before this one, and the
        lower half counts those among `numbers` before it."""
        texts, known = self.texts(numbers.tolist()), self._table.records["rank"]
        if len(unranked := np.flatnonzero(known[numbers] == ABSENT)):
            known[numbers[unranked]] = ranks(self._base, [texts[at] for at in unranked.tolist()])
        keys: Int64s = known[numbers].astype(np.int64) << 32
        keys[sorted(range(len(texts)), key=texts.__getitem__)] += np.arange(len(texts))
        return keys

    def _key_of(self, label: str) -> int:
        key = hash(label)
        while (number := self._table.find(np.array([key]))[0]) != ABSENT and self.texts([number]) != [label]:
            key = hash((key,))
        return key

    def _append(self, label: str) -> None:
        self._text += label.encode()
        self._offsets.append(len(self._text))
