"""Each firing's league, kept beside its folder so that it outlives that."""

import re
from collections.abc import Iterator
from contextlib import suppress
from os import fspath
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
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
from srd_workers.core.model.measure import Direction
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
        "is_set_aside": pa.bool_(),
    }
)
Row = dict[str, Any]


def trend(runs: Location) -> pa.Table:
    """How each network has fared from one firing of a scheduled job to the next.

    Args:
        runs: the job's `out`.

    Returns:
        A row for each complete firing and network, also where `keep` has removed the folder: `due`,
        `tree`, and the `gain` and `rank` in the `headline`. For a target, `cost` has the answer.

    >>> from srd_batch import run
    >>> study = {"trees": "scenarios/paper-example.csv", "grid": {"N": 4}}
    >>> done = run(study, "nights/2027-01-01T02-30-00Z")
    >>> trend("nights").select(["due", "gain", "rank"]).to_pylist()
    [{'due': '2027-01-01T02:30:00Z', 'gain': 296.0, 'rank': 1}]
    """
    found = [without_set_aside(rows) for rows in _records(folder_at(runs))]
    if not found:
        raise InputError(
            f"{fspath(runs)} has no complete firing. Name the `out` of a scheduled job."
        )
    rows = pa.concat_tables(reversed(found))
    rows = rows.drop_columns("cost") if rows["cost"].null_count == len(rows) else rows
    return with_summary(rows, lambda: f"The league of {counted(len(found), 'firing')}.")


def without_set_aside(rows: pa.Table) -> pa.Table:
    return rows.filter(pc.invert(rows["is_set_aside"])).drop_columns("is_set_aside")


def answer_in(row: Row) -> float | None:
    return row["gain"] if row.get("cost") is None else float(row["cost"])


def last_known(root: Folder, before: str) -> dict[str, Row]:
    """Each network of the firing before this one, as it last was when it was not set aside."""
    found, sought = dict[str, Row](), None
    for rows in _records(root, before):
        rows = rows if sought is None else rows.filter(pc.is_in(rows["tree"], sought))
        found |= {row["tree"]: row for row in without_set_aside(rows).to_pylist()}
        if not len(sought := rows["tree"].filter(rows["is_set_aside"])):
            break
    return found


def _records(root: Folder, before: str | None = None) -> Iterator[pa.Table]:
    """Each complete firing's rows, the latest first."""
    names = {*root.files(), *(name.removesuffix(".parquet") for name in root.files(RECORDS))}
    for name in sorted(filter(_FIRING.fullmatch, names), reverse=True):
        if (before is None or name < before) and (rows := record_of(root, name)) is not None:
            yield rows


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
        asked = results.database.study.question_keys(exclude_defaults=True)
        asked = {key: value for key, value in asked.items() if value != Direction.RAISE.value}
        said = [str(league.headline or league.kind), in_words(asked), in_words(league.point)]
        headline = ", ".join(filter(None, said))
    skipped = results.manifest.skipped
    rows |= {
        x: {"tree": x} for x in (*results.database.variants.members, *skipped) if x not in rows
    }
    common = {"due": _FIRING.sub(r"\1:\2:\3", name), "headline": headline}
    every = [row | common | {"is_set_aside": x in skipped} for x, row in rows.items()]
    return pa.Table.from_pylist(every, _SCHEMA)
