"""python -m tests.deployed [CHECK ...] runs the checks, with no network but their own loopback.

Further options for pytest go in PYTEST_ADDOPTS.
"""

import os
import sys
from pathlib import Path

from tests.deployed.needs import ISOLATED, chosen_checks

# Slurm resolves no name unless there is an address besides 127.0.0.1. The shell stays as the
# namespace's first process, to collect the processes that lose their parents.
_ON_LOOPBACK = 'ip link set lo up && ip address add 127.0.0.2/8 dev lo && "$@"; exit $?'
_SECONDS_PER_TEST = 900  # the first one builds the image


def main():
    files = [Path(__file__).with_name(f"check_{name}.py") for name in chosen_checks(sys.argv[1:])]
    pytest = [sys.executable, "-m", "pytest", "--verbose", f"--timeout={_SECONDS_PER_TEST}"]
    pytest += ["-o", "python_files=check_*.py", *files]
    os.execvp(ISOLATED[0], [*ISOLATED, "sh", "-c", _ON_LOOPBACK, "sh", *pytest])


if __name__ == "__main__":
    main()
