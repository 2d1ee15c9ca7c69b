"""Rows that name links: by `edge`, by `parent` and `child`, or by the links' own labels."""

import re
from collections.abc import Iterable, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import suggestion
from srd_batch.inputs.arguments.column_names import plain
from srd_batch.inputs.cells.headers import how_to_map
from srd_batch.inputs.cells.meanings import Meanings
from srd_batch.inputs.cells.spellings import spelt_like
from srd_batch.inputs.cells.text import as_text, flags, is_blank, single_names
from srd_batch.inputs.faults import Faults
from srd_batch.inputs.side_tables.event_columns import EventRows
from srd_batch.inputs.side_tables.event_table import ENDS, EventTable
from srd_batch.networks.network import Network
from srd_batch.wording import notes, quoted, some_of
from srd_workers.columns import number_column
from srd_workers.core.arrays import Flags, Ints, runs

Columns = dict[str, pa.Array]
"""Of text."""

_OF_IDS = re.compile("(link|edge|osm|way|object|f|segment|line|pipe)?id|key")
_NO_HITS = np.arange(0), np.arange(0)


def naming_columns(table: EventTable | EventRows) -> Columns:
    faults = Faults(table.sheet.origin, table.sheet.place)
    columns = {x: table.sheet.columns[table.roles[x]] for x in ENDS if x in table.roles}
    names = {role: as_text(single_names(cells, role, faults)) for role, cells in columns.items()}
    faults.check()
    return names


def label_columns(labels: Iterable[str], table: EventTable | EventRows) -> Columns:
    """By the labels' own names."""
    own = {plain(label): label for label in labels}
    free = (i for i in range(len(table.sheet.headers)) if i not in table.roles.values())
    shared = {i: own.get(plain(table.sheet.headers[i])) for i in free}
    return {label: as_text(table.sheet.columns[i]) for i, label in shared.items() if label}


def has_any(columns: Columns, rows: int) -> Flags:
    stated = [np.zeros(rows, np.bool_), *(~is_blank(cells) for cells in columns.values())]
    return np.asarray(np.any(stated, axis=0))


def note_unused_columns(table: EventTable, labels: Columns) -> None:
    """`labels` are in use."""
    used = {*map(plain, labels), ""}
    headers = (x for i, x in enumerate(table.sheet.headers) if i not in table.roles.values())
    if unused := [quoted(header) for header in headers if plain(header) not in used]:
        notes.warning(f"{table.sheet.origin}: not used: {some_of(unused, 8)}.")


def by_names(
    source: Network, wanted: Columns, rows: Ints, faults: Faults, is_exact: bool
) -> tuple[Ints, Ints]:
    if not len(rows):
        return _NO_HITS
    link, known = _all_names(source, by_ends="edge" not in wanted)
    if not is_exact:
        wanted = {role: spelt_like(cells, known[role]) for role, cells in wanted.items()}
    row, entry = matching(known, wanted, rows)
    if "parent" in wanted:
        is_half = is_blank(wanted["parent"]) != is_blank(wanted["child"])
        faults.add(rows[is_half[rows]], lambda _: "it has only one end", "Name both.")
    example = ", ".join(f"{key} {quoted(known[key][0])}" for key in wanted)
    remedy = f"A link has such as {example}."
    remedy += f" If a column holds the links' ids, give {how_to_map('edge')}." * ("edge" in wanted)
    remedy += " A one-way link goes by its own direction." * ("parent" in wanted)
    faults.add(np.setdiff1d(rows, row), lambda x: f"no link has {_cells(wanted, x)}", remedy)
    return row, link[entry]


def id_columns(labels: Columns) -> Columns:
    return {label: cells for label, cells in labels.items() if _OF_IDS.fullmatch(plain(label))}


def among_parallels(source: Network, ids: Columns, row: Ints, link: Ints) -> tuple[Ints, Ints]:
    """Of the links that a row names by their ends, only those with its id, if any has that."""
    for label, cells in ids.items():
        own, wanted = source.labels[label].take(link), cells.take(row)
        has_id = flags(
            pc.equal(*(as_text(single_names(x, label, Faults("", str))) for x in (own, wanted)))
        )
        has_id &= ~is_blank(wanted)
        kept = has_id | ~np.isin(row, row[has_id])
        row, link = row[kept], link[kept]
    return row, link


def by_labels(labels: Columns, wanted: Columns, rows: Ints, faults: Faults) -> tuple[Ints, Ints]:
    """`labels` are those of the links."""
    if not len(rows):
        return _NO_HITS
    link = np.arange(len(next(iter(labels.values()))))
    known, meant = dict[str, pa.Array](), dict[str, pa.Array]()
    for label, cells in wanted.items():
        entry, own, meant[label] = _as_meant(labels[label].take(link), cells)
        link, known = link[entry], {key: x.take(entry) for key, x in known.items()} | {label: own}
    row, entry = matching(known, meant, rows)
    if len(lost := np.setdiff1d(rows, row)):
        remedy = _nearest_label({key: x[lost[0]].as_py() for key, x in wanted.items()}, labels)
        faults.add(lost, lambda x: f"no link has {_cells(wanted, x)}", remedy)
    return row, link[entry]


