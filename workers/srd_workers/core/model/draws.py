"""Random numbers that belong to names, and not to rows.

Each link, node and unit has a *key*: 64 bits of a hash of its name, and of its network's. Its draw
is that key, scrambled with a number that stands for the seed, the sample and the quantity. So it
is the same whatever other rows the file has and in whatever order, and two networks share nothing.
A shared factor has the key of its group instead: of all networks, of one, or of a label's value.
"""

import hashlib
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from srd_workers.core.arrays import Floats, Ints

Keys = NDArray[np.uint64]


class Sharing(NamedTuple):
    """Groups of things, each of which draws one factor for all its members."""

    keys: Keys
    names: tuple[str | None, ...]
    """None if there is one group that needs no name."""
    group: Ints
    """For each link, node or event."""
    of_units: Ints | None = None
    """For the costs of nodes."""


class DrawKeys(NamedTuple):
    links: Keys
    nodes: Keys
    units: Keys | None
    events: Keys | None = None
    shared: Mapping[str, Sharing] = {}
    """By quantity."""
    assets: Keys | None = None
    """Of all the links, also those on which no fixed route runs."""


def scrambled(keys: Keys) -> Keys:
    """Each bit comes to depend on all: the last step of SplitMix64. It works in place."""
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        keys ^= keys >> np.uint64(shift)
        keys *= np.uint64(factor)
    keys ^= keys >> np.uint64(31)
    return keys


def joined(first: Keys, second: Keys | np.uint64) -> Keys:
    """The keys of pairs, in which the order counts."""
    return scrambled(first * np.uint64(0x9E3779B97F4A7C15) + second)


def key_of_text(text: str) -> np.uint64:
    return np.uint64(int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "little"))


def uniform_draws(keys: Keys, seed: int, sample: int, stream: int) -> Floats:
    """One for each key, evenly spread between 0 and 1, and never either."""
    bits = scrambled(keys + key_of_text(f"{seed} {sample} {stream}"))
    share: Floats = (bits >> np.uint64(12)).view(np.int64).astype(np.float64) + 0.5
    return share * 2.0**-52
