"""Which stored rows still hold. A part is kept whole, kept in part, or set aside."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, reduce
from itertools import chain

from srd_batch.planner.coverage import Box, Coverage, Line, blocks_of, boxes_of
from srd_batch.planner.workload import Workload
from srd_batch.runs.revisions import curves_in, once_sifted, still_holding
from srd_batch.store.parts import Stored
from srd_batch.study.checked_trees import CheckedTrees
from srd_workers.core.keys import key_of
from srd_workers.core.methods import method_for
from srd_workers.recipe import Recipe
from srd_workers.tables import CURVE_TABLES, SCENARIO_TABLES, SERIES_TABLES


@dataclass
class Reuse:
    whole: list[Stored] = field(default_factory=list)
    in_part: dict[Stored, Recipe] = field(default_factory=dict)
    """The recipe of the rows that are kept."""
    covered: dict[str, Coverage] = field(default_factory=lambda: defaultdict(Coverage))
    """By table."""


def choose_reuse(
    trees: CheckedTrees, workload: Workload, recipes: dict[Stored, Recipe | None]
) -> Reuse:
    """Of several parts with a row, the first is taken; but a proved answer before any other."""
    reuse, study = Reuse(), trees.study
    if not recipes:
        return reuse
    usable = {part: x for part, x in recipes.items() if x and part.table in study.outputs}
    judge = _Judge(trees, workload, {part.table for part in recipes})
    stored = {part: list(_boxes_in(part, recipe, trees)) for part, recipe in usable.items()}
    holding = {part: judge.holding(part, usable[part], boxes) for part, boxes in stored.items()}
    blocks = chain(workload.everything(), *(recipe.blocks for recipe in usable.values()))
    if any(axis.is_long for x in blocks for sweep in x.sweeps for axis in sweep.axes):
        _keep_shared_searches_together(holding, judge.tables, trees)

    proved = _take_proved(reuse, usable, holding)
    unproved = _take_unproved(reuse, usable, judge)
    for part, recipe in usable.items():
        kept = proved[part] + unproved[part]
        tries_again = recipe.left_out and recipe.time_limit < study.time_limit
        if kept and _size(kept) == _size(stored[part]) and not tries_again:
            reuse.whole.append(part)
        elif kept:
            left_out = Coverage(kept).split(boxes_of(recipe.left_out, curves=True)).inside
            reuse.in_part[part] = replace(
                recipe,
                revision=once_sifted(recipe.revision),
                blocks=blocks_of(kept),
                unproved=blocks_of(unproved[part]),
                left_out=blocks_of(left_out),
            )
    reuse.whole += _named_as_planned(workload, recipes)
    return reuse


class _Judge:
    """Knows which stored scenarios the study still asks for, and would answer as they stand."""

    def __init__(self, trees: CheckedTrees, workload: Workload, stored_tables: set[str]) -> None:
        self.study, self._trees = trees.study, trees
        self.tables = [table for table in SCENARIO_TABLES if table in self.study.outputs]
        self._adds_table = not stored_tables.issuperset(self.tables)
        self._hashes = {name: tree.content_hash for name, tree in trees.summaries.items()}
        self._wanted = Coverage(
            box for curves in (False, True) for box in boxes_of(workload.everything(), curves)
        )

    def holding(self, part: Stored, recipe: Recipe, boxes: Iterable[Box]) -> list[Box]:
        hashes = self._hashes
        same = (box for box in boxes if hashes.get(box.line.tree) == recipe.hashes[box.line.tree])
        true = still_holding(part, recipe, same, self._trees, self._adds_table)
        if recipe.noise != key_of(self.study.noise):  # only the tree as given is the same
            true = (box._replace(samples=range(1)) for box in true if box.samples.start == 0)
        return self._wanted.split(true).inside


def _boxes_in(part: Stored, recipe: Recipe, trees: CheckedTrees) -> Iterator[Box]:
    if part.table in CURVE_TABLES:
        return curves_in(recipe, trees)
    return boxes_of(recipe.blocks, curves=False)


def _take_proved(
    reuse: Reuse, usable: dict[Stored, Recipe], holding: dict[Stored, list[Box]]
) -> dict[Stored, list[Box]]:
    taken = {}
    for part, recipe in usable.items():
        proved = Coverage(boxes_of(recipe.unproved, curves=False)).split(holding[part]).outside
        taken[part] = reuse.covered[part.table].split(proved).outside
        reuse.covered[part.table].add(taken[part])
    return taken


def _take_unproved(
    reuse: Reuse, usable: dict[Stored, Recipe], judge: _Judge
) -> dict[Stored, list[Box]]:
    """An unproved answer stays only if it had as much time, and every table has that very one."""
    attempts: dict[str, dict[str, Stored]] = defaultdict(dict)
    for part, recipe in usable.items():
        had_time = recipe.time_limit >= judge.study.time_limit
        if recipe.unproved and part.table in judge.tables and had_time:
            attempts[recipe.attempt].setdefault(part.table, part)
    taken: dict[Stored, list[Box]] = defaultdict(list)
    for siblings in (list(x.values()) for x in attempts.values() if len(x) == len(judge.tables)):
        first = usable[siblings[0]]
        boxes = judge.holding(siblings[0], first, boxes_of(first.unproved, curves=False))
        for part in siblings:
            boxes = Coverage(boxes_of(usable[part].unproved, curves=False)).split(boxes).inside
            boxes = reuse.covered[part.table].split(boxes).outside
        for part in siblings:
            taken[part] = boxes
            reuse.covered[part.table].add(boxes)
    return taken


def _named_as_planned(workload: Workload, parts: Iterable[Stored]) -> list[Stored]:
    """Of the tables whose parts have no recipes. Each name is taken once."""
    planned = {path for job in workload.jobs() for path in job.task.parts.values()}
    found: dict[str, Stored] = {}
    for part in parts:
        if part.table not in SERIES_TABLES and part.path in planned:
            found.setdefault(part.path, part)
    return list(found.values())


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
            everywhere = reduce(lambda kept, other: other.split(kept).inside, in_table, boxes)
            holding[part] = [x for x in holding[part] if not is_shared(x.line)] + everywhere


def _size(boxes: Iterable[Box]) -> int:
    return sum(len(box.samples) * len(box.points) for box in boxes)
