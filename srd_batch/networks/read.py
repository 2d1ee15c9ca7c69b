"""Read a tree from a file or a table."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from srd_batch.inputs.edge_list import to_edge_list
from srd_batch.inputs.formats import read_sheet
from srd_batch.inputs.options import ReadOptions
from srd_batch.inputs.paths import file_name
from srd_batch.inputs.roles import find_roles
from srd_batch.networks.assemble import assemble
from srd_batch.networks.nodes import Nodes
from srd_batch.networks.tree import Tree


def read_tree(
    source: object,
    *,
    columns: Mapping[str, object] | None = None,
    root: object = None,
    fill: Mapping[str, object] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Tree:
    """Read and check a tree. Raises `InputError` with all its faults.

    Args:
        source: a path or `s3://` address (CSV, TSV, Parquet, xlsx, JSON, JSON Lines); an Arrow,
            pandas or Polars table; a dictionary of columns; or a NetworkX graph.
        columns: the source's names for `parent`, `child`, `w`, `u`, `c`, `demand` or `edge`.
        root: turns every edge away from this node, whichever way its row runs.
        fill: a rule for a missing `u` or `c`, such as `{"u": "3*w", "c": 1}`.
        sheet: the worksheet, if more than one holds a tree.
        encoding: the code page, if the text is not Unicode.
        decimal: `"point"` or `"comma"`, if the numbers leave that open.
    """
    options = ReadOptions.parse(columns, root, fill, sheet, encoding, decimal)
    table = read_sheet(source, options)
    edges = to_edge_list(table, find_roles(table, options), options)
    return assemble(default_name(source), edges, Nodes.of(edges), options.root)


def as_tree(source: object) -> Tree:
    return source if isinstance(source, Tree) else read_tree(source)


def default_name(source: object) -> str:
    if isinstance(source, str | PathLike):
        return Path(file_name(source).removesuffix(".gz")).stem
    return "tree"
