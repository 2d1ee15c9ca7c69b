"""The report of a study."""

import html
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from srd_batch.errors import InputError
from srd_batch.inputs.files.paths import Location
from srd_batch.report.assembly import Gathered, assemble, omissions_section
from srd_batch.report.event_view import event_view
from srd_batch.report.findings import Facts
from srd_batch.report.opening import opening_of_study
from srd_batch.report.ranking_page import ranking_page, scan_view
from srd_batch.report.views import TreeView
from srd_batch.results.asked import size_in_words
from srd_batch.results.brief import Brief
from srd_batch.results.omissions import omissions
from srd_batch.results.reader import Results, open_results
from srd_batch.results.search_time import SearchTime
from srd_batch.store.contents import REPORT_FILE, has_report
from srd_batch.study.checked_trees import source_noun
from srd_batch.study.model import choose_tree
from srd_batch.wording import duration, size

_SCRIPTS = ("opening.js", "ranking.js", "events.js", "protection.js", "page.js")
_MOST_TREES = 24
_SEARCH_SECONDS = 20.0
"""For the budgets and plans that the findings need, and the grid does not have."""


def write_report(
    out: Location, trees: list[str] | None = None, labels: Iterable[str] = ()
) -> tuple[str, int]:
    """Write `report.html` into an output folder. Returns its address and its size."""
    with open_results(out) as results:
        folder = results.database.folder
        if REPORT_FILE in folder.files() and not has_report(folder):
            raise InputError(f"{folder} has a {REPORT_FILE} that is not ours. Move it elsewhere.")
        results.inputs.show_labels(labels)
        page = render(results, trees).encode()
    folder.write(REPORT_FILE, page)
    return folder.child(REPORT_FILE).address, len(page)


def render(results: Results, trees: list[str] | None = None) -> str:
    database, manifest, known = results.database, results.manifest, list(results.manifest.trees)
    names = [choose_tree(name, known) for name in trees or known[:_MOST_TREES]]
    words = replace(database.words, closes=all(x.closures for x in manifest.trees.values()))
    warnings = [*omissions(database, names if trees else None), *results.doubts.lines()]
    if not database.study.has_series:
        views = (_scan_view(results, name) for name in names)
        return ranking_page(manifest.study["name"], views, len(known), words, warnings)
    gathered = Gathered.of(_views(results, names), len(known), words.source)
    asked = {
        "doubts": results.doubts.headline if results.doubts else "",
        "samples": database.samples,
        "protects": database.study.protects,
        "defensible": database.question.floor is None and database.question.is_attack,
    }
    return assemble(
        "page.html",
        _SCRIPTS,
        gathered,
        words,
        asked,
        title=html.escape(manifest.study["name"]),
        subtitle=words.for_attack("how bad can it get?", "how much can be saved?"),
        and_protection=", and what to protect" if asked["defensible"] else "",
        summary=" · ".join(results.size_in_words()),
        omissions=omissions_section(warnings),
        provenance=_provenance(results),
        study=html.escape(_study_text(manifest.study, words.source)),
    )


def _scan_view(results: Results, name: str) -> Facts:
    brief = Brief(results.inputs, name)
    opening = opening_of_study(results.database, brief)
    events = event_view(results.inputs, brief.events)
    return scan_view(brief.posed.source, brief.words, brief.ranking, events, opening)


def _views(results: Results, names: list[str]) -> Iterator[Facts]:
    """Two sources that differ only in their `routes` are twins, and are shown side by side."""
    made: dict[str, Facts] = {}
    search_time = SearchTime(_SEARCH_SECONDS)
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
            made[name] = TreeView(results, name, search_time, like).facts() | {"twin": twin}
        return dict(made[name])

    return map(view, names)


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
        size_and_hash = f"{size_in_words(results.database, name)}; hash {tree.content_hash[:16]}"
        rows[f"{source_noun([tree]).title()} {name}"] = size_and_hash
    return "".join(f"<dt>{html.escape(k)}</dt><dd>{html.escape(v)}</dd>" for k, v in rows.items())


def _study_text(study: dict[str, Any], noun: str) -> str:
    import yaml

    study = {f"{noun}s" if key == "trees" else key: value for key, value in study.items()}
    text = yaml.safe_dump(study, sort_keys=False, default_flow_style=None, allow_unicode=True)
    return text if len(text) <= 20_000 else f"{text[:20_000]}\n… The rest is in manifest.json."
