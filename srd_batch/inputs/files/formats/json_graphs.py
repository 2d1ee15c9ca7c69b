"""Graphs in JSON: lists of links beside their nodes, adjacency lists, and nested trees."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.arguments.column_names import role_of
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.text import NO, YES
from srd_batch.inputs.files.formats.records import link_sheet, node_sheet, record_sheet
from srd_batch.wording import notes, quoted

Link = tuple[Any, Any, dict[str, Any]]

_NAME_KEYS = ("id", "node", "child", "name", "label")


def listed_sheet(rows: list[Any], origin: str) -> Sheet:
    """From a list of objects, or a header and rows."""
    if rows and all(isinstance(row, list) for row in rows):
        header, *rows = rows
        for number, row in enumerate(rows, 1):
            if len(row) != len(header):
                raise InputError(
                    f"{origin}, edge {number}: {len(row)} values for {len(header)} names."
                )
        rows = [dict(zip(map(str, header), row, strict=True)) for row in rows]
    return record_sheet(rows, origin, _by_number)


def read_graph(document: dict[str, Any], origin: str, options: ReadOptions) -> Sheet:
    about = {key.casefold(): value for key, value in document.items()}
    if isinstance(graph := about.get("graph"), dict):
        about = graph | about  # NetworkX keeps the crs there, and the JSON Graph Format everything
    lists = {key: value for key, value in about.items() if isinstance(value, list)}
    nodes = _named_nodes(about.get("nodes"))
    keys = [key for key in lists if key in ("edges", "links", "data")]
    directed = {**dict.fromkeys(YES, True), **dict.fromkeys(NO, False)}.get(
        str(about.get("directed")).lower()
    )
    if nodes and "adjacency" in lists:
        if len(lists["adjacency"]) != len(nodes):
            raise InputError(f'{origin}: "adjacency" needs one list for each of the "nodes".')
        pairs = zip((name for name, _ in nodes), lists["adjacency"], strict=True)
        sheet = _adjacency_sheet(list(pairs), directed is False, origin)
    elif len(keys) == 1 and nodes:
        sheet = _node_link_sheet(lists[keys[0]], [name for name, _ in nodes], keys[0], origin)
    elif len(keys) == 1 or (len(lists) == 1 and not _is_adjacency(document)):
        sheet, nodes = listed_sheet(lists[(keys or list(lists))[0]], origin), []
    elif _is_adjacency(document):
        merge = bool(options.undirected or (options.roots and not options.routes))
        sheet, nodes, directed = _adjacency_sheet(list(document.items()), merge, origin), [], None
    else:
        raise InputError(f'{origin}: expected a list of edges, alone or under the key "edges".')
    crs = about["crs"] if isinstance(about.get("crs"), str) else None
    return replace(sheet, directed=directed, nodes=node_sheet(nodes, origin), crs=crs)


def read_nested(tops: list[Any], origin: str) -> Sheet | None:
    """A tree in which each node holds its children, or None if this is not one."""
    if (key := _children_key(tops)) is None:
        return None
    links: list[Link] = []
    waiting = [(None, top) for top in reversed(tops)]
    while waiting:
        parent, node = waiting.pop()
        name_key = _name_key(node) if isinstance(node, dict) else None
        if name_key is None or not isinstance(node.get(key) or [], list):
            place = "at the top" if parent is None else f"below {quoted(parent)}"
            raise InputError(f'{origin}, {place}: expected {{"id": …, {quoted(key)}: […]}}.')
        name = node[name_key]
        stated = next((v for k, v in node.items() if k.lower() == "parent" and v != "null"), None)
        if None not in (parent, stated) and str(stated) != str(parent):
            raise InputError(
                f"{origin}: {quoted(name)} lies below {quoted(parent)}, but names "
                f"{quoted(stated)} as its parent. Correct one of the two."
            )
        attributes = {k: v for k, v in node.items() if k not in (key, name_key)}
        links.append((stated if parent is None else parent, name, attributes))
        waiting += [(name, child) for child in reversed(node.get(key) or [])]
    return link_sheet(links, origin, lambda row: f"node {quoted(links[row][1])}")


def _children_key(tops: list[Any]) -> str | None:
    """`children`, or any key under which objects hold objects that have it too."""
    for top in tops:
        for key, value in top.items() if isinstance(top, dict) else ():
            inner = [x for x in value if isinstance(x, dict)] if isinstance(value, list) else []
            if (
                inner
                and _name_key(top)
                and (key.lower() == "children" or any(key in x for x in inner))
            ):
                return str(key)
    return None


def _name_key(node: dict[str, Any]) -> str | None:
    keys = {key.lower(): key for key, value in node.items() if value is not None}
    return next((keys[key] for key in _NAME_KEYS if key in keys), None)


def _named_nodes(given: Any) -> list[tuple[Any, dict[str, Any]]]:
    if isinstance(given, dict):
        return [(name, about) for name, about in given.items() if isinstance(about, dict)]
    nodes = []
    for position, node in enumerate(given if isinstance(given, list) else ()):
        about = dict(node) if isinstance(node, dict) else {"id": node}
        nodes.append((about.pop(_name_key(about) or "", position), about))
    return nodes


def _node_link_sheet(links: list[Any], names: list[Any], key: str, origin: str) -> Sheet:
    """d3 and older NetworkX give a link's ends as positions in the list of nodes."""
    if not all(isinstance(link, dict) and {"source", "target"} <= link.keys() for link in links):
        return listed_sheet(links, origin)
    ends = [link[end] for link in links for end in ("source", "target")]
    if all(type(end) is int and 0 <= end < len(names) for end in ends):
        if not {*map(str, ends)} <= {*map(str, names)}:
            notes.warning(f"{origin}: source and target are read as positions in the nodes.")
            links = [x | {end: names[x[end]] for end in ("source", "target")} for x in links]
        elif key == "links" and any(str(names[end]) != str(end) for end in ends):
            notes.warning(f"{origin}: source and target are read as ids, not as positions.")
    sheet = listed_sheet(links, origin)
    if {"parent", "child"} & {header.lower() for header in sheet.headers}:
        return sheet
    return replace(sheet, default_columns={"parent": "source", "child": "target"})


