"""Imports the product, and forks for each command. Usage: server.py LISTENING_DESCRIPTOR"""

import atexit
import gc
import marshal
import os
import select
import signal
import socket
import sys
import tempfile
import threading
import warnings
from contextlib import suppress
from importlib import import_module
from pkgutil import walk_packages

import srd_batch
import srd_workers
from srd_batch.cli import main

_LIBRARIES = (
    *("pyarrow.dataset", "pyarrow.fs", "pyproj", "shapely"),
    *("scipy.sparse.csgraph", "scipy.spatial", "scipy.special", "botocore.session"),
)
"""Those that the product imports only inside functions."""


def warm_up():
    sys.argv = ["srd-batch", "--version"]
    with suppress(SystemExit):
        main()  # it makes the settings under which the command line imports its libraries
    for package in (srd_batch, srd_workers):
        for module in walk_packages(package.__path__, f"{package.__name__}."):
            # Ray reads its variables as it is imported, so no fork may inherit it.
            if not module.name.endswith("__main__") and ".ray_driver." not in module.name:
                import_module(module.name)
    for name in _LIBRARIES:
        import_module(name)
    import_module("numba").njit(lambda: 0)()  # Numba sets itself up at its first use
    assert not {"ray", "pandas"} & sys.modules.keys()
    # The one other thread is that of Arrow's allocator, which is made for forks.
    warnings.filterwarnings("ignore", "This process .* is multi-threaded", DeprecationWarning)
    gc.freeze()  # or each fork would copy all the memory that its collector visits


def _reap(*_):
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def next_client(listener):
    """Returns only in a fork. The server ends when its input does, so it outlives no test run."""
    signal.signal(signal.SIGCHLD, _reap)
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        connection, _ = listener.accept()
        if os.fork() == 0:
            listener.close()
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            return connection
        connection.close()
    os._exit(0)


def take_the_place_of(client):
    _, streams, _, _ = socket.recv_fds(client, 1, 3)
    with client.makefile("rb") as request:
        arguments, environment, folder = marshal.load(request)
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
        os.close(stream)
    # The old objects remember what kind of file they were opened on.
    sys.stdin = os.fdopen(0, closefd=False)
    sys.stdout = os.fdopen(1, "w", closefd=False)
    sys.stderr = os.fdopen(2, "w", buffering=1, errors="backslashreplace", closefd=False)
    sys.argv = ["srd-batch", *arguments]
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(folder)
    tempfile.tempdir = None


def fork_and_report_to(client):
    """Returns only in the fork. Its parent tells how it ended, or kills it if the client goes."""
    has_ended, held_by_command = os.pipe()
    if (command := os.fork()) == 0:
        client.close()
        return
    os.close(held_by_command)
    if client in select.select([client, has_ended], [], [])[0]:
        os.kill(command, signal.SIGKILL)
    status = os.waitstatus_to_exitcode(os.waitpid(command, 0)[1])
    with suppress(OSError):
        client.sendall(f"{status}\n".encode())
    os._exit(0)


def end_with(status):
    """As Python does, but for taking apart every module, which is most of a command's time."""
    threading._shutdown()
    atexit._run_exitfuncs()
    for stream in (sys.stdout, sys.stderr):
        with suppress(BrokenPipeError):
            stream.flush()
    os._exit(status or 0)


if __name__ == "__main__":
    listener = socket.socket(fileno=int(sys.argv[1]))
    warm_up()
    client = next_client(listener)
    take_the_place_of(client)
    fork_and_report_to(client)
    try:
        main()
    except SystemExit as ending:
        end_with(ending.code)
