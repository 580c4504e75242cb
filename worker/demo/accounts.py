"""A made-up graph of accounts, devices and cards: households, and a few rings among them."""

import itertools
import random
from collections.abc import Iterator
from pathlib import Path

import graphstore

TITLE = "made-up accounts, with the devices and cards that they use"

_RING_SIZES = (24, 19, 16, 14, 12, 11, 9, 8)
_HOUSEHOLDS = 220
_SHARED_COMPUTERS = 12  # in libraries and cafés


def write(store: Path) -> None:
    source = store.with_suffix(".txt")
    source.write_text("".join(f"{account} {other}\n" for account, other in sorted(set(_uses()))))
    graphstore.load(source, store)


def _uses() -> Iterator[tuple[str, str]]:
    rng = random.Random(7)
    numbers = iter(rng.sample(range(1000, 10_000), 9000))

    def new(kind: str, count: int) -> list[str]:
        return [f"{kind}:{number}" for number in itertools.islice(numbers, count)]

    public = new("device", _SHARED_COMPUTERS)
    for size in _RING_SIZES:
        devices, cards = new("device", size // 3 + 1), new("card", size // 5 + 1)
        for account in new("acct", size):
            used = *rng.sample(devices, rng.choice((1, 2, 2))), rng.choice(cards)
            yield from ((account, each) for each in used)
            if rng.random() < 0.15:
                yield account, rng.choice(public)
    for _ in range(_HOUSEHOLDS):
        (tablet,) = new("device", 1)
        for account in new("acct", rng.choice((1, 1, 2, 3))):
            yield from ((account, each) for each in (tablet, *new("card", 1)))
            if rng.random() < 0.6:
                yield account, rng.choice(public)
