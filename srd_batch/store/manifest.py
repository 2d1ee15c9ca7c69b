"""`manifest.json`: what a folder holds, and whether that is all of it."""

import json
import platform
from collections import Counter
from collections.abc import Mapping
from datetime import datetime
from importlib.metadata import version
from typing import Any

from pydantic import BaseModel, ValidationError

from srd_batch.errors import InputError
from srd_batch.planner.bundles import Bundle
from srd_batch.study.checked_trees import TreeSummary
from srd_batch.wording import counted
from srd_workers import __version__
from srd_workers.folders import Folder
from srd_workers.schemas import CURVE_TABLES

FILE = "manifest.json"
FORMAT = "srd-batch"
FORMAT_VERSION = 2
"""Version 2 adds networks. A folder that has only plain trees is still written as version 1."""


class PartRecord(BaseModel):
    rows: int
    bytes: int
    statuses: dict[str, int] = {}


class Timings(BaseModel):
    started: datetime
    finished: datetime | None = None
    seconds: float = 0.0
    """On the clock, summed over the runs that wrote to the folder."""
    task_seconds: float = 0.0


class Manifest(BaseModel):
    format: str = FORMAT
    format_version: int
    complete: bool = False
    study: dict[str, Any]
    scenarios: int
    norms_without_curves: list[str]
    versions: dict[str, str]
    timings: Timings
    failures: list[str] = []
    trees: dict[str, TreeSummary]
    bundles: list[Bundle]
    parts: dict[str, PartRecord] = {}

    @property
    def size(self) -> int:
        return sum(part.bytes for part in self.parts.values())

    @property
    def statuses(self) -> Counter[str]:
        return sum((Counter(part.statuses) for part in self.parts.values()), Counter())

    def parts_of(self, table: str) -> list[str]:
        return sorted(path for path in self.parts if path.startswith(f"{table}/"))

    def rows(self, table: str) -> int:
        return sum(self.parts[path].rows for path in self.parts_of(table))

    def contents(self) -> list[str]:
        """A few lines on the tables and the statuses."""
        tables = self.study["outputs"]
        lines = [f"  {table:<9} {counted(self.rows(table), 'row')}" for table in tables]
        if statuses := [f"{count:,} {status}" for status, count in self.statuses.most_common()]:
            lines[0] += f": {', '.join(statuses)}"
        if self.norms_without_curves and set(tables) & set(CURVE_TABLES):
            lines.append(
                f"  Where {' and '.join(self.norms_without_curves)} scenarios take a search, there "
                "are no frontier and edges rows; plans has their edges."
            )
        return lines

    def save(self, folder: Folder) -> None:
        later = {"trees": {"__all__": {"network"}}} if self.format_version == 1 else None
        folder.write(FILE, self.model_dump_json(indent=1, exclude=later).encode())


def version_for(trees: Mapping[str, TreeSummary]) -> int:
    return 2 if any(tree.network for tree in trees.values()) else 1


def current_versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("numpy", "pyarrow", "ray", "highspy")}
    return {"srd-batch": __version__, "python": platform.python_version(), **libraries}


def load_manifest(folder: Folder) -> Manifest | None:
    try:
        values = json.loads(folder.read(FILE))
    except FileNotFoundError:
        return None
    except ValueError:
        values = None
    if not isinstance(values, dict) or values.get("format") != FORMAT:
        raise InputError(
            f"{folder}: its {FILE} is damaged, or was not written by srd-batch. "
            "Choose another folder."
        )
    if values.get("format_version") not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{folder}: it has format version {values.get('format_version')}, and this release "
            f"reads up to version {FORMAT_VERSION}. Upgrade srd-batch."
        )
    try:
        return Manifest.model_validate(values)
    except ValidationError as error:
        key = ".".join(map(str, error.errors()[0]["loc"]))
        raise InputError(f"{folder}: its {FILE} is damaged at `{key}`.") from None
