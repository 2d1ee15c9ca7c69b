"""The paths among a source's keys, which are relative to the study's file."""

from os import fspath
from pathlib import Path
from typing import Any

from srd_batch.inputs.arguments.source_options import FILE_KEYS
from srd_batch.inputs.arguments.table_options import with_paths
from srd_batch.inputs.files.paths import Location, beside, is_remote, looks_like_table, split_layer
from srd_batch.study.validation import plain_key


def joined_to(base: Path, key: str, value: Any) -> Any:
    """A root or a destination is a path only if there is such a file."""
    key = {plain_key(x): x for x in FILE_KEYS}.get(plain_key(key), "")
    may_be_a_node = key in ("root", "destinations")

    def joined(given: Location) -> Location:
        if may_be_a_node and not looks_like_table(fspath(given)):
            return given
        path = beside(base, fspath(given).strip())
        return given if may_be_a_node and not is_layer(path) else path

    return with_paths(key, value, joined) if key else value


def is_layer(name: str) -> bool:
    """Whether a root or a destination of a study names a file."""
    return looks_like_table(name) and (is_remote(name) or Path(split_layer(name)[0]).is_file())
