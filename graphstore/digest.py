"""`graph_version`: a digest of a graph's labels and rows, however they are cut into batches."""

import hashlib
from collections.abc import Iterable


class ContentDigest:
    """Feed it every vertex in id order."""

    def __init__(self) -> None:
        self._labels = hashlib.sha256()
        self._rows = hashlib.sha256()

    def add(self, labels: Iterable[str], packed_rows: bytes) -> None:
        # 0xFF is in no UTF-8 text, so it ends a label unambiguously.
        self._labels.update(b"".join([label.encode(errors="surrogatepass") + b"\xff" for label in labels]))
        self._rows.update(packed_rows)

    def hexdigest(self) -> str:
        return hashlib.sha256(self._labels.digest() + self._rows.digest()).hexdigest()[:32]
