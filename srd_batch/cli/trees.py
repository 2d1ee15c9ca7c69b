"""`tree check`, `tree generate` and `tree from-network`."""

import sys
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from srd_batch.cli import reading
from srd_batch.cli.terminal import print_table, refuse_overwrite, remark, say
from srd_batch.wording import counted, number, quoted, some_of

if TYPE_CHECKING:
    from srd_batch.networks.tree import Tree

app = Typer(help="Check, generate or derive a tree.")

_Out = Annotated[
    str | None,
    Option("--out", "-o", metavar="FILE", help="A .csv, .tsv or .parquet file. Default: stdout."),
]
_Force = Annotated[bool, Option("--force", help="Replace FILE if it exists.")]


@app.command()
def check(
    tree: reading.TreePath,
    columns: reading.Columns = None,
    root: reading.Root = None,
    fills: reading.Fills = None,
    sheet: reading.SheetName = None,
    encoding: reading.Encoding = None,
    decimal: reading.Decimal = None,
) -> None:
    """Print what is needed to choose a grid, or all the faults."""
    from srd_batch.networks.read import read_tree
    from srd_workers.core.norms import NORMS

    options = reading.read_options(columns, fills, sheet, encoding, decimal)
    loaded = read_tree(tree, root=root, **options)
    say(f"A tree with root {quoted(loaded.root)}.")
    say(f"  edges   {len(loaded):,} ({len(loaded.edges.useful):,} can add to the SRD)")
    say(f"  leaves  {loaded.leaves:,}")
    say(f"  depth   {loaded.depth:,}")
    say(f"  w(T)    {number(loaded.baseline_srd, 10)} (the SRD as it is; D = 0%)")
    say(f"  u(T)    {number(loaded.upper_srd, 10)} (with every edge at u; D = 100%)")
    if loaded.names.labels:
        say(f"  labels  {some_of([*map(quoted, loaded.names.labels)], 10)}")
    say("\nThe full budget (K = 100%):")
    print_table([{"norm": n, "K": number(loaded.full_budget(n), 10)} for n in NORMS])


@app.command()
def generate(
    shape: Annotated[str, Option(help="random, balanced, path, star or caterpillar.")] = "random",
    edges: Annotated[int, Option(help="How many edges.")] = 1000,
    seed: Annotated[int, Option(help="The same seed gives the same tree.")] = 0,
    out: _Out = None,
    force: _Force = False,
) -> None:
    """Make a synthetic tree."""
    from srd_batch.networks.generate import generate_tree

    _deliver(generate_tree(shape, edges, seed), out, force)


@app.command("from-network")
def from_network(
    network: Annotated[str, Argument(metavar="NETWORK", help="A table of links, or a TNTP file.")],
    root: Annotated[str, Option(metavar="NODE", help="Where the routes start.")],
    undirected: Annotated[bool, Option("--undirected", help="Links run both ways.")] = False,
    destinations: Annotated[
        list[str] | None,
        Option("--to", "--destination", metavar="NODE", help="Keep only the routes to these."),
    ] = None,
    destinations_file: Annotated[
        str | None, Option("--to-file", metavar="FILE", help="The same, one node per line.")
    ] = None,
    out: _Out = None,
    force: _Force = False,
    columns: reading.Columns = None,
    fills: reading.Fills = None,
    sheet: reading.SheetName = None,
    encoding: reading.Encoding = None,
    decimal: reading.Decimal = None,
) -> None:
    """Make the shortest-path tree of a network.

    Its routes are then fixed: traffic does not divert when an edge is raised.
    """
    from srd_batch.inputs.encoding import read_text
    from srd_batch.networks.routes import tree_from_network

    if destinations_file:
        listed = filter(str.strip, read_text(destinations_file).splitlines())
        destinations = [*(destinations or []), *listed]
    options = reading.read_options(columns, fills, sheet, encoding, decimal)
    routes = tree_from_network(
        network, root, undirected=undirected, destinations=destinations, **options
    )
    _deliver(routes.tree, out, force)


def _deliver(tree: "Tree", out: str | None, force: bool) -> None:
    from srd_batch.networks.write import encode_table

    if out is None:
        sys.stdout.buffer.write(encode_table(tree.to_arrow(), ".csv"))
        return
    refuse_overwrite(out, force)
    tree.write(out)
    remark(f"Wrote {out}: {counted(len(tree), 'edge')}, {tree.leaves:,} of them to a leaf.")
