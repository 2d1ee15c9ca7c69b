"""Every firing of a schedule, in SQLite. A firing is recorded before it starts."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import astuple, dataclass
from datetime import UTC, datetime
from pathlib import Path

from srd_batch.errors import InputError

FORMAT_VERSION = 1
_APPLICATION = 0x53524442  # "SRDB"

_SCHEMA = f"""
BEGIN;
CREATE TABLE IF NOT EXISTS firings (
    job TEXT NOT NULL,
    due TEXT NOT NULL,
    folder TEXT NOT NULL,
    status TEXT NOT NULL,
    failures INTEGER NOT NULL,
    started TEXT NOT NULL,
    finished TEXT,
    message TEXT NOT NULL,
    removed INTEGER NOT NULL,
    PRIMARY KEY (job, due)
);
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""


def stamp(time: datetime) -> str:
    return f"{time.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"


@dataclass
class Firing:
    """Times are ISO 8601 in UTC, so that they sort as text."""

    job: str
    due: str
    folder: str
    status: str
    """`running`, `interrupted`, `complete` or `failed`."""
    failures: int
    started: str
    finished: str | None = None
    message: str = ""
    removed: bool = False
    """Whether `keep` has deleted its output."""

    @property
    def unfinished(self) -> bool:
        return self.status in ("running", "interrupted")

    def add_remark(self, remark: str) -> None:
        """A complete firing has a message only if something is amiss."""
        self.message += f"; {remark}" if self.message else f"{self.folder}, but {remark}"


class History:
    def __init__(self, path: str) -> None:
        self.path = Path(path)

    def log_of(self, firing: Firing) -> Path:
        return Path(f"{self.path}.logs", firing.job, f"{firing.due.replace(':', '-')}.log")

    def lock_of(self, job: str) -> Path:
        """Whoever carries out one of the job's firings holds this."""
        return Path(f"{self.path}.logs", job, ".lock")

    def save(self, firing: Firing) -> None:
        with self._open() as database, database:
            database.execute("REPLACE INTO firings VALUES (?,?,?,?,?,?,?,?,?)", astuple(firing))

    def firings(self, job: str | None = None, most: int = -1, stored: bool = False) -> list[Firing]:
        """The latest first. With `stored`, only those whose output has not been removed."""
        if not self.path.exists():
            return []
        with self._open() as database:
            rows = database.execute(
                "SELECT * FROM firings WHERE job = coalesce(?, job) AND NOT (? AND removed) "
                "ORDER BY due DESC, job LIMIT ?",
                (job, stored, most),
            )
            return [Firing(*row) for row in rows]

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self.path, timeout=30)) as database:
                self._check_format(database)
                yield database
        except sqlite3.Error as error:
            raise InputError(f"{self.path}: the history cannot be used: {error}.") from None

    def _check_format(self, database: sqlite3.Connection) -> None:
        application, version, tables = database.execute(
            "SELECT *, (SELECT count(*) FROM sqlite_master) "
            "FROM pragma_application_id, pragma_user_version"
        ).fetchone()
        if not tables:
            database.executescript(_SCHEMA)
        elif application != _APPLICATION:
            raise InputError(f"{self.path} is not a schedule's history. Name another `history`.")
        elif version != FORMAT_VERSION:
            raise InputError(
                f"{self.path} has format version {version}, and this release reads version "
                f"{FORMAT_VERSION}. Upgrade srd-batch."
            )
