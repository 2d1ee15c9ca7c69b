"""How a study differs from the one that a folder holds."""

import json
from collections.abc import Collection, Iterator, Mapping, Set
from typing import Any

from srd_batch.store.manifest import Manifest
from srd_batch.study.summaries import TreeSummary, source_noun
from srd_batch.wording import number, quoted, some_of

_READ_DIFFERENTLY = (
    "If no file has changed, the cause is that an earlier release read it another way. "
    "CHANGELOG.md says how, and which key brings that back:"
)


def changes(
    recorded: Manifest,
    study: Mapping[str, Any],
    trees: Mapping[str, TreeSummary],
    other_roads: Set[str] = frozenset(),
    skipped: Collection[str] = (),
) -> list[str]:
    """One line per difference. Where a tree's file lies, or how it is saved, is none.

    Nor is it one that today's rule finds `other_roads`: the stored rows are then in doubt.
    """
    same = {
        name
        for name in unchanged_trees(recorded, trees) | other_roads
        if recorded.trees[name].network == trees[name].network
        and recorded.trees[name].varied == trees[name].varied
        and recorded.trees[name].left_out in (None, trees[name].left_out)
    }
    gone = {k: x.network_of(k) for k, x in recorded.trees.items() if k not in trees}
    groups = {
        "added": [name for name in trees if name not in recorded.trees],
        "removed": [name for name, network in gone.items() if network not in skipped],
        "set aside": [name for name, network in gone.items() if network in skipped],
        "changed": [name for name in trees if name in recorded.trees and name not in same],
    }
    noun = source_noun([*trees.values(), *recorded.trees.values()])
    lines = [
        f"{noun} {how}: {some_of([*map(quoted, names)])}" for how, names in groups.items() if names
    ]
    if hit := [
        quoted(x) for x in trees if x in same and recorded.trees[x].events != trees[x].events
    ]:
        lines.append(f"events changed: {some_of(hit)}")
    if priced := [
        quoted(x) for x in trees if x in same and recorded.trees[x].assets != trees[x].assets
    ]:
        lines.append(f"prices or money changed: {some_of(priced)}")
    reread = [x for x in groups["changed"] if recorded.trees[x].reading < trees[x].reading]
    if reread := [name for name in reread if trees[name].network]:
        lines.append(_READ_DIFFERENTLY)
        lines += [
            f"  {quoted(x)}: {_then_and_now(recorded.trees[x], trees[x])}" for x in reread[:5]
        ]
    return lines + list(_differences(_as_asked(recorded.study), _as_asked(study), ""))


def newly_skipped(recorded: Manifest, skipped: Collection[str]) -> list[str]:
    """Those differences in what is set aside that are none in the trees."""
    names = ({*skipped} ^ recorded.skipped.keys()) - {*recorded.networks}
    return [f"set aside, or no longer: {some_of([*map(quoted, sorted(names))])}"] * bool(names)


def _as_asked(study: Mapping[str, Any]) -> dict[str, Any]:
    """Without the places of its files."""
    vary = {key: [*values] for key, values in study.get("vary", {}).items()}
    return {**study, "trees": 0, "vary": vary, "on_fault": 0}


def _then_and_now(old: TreeSummary, new: TreeSummary) -> str:
    then, now = (
        {
            "links": number(x.network.links if x.network else x.edges, 15),
            "nodes": number(x.network.nodes if x.network else x.edges + 1, 15),
            "cutoff": number(x.network.cutoff if x.network else None, 10),
            "the SRD today": number(x.baseline_srd, 10),
        }
        for x in (old, new)
    )
    moved = [f"{what} {then[what]} → {now[what]}" for what in then if then[what] != now[what]]
    return "; ".join(moved) or "as many links and nodes, and the same SRD today"


def unchanged_trees(recorded: Manifest, trees: Mapping[str, TreeSummary]) -> set[str]:
    hashes = {name: tree.content_hash for name, tree in recorded.trees.items()}
    return {name for name, tree in trees.items() if hashes.get(name) == tree.content_hash}


def _differences(old: Any, new: Any, key: str) -> Iterator[str]:
    if old == new:
        return
    if isinstance(old, dict) and isinstance(new, dict):
        for name in {**old, **new}:
            yield from _differences(old.get(name), new.get(name), f"{key}.{name}".lstrip("."))
    elif key == "grid" and len(old) == len(new):
        for position, pair in enumerate(zip(old, new, strict=True)):
            yield from _differences(*pair, "grid" if len(old) == 1 else f"grid.{position}")
    else:
        yield f"{key}: {_short(old)} → {_short(new)}"


def _short(value: Any) -> str:
    text = "none" if value is None else json.dumps(value).replace('"', "")
    return text if len(text) <= 80 else f"{text[:79]}…"
