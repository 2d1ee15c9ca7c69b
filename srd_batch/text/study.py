"""What a study asked, and of what, in a line each."""

import math
import shlex

from srd_batch.findings.scenario import Asked
from srd_batch.inputs.arguments.amounts import Amount
from srd_batch.planner.sweeps import sorted_limits
from srd_batch.results.database import Database
from srd_batch.study.vary import in_words
from srd_batch.vocabulary import with_trips
from srd_batch.wording import counted, limit_name, listed, quoted, typed_limit
from srd_workers.tables import SCAN_TABLES

_LISTED_LIMITS = 6


def asked_of(database: Database) -> str:
    study, words, tables = database.study, database.words, database.tables
    asked = [x.asks.format(item=words.item) for x in SCAN_TABLES.values() if x.name in tables]
    if study.has_series:
        series = database.series(next(iter(database.manifest.trees)))
        names = [*map(limit_name, sorted_limits(n for ns in series.values() for n in ns))]
        if len(names) > _LISTED_LIMITS:
            names[1:-1] = ["…"]
        goals = [
            word for axis, word in (("K", "budgets"), ("D", "targets")) if _varies(database, axis)
        ]
        over = f", over {listed(goals)} under {listed([*series])}" * bool(goals)
        asked.append(f"the {words.worst} case for N = {', '.join(names)}{over}")
        asked += ["what to protect"] * bool(study.defence)
    asked += ["what to fix first"] * study.hardens
    return f"Asked: {'; '.join(asked)}."


def _varies(database: Database, axis: str) -> bool:
    """A limit alone stands for a budget of 100%, which the user did not ask about."""
    values = [
        value for grid in database.study.scenario_grids for value in getattr(grid, axis) or ()
    ]
    return any(axis == "D" or value != Amount(100.0, percent=True) for value in values)


def counts_of(database: Database) -> list[str]:
    """Its scenarios, its trees, and any variants and samples."""
    manifest = database.manifest
    counts = {"scenario": manifest.scenarios, manifest.source_noun: len(database.variants.members)}
    counts["variant"] = math.prod(map(len, database.study.vary.values())) * bool(
        database.study.vary
    )
    return [counted(n, noun) for noun, n in (counts | {"sample": database.samples}).items() if n]


def source_in_words(database: Database, name: str) -> str:
    noun, varied = database.words_for(name).source, database.manifest.trees[name].varied
    point = f", with {in_words(varied.point)}" if varied else ""
    network = quoted(database.variants.network(name))
    return f"{noun.title()} {network}{point}: {size_in_words(database, name)}."


def flags_for(database: Database, name: str) -> str:
    """Those of `show` and `report` that choose one variant of one network."""
    point = database.manifest.trees[name].point.items()
    flags = [f"--vary {shlex.quote(f'{key}={value}')}" for key, value in point]
    return " ".join([f"--network {shlex.quote(database.variants.network(name))}", *flags])


def size_in_words(database: Database, name: str) -> str:
    summary, words = database.manifest.trees[name], database.words_for(name)
    text = counted(summary.edges, "edge")
    if summary.network and summary.is_network:
        text = counted(summary.network.links, "link")
    if summary.units and summary.routes == "divert" and words.question.upgrade != "nodes":
        text += f" in {words.items(summary.units)}"
    elif summary.units:
        text += f", with {words.items(summary.units)} in use"
    text += with_trips(summary.pairs)
    if summary.is_network and words.routes:
        text += ", and traffic diverts" if words.diverts else ", on fixed routes"
    return text


def to_add(database: Database, norm: str, limit: int | None, asked: Asked, **more: str) -> str:
    """How to ask for one scenario."""
    keys = {"norm": norm, "N": typed_limit(limit), asked.axis: asked.as_typed, **more}
    line = ", ".join(f"{key}: {value}" for key, value in keys.items())
    outputs = ", and `results` and `plans` to its `outputs`" * (not database.has_results)
    return f"Add `{{{line}}}` to the study's list of grids{outputs}, and run it with --update."
