"""An overlay and its store as one new store, with ids in the order of the labels again."""

from collections.abc import Iterator

import numpy as np

from graphstore.adapter import Int32s
from graphstore.live.overlay import Overlay
from graphstore.packing import Batch

_BATCH_VERTICES = 2**12


def folded(overlay: Overlay) -> Iterator[Batch]:
    """All vertices, for `write_store`. Memory grows with the overlay and not with the store."""
    stored, (ids, degrees) = overlay.base.totals.vertices, overlay.named().T
    gone = np.sort(ids[(ids < stored) & (degrees == 0)])
    new = ids[(ids >= stored) & (degrees > 0)]
    keys = overlay.sort_keys(new)
    new, ranks = new[np.argsort(keys)], np.sort(keys) >> 32
    places = np.zeros(ids.max(initial=stored) + 1 - stored, np.int64)  # by a new vertex's id, less `stored`
    places[new - stored] = new_places = ranks - gone.searchsorted(ranks) + np.arange(len(new))

    def renumbered(ids: Int32s) -> Int32s:
        old_places = ids - gone.searchsorted(ids) + ranks.searchsorted(ids, "right")
        return np.where(ids < stored, old_places, places[np.maximum(ids - stored, 0)]).astype(np.int32)

    kept_before = gone - np.arange(len(gone))
    for first in range(0, overlay.totals.vertices, _BATCH_VERTICES):
        wanted = np.arange(first, min(first + _BATCH_VERTICES, overlay.totals.vertices))
        earlier = new_places.searchsorted(wanted)
        is_new = new_places.searchsorted(wanted, "right") > earlier
        batch = (wanted - earlier + kept_before.searchsorted(wanted - earlier, "right")).astype(np.int32)
        batch[is_new] = new[earlier[is_new]]
        rows = overlay.neighbourhoods(batch)
        yield (
            list(map(str, overlay.labels(batch.tolist()))),
            rows._replace(neighbours=renumbered(rows.neighbours)),
        )
