"""What a folder of an earlier release hands down to the runs that go on with it.

It keeps its samples, and what "cut off" means in it, so that new rows agree with the stored ones.
"""

from collections.abc import Iterator

from srd_batch.networks.earlier_roads import EARLIER_ROADS
from srd_batch.store import parts
from srd_batch.store.manifest import Manifest
from srd_batch.study.checked_trees import CheckedTrees
from srd_batch.study.model import Study
from srd_batch.study.summaries import TreeSummary
from srd_batch.wording import notes
from srd_workers.core.keys import key_of
from srd_workers.folders import Folder
from srd_workers.tables import SERIES_TABLES


def inherit(trees: CheckedTrees, folder: Folder, recorded: Manifest | None) -> None:
    if trees.study.noise and trees.study.noise.by_name:
        in_turn = trees.study.drawing_in_turn()
        if _has_samples_of(in_turn, folder, recorded):
            trees.study = in_turn
            notes.warning(
                "The folder keeps the samples of an earlier release, which go by the order of the "
                "rows and are alike in all networks. For independent ones, use a new folder."
            )
    for name, now, then in _in_both(trees, recorded) if recorded else ():
        if _has_default_cutoff(now) and not _has_default_cutoff(then):
            trees.keep_stated_cutoff(name, then)


def _has_samples_of(in_turn: Study, folder: Folder, recorded: Manifest | None) -> bool:
    """With no manifest, the parts tell. One with no recipe is of the first release."""
    if recorded is None:
        recipes = (
            parts.read_recipe(folder, x)
            for x in parts.all_parts(folder, {})[0]
            if x.table in SERIES_TABLES
        )
        return any(x is None or x.noise == key_of(in_turn.noise) for x in recipes)
    manifests = parts.manifests(folder, recorded).values()
    stored = (x.recorded_study() for x in manifests if not x.draws_by_name)
    return any(x.samples and x.noise == in_turn.noise for x in stored)


def _has_default_cutoff(tree: TreeSummary) -> bool:
    return bool(tree.network and tree.network.cutoff_is_default)


def with_other_roads(trees: CheckedTrees, recorded: Manifest) -> set[str]:
    """The trees that differ from the stored ones only by the rule that finds their roads."""
    return {
        name
        for name, now, then in _in_both(trees, recorded)
        if then.has_earlier_roads(trees.study.question) and now.content_hash != then.content_hash
        if trees.study.pose(name, trees.look(name).source, now.point, EARLIER_ROADS).content_hash
        == then.content_hash
    }


def _in_both(
    trees: CheckedTrees, recorded: Manifest
) -> Iterator[tuple[str, TreeSummary, TreeSummary]]:
    for name in trees.summaries.keys() & recorded.trees.keys():
        yield name, trees.summaries[name], recorded.trees[name]