def _as_meant(known: pa.Array, wanted: pa.Array) -> tuple[Ints, pa.Array, pa.Array]:
    """Both as texts that are equal where their meanings are. A list in `known` has an entry for
    each of its values, and first comes the position of each entry."""
    theirs, ours = (as_text(x).dictionary_encode() for x in (known, wanted))
    meanings, numbers = (
        Meanings(cells := theirs.dictionary.to_pylist()),
        dict[object, str]({"": ""}),
    )

    def text(meaning: object) -> str:
        return numbers.setdefault(meaning, str(len(numbers)))

    kind = pa.large_string()
    lists = pa.array([[*map(text, meanings.within(x))] for x in cells], pa.list_(kind))
    lists = lists.take(theirs.indices)
    meant = pa.array([text(meanings.of(x)) for x in ours.dictionary.to_pylist()], kind)
    return pc.list_parent_indices(lists).to_numpy(), lists.flatten(), meant.take(ours.indices)


def _nearest_label(wanted: Mapping[str, str], labels: Mapping[str, pa.Array]) -> str:
    for label, value in wanted.items():
        meanings = Meanings(as_text(labels[label]).unique().to_pylist())
        if value and meanings.of(value) not in map(meanings.of, meanings.values):
            return suggestion(value, meanings.values)
    return "Each of those values exists, but not on one link."


def _cells(wanted: Columns, row: int) -> str:
    return ", ".join(f"{key} {quoted(x[row])}" for key, x in wanted.items() if x[row].as_py())


def _all_names(network: Network, by_ends: bool) -> tuple[Ints, Columns]:
    """Every way to name a link: as our tables do, by its id, and backwards if it runs so too."""
    link = np.arange(len(network))
    forms = [(link, network.link_names.columns(link))]
    if network.edge_names is not None:
        forms.append((link, forms[0][1] | {"edge": network.edge_names}))
    elif network.has_tree and not (network.is_plain or (network.towards and by_ends)):
        # On a tree of fixed routes, our tables call a link with no id by the node that it leads to.
        ends = {"parent": network.before[network.tree_nodes], "child": network.tree_nodes}
        on_tree = {key: network.nodes.take(number_column(node)) for key, node in ends.items()}
        forms.append((network.edge_links, on_tree | {"edge": on_tree["child"]}))
    is_two_way = network.graph.both_ways | (network.routes is None)
    for own, columns in [*forms]:
        back = number_column(np.flatnonzero(is_two_way[own]))
        turned = {"edge": columns["edge"], "parent": columns["child"], "child": columns["parent"]}
        forms.append((own[is_two_way[own]], {key: x.take(back) for key, x in turned.items()}))
    names = {key: pa.concat_arrays([as_text(x[key]) for _, x in forms]) for key in ENDS}
    return np.concatenate([own for own, _ in forms]), names


def matching(known: Mapping[str, pa.Array], wanted: Columns, rows: Ints) -> tuple[Ints, Ints]:
    """Pairs of one of the `rows` and an entry of `known` that has all which that row states."""
    codes = [_codes(as_text(known[name]), cells) for name, cells in wanted.items()]
    is_stated = np.array([~is_blank(cells) for cells in wanted.values()])[:, rows]
    patterns, pattern = np.unique(is_stated, axis=1, return_inverse=True)
    count, found = len(known[next(iter(wanted))]), []
    for place, stated in enumerate(patterns.T):
        own = rows[pattern.ravel() == place]
        joint = np.zeros(count + len(own), np.int64)
        for theirs, ours in (codes[i] for i in np.flatnonzero(stated)):
            code = np.append(theirs, ours[own])
            joint = np.unique(joint * (code.max() + 1) + code, return_inverse=True)[1]
        entry = np.argsort(joint[:count], kind="stable")
        first, last = (joint[entry].searchsorted(joint[count:] + step) for step in (0, 1))
        row, at = runs(first, last - first)
        found.append((own[row], entry[at]))
    row, entry = map(np.concatenate, zip(*found, strict=True))
    return row, entry


def _codes(known: pa.Array, wanted: pa.Array) -> tuple[Ints, Ints]:
    """A number for each cell of both, which is equal where they are."""
    code = pa.concat_arrays([known, wanted]).dictionary_encode().indices.to_numpy().astype(np.int64)
    return code[: len(known)], code[len(known) :]
