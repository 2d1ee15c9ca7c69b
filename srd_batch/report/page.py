"""Put the views, the chart library and the page's own script into one file."""

import html
import json
import math
from collections.abc import Iterator
from importlib.resources import files
from string import Template
from typing import Any

from srd_batch.errors import InputError
from srd_batch.inputs.paths import Location
from srd_batch.report.findings import Facts
from srd_batch.report.views import TreeView
from srd_batch.results.allowance import Allowance
from srd_batch.results.reader import Results, open_results
from srd_batch.store.contents import REPORT_FILE, REPORT_MARK, has_report
from srd_batch.study.model import choose_tree
from srd_batch.vocabulary import Words
from srd_batch.wording import counted, duration, size

_SCRIPTS = ("charts.js", "map.js", "protection.js", "page.js")
_BUDGETS = ("K", "enter", "leave")
"""These keep all their digits, since a rounded budget may buy less."""
_MOST_TREES = 24
_SEARCH_SECONDS = 20.0
"""For the budgets and plans that the findings need, and the grid does not have."""
_MOST_DATA = 4_500_000
"""With the chart library, this keeps the page under 10 MB."""


def write_report(out: Location, trees: list[str] | None = None) -> tuple[str, int]:
    """Write `report.html` into an output folder. Returns its address and its size."""
    with open_results(out) as results:
        folder = results.database.folder
        if REPORT_FILE in folder.files() and not has_report(folder):
            raise InputError(f"{folder} has a {REPORT_FILE} that is not ours. Move it elsewhere.")
        page = render(results, trees).encode()
    folder.write(REPORT_FILE, page)
    return folder.child(REPORT_FILE).address, len(page)


def render(results: Results, trees: list[str] | None = None) -> str:
    manifest, known = results.manifest, list(results.manifest.trees)
    views: list[str] = []
    drawings: dict[str, int] = {}  # trees on one network share theirs
    opening: list[str] = []
    for view in _views(
        results, [choose_tree(name, known) for name in trees or known[:_MOST_TREES]]
    ):
        more = dict(drawings)
        if "drawing" in view:
            view["drawing"] = more.setdefault(_to_script(view["drawing"]), len(more))
        text = _to_script(view)
        if views and sum(len(part.encode()) for part in (*views, *more, text)) > _MOST_DATA:
            break
        drawings = more
        series = view["norms"][0]["series"]
        opening = opening or series[(len(series) - 1) // 2]["findings"]
        views.append(text)
    question = results.database.question
    asked = {
        "samples": results.database.samples,
        "protects": results.database.study.protects,
        "defensible": question.floor is None and question.direction.sign > 0,
    }
    words = _words(results.database.words)
    about = _to_script(asked | {"words": words})[1:-1]
    left_out = (
        f"This page has {len(views):,} of the trees. Choose others with: report OUT --tree NAME"
    )
    assets = files(__package__) / "assets"
    return Template((assets / "page.html").read_text("utf-8")).substitute(
        mark=REPORT_MARK,
        title=html.escape(manifest.study["name"]),
        about=" · ".join(results.size_in_words()),
        doubts=html.escape("\n".join(results.doubts.lines())),
        left_out=left_out if len(views) < len(known) else "",
        findings="".join(f"<li>{html.escape(sentence)}</li>" for sentence in opening),
        provenance=_provenance(results),
        study=html.escape(_study_text(manifest.study)),
        data=f'{{{about},"trees":[{",".join(views)}],"drawings":[{",".join(drawings)}]}}',
        **{name: html.escape(word) for name, word in words.items()},
        style=(assets / "style.css").read_text("utf-8"),
        library=(files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8"),
        script="\n".join((assets / name).read_text("utf-8") for name in _SCRIPTS),
    )


def _words(words: Words) -> dict[str, str]:
    """For the page's fixed sentences."""
    names = ("measure", "item", "moves", "moved", "change", "adds", "extreme", "meaning")
    lower = {name: getattr(words, name) for name in names}
    return (
        lower
        | {name.title(): word[0].upper() + word[1:] for name, word in lower.items()}
        | {
            "question": words.either("how bad can it get?", "how much can be saved?"),
            "Moving": words.either("Raising", "Lowering"),
            "longer": words.either("longer", "shorter"),
            "lose": words.either("lose", "gain"),
            "worst": words.either("worst", "best"),
            "length": words.length,
            "money": words.money,
        }
    )


def _views(results: Results, names: list[str]) -> Iterator[Facts]:
    """Two sources that differ only in their `routes` are twins, and are shown side by side."""
    made: dict[str, Facts] = {}
    allowance = Allowance(_SEARCH_SECONDS)
    networks = {name: results.manifest.trees[name].network for name in names}

    def twin_of(name: str) -> str | None:
        ours = networks[name]
        wanted = {"fixed": "divert", "divert": "fixed"}.get(str(ours and ours.routes))
        alike = (k for k, x in networks.items() if x and ours and x.full_hash == ours.full_hash)
        return next(
            (k for k in alike if wanted and results.manifest.trees[k].routes == wanted), None
        )

    def view(name: str) -> Facts:
        if name not in made:
            twin, diverts = twin_of(name), results.manifest.trees[name].routes == "divert"
            like = view(twin) if twin is not None and not diverts else None
            made[name] = TreeView(results, name, allowance, like).facts() | {"twin": twin}
        return dict(made[name])

    return map(view, names)


def _to_script(view: Any) -> str:
    """JSON that cannot end the script element that holds it."""
    return json.dumps(_rounded(view), separators=(",", ":"), ensure_ascii=False).replace(
        "<", "\\u003c"
    )


def _rounded(value: Any) -> Any:
    if isinstance(value, float):
        return float(f"{value:.9g}") if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: x if key in _BUDGETS else _rounded(x) for key, x in value.items()}
    return [_rounded(item) for item in value] if isinstance(value, list) else value


def _provenance(results: Results) -> str:
    manifest = results.manifest
    timings = manifest.timings
    rows = {
        "Finished": f"{timings.finished:%Y-%m-%d %H:%M} UTC, after {duration(timings.seconds)}",
        "Tables": "; ".join(
            line.strip() for line in manifest.contents()[: len(manifest.study["outputs"])]
        ),
        "Stored": f"{size(manifest.size)}, in format version {manifest.format_version}",
        "Versions": ", ".join(f"{name} {version}" for name, version in manifest.versions.items()),
    }
    for name, tree in list(manifest.trees.items())[:_MOST_TREES]:
        rows[f"Tree {name}"] = (
            f"{counted(tree.edges, 'edge')}; content hash {tree.content_hash[:16]}"
        )
    return "".join(f"<dt>{html.escape(k)}</dt><dd>{html.escape(v)}</dd>" for k, v in rows.items())


def _study_text(study: dict[str, Any]) -> str:
    import yaml

    text = yaml.safe_dump(study, sort_keys=False, default_flow_style=None, allow_unicode=True)
    return text if len(text) <= 20_000 else f"{text[:20_000]}\n… The rest is in manifest.json."
