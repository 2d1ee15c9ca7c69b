"""What `show` prints: what was asked, what was left out, the main answers, and how to get more.

Tables get the rows that the screen has room for, and then networks give way.
"""

import shlex
from collections.abc import Iterator
from itertools import product, starmap
from typing import Any

from srd_batch.cli import screen
from srd_batch.cli.screen import Sentence
from srd_batch.findings.run import Findings
from srd_batch.findings.sweep import Sweep
from srd_batch.reader import Results
from srd_batch.study.model import choose_tree
from srd_batch.text import events, grid, ranking, samples, worst_case
from srd_batch.text.blocks import Block
from srd_batch.text.run_account import RunAccount
from srd_batch.text.study import asked_of, counts_of
from srd_batch.wording import quoted, some_of

MOST_NETWORKS = 3
_TABLE_ROWS = (12, 10, 8, 6, 5, 4, 3, 2)
_LONGEST_NAME = 54


def print_overview(results: Results, filters: dict[str, Any], out: str) -> None:
    known = list(results.manifest.trees)
    names = [choose_tree(name, known) for name in filters.get("tree", known)]
    parts = [_Part(Findings(results.inputs, x, filters)) for x in names[:MOST_NETWORKS]]
    # Whoever names a budget or a target wants its table more than a further network.
    sizes = _TABLE_ROWS if filters.keys() & {"K", "D"} else (*_TABLE_ROWS, 0)

    def layout(networks: int, rows: int) -> list[str]:
        body = [line for part in parts[:networks] for line in part.lines(rows)]
        return [*_heading(results), *body, "", *_more(results, names[networks:], out)]

    fullest_first = starmap(layout, product(range(len(parts), 0, -1), sizes))
    screen.print_lines(next((x for x in fullest_first if screen.fits(x)), layout(1, 0)))


def _heading(results: Results) -> Iterator[str]:
    manifest = results.manifest
    yield Sentence(f"{manifest.study['name']}: {', '.join(counts_of(results.database))}; complete")
    yield Sentence(asked_of(results.database))
    yield from map(Sentence, results.cautions())


class _Part:
    """That of one network."""

    def __init__(self, found: Findings) -> None:
        is_one_goal = bool(found.filters.keys() & {"K", "D"})
        self._account = account = RunAccount(found)
        plain, words = account.plain, account.words
        self._sweep = Sweep(found.grid) if found.grid else None
        self._below: dict[str, list[Block]] = {}
        if found.ranking and not is_one_goal:
            rows = found.ranking.listed(ranking.LISTED)
            self._below["alone"] = [ranking.table(plain, found.ranking, rows, briefly=True)]
        if found.events and not is_one_goal:
            listed = [events.table(plain, found.events)] * (len(found.events) > 1)
            self._below["event"] = [*listed, " ".join(events.remarks(plain, found.events))]
        if case := account.headline:
            spread = samples.in_brief(words, case, account.spread)
            self._below["worst"] = [worst_case.lacking_plan(words, case), spread]

    def lines(self, rows: int) -> Iterator[str]:
        yield ""
        yield from map(Sentence, filter(None, [self._account.introduction, self._account.left_out]))
        for question, answer in self._account.answers.items():
            yield Sentence(f"• {answer}")
            if question == "worst" and self._sweep:
                table, note = grid.sweep_table(self._account.words, self._sweep, rows)
                yield from screen.block_lines([table, note and f"  {note}"])
            yield from screen.block_lines(self._below.get(question, ()), rows, _LONGEST_NAME)


def _more(results: Results, others: list[str], out: str) -> Iterator[str]:
    if others:
        noun, summaries = results.manifest.source_noun, results.manifest.trees
        text = f"Not shown: {some_of([*map(quoted, others[:3])], 3, len(others))}."
        if lacking := sum(bool(summaries[name].left_out) for name in others):
            text += f" Something is left out of the answers for {lacking:,} of those."
        yield Sentence(f"{text} Choose with --{noun} NAME.")
    yield f"More: srd-batch show {shlex.quote(out)} --all"
    yield f"Maps and charts: srd-batch report {shlex.quote(out)}"
