"""Put the views, the chart library and the scripts into one file."""

import html
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from itertools import chain, islice
from string import Template
from typing import Any

import numpy as np

from srd_batch.inputs.files.paths import Location, file_name, folder_at
from srd_batch.report.views import LeagueView, NetworkView
from srd_batch.store.contents import REPORT_MARK
from srd_batch.text.blocks import Note, Table

_SCRIPTS = (
    "elements.js",
    "address.js",
    "figures.js",
    "pins.js",
    "map.js",
    "chart.js",
    "league.js",
    "page.js",
)
_MOST_DATA = 4_700_000
"""With the chart library, this keeps the page under 10 MB."""
_SHORTEST_SHARED = 24
_LONG_COLUMN = 2000
"""The cells of a longer one are not looked for among the others."""
_encoded = json.JSONEncoder(separators=(",", ":"), ensure_ascii=False, allow_nan=False).encode


@dataclass(frozen=True)
class Page:
    title: str
    views: Iterable[NetworkView]
    """They are made only while there is room for them."""
    total: int = 1
    noun: str = "network"
    omissions: Sequence[str] = ()
    """All that was left out or is in doubt, of which a view has only the gist."""
    footer: str = ""
    """HTML."""
    league: LeagueView | None = None

    def write(self, file: Location) -> None:
        folder_at(file).parent.write(file_name(file), self.html().encode())

    def html(self) -> str:
        pool, shown, kept, views = _Pool(), list[str](), 0, iter(self.views)
        first, league = next(views), pool.add(self.league)
        for view in chain([first], views):
            text = pool.add(view)
            if shown and pool.size > _MOST_DATA:
                break
            kept = len(pool.lines)
            shown.append(text)
        data = "\n".join([*islice(pool.lines, kept), league, f"[{','.join(shown)}]"])
        more = f"This page has {len(shown):,} of the {self.noun}s{' in full' * bool(self.league)}. "
        more += f"Choose others with: report OUT --{self.noun} NAME"
        # The first network's answers are in the page even where no script runs.
        answers = (
            f"<div><dt>{html.escape(x.question)}</dt><dd>{html.escape(x.says)}</dd></div>"
            for x in first.answers
        )
        assets = files(__package__) / "assets"
        return Template((assets / "frame.html").read_text("utf-8")).substitute(
            mark=REPORT_MARK,
            title=html.escape(self.title),
            noun=self.noun.title(),
            more=more * (len(shown) < self.total),
            warning=html.escape(first.warning),
            answers="".join(answers),
            league="".join(
                f"<p>{html.escape(x)}</p>" for x in (self.league.says if self.league else ())
            ),
            footer=_omissions(self.omissions) + self.footer,
            data=data.replace("<", "\\u003c"),  # so that it cannot end the element that holds it
            style=(assets / "style.css").read_text("utf-8"),
            library=(files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8"),
            script="\n".join((assets / name).read_text("utf-8") for name in _SCRIPTS),
        )


def _omissions(lines: Iterable[str]) -> str:
    if not (text := html.escape("\n".join(filter(None, lines)))):
        return ""
    heading = "<summary><h2>What was left out, or is in doubt?</h2></summary>"
    return f'<details id="omissions">{heading}<p class="lines">{text}</p></details>'


class _Pool:
    """JSON in lines, where `{"":i}` stands for line i. Scenarios have most of their parts in
    common, and so do networks with the same map."""

    def __init__(self) -> None:
        self.lines: dict[str, str] = {}
        self.size = 0

    def add(self, view: NetworkView | LeagueView | None) -> str:
        self._seen: dict[int, str] = {}  # by id, which holds for as long as the view lives
        return self._text(view)

    def _text(self, value: Any) -> str:
        if (known := self._seen.get(id(value))) is not None:
            return known
        text = self._spelt_out(value)
        if len(text) >= _SHORTEST_SHARED:
            if text not in self.lines:
                self.lines[text] = f'{{"":{len(self.lines)}}}'
                self.size += len(text.encode()) + 5 * text.count("<")
            text = self.lines[text]
        self._seen[id(value)] = text
        return text

    def _spelt_out(self, value: Any) -> str:
        if isinstance(value, Note):
            return _encoded({"kind": "Note", "text": str(value)})
        if isinstance(value, str | int | float) or value is None:
            return _encoded(value)
        if isinstance(value, np.ndarray):
            return _encoded(value.tolist())
        if isinstance(value, Mapping):  # as pairs, since keys that are numbers would be reordered
            return f"[{','.join(f'[{_encoded(k)},{self._text(x)}]' for k, x in value.items())}]"
        if isinstance(value, Table) or hasattr(value, "_asdict"):
            fields = vars(value) if isinstance(value, Table) else value._asdict()
            parts = (f',"{key}":{self._text(x)}' for key, x in fields.items() if x is not None)
            return f'{{"kind":"{type(value).__name__}"{"".join(parts)}}}'
        if value and isinstance(value[0], float):
            return _encoded([float(f"{x:.7g}") for x in value])
        if len(value) > _LONG_COLUMN and all(type(x) is str for x in value):
            return _encoded(value)
        return f"[{','.join(map(self._text, value))}]"
