"""What a page's scripts are given. Every figure and sentence in it is final."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from srd_batch.text.blocks import Block, Spot, Table
from srd_workers.core.arrays import Ints

GRID = 100_000
"""The longer side of a drawing has so many steps."""


class Mark(NamedTuple):
    x: int
    y: int
    tip: str
    node: int | None = None


class Layer(NamedTuple):
    style: str
    """A key of `STYLES` in map.js, which says whether links are drawn as lines or as marks."""
    name: str = ""
    """For the legend."""
    links: Ints | None = None
    marks: Sequence[Mark | Spot] = ()
    tips: Sequence[str] = ()
    """For marks that are spots."""
    width: float | None = None


class Drawing(NamedTuple):
    """A network's lines. Each `_steps` has differences, which are short: add them up."""

    link_steps: Ints
    """For each row, its link."""
    row_steps: Ints
    sizes: Ints
    """For each part of a line, its row and how many points it has."""
    steps: Ints
    """The x and y of each point."""
    word: Ints
    words: Sequence[str]
    ends: Ints
    nodes: Sequence[str]
    """What each row is called, and its two ends, as places in `words` and in `nodes`."""
    box: tuple[int, int, int, int] = 0, 0, GRID, GRID
    scale: float | None = None
    """The metres in a step."""
    rows: int | None = None
    """For an outline, which may be stretched: how many lines it has."""
    layers: Sequence[Layer] = ()
    note: str = ""


class Pin(NamedTuple):
    """A label at the middle of some links, or at a node."""

    text: str
    name: str = ""
    """It follows the text where there is room."""
    links: Ints | None = None
    node: int | None = None


class Scene(NamedTuple):
    says: str
    layers: Sequence[Layer] = ()
    pins: Sequence[Pin] = ()
    tips: Sequence[tuple[Ints, str]] = ()
    note: str = ""


class Panel(NamedTuple):
    blocks: Sequence[Block]
    scene: Scene | None = None


class Line(NamedTuple):
    name: str
    x: Sequence[float]
    y: Sequence[float]
    tips: Sequence[str]
    shape: str
    """`linear`, `hv` for steps, or `points`."""


class Chart(NamedTuple):
    lines: Sequence[Line]
    titles: tuple[str, str]
    reach: tuple[float, float]
    """The first budget that matters, and the last."""
    ticks: Mapping[str, float]
    """For a logarithmic axis."""
    chosen: str = ""
    at: float | None = None
    key: str = "chart"
    """Its id on the page."""


class Bars(NamedTuple):
    """Each runs from a low to a high answer. A line marks the answer as given."""

    names: Sequence[str]
    low: Sequence[float]
    high: Sequence[float]
    tips: Sequence[str]
    title: str
    at: float | None


class Rows(NamedTuple):
    """A table that can be filtered. Each row can make some choices."""

    table: Table
    choices: Sequence[Mapping[str, str]]
    menus: Sequence[str] = ()
    """The columns that get one."""


class Option(NamedTuple):
    value: str
    label: str
    views: "Sequence[View]"


class Choice(NamedTuple):
    key: str
    """Its name in the address."""
    label: str
    options: Sequence[Option]
    default: str | None = None


class Fold(NamedTuple):
    key: str
    heading: str
    views: "Sequence[View]"
    is_open: bool = False


View = Panel | Chart | Bars | Rows | Choice | Fold


class Answer(NamedTuple):
    key: str
    question: str
    says: str
    scene: Scene | None = None


class NetworkView(NamedTuple):
    name: str
    drawing: Drawing | None
    folds: Sequence[Fold]
    about: str = ""
    warning: str = ""
    answers: Sequence[Answer] = ()
    note: str = ""


class LeagueView(NamedTuple):
    heading: str
    says: Sequence[str]
    table: Table
    """Its second column has the networks."""
    brief_headings: Sequence[str]
    briefs: Sequence[str]
    """For each row, a few answers: lines of cells, which tabs part."""
    brief_note: str
    """For a network that the page has only so."""
