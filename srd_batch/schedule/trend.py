"""Each firing's league, kept beside its folder so that it outlives that."""

import re
from collections.abc import Iterator
from contextlib import suppress
from os import fspath
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from srd_batch.errors import InputError, RunError
from srd_batch.inputs.files.buffers import file_of
from srd_batch.inputs.files.paths import Location, folder_at
from srd_batch.notebook import with_summary
from srd_batch.reader import Results, open_quietly
from srd_batch.results.league import League
from srd_batch.results.outcomes import kinds_of
from srd_batch.store.parts import UNREADABLE
from srd_batch.study.vary import in_words
from srd_batch.wording import counted, notes
from srd_workers.folders import Folder

RECORDS = ".trend"
_FIRING = re.compile(r"(\d{4}-\d\d-\d\dT\d\d)-(\d\d)-(\d\dZ)")
_SCHEMA = pa.schema(
    {
        "due": pa.string(),
        "tree": pa.string(),
        "gain": pa.float64(),
        "cost": pa.float64(),
        "rank": pa.int64(),
        "headline": pa.string(),
    }
)


def trend(runs: Location) -> pa.Table:
    """How each network has fared from one firing of a scheduled job to the next.

    Args:
        runs: the job's `out`.

    Returns:
        A row for each complete firing and network, also where `keep` has removed the folder: `due`,
        `tree`, and the `gain` and `rank` in the `headline`. If that has a target, also its `cost`.

    >>> from srd_batch import run
    >>> study = {"trees": "scenarios/paper-example.csv", "grid": {"N": 4}}
    >>> done = run(study, "nights/2027-01-01T02-30-00Z")
    >>> trend("nights").select(["due", "gain", "rank"]).to_pylist()
    [{'due': '2027-01-01T02:30:00Z', 'gain': 296.0, 'rank': 1}]
    """
    found = [rows for _, rows in records(folder_at(runs))]
    if not found:
        raise InputError(
            f"{fspath(runs)} has no complete firing. Name the `out` of a scheduled job."
        )
    rows = pa.concat_tables(reversed(found))
    rows = rows if has_target(rows) else rows.drop_columns("cost")
    return with_summary(rows, lambda: f"The league of {counted(len(found), 'firing')}.")


def has_target(rows: pa.Table) -> bool:
    return any(", D = " in headline for headline in rows["headline"].unique().to_pylist())


def records(root: Folder, before: str | None = None) -> Iterator[tuple[str, pa.Table]]:
    """Each complete firing's folder name and rows, the latest first."""
    names = {*root.files(), *(name.removesuffix(".parquet") for name in root.files(RECORDS))}
    for name in sorted(filter(_FIRING.fullmatch, names), reverse=True):
        if (before is None or name < before) and (rows := record_of(root, name)) is not None:
            yield name, rows


def record_of(root: Folder, name: str, store: bool = False) -> pa.Table | None:
    """With no record, as from an earlier release, it comes from the folder if that is complete."""
    try:
        return pq.read_table(file_of(root.read(f"{RECORDS}/{name}.parquet")), use_threads=False)
    except FileNotFoundError:
        pass
    except UNREADABLE:
        notes.warning(f"{root}: {RECORDS}/{name}.parquet is damaged.")
    with suppress(InputError, RunError), open_quietly(root.child(name).address, False, None) as run:
        return record(root, name, run) if store else _league_of(name, run)
    return None


def record(root: Folder, name: str, results: Results) -> pa.Table:
    rows, sink = _league_of(name, results), pa.BufferOutputStream()
    pq.write_table(rows, sink, compression="zstd")
    root.write(f"{RECORDS}/{name}.parquet", sink.getvalue().to_pybytes())
    return rows


def _league_of(name: str, results: Results) -> pa.Table:
    """A network that has no answer there has a row too, so that it is known to have been there."""
    rows: dict[str, dict[str, Any]] = {}
    headline = ""
    if kinds_of(results.database):
        league = League(results.inputs, {})
        rows = {row["tree"]: row for row in league.standings.to_pylist()}
        headline = ", ".join(
            filter(None, [str(league.headline or league.kind), in_words(league.point)])
        )
    rows |= {x: {"tree": x} for x in results.database.variants.members if x not in rows}
    common = {"due": _FIRING.sub(r"\1:\2:\3", name), "headline": headline}
    return pa.Table.from_pylist([row | common for row in rows.values()], _SCHEMA)
