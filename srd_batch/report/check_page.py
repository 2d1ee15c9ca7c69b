"""The page of `check --map`: a source as it was read, so that a misreading can be seen."""

import html
from logging import LogRecord

import numpy as np

from srd_batch.inputs.cells.geometry import end_points
from srd_batch.inputs.files.paths import Location, file_name, folder_at
from srd_batch.networks.network import Network
from srd_batch.networks.nodes import Nodes
from srd_batch.report.assembly import Gathered, assemble
from srd_batch.report.findings import Facts
from srd_batch.report.maps import Projection, draw, node_marks
from srd_batch.vocabulary import Words
from srd_batch.wording import counted, spread
from srd_workers.core.arrays import Flags, Ints
from srd_workers.core.routing.topology import components

_SCRIPTS = ("check.js",)
_MOST_MARKS = 2000
"""Of each kind."""
_MOST_ODD_LINKS = 20_000
"""In a network that is too large to draw whole, so many that are apart or unreached come first."""


def write_check_page(
    file: Location, network: Network, notes: list[LogRecord], error: str = ""
) -> None:
    """The network must have coordinates. `error` says why it has only links, if it has."""
    said = dict.fromkeys(note.getMessage() for note in notes)
    page = assemble(
        "check.html",
        _SCRIPTS,
        Gathered.of([_view(network)]),
        Words(network.case.question),
        {},
        title=html.escape(network.name),
        subtitle="as it was read",
        warnings=html.escape(error or network.left_out.sentence(with_examples=False)),
        notes="".join(f"<li>{html.escape(note)}</li>" for note in said),
    )
    folder_at(file).parent.write(file_name(file), page.encode())


def _view(network: Network) -> Facts:
    graph, piece = network.graph, _piece_of_each_link(network)
    is_reached, has_start = network.is_reached, len(graph.arcs.roots) > 0
    has_route = (is_reached[graph.tail] & is_reached[graph.head]) | (not has_start)
    is_one_way = _is_one_way(network)
    drawing, link, project = draw(
        network, np.flatnonzero((piece > 0) | ~has_route)[:_MOST_ODD_LINKS]
    )

    served = np.flatnonzero(network.is_destination)
    counts = [counted(len(network), "link") + f" in {counted(int(piece.max()) + 1, 'piece')}"]
    counts += [f"{is_one_way.sum():,} one-way"] * bool(network.routes)
    if has_start:
        counts += [f"{(~has_route).sum():,} out of reach", counted(len(served), "destination")]
    misses = network.misses._asdict() if network.misses else {}
    return {
        "name": network.name,
        "summary": " · ".join(counts),
        "drawing": drawing,
        "piece": piece[link].tolist(),
        "unreached": np.flatnonzero(~has_route[link]).tolist(),
        "oneWay": np.flatnonzero(is_one_way[link]).tolist(),
        "against": np.flatnonzero(is_one_way[link] & _is_drawn_against(network, link)).tolist(),
        "roots": node_marks(network, graph.roots[:_MOST_MARKS], project),
        "destinations": node_marks(
            network, served[spread(range(len(served)), _MOST_MARKS)], project
        ),
        "lost": _lost_marks(network, project),
        **{kind: project(at.real, at.imag)[:_MOST_MARKS].tolist() for kind, at in misses.items()},
    }


def _piece_of_each_link(network: Network) -> Ints:
    """Numbered from 0, the piece with the most links first."""
    graph = network.graph
    piece = components(graph.tail, graph.head, len(network.nodes))[graph.tail]
    return np.argsort(np.argsort(-np.bincount(piece), kind="stable"))[piece]


def _is_one_way(network: Network) -> Flags:
    """A link whose way back is another link is part of a two-way street."""
    graph = network.graph
    has_way_back = Nodes(graph.tail, graph.head, network.nodes).has_way_back()
    return ~(graph.both_ways | has_way_back) & bool(network.routes)


def _is_drawn_against(network: Network, link: Ints) -> Flags:
    assert network.locations is not None
    ends = Nodes(network.ends[0][link], network.ends[1][link], network.nodes)
    as_drawn, turned = network.locations.misfits(ends, *end_points(network.shapes(link)))
    return turned < as_drawn


def _lost_marks(network: Network, project: Projection) -> list[Facts]:
    """Those with the most demand first. One with no place has no `x` and `y`."""
    marks: list[Facts] = []
    for lost in network.lost:
        chief = np.argsort(-lost.demand, kind="stable")[:_MOST_MARKS]
        points = project(lost.at[chief].real, lost.at[chief].imag).tolist()
        for i, (x, y) in zip(chief.tolist(), points, strict=True):
            about = {"name": lost.names[i][:60], "demand": float(lost.demand[i])}
            marks.append(about | {"why": lost.reason.words, "x": x, "y": y})
    return sorted(marks, key=lambda mark: -mark["demand"])[:_MOST_MARKS]
