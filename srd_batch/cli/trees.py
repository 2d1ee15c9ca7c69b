"""`check`, `tree generate` and `tree from-network`."""

import sys
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from srd_batch.cli import outputs, reading
from srd_batch.cli.help import Commands
from srd_batch.cli.terminal import remark
from srd_batch.wording import counted

if TYPE_CHECKING:
    from srd_batch.networks.tree import Tree

app = Commands(help="Generate a tree, or derive one from a network.")

_Out = Annotated[
    str | None,
    outputs.file_option("A .csv, .tsv or .parquet file. Default: stdout.", "--out", "-o"),
]


@reading.with_source_flags()
def check(
    tree: reading.SourcePath,
    options: dict[str, Any],
    page: Annotated[
        str | None, outputs.file_option("Draw what was read on a page, as .html.", "--map")
    ] = None,
    labels: outputs.Labels = None,
    force: outputs.Force = False,
    measure: reading.Measure = "srd",
    direction: reading.Direction = None,
) -> None:
    """Say how a file is read, or list all its faults.

    Examples:
        srd-batch check roads.gpkg --closures --trips all --fill w=length --map read.html
        srd-batch check tree.csv
    """
    from srd_batch.inputs.arguments.question import parse_question

    question = parse_question(measure, direction=direction)
    outputs.check_labels(labels, page)
    if options.get("split") and page is None:
        from srd_batch.cli.description import describe_fleet

        describe_fleet({"path": tree, **options}, measure, direction)
        return
    if page is not None:
        from srd_batch.cli.check_map import check_and_draw

        outputs.require_html(page)
        outputs.refuse_overwrite(page, force)
        check_and_draw(tree, question, options, page, labels)
        return
    from srd_batch.cli.description import describe
    from srd_batch.networks.read import as_network

    describe(as_network(tree, question, options))


@app.command()
def generate(
    shape: Annotated[str, Option(help="random, balanced, path, star or caterpillar.")] = "random",
    edges: Annotated[int, Option(help="How many edges.")] = 1000,
    seed: Annotated[int, Option(help="The same seed gives the same tree.")] = 0,
    out: _Out = None,
    force: outputs.Force = False,
) -> None:
    """Make a synthetic tree.

    Examples:
        srd-batch tree generate --edges 50000 --out tree.parquet
    """
    from srd_batch.networks.generate import generate_tree

    _deliver(generate_tree(shape, edges, seed), out, force)


@app.command("from-network")
@reading.with_source_flags(
    "routes",
    "cutoff",
    "closures",
    "trips",
    "events",
    "connectors",
    *reading.OF_TRIPS,
    *reading.OF_EVENTS,
)
def from_network(
    network: reading.SourcePath,
    options: dict[str, Any],
    direction: reading.Direction = None,
    out: _Out = None,
    force: outputs.Force = False,
) -> None:
    """Make the shortest-path tree of a network.

    Its routes are then fixed: traffic does not divert when an edge is raised.

    Examples:
        srd-batch tree from-network roads.csv --root DEPOT --out routes.csv
    """
    from srd_batch.networks.read import tree_from_network

    tree = tree_from_network(
        network, options.pop("root", None), direction=direction, **options
    ).tree
    _deliver(tree, out, force)
    if len(tree.roots) > 1:
        remark("note: the tree has several roots, so give each with --root when you read it.")


def _deliver(tree: "Tree", out: str | None, force: bool) -> None:
    from srd_batch.networks.write import encode_table

    if out is None:
        sys.stdout.buffer.write(encode_table(tree.to_arrow(), ".csv"))
        return
    outputs.refuse_overwrite(out, force)
    tree.write(out)
    remark(f"Wrote {out}: {counted(len(tree), 'edge')}, {tree.leaves:,} of them to a leaf.")
