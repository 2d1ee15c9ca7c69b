"""Which stored rows still hold. A part is kept whole, kept in part, or set aside."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from dataclasses import dataclass, field, replace
from functools import cache, reduce
from typing import Any, NamedTuple

from srd_batch.planner.coverage import Box, Coverage, Line, blocks_of, boxes_of
from srd_batch.planner.job import Job
from srd_batch.planner.workload import Workload
from srd_batch.runs.revisions import curves_in, once_sifted, still_holding
from srd_batch.runs.settled import settled_blocks
from srd_batch.store.parts import Stored
from srd_batch.study.checked_trees import CheckedTrees
from srd_workers.blocks import Block
from srd_workers.core.keys import key_of
from srd_workers.core.methods import method_for
from srd_workers.core.model.sampling import samples_in_common
from srd_workers.recipe import Contents, Recipe
from srd_workers.tables import CURVE_TABLES, TABLES, scenario_tables
from srd_workers.tasks.solving import SolvingTask


class Kept(NamedTuple):
    """Some of a part's rows."""

    held: Recipe | Contents
    whole_trees: Set[str]
    """Those of which no row is left behind."""


@dataclass
class Reuse:
    whole: list[Stored] = field(default_factory=list)
    in_part: dict[Stored, Kept] = field(default_factory=dict)
    settled: dict[bool, set[str]] = field(default_factory=lambda: defaultdict(set))
    """The trees that have all their scenarios in every table, by whether those harden."""
    covered: dict[str, Coverage] = field(default_factory=lambda: defaultdict(Coverage))
    """By table, for the other trees."""
    pieces: set[tuple[str, str, str]] = field(default_factory=set)
    """Of the tables without scenarios: each a table, a tree and a key."""


def choose_reuse(
    trees: CheckedTrees,
    workload: Workload,
    planned: Iterable[Job[Any]],
    held: Mapping[Stored, Recipe | Contents | None],
) -> Reuse:
    """Of several parts with a row, the first is taken; but a proved answer before any other."""
    reuse, outputs = Reuse(), trees.study.outputs
    if held:
        recipes = {part: x for part, x in held.items() if isinstance(x, Recipe)}
        for hardens in (False, True):
            tables = [table for table in outputs if TABLES[table].hardens == hardens]
            usable = {part: x for part, x in recipes.items() if part.table in tables}
            _keep_scenarios(reuse, trees, workload, usable, {x.table for x in held}, hardens)
        _keep_pieces(reuse, planned, held)
    return reuse


def _keep_scenarios(
    reuse: Reuse,
    trees: CheckedTrees,
    workload: Workload,
    recipes: dict[Stored, Recipe],
    stored_tables: set[str],
    hardens: bool,
) -> None:
    """Only for a tree that is neither changed nor settled are the scenarios compared."""
    settled, reuse.settled[hardens] = settled_blocks(trees, workload, recipes, hardens)

    def is_same(tree: str, part: Stored) -> bool:
        is_known = tree in trees.summaries
        return is_known and workload.hash_of_blocks(tree, part.table) == recipes[part].hashes[tree]

    def open_blocks(part: Stored) -> tuple[Block, ...]:
        unsettled = (x for x in recipes[part].blocks if x.tree not in reuse.settled[hardens])
        return tuple(x for x in unsettled if is_same(x.tree, part))

    usable = {part: replace(x, blocks=open_blocks(part)) for part, x in recipes.items()}
    blocks = [block for recipe in usable.values() for block in recipe.blocks]
    wanted = [workload.everything(tree, hardens) for tree in {block.tree for block in blocks}]
    judge = _Judge(trees, is_same, wanted, stored_tables, hardens)
    stored = {part: list(_boxes_in(part, recipe, trees)) for part, recipe in usable.items()}
    holding = {part: judge.holding(part, recipes[part], boxes) for part, boxes in stored.items()}
    if any(axis.is_long for x in (*wanted, *blocks) for sweep in x.sweeps for axis in sweep.axes):
        _keep_shared_searches_together(holding, judge.tables, trees)

    proved = _take_proved(reuse, usable, holding)
    unproved = _take_unproved(reuse, recipes, judge)
    for part, recipe in recipes.items():
        kept, plain = proved[part] + unproved[part], settled[part]
        tries_again = recipe.left_out and recipe.time_limit < trees.study.time_limit
        has_all = len(plain) + len(usable[part].blocks) == len(recipe.blocks)
        if (kept or plain) and has_all and _size(kept) == _size(stored[part]) and not tries_again:
            reuse.whole.append(part)
        elif kept or plain:
            left_out = Coverage(kept).split(boxes_of(recipe.left_out, curves=True)).inside
            own = replace(
                recipe,
                revision=once_sifted(recipe.revision),
                blocks=(*plain, *blocks_of(kept)),
                unproved=blocks_of(unproved[part]),
                left_out=blocks_of(left_out),
            )
            had, has = (Counter(block.tree for block in x) for x in (recipe.blocks, plain))
            reuse.in_part[part] = Kept(own, {tree for tree in has if has[tree] == had[tree]})


