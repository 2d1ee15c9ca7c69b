"""The report of a study."""

import html
from collections.abc import Iterable, Mapping
from typing import Any

from srd_batch.errors import InputError
from srd_batch.findings.fleet import Fleet, chosen_trees
from srd_batch.findings.run import Findings
from srd_batch.inputs.files.paths import Location
from srd_batch.reader import Results, open_results
from srd_batch.report.assembly import Page
from srd_batch.report.folds import opening_scenes, view_of
from srd_batch.report.grid_folds import GridFolds
from srd_batch.report.league import assumption_folds, league_view
from srd_batch.report.scenes import Scenes
from srd_batch.report.views import NetworkView
from srd_batch.store.contents import REPORT_FILE, has_report
from srd_batch.study.summaries import source_noun
from srd_batch.study.vary import in_words, point_of
from srd_batch.text.league import FleetAccount
from srd_batch.text.omissions import omissions, skipped
from srd_batch.text.run_account import RunAccount
from srd_batch.text.study import counts_of, size_in_words
from srd_batch.wording import duration, size

_MOST_TREES, _LEADERS = 24, 10
"""A page has so many networks in full or, of more, the first few of the league."""
_MOST_SCENARIOS = 1500
_LONGEST_STUDY = 20_000


def write_report(
    out: Location,
    trees: list[str] | None = None,
    labels: Iterable[str] = (),
    varied: Mapping[str, Any] | None = None,
) -> tuple[str, int]:
    """Write `report.html` into an output folder. Returns its address and its size."""
    with open_results(out) as results:
        folder = results.database.folder
        if REPORT_FILE in folder.files() and not has_report(folder):
            raise InputError(f"{folder} has a {REPORT_FILE} that is not ours. Move it elsewhere.")
        results.inputs.show_labels(labels)
        page = render(results, trees, varied).encode()
    folder.write(REPORT_FILE, page)
    return folder.child(REPORT_FILE).address, len(page)


def render(
    results: Results, trees: list[str] | None = None, varied: Mapping[str, Any] | None = None
) -> str:
    database, words = results.database, results.database.words
    filters = {**point_of(database.study.vary, varied or {})} if varied else {}
    fleet = Fleet.of(results.inputs, filters)
    every = chosen_trees(results.inputs, filters | ({"tree": trees} if trees else {}), fleet)
    names = every[: _LEADERS if fleet and len(every) > _MOST_TREES else _MOST_TREES]
    names = every if trees else names
    names += [fleet.pool] if fleet and fleet.pool and not trees and fleet.pool not in names else []
    league = league_view(FleetAccount(fleet)) if fleet else None
    room = _MOST_SCENARIOS // min(len(every), max(len(names), _MOST_TREES))
    question = words.for_attack("how bad can it get?", "how much can be saved?")
    with database.holding_only(names):
        return Page(
            f"{results.manifest.study['name']}: {question}",
            (_view(results, name, room) for name in names),
            total=len(database.variants.of_network),
            noun=words.source,
            omissions=[*skipped(database), *omissions(database, every), *results.doubts.lines()],
            footer=_provenance(results, names),
            league=league,
        ).html()


def _view(results: Results, name: str, room: int) -> NetworkView:
    """There is `room` for so many of its scenarios."""
    account = RunAccount(Findings(results.inputs, name))
    scenes, said, folds = Scenes(account.plain), account.answers, []
    drawn = opening_scenes(account, scenes)
    if case := account.headline:
        drawn["worst"] = scenes.of_scenario(case.attack, said["worst"])
        if "protect" in said and case.defences and case.is_helped_by(case.defences[0]):
            drawn["protect"] = scenes.of_scenario(case.defences[0], said["protect"])
        folds = [*GridFolds(account, scenes, room)]
    folds = [*assumption_folds(account), *folds]
    warning = " ".join([account.left_out, *results.cautions()]).strip()
    about, varied = size_in_words(results.database, name), results.manifest.trees[name].varied
    about += f"; {in_words(varied.point)}" if varied else ""
    view, network = view_of(account, scenes, drawn, folds), results.database.variants.network(name)
    return view._replace(name=network, about=about, warning=warning)


def _provenance(results: Results, names: list[str]) -> str:
    manifest, timings = results.manifest, results.manifest.timings
    tables = manifest.contents()[: len(manifest.study["outputs"])]
    rows = {
        "Size": ", ".join(counts_of(results.database)),
        "Finished": f"{timings.finished:%Y-%m-%d %H:%M} UTC, after {duration(timings.seconds)}",
        "Tables": "; ".join(line.strip() for line in tables),
        "Stored": f"{size(manifest.size)}, in format version {manifest.format_version}",
        "Versions": ", ".join(f"{name} {version}" for name, version in manifest.versions.items()),
    }
    for name, tree in ((name, manifest.trees[name]) for name in names[:_MOST_TREES]):
        size_and_hash = f"{size_in_words(results.database, name)}; hash {tree.content_hash[:16]}"
        rows[f"{source_noun([tree]).title()} {name}"] = size_and_hash
    facts = "".join(f"<dt>{html.escape(k)}</dt><dd>{html.escape(v)}</dd>" for k, v in rows.items())
    study = html.escape(_study_text(manifest.study, results.database.words.source))
    return (
        "<details><summary><h2>How was this made?</h2></summary>"
        f'<dl class="facts">{facts}</dl><pre>{study}</pre></details>'
    )


def _study_text(study: dict[str, Any], noun: str) -> str:
    import yaml

    study = {f"{noun}s" if key == "trees" else key: value for key, value in study.items()}
    text = yaml.safe_dump(study, sort_keys=False, default_flow_style=None, allow_unicode=True)
    rest = "\n… The rest is in manifest.json." * (len(text) > _LONGEST_STUDY)
    return text[:_LONGEST_STUDY] + rest
