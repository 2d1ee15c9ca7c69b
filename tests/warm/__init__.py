"""Commands without the wait for Python to start and import, which is most of their time.

`server` imports everything once, and forks for each command. `client` stands in for the program:
it hands the fork its arguments, variables, folder and standard streams, and ends as the fork does.
So a command still has a process of its own, and goes through the real entry point.

What is imported, and how Python shuts down, can be seen only in a new interpreter. Tests of that,
and tests that look at the process or kill it, start the installed program.
"""

import atexit
import os
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

_HERE = Path(__file__).parent
_TEMPORARY = tempfile.gettempdir()
"""Taken before any test can set one that is too long for a socket's path."""


def warm_environment(**changes):
    """Our variables, with a PATH on which `srd-batch` is served by forks."""
    return os.environ | {"PATH": f"{_programs()}{os.pathsep}{os.environ['PATH']}"} | changes


@cache
def _programs():
    folder = Path(tempfile.mkdtemp(prefix="srd-warm-", dir=_TEMPORARY))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    address, program = str(folder / "socket"), folder / "srd-batch"
    client = shlex.join([sys.executable, "-I", "-S", str(_HERE / "client.py"), address])
    program.write_text(f'#!/bin/sh\nexec {client} "$@"\n')
    program.chmod(0o700)
    with socket.socket(socket.AF_UNIX) as listener:  # clients queue here while the server imports
        listener.bind(address)
        listener.listen()
        server = subprocess.Popen(
            [sys.executable, "-P", _HERE / "server.py", str(listener.fileno())],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            cwd=folder,
            pass_fds=[listener.fileno()],
        )
    atexit.register(server.communicate)
    return folder
