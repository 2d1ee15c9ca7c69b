"""Which rows that an earlier revision of the methods wrote can stand beside today's."""

from collections.abc import Iterable, Iterator

import numpy as np

from srd_batch.planner.coverage import Box, Coverage, boxes_of
from srd_batch.planner.workload import METHOD_REVISION
from srd_batch.store.doubts import WITH_TARGETS_OUT_OF_ORDER, is_in_doubt
from srd_batch.store.parts import Stored
from srd_batch.study.checked_trees import CheckedTrees
from srd_workers.axis import Listed, share_between
from srd_workers.core.methods import method_for
from srd_workers.core.model.norms import NORMS
from srd_workers.recipe import Recipe

_FIRST_WITH_STEPS = 4


def curves_in(recipe: Recipe, trees: CheckedTrees) -> Iterator[Box]:
    """The curves that a part can speak for. One that it left out may be had with more time.

    In revision 1 no knapsack had a frontier, and before revision 4 no network with detours.
    """
    boxes: Iterable[Box] = boxes_of(recipe.blocks, curves=True)
    if recipe.time_limit < trees.study.time_limit:
        boxes = Coverage(boxes_of(recipe.left_out, curves=True)).split(boxes).outside
    for box in boxes:
        norm, tree = NORMS[box.line.norm], trees.summaries.get(box.line.tree)
        is_knapsack = norm.total and norm.stepwise and tree and not tree.equal_costs
        has_steps = norm.stepwise and tree and tree.routes == "divert"
        if recipe.revision >= (_FIRST_WITH_STEPS if has_steps else 2 if is_knapsack else 1):
            yield box


def still_holding(
    part: Stored, recipe: Recipe, boxes: Iterable[Box], trees: CheckedTrees, adds_table: bool
) -> Iterator[Box]:
    """`adds_table`: the run solves stored scenarios again, for a table that the folder lacks."""
    if (revision := recipe.revision) == METHOD_REVISION:
        yield from boxes
    for box in boxes if 1 < revision < METHOD_REVISION else ():
        line, study, tree = box.line, trees.study, trees.summaries[box.line.tree]
        profile = tree.profile(study.question, study.noise)
        is_searched = not method_for(line.norm, profile, line.protect).has_frontier(
            profile, line.limit
        )
        is_redone = (adds_table and is_searched) or is_in_doubt(box, part, recipe, tree, study)
        if line.problem is None or not is_redone:
            yield box
    for box in boxes if revision == 1 else ():
        line, norm = box.line, NORMS[box.line.norm]
        if line.problem is None:
            yield box
        elif norm.total and adds_table:
            continue  # of equally good plans, today's search may find another
        elif norm.stepwise and line.percent and line.problem != "min_cost":
            # A percentage could fall a hair short of a price.
            items, percent = trees.look(line.tree).case.items, box.points.values()
            budgets = share_between(percent, 0.0, norm.full_budget(items))
            if (same := norm.settled(items, budgets) == budgets).all():
                yield box
            elif same.any():
                yield box._replace(points=Listed(np.ascontiguousarray(percent[same]).tobytes()))
        else:
            yield box


def once_sifted(revision: int) -> int:
    """The revision of a part that keeps only the rows which still hold.

    Those of revision 4 are then what today's would write, and must not come into doubt again.
    """
    return METHOD_REVISION if revision == WITH_TARGETS_OUT_OF_ORDER else revision
