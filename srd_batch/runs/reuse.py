"""Which stored rows still hold. A part is kept whole, kept in part, or set aside."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, reduce
from itertools import chain

from srd_batch.planner.coverage import Box, Coverage, Line, blocks_of, boxes_of
from srd_batch.planner.plan import Plan
from srd_batch.runs.revisions import curves_in, still_holding
from srd_batch.store.parts import Stored
from srd_batch.study.checked_trees import CheckedTrees
from srd_workers.core.methods import method_for
from srd_workers.core.model.method import FEW_VALUES
from srd_workers.recipe import Recipe
from srd_workers.schemas import CURVE_TABLES, SCENARIO_TABLES, WHOLE_TABLES


@dataclass
class Reuse:
    whole: list[Stored] = field(default_factory=list)
    in_part: dict[Stored, Recipe] = field(default_factory=dict)
    """The recipe of the rows that are kept."""
    covered: dict[str, Coverage] = field(default_factory=lambda: defaultdict(Coverage))
    """By table."""


def choose_reuse(
    trees: CheckedTrees, plan: Plan, recipes: dict[Stored, Recipe | None], is_update: bool
) -> Reuse:
    """Of several parts with a row, the first is taken; but a proved answer before any other."""
    reuse, study = Reuse(), trees.study
    if not recipes:
        return reuse
    tasks = (job.task for job in plan.jobs() if job.task.listings or job.task.scans)
    listed = {path for task in tasks for path in task.parts.values()}
    wanted = Coverage(box for x in (False, True) for box in boxes_of(plan.everything(), curves=x))
    usable = {part: x for part, x in recipes.items() if x and part.table in study.outputs}
    hashes = {name: tree.content_hash for name, tree in trees.summaries.items()}
    adds_table = bool({*SCENARIO_TABLES} & {*study.outputs} - {part.table for part in recipes})

    def held(part: Stored, recipe: Recipe) -> Iterator[Box]:
        return (
            curves_in(recipe, trees)
            if part.table in CURVE_TABLES
            else boxes_of(recipe.blocks, False)
        )

    def still_true(part: Stored, boxes: Iterable[Box]) -> Iterator[Box]:
        # Rows in doubt stay in the tables until an update, but never come back into them.
        recipe, mends = usable[part], is_update or bool(part.place)
        same = (box for box in boxes if hashes.get(box.line.tree) == recipe.hashes[box.line.tree])
        for box in still_holding(recipe.revision, same, trees, adds_table, mends):
            samples = (
                box.samples if recipe.noise == repr(study.noise) else range(box.samples.start, 1)
            )
            yield from [box._replace(samples=samples)] if samples else ()

    tables = [table for table in SCENARIO_TABLES if table in study.outputs]
    holding = {x: wanted.split(still_true(x, held(x, recipe)))[0] for x, recipe in usable.items()}
    blocks = chain(plan.everything(), *(recipe.blocks for recipe in usable.values()))
    if any(len(axis) > FEW_VALUES for x in blocks for sweep in x.sweeps for axis in sweep.axes):
        _keep_shared_searches_together(holding, tables, trees)

    taken: dict[Stored, list[Box]] = {}
    for part, recipe in usable.items():
        boxes = holding[part]
        proved = Coverage(boxes_of(recipe.unproved, curves=False)).split(boxes)[1]
        taken[part] = reuse.covered[part.table].split(proved)[1]
        reuse.covered[part.table].add(taken[part])

    # An unproved answer stays only if it had as much time, and every table has that very answer.
    attempts: dict[str, dict[str, Stored]] = defaultdict(dict)
    for part, recipe in usable.items():
        if recipe.unproved and part.table in tables and recipe.time_limit >= study.time_limit:
            attempts[recipe.attempt].setdefault(part.table, part)
    unproved: dict[Stored, list[Box]] = defaultdict(list)
    for siblings in (list(x.values()) for x in attempts.values() if len(x) == len(tables)):
        boxes = wanted.split(
            still_true(siblings[0], boxes_of(usable[siblings[0]].unproved, False))
        )[0]
        for part in siblings:
            boxes = Coverage(boxes_of(usable[part].unproved, curves=False)).split(boxes)[0]
            boxes = reuse.covered[part.table].split(boxes)[1]
        for part in siblings:
            unproved[part] = boxes
            reuse.covered[part.table].add(boxes)

    for part, recipe in usable.items():
        kept = taken[part] + unproved[part]
        tries_again = recipe.left_out and recipe.time_limit < study.time_limit
        if _size(kept) == _size(held(part, recipe)) and kept and not tries_again:
            reuse.whole.append(part)
        elif kept:
            left_out = Coverage(kept).split(boxes_of(recipe.left_out, curves=True))[0]
            reuse.in_part[part] = replace(
                recipe,
                blocks=blocks_of(kept),
                unproved=blocks_of(unproved[part]),
                left_out=blocks_of(left_out),
            )
    seen: Counter[str] = Counter()
    for part in (part for part in recipes if part.table in WHOLE_TABLES and part.path in listed):
        reuse.whole += [part] * (not seen[part.path])
        seen[part.path] += 1
    return reuse


def _keep_shared_searches_together(
    holding: dict[Stored, list[Box]], tables: list[str], trees: CheckedTrees
) -> None:
    """Take out each scenario that shares its search with others, unless all `tables` have it.

    Solved again beside other scenarios, it might get another plan that is just as good.
    """

    @cache
    def is_shared(line: Line) -> bool:
        profile = trees.summaries[line.tree].profile(trees.study.question, None)
        return method_for(line.norm, profile, line.protect).shares_searches(profile)

    shared = {x: [b for b in holding[x] if is_shared(b.line)] for x in holding if x.table in tables}
    in_table = [Coverage(b for x in shared if x.table == t for b in shared[x]) for t in tables]
    for part, boxes in shared.items():
        if boxes:
            everywhere = reduce(lambda kept, other: other.split(kept)[0], in_table, boxes)
            holding[part] = [x for x in holding[part] if not is_shared(x.line)] + everywhere


def _size(boxes: Iterable[Box]) -> int:
    return sum(len(box.samples) * len(box.points) for box in boxes)
