"""What `check` prints."""

import math
from typing import Any

from srd_batch.cli.terminal import print_table, say
from srd_batch.networks.network import Network
from srd_batch.networks.tree import Tree
from srd_batch.wording import counted, link_noun, number, quoted, some_of
from srd_workers.core.model.norms import NORMS


def describe(network: Network) -> None:
    measure, words = network.measure, network.words(network.case.question)
    roots = f"root{'s' * (len(network.roots) > 1)} {some_of([*map(quoted, network.roots)])}"
    if network.routes:
        say(words.network_with(roots))
        _describe_links(network)
    else:
        say(f"A tree with {roots}.")
    if network.has_tree:
        tree = Tree(network)
        verb = "cut" if network.graph.lowers else "add to"
        say(f"  edges   {len(tree):,} ({len(network.edges.useful):,} can {verb} the SRD)")
        say(f"  leaves  {tree.leaves:,}")
        say(f"  depth   {tree.depth:,}")
    if not network.is_plain and (serves := words.serves(network.graph)):
        say(f"  serves  {serves}")
    if network.left_out:
        say(f"  omits   {network.left_out.sentence()}")
    if (events := network.events) is not None:
        sizes = " to ".join(dict.fromkeys(f"{x:,}" for x in (events.size.min(), events.size.max())))
        say(f"  events  {len(events):,} (links that each moves: {sizes})")
    bound = network.direction.bound
    today, limit = ("w(T)", f"{bound}(T)") if words.source == "tree" else ("today", "limit")
    every = f"every {words.link} {'closed' if words.closes else f'at {bound}'}"
    say(f"  {today:<8}{number(network.case.baseline, 10)} (the {measure.noun} as it is; D = 0%)")
    say(f"  {limit:<8}{number(network.case.extreme, 10)} (with {every}; D = 100%)")
    if network.names.labels:
        say(f"  labels  {some_of([*map(quoted, network.names.labels)], 10)}")
    if (places := network.locations) is not None:
        drawn = "its own lines" if places.lines is not None else "straight lines between nodes"
        say(f"  map     {drawn}, in {(places.crs or 'no known system')[:40]}")
    say("\nWhere each role comes from:")
    print_table([{"role": role, "from": origin} for role, origin in network.roles.items()])
    say("\nThe full budget (K = 100%):")
    print_table([{"norm": norm, "K": network.full_budget(norm)} for norm in NORMS])
    say("\n" + "\n".join(f"Under {x}, a budget is {words.budget_means(x)}." for x in NORMS))


def describe_fleet(source: dict[str, Any], measure: str, direction: str | None) -> None:
    """For a table that is split. Raises `InputError` with the faults of all its networks."""
    from srd_batch.study.checked_trees import CheckedTrees
    from srd_batch.study.model import as_study
    from srd_batch.study.summaries import source_noun

    asked = {"measure": measure, "direction": direction, "grid": {"N": 1}}
    trees = CheckedTrees(as_study({"networks": source, **asked})).summaries
    noun, sizes = source_noun(trees.values()), sorted(tree.edges for tree in trees.values())
    say(f"{counted(len(trees), noun)}, none of them faulty: {some_of([*map(quoted, trees)], 3)}.")
    say(f"  {link_noun(noun) + 's':<8}{sum(sizes):,} ({sizes[0]:,} to {sizes[-1]:,} in each)")
    say(f"For one of them, give --where {quoted(source['split'] + '=VALUE')} in place of --split.")


def _describe_links(network: Network) -> None:
    both_ways, lost = int(network.graph.both_ways.sum()), len(network.unreachable)
    say(f"  links   {len(network):,} ({both_ways:,} run both ways)")
    say(f"  nodes   {len(network.nodes):,} ({lost:,} unreachable)")
    if (cutoff := network.graph.cutoff) < math.inf:
        closing = counted(int((network.graph.full_weight == math.inf).sum()), "link")
        say(f"  cutoff  {number(cutoff, 10)} ({closing} can be closed)")
