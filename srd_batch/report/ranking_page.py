"""A page with rankings alone: for `rank --map`, and for a study that asks for nothing else."""

import html
from collections.abc import Iterable

import numpy as np

from srd_batch.inputs.paths import Location, file_name, folder_at
from srd_batch.report.assembly import Gathered, assemble
from srd_batch.report.findings import Facts
from srd_batch.report.maps import network_map
from srd_batch.report.ranking import ranking_facts, sentences
from srd_batch.solving.ranking import Ranking
from srd_batch.vocabulary import Words

_SCRIPTS = ("charts.js", "elements.js", "map.js", "ranking.js", "ranking-page.js")


def write_ranking_page(file: Location, ranking: Ranking, words: Words) -> None:
    name, warning = ranking.posed.source.name, ranking.posed.source.left_out.sentence()
    page = ranking_page(name, [ranking_view(name, ranking, words)], 1, words, [warning])
    folder_at(file).parent.write(file_name(file), page.encode())


def ranking_view(name: str, ranking: Ranking, words: Words) -> Facts:
    facts = ranking_facts(ranking, sentences(ranking, words))
    view = {"name": name, "ranking": facts}
    if (network := ranking.posed.source.network) is None:
        return view
    marked = np.unique([edge for item in facts["items"] for edge in item["edges"]])
    return view | network_map(network, marked.astype(np.int64), np.arange(0))


def ranking_page(
    title: str, views: Iterable[Facts], total: int, words: Words, warnings: list[str]
) -> str:
    """`total` is how many trees there are, of which the page may not hold all."""
    texts = {"title": html.escape(title), "subtitle": html.escape(f"every {words.item} ranked")}
    texts["warnings"] = html.escape("\n".join(warnings))
    return assemble("ranking.html", _SCRIPTS, Gathered.of(views, total), words, {}, **texts)
