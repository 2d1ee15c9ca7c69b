"""What `show --all` and `show --table` print."""

from typing import Any

import pyarrow as pa

from srd_batch.cli.overview import MOST_NETWORKS
from srd_batch.cli.screen import Sentence, block_lines, print_lines
from srd_batch.cli.terminal import print_table, say
from srd_batch.findings.fleet import Fleet, chosen_trees
from srd_batch.findings.run import Findings
from srd_batch.findings.sweep import Sweep
from srd_batch.reader import Results
from srd_batch.results.export import spread_labels
from srd_batch.text import grid
from srd_batch.text.blocks import Block, Section
from srd_batch.text.league import FleetAccount
from srd_batch.text.omissions import omissions, skipped
from srd_batch.text.run_account import RunAccount
from srd_batch.text.study import counts_of
from srd_batch.wording import counted, quoted

_ROWS = 40


def print_heading(results: Results) -> None:
    manifest = results.manifest
    state = "INCOMPLETE" if results.incomplete else "complete"
    say(f"{manifest.study['name']}: {', '.join(counts_of(results.database))}; {state}")
    for line in (*manifest.contents(), *results.doubts.lines()):
        say(line)


def print_rows(results: Results, table: str, filters: dict[str, Any]) -> None:
    labels = results.label_names(table=results.database.require(table))
    rows = results.batches(table, limit=_ROWS + 1, **filters).read_all()
    rows = rows.select([name for name in rows.column_names if name != "geometry"])
    print_table(spread_labels(rows, labels)[:_ROWS].to_pylist())
    if len(rows) > _ROWS:
        say("  … and more. Filter them, or export them all with --csv FILE.")


def print_query(rows: pa.Table) -> None:
    print_table(
        rows[:_ROWS].to_pylist(), len(rows), "Filter them, or export them all with --csv FILE."
    )


def print_rankings(results: Results, filters: dict[str, Any]) -> None:
    for name in chosen_trees(results.inputs, filters, None)[:MOST_NETWORKS]:
        account = RunAccount(Findings(results.inputs, name))
        blocks = [account.answers["alone"], *(x.blocks if (x := account.of_ranking()) else ())]
        print_lines([f"{quoted(name)}:", *block_lines(blocks, most_rows=0)])


def print_details(results: Results, filters: dict[str, Any]) -> None:
    fleet = None if "tree" in filters else Fleet.of(results.inputs, filters)
    known = chosen_trees(results.inputs, filters, fleet)
    trees = known if "tree" in filters else known[:MOST_NETWORKS]
    print_heading(results)
    if lines := [*skipped(results.database), *omissions(results.database, known)]:
        say("\n".join(["", *lines]))
    if fleet:
        account = FleetAccount(fleet)
        blocks: list[Block] = [*account.sentences, account.table(_ROWS), *account.notes]
        print_lines(["", account.heading, *block_lines(blocks)])
    with results.database.holding_only(trees):
        for name in trees:
            _print_network(Findings(results.inputs, name, filters))
    if len(known) > len(trees):
        noun = results.manifest.source_noun
        others = counted(len(known) - len(trees), f"more {noun}")
        say(f"\n… and {others}. Choose one with --{noun}.")


def _print_network(found: Findings) -> None:
    account = RunAccount(found)
    print_lines(["", Sentence(account.introduction)])
    sections = [*account.in_depth()]
    if found.grid:
        table = grid.sweep_table(account.words, Sweep(found.grid), _ROWS)
        sections += [Section(grid.ROWS_HEADING, table)] * bool(len(table[0]))
    for heading, blocks in sections:
        print_lines(["", heading, *block_lines(blocks)])
