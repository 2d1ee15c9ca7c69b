"""What `show` prints: what was asked, what was left out, the main answers, and how to get more.

Tables get the rows that the screen has room for, and then networks give way.
"""

import shlex
from collections.abc import Iterator
from itertools import product, starmap
from typing import Any

from srd_batch.cli import screen
from srd_batch.cli.main_tables import MainTable, main_tables
from srd_batch.cli.screen import Sentence
from srd_batch.results.asked import asked_of, source_in_words
from srd_batch.results.brief import Brief
from srd_batch.results.omissions import omissions
from srd_batch.results.reader import Results
from srd_batch.study.model import choose_tree
from srd_batch.wording import counted, quoted, some_of

_MOST_NETWORKS = 3
_TABLE_ROWS = (12, 10, 8, 6, 5, 4, 3, 2)


def print_overview(results: Results, filters: dict[str, Any], out: str) -> None:
    known = list(results.manifest.trees)
    names = [choose_tree(name, known) for name in filters.get("tree", known)]
    parts = [_Part(results, name, filters) for name in names[:_MOST_NETWORKS]]
    # Whoever names a budget or a target wants its table more than a further network.
    sizes = _TABLE_ROWS if filters.keys() & {"K", "D"} else (*_TABLE_ROWS, 0)

    def layout(networks: int, rows: int) -> list[str]:
        body = [line for part in parts[:networks] for line in part.lines(rows)]
        return [*_heading(results), *body, "", *_more(results, names[networks:], out)]

    fullest_first = starmap(layout, product(range(len(parts), 0, -1), sizes))
    screen.print_lines(next((x for x in fullest_first if screen.fits(x)), layout(1, 0)))


def _heading(results: Results) -> Iterator[str]:
    manifest = results.manifest
    yield Sentence(f"{manifest.study['name']}: {', '.join(results.size_in_words())}; complete")
    yield Sentence(asked_of(results.database))
    if unproved := manifest.unproved:
        yield Sentence(f"No proof for {counted(unproved, 'scenario')}: a better plan may exist.")
    if results.doubts:
        yield Sentence(results.doubts.headline)


class _Part:
    """That of one network."""

    def __init__(self, results: Results, name: str, filters: dict[str, Any]) -> None:
        brief = Brief(results.inputs, name, filters)
        self._answers = brief.answers
        self._tables: dict[str, MainTable] = main_tables(results, brief, filters)
        about = [source_in_words(results.database, name), brief.plain.today()]
        about += brief.plain.about_measure()
        self._about = [
            " ".join([*about, *brief.plain.small_print()]),
            *omissions(results.database, [name], briefly=True),
        ]

    def lines(self, rows: int) -> Iterator[str]:
        yield ""
        yield from map(Sentence, self._about)
        for question in dict.fromkeys([*self._answers, *self._tables]):
            if question in self._answers:
                yield Sentence(f"• {self._answers[question]}")
            if question in self._tables:
                yield from self._tables[question].lines(rows)


def _more(results: Results, others: list[str], out: str) -> Iterator[str]:
    if others:
        noun, summaries = results.manifest.source_noun, results.manifest.trees
        text = f"Not shown: {some_of([*map(quoted, others[:3])], 3, len(others))}."
        if lacking := sum(bool(summaries[name].left_out) for name in others):
            text += f" Something is left out of the answers for {lacking:,} of those."
        yield Sentence(f"{text} Choose with --{noun} NAME.")
    yield f"More: srd-batch show {shlex.quote(out)} --all"
    yield f"Maps and charts: srd-batch report {shlex.quote(out)}"
