"""Stored rows that a fault of an earlier release may have touched. They open as they are.

Up to revision 2 of the methods, a search could discard plans without a proof, and then call a worse
one optimal. A row does not show whether that happened, so every row of such a search is in doubt.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from srd_batch.planner.coverage import Coverage, Line, boxes_of
from srd_batch.store.manifest import Manifest
from srd_batch.store.parts import Stored, each, read_recipe
from srd_batch.study.checked_trees import TreeSummary
from srd_batch.study.model import Study
from srd_batch.wording import counted, limit_name, quoted, some_of
from srd_workers.core.model.norms import NORMS
from srd_workers.folders import Folder
from srd_workers.schemas import SCENARIO_TABLES

LAST_FAULTY_REVISION = 2
_LINES = 20


def is_in_doubt(line: Line, tree: TreeSummary, study: Study) -> bool:
    """Whether that revision answered the line's scenarios with one of its faulty searches."""
    question, norm = study.question, NORMS[line.norm]
    profile = tree.profile(question, study.noise)
    binds, is_target = profile.binds(line.limit), line.problem == "min_cost"
    is_hamming, has_floor = norm.total and norm.stepwise, question.floor is not None
    if (
        profile.has_fixed_routes and question.other is None
    ):  # a sum, where only a defence takes that search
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

    @classmethod
    def of(
        cls, folder: Folder, manifest: Manifest, parts: Iterable[Stored] | None = None
    ) -> "Doubts":
        """`parts` are by default the manifest's own, in their usual places."""
        study, found, seen = manifest.recorded_study(), Counter[Line](), Coverage()
        is_sum = study.question.other is None and not study.protects
        if is_sum and all(tree.routes == "fixed" for tree in manifest.trees.values()):
            return cls()  # which spares a large sweep the reading of every footer
        if parts is None:
            parts = (Stored("", path, record) for path, record in manifest.parts.items())
        answers = (part for part in parts if part.table in SCENARIO_TABLES)
        for recipe in each(folder, lambda part: read_recipe(folder, part), answers):
            if recipe is None or recipe.revision > LAST_FAULTY_REVISION:
                continue
            boxes = (x for x in boxes_of(recipe.blocks, False) if x.line.tree in manifest.trees)
            touched = (x for x in boxes if is_in_doubt(x.line, manifest.trees[x.line.tree], study))
            seen.add(new := seen.split(touched).outside)
            for box in new:
                found[box.line] += len(box.samples) * len(box.points)
        return cls(found)

    def __bool__(self) -> bool:
        return bool(self.scenarios)

    @property
    def headline(self) -> str:
        return (
            f"{counted(self.scenarios.total(), 'scenario')} may be wrong: an earlier release used "
            "a search that could call a worse plan optimal. Run the study with --update to solve "
            "just those again."
        )

    def lines(self) -> list[str]:
        """The headline, and which rows they are. Nothing if there are none."""
        groups: dict[tuple[str, str, str], list[Line]] = defaultdict(list)
        for line in self.scenarios:
            groups[line.tree, line.norm, "D" if line.problem == "min_cost" else "K"].append(line)
        listed = []
        for (tree, norm, axis), lines in sorted(groups.items())[:_LINES]:
            limits = sorted({x.limit for x in lines}, key=lambda n: (n is None, n))
            named = some_of([*map(limit_name, limits)])
            text = f"  {quoted(tree)}, {norm}, each {axis}, N = {named}"
            if counts := sorted({x.protect for x in lines if x.protect is not None}):
                text += f", protect = {some_of([*map(str, counts)])}"
            listed.append(f"{text}: {counted(sum(self.scenarios[x] for x in lines), 'row')}")
        listed += [f"  … and {len(groups) - _LINES:,} more such lines"] * (len(groups) > _LINES)
        return [self.headline, *listed] if self else []