class _Judge:
    """Knows which stored scenarios the study still asks for, and would answer as they stand."""

    def __init__(
        self,
        trees: CheckedTrees,
        is_same: Callable[[str, Stored], bool],
        wanted: list[Block],
        stored_tables: set[str],
        hardens: bool,
    ) -> None:
        self.study, self._trees = trees.study, trees
        self.tables = scenario_tables(self.study.outputs, hardens)
        self._adds_table = not stored_tables.issuperset(self.tables)
        self._is_same = is_same
        self._wanted = Coverage(box for curves in (False, True) for box in boxes_of(wanted, curves))

    def holding(self, part: Stored, recipe: Recipe, boxes: Iterable[Box]) -> list[Box]:
        same = (box for box in boxes if self._is_same(box.line.tree, part))
        true = still_holding(part, recipe, same, self._trees, self._adds_table)
        if (stop := samples_in_common(recipe.noise, key_of(self.study.noise))) is not None:
            cut = (
                box._replace(samples=range(box.samples.start, min(box.samples.stop, stop)))
                for box in true
            )
            true = (box for box in cut if box.samples)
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
        boxes = [*boxes_of(usable[siblings[0]].unproved, curves=False)]
        for part in siblings:
            boxes = judge.holding(part, usable[part], boxes)
            boxes = Coverage(boxes_of(usable[part].unproved, curves=False)).split(boxes).inside
            boxes = reuse.covered[part.table].split(boxes).outside
        for part in siblings:
            taken[part] = boxes
            reuse.covered[part.table].add(boxes)
    return taken


def _keep_pieces(
    reuse: Reuse, planned: Iterable[Job[Any]], held: Mapping[Stored, Recipe | Contents | None]
) -> None:
    """Of the tables without scenarios. A part that does not say what it holds goes by its name."""
    by_name: dict[str, Contents] = {}
    for task in (job.task for job in planned if not isinstance(job.task, SolvingTask)):
        by_name |= {path: task.contents[table] for table, path in task.parts.items()}
    missing = {(path.partition("/")[0], *x) for path, own in by_name.items() for x in own.pieces}
    for part, contents in held.items():
        if not isinstance(contents := contents or by_name.get(part.path), Contents):
            continue
        stale = {tree for tree, key in contents.pieces if (part.table, tree, key) not in missing}
        kept = tuple(piece for piece in contents.pieces if piece[0] not in stale)
        reuse.pieces |= (pieces := {(part.table, *piece) for piece in kept})
        missing -= pieces
        if kept and not stale:
            reuse.whole.append(part)
        elif kept:
            reuse.in_part[part] = Kept(Contents(kept), {tree for tree, _ in kept})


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
