"""A study's trees: all checked before a run starts, then loaded as tasks need them."""

import logging
from dataclasses import dataclass

from srd_batch.errors import InputError, RunError
from srd_batch.networks.tree import Tree
from srd_batch.study.model import Study
from srd_batch.wording import notes, quoted
from srd_workers.core.interface import Profile
from srd_workers.core.sampling import Noise

_KEPT_EDGES = 2_000_000
"""Trees up to this many edges in all stay in memory after the check. Others are read again."""


@dataclass(frozen=True)
class TreeSummary:
    """What the planner and the manifest know of a tree."""

    content_hash: str
    edges: int
    useful_edges: int
    equal_costs: bool
    baseline_srd: float
    upper_srd: float

    @classmethod
    def of(cls, tree: Tree) -> "TreeSummary":
        profile = Profile.of(tree.edges)
        return cls(
            tree.content_hash,
            len(tree),
            profile.useful_edges,
            profile.equal_costs,
            tree.baseline_srd,
            tree.upper_srd,
        )

    def profile(self, noise: Noise | None) -> Profile:
        """What holds for the tree and for every sample under `noise`."""
        return Profile(self.useful_edges, self.equal_costs and not (noise and noise.cost))


class CheckedTrees:
    def __init__(self, study: Study) -> None:
        self._study = study
        self._kept: dict[str, Tree] = {}
        self.summaries: dict[str, TreeSummary] = {}
        edges = 0
        for name, source in study.trees.items():
            tree = source.load()
            self.summaries[name] = TreeSummary.of(tree)
            edges += len(tree)
            if edges <= _KEPT_EDGES or not self._kept:
                self._kept[name] = tree

    def take(self, name: str) -> Tree:
        """The tree, which is then no longer kept here."""
        if name in self._kept:
            return self._kept.pop(name)
        level = notes.level
        notes.setLevel(logging.ERROR)  # its notes have been given
        try:
            tree: Tree | None = self._study.trees[name].load()
        except InputError:
            tree = None
        finally:
            notes.setLevel(level)
        if tree is None or tree.content_hash != self.summaries[name].content_hash:
            raise RunError(f"The tree {quoted(name)} changed during the run. Run with --update.")
        return tree
