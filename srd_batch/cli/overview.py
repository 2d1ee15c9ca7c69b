"""What `show` prints: what was asked, what was left out, the main answers, and how to get more.

Tables get the rows that the screen has room for, and then networks give way.
"""

import shlex
from collections.abc import Iterator
from itertools import chain, product, starmap
from typing import Any

from srd_batch.cli import screen
from srd_batch.cli.screen import Sentence
from srd_batch.findings.fleet import Fleet, chosen_trees
from srd_batch.findings.run import Findings
from srd_batch.findings.sweep import Sweep
from srd_batch.networks.pool import POOL
from srd_batch.reader import Results
from srd_batch.text import assumptions, events, grid, ranking, samples, worst_case
from srd_batch.text.blocks import Block
from srd_batch.text.league import FleetAccount
from srd_batch.text.run_account import RunAccount
from srd_batch.text.study import asked_of, counts_of
from srd_batch.wording import quoted, some_of

MOST_NETWORKS = 3
_TABLE_ROWS = (12, 10, 8, 6, 5, 4, 3, 2)
_LEAGUE_ROWS = (10, 5)
_LONGEST_NAME = 54
_LEAST_LISTED = 3
"""Of what to fix first, whatever else gives way."""


def print_overview(results: Results, filters: dict[str, Any], out: str) -> None:
    fleet = Fleet.of(results.inputs, filters)
    names = chosen_trees(results.inputs, filters, fleet)
    if not fleet and results.database.study.hardens:  # the pool's list is the one for all
        names = sorted(names, key=lambda name: not results.manifest.trees[name].is_pool)
    account = FleetAccount(fleet) if fleet else None
    opens = account if "tree" not in filters else None
    told = names[: 1 if opens else MOST_NETWORKS]
    name = fleet.pool if fleet and opens else None
    pool = None if name is None else RunAccount(Findings(results.inputs, name, filters))
    with results.database.holding_only(told):
        parts = [
            _Part(Findings(results.inputs, x, filters), None if opens else account) for x in told
        ]
    # Whoever names a budget or a target wants its table more than a further network.
    sizes = _TABLE_ROWS if filters.keys() & {"K", "D"} else (*_TABLE_ROWS, 0)

    def layout(leaders: int, networks: int, rows: int) -> list[str]:
        body = [*_league(opens, leaders), *_pool(pool, opens)] if opens else []
        body += [line for part in parts[:networks] for line in part.lines(rows)]
        body += parts[0].assumed if parts and not networks else []
        body += _pool_list(pool, rows) if pool else []
        more = _more(results, names[networks:], out, is_fleet=bool(opens))
        return [*_heading(results), *body, "", *more]

    in_full = product(_LEAGUE_ROWS if opens else [0], range(len(parts), 0, -1), sizes)
    shapes = chain(in_full, product(_LEAGUE_ROWS, [0], _TABLE_ROWS) if opens else ())
    fitting = (lines for lines in starmap(layout, shapes) if screen.fits(lines))
    screen.print_lines(next(fitting, layout(_LEAGUE_ROWS[0], int(not opens), 0)))


def _league(account: FleetAccount, rows: int) -> Iterator[str]:
    yield ""
    yield from (Sentence(f"• {sentence}") for sentence in account.sentences)
    yield from screen.block_lines([account.table(rows), *account.notes], rows, _LONGEST_NAME)


def _pool_list(pool: RunAccount, rows: int) -> list[str]:
    if (blocks := _list_of(pool)) is None:
        return []
    said = Sentence(f"• With one budget for all. {pool.answers['fix']}")
    return ["", said, *screen.block_lines(blocks, max(rows, _LEAST_LISTED), _LONGEST_NAME)]


def _list_of(account: RunAccount) -> list[Block] | None:
    section = account.of_priorities(_TABLE_ROWS[0])
    return None if section is None else [*section.blocks[:-1]]


def _pool(pool: RunAccount | None, account: FleetAccount) -> list[str]:
    answers = {key: x for key, x in pool.answers.items() if key != "fix"} if pool else {}
    said = answers.get("worst") or next(iter(answers.values()), "")
    return [Sentence(f"• All {account.noun}s as one, called {quoted(POOL)}. {said}")] * bool(said)


def _heading(results: Results) -> Iterator[str]:
    manifest = results.manifest
    yield Sentence(f"{manifest.study['name']}: {', '.join(counts_of(results.database))}; complete")
    yield Sentence(asked_of(results.database))
    yield from map(Sentence, results.cautions())


class _Part:
    """That of one network."""

    def __init__(self, found: Findings, fleet: FleetAccount | None) -> None:
        is_one_goal = bool(found.filters.keys() & {"K", "D"})
        self._account = account = RunAccount(found)
        plain, words = account.plain, account.words
        self._sweep = Sweep(found.grid) if found.grid else None
        self._place = fleet.place_of(found.database.variants.network(found.name)) if fleet else ""
        said = assumptions.answer(words, found.assumptions) if found.assumptions else ""
        self.assumed = [Sentence(f"• {said}")] * bool(said)
        self._below: dict[str, list[Block]] = {}
        if found.ranking and not is_one_goal:
            rows = found.ranking.listed(ranking.LISTED)
            self._below["alone"] = [ranking.table(plain, found.ranking, rows, briefly=True)]
        if found.events and not is_one_goal:
            listed = [events.table(plain, found.events)] * (len(found.events) > 1)
            self._below["event"] = [*listed, " ".join(events.remarks(plain, found.events))]
        self._below["fix"] = _list_of(account) or []
        if case := account.headline:
            spread = samples.in_brief(words, case, account.spread)
            self._below["worst"] = [worst_case.lacking_plan(words, case), spread]

    def lines(self, rows: int) -> Iterator[str]:
        yield ""
        opening = [f"{self._account.introduction} {self._place}".strip(), self._account.left_out]
        yield from map(Sentence, filter(None, opening))
        for question, answer in (x for x in self._account.answers.items() if x[0] != "fix"):
            yield Sentence(f"• {answer}")
            if question == "worst" and self._sweep:
                table, note = grid.sweep_table(self._account.words, self._sweep, rows)
                yield from screen.block_lines([table, note and f"  {note}"])
            yield from screen.block_lines(self._below.get(question, ()), rows, _LONGEST_NAME)
        yield from self.assumed
        if said := self._account.answers.get("fix"):
            yield Sentence(f"• {said}")
            yield from screen.block_lines(
                self._below["fix"], max(rows, _LEAST_LISTED), _LONGEST_NAME
            )


def _more(results: Results, others: list[str], out: str, is_fleet: bool) -> Iterator[str]:
    if others:
        noun, summaries = results.database.words.source, results.manifest.trees
        first = [quoted(results.database.variants.network(name)) for name in others[:3]]
        text = f"Not shown: {some_of(first, 3, len(others))}."
        text = f"--table league has all the {noun}s." if is_fleet else text
        if lacking := sum(bool(summaries[name].left_out) for name in others):
            text += f" Something is left out of the answers for {lacking:,} of those."
        yield Sentence(f"{text} Choose with --{noun} NAME.")
    yield f"More: srd-batch show {shlex.quote(out)} --all"
    yield f"Maps and charts: srd-batch report {shlex.quote(out)}"
