"""Which code this is, the driver's and the workers' together."""

from functools import cache
from pathlib import Path

from srd_workers.release import WORKER_PACKAGE, release_of


@cache
def whole_release() -> str:
    return release_of(Path(__file__).parent, WORKER_PACKAGE)
