"""A study's trees: all checked before a run starts, then loaded as tasks need them.

From here on, a tree is one variant of one network, and is known by the id of that.
"""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

from srd_batch.errors import InputError, RunError
from srd_batch.inputs import limits
from srd_batch.networks.network import Network
from srd_batch.networks.pool import POOL
from srd_batch.networks.posed import Posed
from srd_batch.release import whole_release
from srd_batch.study.model import Study
from srd_batch.study.repeated_notes import RepeatedNotes
from srd_batch.study.sources import Member
from srd_batch.study.summaries import TreeSummary, source_noun
from srd_batch.study.variants import Variant, pool_of
from srd_batch.study.vary import in_words, points
from srd_batch.wording import counted, held_notes, notes, quoted
from srd_workers.core.keys import key_of

_KEPT_EDGES = 2_000_000
"""Trees up to this many edges in all stay in memory after the check. Others are read again."""
_LEAST_EDGES = 80
"""The smallest tree takes as much memory as so many edges of a large one."""
_MOST_FAULTS = 20


class CheckedTrees:
    def __init__(self, study: Study, known: Mapping[str, TreeSummary] | None = None) -> None:
        """A tree with the fingerprint of its `known` summary is not built until it is needed."""
        self.study, self._known = study, known or {}
        self.summaries: dict[str, TreeSummary] = {}
        self.skipped: dict[str, str] = {}
        """The fault of each network that is set aside."""
        self._variants: dict[str, Variant] = {}
        self._kept: dict[str, Posed] = {}
        self._last: tuple[str, Posed] | None = None
        self._as_stated: set[str] = set()
        self._edges = 0
        asked = study.question_keys()
        noise = study.noise if study.samples else None
        self._asked = repr(
            (whole_release(), asked, study.question.counts_cut_off, study.has_series)
        )
        self._asked += repr([*map(study.pricing, points(study.vary))])
        self._asked += key_of(noise and replace(noise, drivers=0))
        self._check_all()
        if study.pool:
            self._add_pools()

    def _check_all(self) -> None:
        remarks = RepeatedNotes()
        for count, variant in enumerate(self.study.variants(), 1):
            limits.check_network_count(count, quoted(self.study.name))
            if variant.id in self._variants or (self.study.pool and variant.network == POOL):
                raise InputError(f"Two networks are called {quoted(variant.id)}. Rename a source.")
            try:
                with remarks.thinned(variant.is_part):
                    self._check(variant)
            except InputError as error:
                is_first = variant.point == next(points(self.study.vary))
                lead = "" if is_first else f"With {in_words(variant.point)}: "
                self.skipped.setdefault(variant.network, f"{lead}{error}")
        remarks.sum_up()
        for name, variant in self._variants.items() if self.skipped else ():
            if variant.network in self.skipped:
                self.summaries.pop(name, None)
                self._kept.pop(name, None)
        if self.skipped and (self.study.on_fault != "skip" or not self.summaries):
            raise InputError(self._all_faults())
        for name, fault in list(self.skipped.items())[:_MOST_FAULTS]:
            notes.warning(f"{quoted(name)} is set aside. {fault}")

    def _all_faults(self) -> str:
        faults = [*dict.fromkeys(self.skipped.values())]
        more = [f"… and {len(faults) - _MOST_FAULTS:,} more."] * (len(faults) > _MOST_FAULTS)
        lines = [*faults[:_MOST_FAULTS], *more]
        if self.summaries:
            lines.append(
                f"To go on without the {counted(len(self.skipped), 'faulty network')}, give the "
                "study `on_fault: skip`."
            )
        return "\n".join(lines)

    def _check(self, variant: Variant) -> None:
        self._variants[name := variant.id] = variant
        fingerprint = (
            variant.fingerprint
            and (hashlib.sha256((self._asked + variant.fingerprint).encode()).hexdigest()[:32])
        )
        if fingerprint and name in self._known and self._known[name].fingerprint == fingerprint:
            self.summaries[name] = self._known[name]
            return
        tree = self.study.posed(variant)
        self.summaries[name] = summary = TreeSummary.of(tree, variant, fingerprint)
        self._edges += max(len(tree.source) + summary.pairs // 8, _LEAST_EDGES)
        if self._edges <= _KEPT_EDGES or not self._kept:
            self._kept[name] = tree

    def _add_pools(self) -> None:
        def source(name: str) -> Network:
            return self.look(name).source

        members: dict[str, dict[str, Member]] = {}
        for name in self.summaries:
            variant = self._variants[name]
            own = members.setdefault(in_words(variant.point), {})
            own[variant.network] = Member(partial(source, name), variant.fingerprint)
        for point in (x for x in points(self.study.vary) if in_words(x) in members):
            self._check(pool_of(point, members[in_words(point)]))

    def look(self, name: str) -> Posed:
        """The tree, which stays here."""
        if name in self._kept:
            return self._kept[name]
        if self._last is None or self._last[0] != name:
            self._last = name, self.take(name)
        return self._last[1]

    def take(self, name: str) -> Posed:
        """The tree, which is then no longer kept here."""
        if name in self._kept:
            return self._kept.pop(name)
        tree, variant = None, self._variants[name]
        with suppress(InputError), held_notes(given=False):  # its notes have been given
            tree = self.study.posed(variant)
            tree = self._with_stated_cutoff(name, tree) if name in self._as_stated else tree
        if tree is None or TreeSummary.of(tree, variant) != self.summaries[name]:
            noun = source_noun([self.summaries[name]])
            raise RunError(f"The {noun} {quoted(name)} changed during the run. Run with --update.")
        return tree

    def keep_stated_cutoff(self, name: str, stored: TreeSummary) -> None:
        """Take its default cutoff for a stated one, if it then is the tree that was `stored`."""
        tree = self._with_stated_cutoff(name, self.look(name))
        if tree.content_hash == stored.content_hash:
            self._as_stated.add(name)
            self.summaries[name], self._last = TreeSummary.of(tree, self._variants[name]), None
            if name in self._kept:
                self._kept[name] = tree

    def _with_stated_cutoff(self, name: str, tree: Posed) -> Posed:
        graph = tree.source.graph.with_same_routes(cutoff_is_default=False)
        variant = self._variants[name]
        return self.study.pose(variant.network, replace(tree.source, graph=graph), variant.point)
