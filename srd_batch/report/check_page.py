"""The page of `check --map`: a source as it was read, so that a misreading can be seen."""

from collections.abc import Iterator
from logging import LogRecord

import numpy as np

from srd_batch.findings.reading import Reading
from srd_batch.findings.subject import Subject
from srd_batch.inputs.files.paths import Location
from srd_batch.networks.network import Network
from srd_batch.networks.posed import Posed
from srd_batch.report.assembly import Page
from srd_batch.report.maps import Projection, draw, with_places
from srd_batch.report.views import GRID, Fold, Layer, Mark, NetworkView, Panel, Scene
from srd_batch.text import reading as of_reading
from srd_batch.text.plain import PlainWords
from srd_batch.wording import number

_MOST_MARKS = 2000
"""Of each kind."""
_MOST_ODD_LINKS = 20_000
"""In a network that is too large to draw whole, so many that are apart or unreached come first."""
_NEAR = GRID / 2
_PIECE_STYLES = 3
_MISSES = {"crossings": "Cross without meeting", "gaps": "Nearly touch"}


def write_check_page(
    file: Location, network: Network, notes: list[LogRecord], error: str = ""
) -> None:
    """The network must have coordinates. `error` says why it has only links, if it has."""
    says = of_reading.counts(read := Reading(network))
    drawing, project = draw(network, np.flatnonzero(~read.is_sound)[:_MOST_ODD_LINKS])
    plain = PlainWords.of(Subject(Posed(network, network.case)))
    lost = _lost_marks(read, project)
    corners = np.array([drawing.box[:2], drawing.box[2:], *(mark[:2] for mark in lost)])
    box = tuple(np.append(corners.min(axis=0), corners.max(axis=0)).tolist())
    drawing = with_places(drawing, plain, project, np.arange(0))._replace(box=box)
    layers = [*_layers(read, project), Layer("lost", "Left out", marks=lost)]
    scene = Scene(says=says, layers=layers, note="Choose an entry of the legend to hide it.")
    panel = Panel([of_reading.lost_table(read)], scene)
    folds = [Fold("reading", "How was it read?", [panel], is_open=True)]
    if said := list(dict.fromkeys(note.getMessage() for note in notes)):
        folds.append(Fold("notes", "What was assumed?", [Panel(said)], is_open=True))
    warning = error or network.left_out.sentence(with_examples=False)
    view = NetworkView(name=network.name, about=says, warning=warning, drawing=drawing, folds=folds)
    Page(f"{network.name}: as it was read", [view]).write(file)


def _layers(read: Reading, project: Projection) -> Iterator[Layer]:
    is_main, is_against = read.piece == 0, read.is_drawn_against
    style = np.where(is_main, -1, read.piece % _PIECE_STYLES)
    flags = [
        ("oneWay", "One-way", read.is_one_way & read.is_sound),
        ("unreached", "Out of reach", is_main & read.is_unreached),
        ("noWayBack", "No way back", is_main & read.has_no_way_back & ~read.is_unreached),
        *((f"piece{x}", "Separate pieces", style == x) for x in range(_PIECE_STYLES)),
        ("arrow", "", read.is_one_way & ~is_against),
        ("arrowBack", "", read.is_one_way & is_against),
    ]
    yield from (Layer(style, name, np.flatnonzero(is_in)) for style, name, is_in in flags)
    for kind, at in read.network.misses._asdict().items() if read.network.misses else ():
        points = project(at.real, at.imag)[:_MOST_MARKS].astype(np.int64).tolist()
        yield Layer(kind, _MISSES[kind], marks=[Mark(x, y, _MISSES[kind]) for x, y in points])


def _lost_marks(read: Reading, project: Projection) -> list[Mark]:
    """One that lies far away would shrink the rest to a dot."""
    lost = read.lost[:_MOST_MARKS]
    at = np.array([place.at for place in lost], np.complex128)
    points, (*_, width, height) = project(at.real, at.imag).tolist(), project.box
    return [
        Mark(int(x), int(y), f"{place.name}: demand {number(place.demand)}. {place.why}")
        for place, (x, y) in zip(lost, points, strict=True)
        if -_NEAR < x < width + _NEAR and -_NEAR < y < height + _NEAR
    ]
