"""Put the views, the chart library and a page's own scripts into one file."""

import html
import json
import math
from collections.abc import Iterable, Mapping
from importlib.resources import files
from string import Template
from typing import Any, NamedTuple

from srd_batch.networks.titles import Title
from srd_batch.report.findings import Facts
from srd_batch.store.contents import REPORT_MARK
from srd_batch.vocabulary import Words
from srd_batch.wording import capitalised

_SHARED_SCRIPTS = ("charts.js", "elements.js", "details.js", "map.js", "map-controls.js")
_BUDGETS = ("K", "enter", "leave")
"""These keep all their digits, since a rounded budget may buy less."""
_MOST_DATA = 4_500_000
"""With the chart library, this keeps the page under 10 MB."""


class Gathered(NamedTuple):
    """As many views as a page holds, as JSON."""

    views: list[str]
    drawings: list[str]
    """Trees on one network share theirs."""
    first: Facts
    left_out: str
    """A sentence, if there are more trees."""

    @classmethod
    def of(cls, every: Iterable[Facts], total: int = 1, noun: str = "network") -> "Gathered":
        views: list[str] = []
        drawings: dict[str, int] = {}
        first: Facts = {}
        for view in every:
            more = dict(drawings)
            if "drawing" in view:
                view["drawing"] = more.setdefault(_to_script(view["drawing"]), len(more))
            text = _to_script(view)
            if views and sum(len(part.encode()) for part in (*views, *more, text)) > _MOST_DATA:
                break
            drawings, first = more, first or view
            views.append(text)
        left_out = f"This page has {len(views):,} of the {noun}s. "
        left_out += f"Choose others with: report OUT --{noun} NAME"
        return cls(views, list(drawings), first, left_out if len(views) < total else "")


def assemble(
    template: str,
    scripts: Iterable[str],
    gathered: Gathered,
    words: Words,
    about: Mapping[str, Any],
    **texts: str,
) -> str:
    """`about` goes to the scripts. `texts` are HTML: the `title`, the `subtitle`, and any that the
    template has places for. The template is the body, and `frame.html` is all around it."""
    assets, fixed = files(__package__) / "assets", _words(words)
    places = {name: html.escape(word) for name, word in fixed.items()} | texts
    if "opening" in gathered.first:
        places |= _opening(gathered.first["opening"]) | {"left_out": gathered.left_out}
        places["opening"] = Template((assets / "opening.html").read_text("utf-8")).substitute(
            places
        )
    body = Template((assets / template).read_text("utf-8"))
    shared = _to_script({**about, "words": fixed})[1:-1]
    views, drawings = ",".join(gathered.views), ",".join(gathered.drawings)
    return Template((assets / "frame.html").read_text("utf-8")).substitute(
        places,
        mark=REPORT_MARK,
        body=body.substitute(places),
        data=f'{{{shared},"trees":[{views}],"drawings":[{drawings}]}}',
        style=(assets / "style.css").read_text("utf-8"),
        library=(files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8"),
        script="\n".join(
            (assets / name).read_text("utf-8") for name in (*_SHARED_SCRIPTS, *scripts)
        ),
    )


def _opening(opening: Facts) -> dict[str, str]:
    """The first network's answers are in the page even where no script runs."""
    answers = (
        f"<div><dt>{html.escape(x['question'])}</dt><dd>{html.escape(x['says'])}</dd></div>"
        for x in opening["answers"]
    )
    return {"answers": "".join(answers), "warnings": html.escape(opening["warning"])}


def omissions_section(lines: Iterable[str]) -> str:
    """All that was left out or is in doubt, of which the opening has only the gist."""
    if not (text := html.escape("\n".join(filter(None, lines)))):
        return ""
    heading = "<summary><h2>What was left out, or is in doubt</h2></summary>"
    return f'<details id="omissions">{heading}<p class="lines">{text}</p></details>'


def _words(words: Words) -> dict[str, str]:
    """For the page's fixed sentences."""
    names = ("source", "link", "item", "measure", "meaning")
    verbs = ("moves", "moved", "change", "adds", "extreme", "worst")
    lower = {name: getattr(words, name) for name in (*names, *verbs)}
    return (
        lower
        | {name.title(): capitalised(word) for name, word in lower.items()}
        | {
            "Moving": words.either("Raising", "Lowering"),
            "longer": words.either("longer", words.for_attack("narrower", "shorter")),
            "Marked": "Slowed" if words.plainly_moves == "slows" else words.moved.title(),
            "lose": words.either("lose", "gain"),
            "costs": words.for_attack("costs", "saves"),
            "length": words.length,
            "money": words.money,
            "demand": words.demand,
        }
    )


def _to_script(view: Any) -> str:
    """JSON that cannot end the script element that holds it."""
    return json.dumps(_rounded(view), separators=(",", ":"), ensure_ascii=False).replace(
        "<", "\\u003c"
    )


def _rounded(value: Any) -> Any:
    if isinstance(value, float):
        return float(f"{value:.9g}") if math.isfinite(value) else None
    if isinstance(value, Title):
        return value._asdict()
    if isinstance(value, dict):
        return {key: x if key in _BUDGETS else _rounded(x) for key, x in value.items()}
    return [_rounded(item) for item in value] if isinstance(value, list) else value
