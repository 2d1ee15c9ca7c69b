"""The largest shortest distance for each number of raises, in O(nN).

Below a node, let F(k) be that level with k raises. A chain above it adds its largest rooms:
max over j of F(k − j) + those j. Branches combine by sorted union, since getting past a level takes
one raise for each of their values at or below it. Where a node is raised as one, its branches have
a second union, each with its first edge raised, which costs one raise more.

A list of levels ends where no more raises help, and its last value stands for all that follow.
"""

from collections.abc import Callable

import numpy as np

from srd_workers.core.arrays import Floats, Ints, largest, running_sum, stable_order
from srd_workers.core.measures.shortest.tree import Chains, Nearest


def best_counts(
    tree: Nearest, rise: Callable[[Ints], Floats], most: int, enough: float = np.inf
) -> "Counts":
    """On as few destinations as will do. Its levels are exact up to `enough`.

    `rise` gives what raising adds to some edges.
    """
    for ceiling in (x for x in tree.ceilings if x >= min(enough, tree.extreme) or enough == np.inf):
        chains = tree.chains(ceiling)
        counts = Counts(tree, chains, rise(chains.edge), most)
        if counts.levels[-1] < ceiling or ceiling >= enough:
            break
    return counts


class Counts:
    def __init__(self, tree: Nearest, chains: Chains, rise: Floats, most: int) -> None:
        """`rise` is what raising adds to each of the chains' edges."""
        self._tree, self._chains, self._most = tree, chains, most
        self._lead_rise = np.zeros(len(chains))
        if tree.unit is not None:  # a chain's first edge is raised with those beside it
            leads = chains.edge == np.append(chains.lead, -1)[chains.of_edge]
            self._lead_rise[chains.of_edge[leads]] = rise[leads]
            rise = np.where(leads, 0.0, rise)
        self._rise = rise
        self._sorted: dict[int, tuple[Ints, Floats]] = {}
        self._under: list[Floats] = []
        self._over: list[Floats] = []
        """For each chain, the levels without its edges and with them."""
        for chain, below in enumerate(chains.below):
            end = np.array([min(chains.distance[chain], chains.ceiling)])
            self._under.append(self._union([*map(self._fan, self._fans(below))]) if below else end)
            self._over.append(self._with_rooms(self._under[-1], self._rooms(chain)[1]))
        self.levels = self._over[-1]

    def items(self, count: int) -> Ints:
        """The plan, in rising order, for a level that `count` raises are the fewest to reach."""
        chains, chosen = self._chains, [np.arange(0)]
        waiting = [(len(chains) - 1, count)]
        while waiting:
            chain, count = waiting.pop()
            under, (place, added) = self._under[chain], self._rooms(chain)
            taken = np.arange(max(count + 1 - len(under), 0), min(count + 1, len(added)))
            own = int(taken[(under[count - taken] + added[taken]).argmax()])
            chosen.append(place[:own])
            for fan in self._fans(chains.below[chain]) if count > own else ():
                level = under[count - own]
                shares = [int(self._over[x].searchsorted(level)) for x in fan]
                if self._lead_rise[fan].any():
                    with_node = [int(self._raised(x).searchsorted(level)) for x in fan]
                    short = any(self._over[x][-1] < level for x in fan)
                    can = all(self._raised(x)[-1] >= level for x in fan)
                    if short or (can and 1 + sum(with_node) < sum(shares)):
                        shares, first = with_node, chains.first[fan[0]]
                        own_edges = chains.edge[first : chains.first[fan[0] + 1]]
                        chosen.append(first + np.flatnonzero(own_edges == chains.lead[fan[0]]))
                waiting += [(x, share) for x, share in zip(fan, shares, strict=True) if share]
        return np.sort(self._tree.item(chains.edge[np.concatenate(chosen)]))

    def _rooms(self, chain: int) -> tuple[Ints, Floats]:
        """The places of a chain's largest rooms, and their running sum from 0."""
        start, stop = self._chains.first[chain : chain + 2]
        rise = self._rise[start:stop]
        if len(rise) == 1:
            return np.array([start]), np.array([0.0, rise[0]] if rise[0] else [0.0])
        if chain not in self._sorted:
            place = largest(rise, self._most)
            place = place[stable_order(-rise[place])][: np.count_nonzero(rise)]
            self._sorted[chain] = start + place, running_sum(rise[place])
        return self._sorted[chain]

    def _with_rooms(self, levels: Floats, added: Floats) -> Floats:
        if len(added) == 1:
            return levels
        short, long = sorted((levels, added), key=len)
        best = np.full(min(len(levels) + len(added) - 1, self._most + 1), -np.inf)
        for shift, value in enumerate(short.tolist()):
            part = best[shift : shift + len(long)]
            np.maximum(part, long[: len(part)] + value, out=part)
        return self._cut(best, self._chains.ceiling)

    def _fans(self, below: list[int]) -> list[list[int]]:
        """The chains that start at one node. Only several roots make more than one of those."""
        if self._tree.unit is None or not below or below is not self._chains.below[-1]:
            return [below] if below else []
        fans: dict[int, list[int]] = {}
        for chain in below:
            fans.setdefault(int(self._tree.unit[self._chains.lead[chain]]), []).append(chain)
        return list(fans.values())

    def _fan(self, fan: list[int]) -> Floats:
        levels = self._union([self._over[chain] for chain in fan])
        if not self._lead_rise[fan].any():
            return levels
        with_node = self._union([self._raised(chain) for chain in fan])
        best = np.append(levels, np.full(len(with_node) + 1, levels[-1]))
        best[1:] = np.maximum(best[1:], with_node.take(np.arange(len(best) - 1), mode="clip"))
        return self._cut(best, min(best[-1], self._chains.ceiling))

    def _raised(self, chain: int) -> Floats:
        return self._over[chain] + float(self._lead_rise[chain])

    def _union(self, lists: list[Floats]) -> Floats:
        if len(lists) == 1:
            return lists[0]
        merged = np.concatenate(lists)
        merged.sort(kind="stable")
        return self._cut(merged, min([levels[-1] for levels in lists]))

    def _cut(self, levels: Floats, top: float) -> Floats:
        """Up to the first that reaches `top`, and for no more raises than there are."""
        levels = levels[: min(int(levels.searchsorted(top)), self._most) + 1].copy()
        levels[-1] = min(levels[-1], top)
        return levels
