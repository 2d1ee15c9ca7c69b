"""Which stored rows still hold. A part is kept whole, kept in part, or set aside."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from srd_batch.planner.coverage import Box, Coverage, blocks_of, boxes_of
from srd_batch.planner.plan import Plan
from srd_batch.runs.revisions import curves_in, still_holding
from srd_batch.store.parts import Stored
from srd_batch.study.checked_trees import CheckedTrees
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

    taken: dict[Stored, list[Box]] = {}
    for part, recipe in usable.items():
        boxes = wanted.split(still_true(part, held(part, recipe)))[0]
        proved = Coverage(boxes_of(recipe.unproved, curves=False)).split(boxes)[1]
        taken[part] = reuse.covered[part.table].split(proved)[1]
        reuse.covered[part.table].add(taken[part])

    # An unproved answer stays only if it had as much time, and every table has that very answer.
    tables = [table for table in SCENARIO_TABLES if table in study.outputs]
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
        if _size(kept) == _size(held(part, recipe)) and kept:
            reuse.whole.append(part)
        elif kept:
            reuse.in_part[part] = replace(
                recipe, blocks=blocks_of(kept), unproved=blocks_of(unproved[part])
            )
    seen: Counter[str] = Counter()
    for part in (part for part in recipes if part.table in WHOLE_TABLES and part.path in listed):
        reuse.whole += [part] * (not seen[part.path])
        seen[part.path] += 1
    return reuse


def _size(boxes: Iterable[Box]) -> int:
    return sum(len(box.samples) * len(box.points) for box in boxes)
