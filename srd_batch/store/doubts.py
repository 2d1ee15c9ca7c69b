"""Stored rows that a fault of an earlier release may have touched.

A row does not show whether it was touched, so all that could be are in doubt. The faults were:

- Up to revision 2 of the methods, a search could discard plans without a proof.
- In revision 4, a long axis of targets for a flow was taken in the wrong order.
- Up to then, two roads could be taken for one.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass, field

from srd_batch.planner.coverage import Box, Coverage, Line, boxes_of
from srd_batch.planner.sweeps import sorted_limits
from srd_batch.planner.workload import part_path
from srd_batch.store.manifest import Manifest
from srd_batch.store.parts import Stored, each, read_recipe
from srd_batch.study.model import Study
from srd_batch.study.summaries import TreeSummary
from srd_batch.wording import capitalised, counted, limit_name, listed, quoted, some_of
from srd_workers.core.model.method import FEW_VALUES
from srd_workers.core.model.norms import NORMS
from srd_workers.folders import Folder
from srd_workers.recipe import Recipe
from srd_workers.tables import SCENARIO_TABLES

IN_DOUBT = "in_doubt"
"""The status that readers give such a row. It is never stored."""
_LAST_WITH_FAULTY_SEARCHES, WITH_TARGETS_OUT_OF_ORDER = 2, 4
_LINES = 20


def is_in_doubt(box: Box, part: Stored, recipe: Recipe, tree: TreeSummary, study: Study) -> bool:
    """By a fault of the methods. The box is one of the recipe's own."""
    line = box.line
    if line.problem is None:
        return False
    if recipe.revision <= _LAST_WITH_FAULTY_SEARCHES:
        return took_faulty_search(line, tree, study)
    if recipe.revision != WITH_TARGETS_OUT_OF_ORDER or study.measure != "flow":
        return False
    if line.problem != "min_cost" or line.protect or not NORMS[line.norm].stepwise:
        return False
    # A part that an update has copied out of another may keep only a few of a long axis' rows.
    return len(box.points) > FEW_VALUES or part.path == part_path(part.table, recipe.to_json())


def took_faulty_search(line: Line, tree: TreeSummary, study: Study) -> bool:
    """Whether revision 2 answered the line's scenarios with one of its faulty searches."""
    question, norm = study.question, NORMS[line.norm]
    profile = tree.profile(question, study.noise)
    binds, is_target = profile.binds(line.limit), line.problem == "min_cost"
    is_hamming, has_floor = norm.total and norm.stepwise, question.floor is not None
    if profile.has_fixed_routes and question.other is None:
        # It is a sum, where only a defence takes that search.
        return bool(line.protect) and norm.total and not (is_hamming and profile.equal_costs)
    if line.protect:
        return True
    if not profile.has_fixed_routes or has_floor:
        return binds or is_hamming or (norm.total and (is_target or has_floor))
    # What is left is the shortest distance on a tree.
    if is_hamming:
        return not profile.equal_costs or question.upgrade == "groups"
    if norm.total:  # where nothing could be gained, an infeasible row had an `srd`
        return binds or (is_target and (tree.span[0] == tree.span[1] or study.samples > 0))
    return binds and (is_target or question.upgrade == "groups")


@dataclass(frozen=True)
class Doubts:
    scenarios: Counter[Line] = field(default_factory=Counter)
    parts: frozenset[str] = frozenset()
    """The paths of those that hold them."""
    misjoined: frozenset[str] = frozenset()
    """The trees whose roads were others. All their rows are in doubt, in any table but `events`."""

    @classmethod
    def of(
        cls,
        folder: Folder,
        manifest: Manifest,
        misjoined: Set[str],
        parts: Iterable[Stored] | None = None,
    ) -> "Doubts":
        """`parts` are by default the manifest's own, in their usual places."""
        study, found, seen = manifest.recorded_study(), Counter[Line](), Coverage()
        is_sum = study.question.other is None and not study.defence
        if is_sum and not misjoined and all(x.routes == "fixed" for x in manifest.trees.values()):
            return cls()  # which spares a large sweep the reading of every footer
        if parts is None:
            parts = (Stored("", path, record) for path, record in manifest.parts.items())
        answers, paths = [part for part in parts if part.table in SCENARIO_TABLES], set[str]()

        def touched(part: Stored, recipe: Recipe) -> Iterator[Box]:
            for box in boxes_of(recipe.blocks, curves=False):
                tree = manifest.trees.get(box.line.tree)
                if box.line.tree in misjoined or (
                    tree and is_in_doubt(box, part, recipe, tree, study)
                ):
                    paths.add(part.path)
                    yield box

        for part, recipe in each(folder, lambda x: read_recipe(folder, x), answers).items():
            seen.add(new := seen.split(touched(part, recipe) if recipe else ()).outside)
            for box in new:
                found[box.line] += len(box.samples) * len(box.points)
        return cls(found, frozenset(paths), frozenset(misjoined))

    def __bool__(self) -> bool:
        return bool(self.scenarios or self.misjoined)

    @property
    def subject(self) -> str:
        """Such as "5 scenarios"."""
        what = [counted(self.scenarios.total(), "scenario")] * bool(self.scenarios)
        if self.misjoined:
            what.append(f"the roads of {some_of([*map(quoted, sorted(self.misjoined))], 3)}")
        return listed(what)

    @property
    def headline(self) -> str:
        return (
            f"{capitalised(self.subject)} may be wrong, by a fault of an earlier "
            "release. Run the study again to solve just those."
        )

    def lines(self) -> list[str]:
        """The headline, and which rows they are. Nothing if there are none."""
        groups: dict[tuple[str, str, str], list[Line]] = defaultdict(list)
        for line in self.scenarios:
            groups[line.tree, line.norm, "D" if line.problem == "min_cost" else "K"].append(line)
        said = []
        for (tree, norm, axis), lines in sorted(groups.items())[:_LINES]:
            named = some_of([*map(limit_name, sorted_limits(x.limit for x in lines))])
            text = f"  {quoted(tree)}, {norm}, each {axis}, N = {named}"
            if counts := sorted({x.protect for x in lines if x.protect is not None}):
                text += f", protect = {some_of([*map(str, counts)])}"
            said.append(f"{text}: {counted(sum(self.scenarios[x] for x in lines), 'row')}")
        said += [f"  … and {len(groups) - _LINES:,} more such lines"] * (len(groups) > _LINES)
        return [self.headline, *said] if self else []
