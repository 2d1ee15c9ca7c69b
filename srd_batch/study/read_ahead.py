"""While many small files are checked in order, other cores start from the far end of the list.

A helper only saves time. Whatever it does not deliver, such as a faulty file, is read here.
"""

import logging.handlers
import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from srd_batch.errors import InputError
from srd_batch.networks.read import Solvable
from srd_batch.study.sources import Source, TreeFile
from srd_batch.wording import notes

FILES_PER_HELPER = 600
"""Fewer are read in about the time that a helper takes to start."""

_LARGEST_FILE_BYTES = 2**20
_EDGES_IN_ALL = 2_000_000

_Arrived = dict[str, tuple[Solvable, list[str]]]


@contextmanager
def loader(
    sources: Mapping[str, Source], direction: str, busy_cores: int
) -> Iterator[Callable[[str], Solvable]]:
    """Yields a function that loads a source by its name, and gives its notes."""
    files = [(name, x) for name, x in reversed([*sources.items()]) if isinstance(x, TreeFile)]
    count = min(len(files) // FILES_PER_HELPER, (os.cpu_count() or 1) - 1 - busy_cores, 8)
    arrived: _Arrived = {}

    def load(name: str) -> Solvable:
        if name not in arrived:
            return sources[name].load(direction)
        tree, remarks = arrived.pop(name)
        for remark in remarks:
            notes.warning(remark)
        return tree

    with ExitStack() as stack:
        for number in range(count):
            with suppress(OSError):
                stack.enter_context(
                    _helper((files[number::count], _EDGES_IN_ALL // count, direction), arrived)
                )
        yield load


@contextmanager
def _helper(job: tuple[list[tuple[str, TreeFile]], int, str], arrived: _Arrived) -> Iterator[None]:
    with tempfile.TemporaryFile() as request:
        pickle.dump(job, request)
        request.seek(0)
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=request,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        )
    with process:
        (listener := threading.Thread(target=_listen, args=(process.stdout, arrived))).start()
        try:
            yield
        finally:
            process.kill()
            listener.join()


def _listen(answers: IO[bytes], arrived: _Arrived) -> None:
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            arrived.update(pickle.load(answers))


def _serve() -> None:
    files, edges, direction = pickle.load(sys.stdin.buffer)
    notes.addHandler(heard := logging.handlers.BufferingHandler(sys.maxsize))
    for name, source in files:
        heard.flush()
        with suppress(InputError, OSError):
            if Path(source.path).stat().st_size <= _LARGEST_FILE_BYTES:
                tree = source.load(direction)
                if (edges := edges - len(tree.network or tree)) < 0:
                    return
                _ = tree.content_hash  # it is kept with the tree
                remarks = [record.getMessage() for record in heard.buffer]
                sys.stdout.buffer.write(pickle.dumps({name: (tree, remarks)}, 5))
                sys.stdout.buffer.flush()


if __name__ == "__main__":
    _serve()
