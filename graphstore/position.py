"""Which edge events a graph holds."""

import msgspec


class Position(msgspec.Struct, frozen=True):
    """A place in an edge topic. `topic_id` is empty for a broker that gives none.

    By partition, `next` is the offset to read next, and `last` that of the last event. They differ by more
    than one where offsets bring no event, as with a transaction's markers.
    """

    topic: str
    topic_id: str
    next: dict[int, int]
    last: dict[str, int]  # in the form of a request's `after`

    def first_unmet(self, after: dict[int, int]) -> tuple[int, int] | None:
        """A partition and an offset in it that this has not passed."""
        return next((place for place in after.items() if place[1] >= self.next.get(place[0], 0)), None)

    def as_text(self) -> str:
        return msgspec.json.encode(self).decode()

    @classmethod
    def of_text(cls, text: str | None) -> "Position | None":
        """Raises `ValueError`."""
        return None if text is None else msgspec.json.decode(text, type=cls)
