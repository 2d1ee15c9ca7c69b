"""`manifest.json`: what a folder holds, and whether that is all of it."""

import json
import platform
import re
from collections import Counter
from contextlib import suppress
from datetime import datetime
from functools import cache
from importlib.metadata import version
from typing import Any

from pydantic import BaseModel, PrivateAttr, ValidationError
from pydantic_core import to_json

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.question import parse_measure
from srd_batch.planner.bundles import Bundle
from srd_batch.release import whole_release
from srd_batch.store.checked_files import read_checked, write_checked
from srd_batch.study.model import Study
from srd_batch.study.sources import Recorded
from srd_batch.study.summaries import TreeSummary, source_noun
from srd_batch.vocabulary import Words
from srd_batch.wording import counted, listed, quoted, some_of
from srd_workers import __version__
from srd_workers.core.model.answers import WITHOUT_PROOF
from srd_workers.core.model.method import MOST_STEPS
from srd_workers.folders import Folder
from srd_workers.tables import CURVE_TABLES, TABLES
from srd_workers.tables.hardening import HARDENING
from srd_workers.tables.results import RESULTS

FILE = "manifest.json"
PART_PATH = re.compile(rf"({'|'.join(TABLES)})/part-[0-9a-f]{{24}}\.parquet")
FORMAT = "srd-batch"
FORMAT_VERSION = 2
"""Version 2 adds networks, checksums and recipes. A folder of version 1 is read as it is."""
COPY = ".manifest-copy"
"""The manifest as a run began or ended with it, behind a line with its checksum."""


class PartRecord(BaseModel):
    rows: int
    bytes: int
    statuses: dict[str, int] = {}
    sha256: str | None = None
    curves_left_out: int | None = None
    recipe: str | None = None
    """Only for a part that was written in format 1, and so has none in its footer."""


class Timings(BaseModel):
    started: datetime
    finished: datetime | None = None
    seconds: float = 0.0
    """On the clock, summed over the runs that wrote to the folder."""
    task_seconds: float = 0.0


class Manifest(BaseModel):
    format: str = FORMAT
    format_version: int = FORMAT_VERSION
    complete: bool = False
    switching: bool = False
    """Whether an update has all its parts, and is moving them into place."""
    study: dict[str, Any]
    draws_by_name: bool = False
    """If not, its samples are those of a release before 0.2.0, in which the rows drew in turn."""
    scenarios: int
    budgets: int = 0
    """Those of them that harden against the events."""
    norms_without_curves: list[str]
    norms_with_steps: list[str] = []
    """Those of them whose every frontier is searched for, step by step."""
    versions: dict[str, str]
    timings: Timings
    failures: list[str] = []
    trees: dict[str, TreeSummary]
    skipped: dict[str, str] = {}
    """The fault of each network that is set aside."""
    bundles: list[Bundle]
    parts: dict[str, PartRecord] = {}
    _statuses_as_read: Counter[str] | None = PrivateAttr(None)

    @property
    def size(self) -> int:
        return sum(part.bytes for part in self.parts.values())

    @property
    def networks(self) -> list[str]:
        """Each once, whatever variants it has. The pool is one."""
        return [*dict.fromkeys(x.network_of(k) for k, x in self.trees.items())]

    @property
    def source_noun(self) -> str:
        return source_noun(self.trees.values())

    @property
    def statuses(self) -> Counter[str]:
        return self._statuses_in(RESULTS.name) + self._statuses_in(HARDENING.name)

    def _statuses_in(self, table: str) -> Counter[str]:
        stored = (Counter(self.parts[path].statuses) for path in self.parts_of(table))
        return (table == RESULTS.name and self._statuses_as_read) or sum(stored, Counter())

    def _on_statuses(self, table: str) -> str:
        counts = self._statuses_in(table).most_common()
        return f": {', '.join(f'{count:,} {status}' for status, count in counts)}" * bool(counts)

    @property
    def unproved(self) -> int:
        """How many scenarios have no proof."""
        return sum(self.statuses[status] for status in WITHOUT_PROOF)

    def read_statuses(self, counts: dict[str, int]) -> None:
        """For a reader that gives some rows another status than they are stored with."""
        self._statuses_as_read = Counter(counts)

    def recorded_study(self) -> Study:
        """With one source for each kind that it had, since there may be thousands."""
        kinds = {tree.traits: name for name, tree in self.trees.items()}
        sources = {name: Recorded(known=traits) for traits, name in kinds.items()}
        study = Study.model_validate(self.study | {"trees": sources})
        return study if self.draws_by_name else study.drawing_in_turn()

    def parts_of(self, table: str) -> list[str]:
        return sorted(path for path in self.parts if path.startswith(f"{table}/"))

    def rows(self, table: str) -> int:
        return sum(self.parts[path].rows for path in self.parts_of(table))

    @property
    def miscount(self) -> str | None:
        """What is wrong, if `results` or `hardening` has not one row for each of its scenarios."""
        expected = {RESULTS.name: self.scenarios - self.budgets, HARDENING.name: self.budgets}
        for table, count in expected.items():
            if table in self.study["outputs"] and (rows := self.rows(table)) != count:
                return f"{table} has {counted(rows, 'row')} for {counted(count, 'scenario')}"
        return None

    def contents(self) -> list[str]:
        """A few lines on the tables and the statuses."""
        tables = self.study["outputs"]
        width = max(9, *map(len, tables))
        lines = [
            f"  {x:<{width}} {counted(self.rows(x), 'row')}{self._on_statuses(x)}" for x in tables
        ]
        searched = self.norms_with_steps if "frontier" in tables else []
        lacking = [norm for norm in self.norms_without_curves if norm not in searched]
        if lacking and set(tables) & set(CURVE_TABLES):
            lines.append(
                f"  Under {listed(lacking)}, not every {self.source_noun} and N has frontier and "
                "edges rows; plans has their edges."
            )
        if searched and "edges" in tables:
            what = Words.kind(parse_measure(self.study.get("measure"))).searches
            lines.append(f"  Under {listed(searched)}, {what} have no edges rows.")
        if left_out := sum(part.curves_left_out or 0 for part in self.parts.values()):
            lines.append(
                f"  The frontier lacks {counted(left_out, 'curve')}, with an unproved step or more "
                f"than {MOST_STEPS}. Raise `time_limit`, or lower N."
            )
        return lines

    def on_skipped(self) -> list[str]:
        """A line, if any network is set aside."""
        count, names = counted(len(self.skipped), f"faulty {self.source_noun}"), [*self.skipped]
        return [f"Set aside: {count}, {some_of([*map(quoted, names[:5])], 5, len(names))}."] * bool(
            names
        )

    def save(self, folder: Folder, with_copy: bool = False) -> None:
        text = self._text()
        if with_copy:
            write_checked(folder, COPY, text)
        folder.write(FILE, text)

    def _text(self) -> bytes:
        values = self.model_dump(mode="json")
        values["parts"] = {k: part.model_dump(exclude_none=True) for k, part in self.parts.items()}
        return to_json(values, indent=1)  # Python's own writer is slow when it indents


