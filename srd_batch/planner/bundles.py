"""Group trees, so that small ones share tasks and files.

Tasks never reach across bundles, and an update keeps the bundles that still hold. That is why more
samples or another tree leave every existing part as it is.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

from srd_batch.planner.effort import TASK_SECONDS


@dataclass(frozen=True)
class Bundle:
    trees: tuple[str, ...]
    first_sample: int
    last_sample: int

    @property
    def samples(self) -> range:
        return range(self.first_sample, self.last_sample + 1)


def lay_out(
    trees: Iterable[str],
    last_sample: int,
    seconds: Callable[[str, range], float],
    earlier: Iterable[Bundle] = (),
) -> list[Bundle]:
    """Bundles that cover each sample of each tree once: `earlier` ones first, then new ones.

    `earlier` holds only trees that are unchanged.
    """
    next_sample = dict.fromkeys(trees, 0)
    bundles = []
    for bundle in sorted(earlier, key=lambda bundle: bundle.first_sample):
        follows = all(next_sample[tree] == bundle.first_sample for tree in bundle.trees)
        if follows and bundle.first_sample <= last_sample:
            last = min(bundle.last_sample, last_sample)
            bundles.append(Bundle(bundle.trees, bundle.first_sample, last))
            next_sample.update(dict.fromkeys(bundle.trees, last + 1))
    bundles += _pack(next_sample, last_sample, seconds)
    position = {tree: i for i, tree in enumerate(next_sample)}
    return sorted(bundles, key=lambda bundle: (position[bundle.trees[0]], bundle.first_sample))


def _pack(
    next_sample: Mapping[str, int], last_sample: int, seconds: Callable[[str, range], float]
) -> Iterator[Bundle]:
    for first in sorted({sample for sample in next_sample.values() if sample <= last_sample}):
        trees: list[str] = []
        total = 0.0
        for tree in (tree for tree, sample in next_sample.items() if sample == first):
            needed = seconds(tree, range(first, last_sample + 1))
            if trees and total + needed > TASK_SECONDS:
                yield Bundle(tuple(trees), first, last_sample)
                trees, total = [], 0.0
            trees.append(tree)
            total += needed
        yield Bundle(tuple(trees), first, last_sample)