def _is_adjacency(document: dict[str, Any]) -> bool:
    """Whether it maps each node to its neighbours, rather than each column to its cells."""
    values = list(document.values())
    if not all(isinstance(value, dict | list) for value in values):
        return False
    items = [x for value in values if isinstance(value, list) for x in value if isinstance(x, dict)]
    if any(role_of(key) == "parent" for item in items[:1] for key in item):
        return False
    shapes = {tuple(value) if isinstance(value, dict) else None for value in values}
    return len(values) == 1 or len(shapes) > 1 or shapes == {None}


def _adjacency_sheet(lists: list[tuple[Any, Any]], merge: bool, origin: str) -> Sheet:
    """With `merge`, a link that is listed at both its ends is one."""
    links: list[Link] = []
    unmatched: Counter[tuple[str, ...]] = Counter()
    for tail, neighbours in lists:
        for head, attributes in _neighbours(neighbours, f"{origin}, node {quoted(tail)}"):
            about = repr(sorted(attributes.items()))
            if merge and unmatched[mirror := (str(head), str(tail), about)]:
                unmatched[mirror] -= 1
            else:
                unmatched[str(tail), str(head), about] += 1
                links.append((tail, head, attributes))
        limits.check_edge_count(len(links), origin)
    return link_sheet(links, origin, lambda row: f"node {quoted(links[row][0])}")


def _neighbours(given: Any, place: str) -> Iterator[tuple[Any, dict[str, Any]]]:
    if not isinstance(given, dict | list):
        raise InputError(f"{place}: expected a list of its neighbours.")
    for item in given.items() if isinstance(given, dict) else given:
        if isinstance(item, dict):
            key = next((key for key in item if role_of(key) == "child"), _name_key(item))
            if key is None:
                raise InputError(f'{place}: a neighbour has no "id".')
            yield item[key], {k: value for k, value in item.items() if k != key}
        elif not isinstance(item, list | tuple):
            yield item, {}
        elif len(item) != 2:
            raise InputError(f"{place}: expected [neighbour, weight].")
        elif not isinstance(about := item[1], dict):
            yield item[0], {"w": about}
        elif about and all(isinstance(value, dict) for value in about.values()):
            yield from ((item[0], parallel | {"key": key}) for key, parallel in about.items())
        else:
            yield item[0], about


def _by_number(row: int) -> str:
    return f"edge {row + 1}"