class DamagedManifestError(InputError):
    pass


@cache
def current_versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("numpy", "pyarrow", "ray", "highspy")}
    own = {"srd-batch": __version__, "code": whole_release().partition("+")[2]}
    return {**own, "python": platform.python_version(), **libraries}


def load_manifest(folder: Folder) -> Manifest | None:
    try:
        return _parse(folder.read(FILE), folder)
    except (FileNotFoundError, NotADirectoryError):
        return None


def load_copy(folder: Folder) -> Manifest | None:
    """None if it is absent or damaged."""
    with suppress(DamagedManifestError):
        if text := read_checked(folder, COPY):
            return _parse(text, folder)
    return None


def _parse(text: bytes, folder: Folder) -> Manifest:
    """The caller may change all of it but the study and the trees."""
    known = _parsed.get(text) or _checked(text, folder)
    _parsed.clear()
    _parsed[text] = known
    parts = {path: part.model_copy() for path, part in known.parts.items()}
    own = {"parts": parts, "timings": known.timings.model_copy(), "failures": [*known.failures]}
    return known.model_copy(update=own)


_parsed: dict[bytes, Manifest] = {}
"""The last one. A run looks at it several times, and with thousands of trees that takes long."""


def _checked(text: bytes, folder: Folder) -> Manifest:
    remedy = (
        f"Choose another folder or, if this is a run's, mend it: srd-batch verify {folder} --repair"
    )
    try:
        values = json.loads(text)
    except (ValueError, RecursionError):
        values = None
    if not isinstance(values, dict) or values.get("format") != FORMAT:
        raise DamagedManifestError(
            f"{folder}: its {FILE} is damaged, or was not written by srd-batch. {remedy}"
        )
    if isinstance(version := values.get("format_version"), int) and version > FORMAT_VERSION:
        raise InputError(
            f"{folder}: it has format version {version}, and this release reads up to version "
            f"{FORMAT_VERSION}. Upgrade srd-batch."
        )
    try:
        manifest = Manifest.model_validate(values)
        manifest.recorded_study()
    except ValidationError as error:
        key = ".".join(map(str, error.errors()[0]["loc"]))
        raise DamagedManifestError(
            f"{folder}: its {FILE} is damaged at `{key}`. {remedy}"
        ) from None
    if not all(PART_PATH.fullmatch(path) for path in manifest.parts):
        raise DamagedManifestError(f"{folder}: its {FILE} is damaged at `parts`. {remedy}")
    return manifest
