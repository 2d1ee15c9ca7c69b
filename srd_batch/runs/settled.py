"""Find the trees whose stored blocks are just those that the study asks for, and all proved.

In a fleet that is nearly every tree. To know it takes no look at their scenarios.
"""

from collections import defaultdict
from collections.abc import Mapping

from srd_batch.planner.workload import METHOD_REVISION, Workload
from srd_batch.store.parts import Stored
from srd_batch.study.checked_trees import CheckedTrees
from srd_workers.blocks import Block
from srd_workers.core.keys import key_of
from srd_workers.core.model.sampling import samples_in_common
from srd_workers.recipe import Recipe
from srd_workers.tables import SERIES_TABLES, TABLES


def settled_blocks(
    trees: CheckedTrees, workload: Workload, recipes: Mapping[Stored, Recipe], hardens: bool
) -> tuple[dict[Stored, list[Block]], set[str]]:
    """The blocks to take from each part, and the trees that then lack nothing."""
    taken: dict[str, dict[str, list[tuple[Stored, Block]]]] = defaultdict(lambda: defaultdict(list))
    for part, recipe in recipes.items():
        for block in _holding_as_they_are(part.table, recipe, trees, workload):
            own, new = taken[block.tree][part.table], block.samples
            if all(x.samples.stop <= new.start or new.stop <= x.samples.start for _, x in own):
                own.append((part, block))
    tables = {x for x in SERIES_TABLES & {*trees.study.outputs} if TABLES[x].hardens == hardens}
    by_part, settled = defaultdict(list), set()
    for tree, by_table in taken.items():
        counts = (sum(len(block.samples) for _, block in by_table[table]) for table in tables)
        if all(count == len(workload.samples) for count in counts):
            settled.add(tree)
            for part, block in (pair for table in tables for pair in by_table[table]):
                by_part[part].append(block)
    return by_part, settled


def _holding_as_they_are(
    table: str, recipe: Recipe, trees: CheckedTrees, workload: Workload
) -> list[Block]:
    if recipe.revision != METHOD_REVISION:
        return []
    unproved = {block.tree for block in (*recipe.unproved, *recipe.left_out)}
    alike = samples_in_common(recipe.noise, key_of(trees.study.noise)) or len(workload.samples)

    def holds(block: Block) -> bool:
        if block.tree not in trees.summaries or block.tree in unproved:
            return False
        if workload.hash_of_blocks(block.tree, table) != recipe.hashes[block.tree]:
            return False
        stored, wanted = (
            [x.digest for x in own.sweeps]
            for own in (block, workload.everything(block.tree, block.hardens))
        )
        return stored == wanted and block.samples.stop <= min(alike, len(workload.samples))

    return [*filter(holds, recipe.blocks)]
