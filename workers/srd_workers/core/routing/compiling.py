"""Kernels: plain loops over arrays, which Numba compiles once for each machine.

Numba takes a while to import, so a module with kernels is imported only where it is used. This is
the one module of the core that touches files.
"""

import hashlib
import logging
import os
import tempfile
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

from srd_workers.core import clock

with clock.stopped():
    import numba
    from filelock import FileLock
    from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

WORK_PER_CALL = 400_000
"""In nodes visited. A kernel then returns, so that a deadline and Ctrl-C are noticed."""

_notes = logging.getLogger("srd_batch")
_loading = threading.Lock()
_OPTIONS: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}
"""Kernels make no arrays, so they need not count references to those that they hand on."""


def kernel(function: Function) -> Function:
    """For a function that only other kernels call."""
    return cast(Function, numba.njit(function, no_cpython_wrapper=True, **_OPTIONS))


def entry(function: Function) -> Function:
    """For a kernel that Python calls. Give it writable arrays of the same types every time."""
    compiled = numba.njit(function, nogil=True, **_OPTIONS)

    @wraps(function)
    def call(*arguments: Any) -> Any:
        if not compiled.signatures:
            with clock.stopped(), _loading:
                if not compiled.signatures:  # another thread may have loaded it meanwhile
                    _load(compiled, tuple(map(numba.typeof, arguments)))
        return compiled(*arguments)

    return cast(Function, call)


def _load(compiled: Any, types: tuple[Any, ...]) -> None:
    """Read the machine code, or make it. Processes take turns, so only the first one compiles."""
    with ExitStack() as stack:
        if (folder := cache_folder()) is not None:
            with suppress(OSError, NotImplementedError):  # some file systems have no locks
                stack.enter_context(FileLock(folder / "lock"))
            usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
            compiled.enable_caching()
            numba.config.CACHE_DIR = usual
        stack.enter_context(event.install_listener("numba:compile", _Announcer()))
        compiled.compile(types)
    compiled.disable_compile()


class _Announcer(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        _announce()

    def on_end(self, _: object) -> None:
        pass


@cache
def _announce() -> None:
    text = "A kernel takes some seconds to compile, which no time limit pays for."
    if (folder := cache_folder()) is None:
        _notes.warning(f"{text} To have that happen only once, set NUMBA_CACHE_DIR to a folder.")
    else:
        _notes.warning(f"{text} That happens once on each machine; it is kept in {folder.parent}.")


@cache
def cache_folder() -> Path | None:
    """The first usual place that can be written, and in it a folder for just these kernels.

    Numba notices a change to a kernel's own file, but not to one that it calls. So the folder is
    named by a hash of them all.
    """
    sources = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    digest = hashlib.sha256(b"".join(text for text in sources if b"routing.compiling" in text))
    name = f"kernels-{digest.hexdigest()[:16]}"
    user = os.getuid() if hasattr(os, "getuid") else 0
    places: list[Callable[[], Path]] = [
        lambda: Path(os.environ["NUMBA_CACHE_DIR"], "srd-batch"),
        lambda: Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "srd-batch"),
        lambda: Path(tempfile.gettempdir(), f"srd-batch-{user}"),
    ]
    for place in places:
        with suppress(KeyError, OSError, RuntimeError):
            (parent := place()).mkdir(mode=0o700, parents=True, exist_ok=True)
            if parent.lstat().st_uid == user:  # what is kept there gets run
                (parent / name).mkdir(exist_ok=True)
                tempfile.TemporaryFile(dir=parent / name).close()
                return parent / name
    return None
