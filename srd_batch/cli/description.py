"""What `check` prints."""

import math

import numpy as np

from srd_batch.cli.terminal import print_table, say
from srd_batch.networks.network import Network
from srd_batch.networks.read import Solvable
from srd_batch.networks.tree import Tree
from srd_batch.vocabulary import Words
from srd_batch.wording import amount, counted, number, quoted, some_of
from srd_workers.core.model.norms import NORMS


def describe(tree: Solvable) -> None:
    network, roots = tree.network, some_of([*map(quoted, tree.roots)])
    roots = "trips" if tree.graph.trips else f"root{'s' * (len(tree.roots) > 1)} {roots}"
    measure = tree.measure
    if network is not None and not measure.has_routes:
        say(f"A network{f' with {roots}' * measure.has_roots}, for the {measure.noun}.")
        _describe_links(network)
    elif network is not None and network.routes:
        how = "on which traffic diverts" if network.routes == "divert" else "on fixed routes"
        say(f"A network with {roots}, {how}.")
        _describe_links(network)
    else:
        say(f"A tree with {roots}.")
    if isinstance(tree, Tree):
        verb = "cut" if tree.graph.lowers else "add to"
        say(f"  edges   {len(tree):,} ({len(tree.edges.useful):,} can {verb} the SRD)")
        say(f"  leaves  {tree.leaves:,}")
        say(f"  depth   {tree.depth:,}")
    if (trips := tree.graph.trips) is not None:
        between = f"{counted(len(trips), 'pair')} of {counted(tree.destinations, 'zone')}"
        say(f"  serves  {amount(float(trips.amount.sum()), True, 10)}, between {between}")
    elif unlimited := int(np.isinf(tree.graph.demand).sum()):
        say(f"  serves  {counted(tree.destinations, 'destination')}, {unlimited:,} with no limit")
    elif network is not None and measure.has_roots:
        demand = number(float(network.graph.demand.sum()), 10)
        say(f"  serves  {counted(tree.destinations, 'destination')}, with a demand of {demand}")
    if tree.left_out:
        say(f"  omits   {tree.left_out.sentence()}")
    if (events := tree.events) is not None:
        sizes = " to ".join(dict.fromkeys(f"{x:,}" for x in (events.size.min(), events.size.max())))
        say(f"  events  {len(events):,} (links that each moves: {sizes})")
    words, bound = Words.of(tree, tree.case.question), tree.case.question.direction.bound
    today, limit = ("w(T)", f"{bound}(T)") if words.source == "tree" else ("today", "limit")
    every = f"every {words.link} {'closed' if words.closes else f'at {bound}'}"
    say(f"  {today:<8}{number(tree.case.baseline, 10)} (the {measure.noun} as it is; D = 0%)")
    say(f"  {limit:<8}{number(tree.case.extreme, 10)} (with {every}; D = 100%)")
    if tree.names.labels:
        say(f"  labels  {some_of([*map(quoted, tree.names.labels)], 10)}")
    if network is not None and (places := network.locations) is not None:
        drawn = "its own lines" if places.lines is not None else "straight lines between nodes"
        say(f"  map     {drawn}, in {(places.crs or 'no known system')[:40]}")
    say("\nWhere each role comes from:")
    print_table([{"role": role, "from": origin} for role, origin in tree.roles.items()])
    say("\nThe full budget (K = 100%):")
    print_table([{"norm": norm, "K": tree.full_budget(norm)} for norm in NORMS])
    say("\n" + "\n".join(f"Under {x}, a budget is {words.budget_means(x)}." for x in NORMS))


def _describe_links(network: Network) -> None:
    both_ways, lost = int(network.graph.both_ways.sum()), len(network.unreachable)
    say(f"  links   {len(network):,} ({both_ways:,} run both ways)")
    say(f"  nodes   {len(network.nodes):,} ({lost:,} unreachable)")
    if (cutoff := network.graph.cutoff) < math.inf:
        closing = counted(int((network.graph.full_weight == math.inf).sum()), "link")
        say(f"  cutoff  {number(cutoff, 10)} ({closing} can be closed)")
