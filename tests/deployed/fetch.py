"""python -m tests.deployed.fetch [CHECK ...] downloads what the image is built from, if needed.

It is the only step that uses the network. It asks no container registry, and goes by this machine's
settings for apt and pip.
"""

import subprocess
import sys
from pathlib import Path

from tests.deployed.needs import chosen_checks

ROOT = Path(__file__).parents[2]
CACHE = ROOT / ".deploy_cache"
BASE = CACHE / "base.tar"
"""Debian 12 with Python 3.11 and systemd."""
WHEELS = CACHE / "wheels"

_PACKAGES = "python3,python3-venv,wget,ca-certificates,systemd,systemd-sysv,dbus,sudo"


def fetch():
    CACHE.mkdir(exist_ok=True)
    if not BASE.exists():
        apt, unfinished = Path("/etc/apt"), CACHE / "unfinished.tar"
        sources = [*apt.glob("sources.list"), *apt.glob("sources.list.d/debian.sources")]
        options = ["--variant=apt", f"--include={_PACKAGES}"]
        subprocess.run(["mmdebstrap", *options, "bookworm", unfinished, *sources], check=True)
        unfinished.rename(BASE)
    pip = [sys.executable, "-m", "pip", "download", "--quiet", "--dest", WHEELS]
    wanted = ["--constraint", ROOT / "constraints.txt", f"{ROOT}[geo]", "hatchling"]
    subprocess.run([*pip, *wanted], check=True)


if __name__ == "__main__" and {"image", "systemd"} & set(chosen_checks(sys.argv[1:])):
    fetch()
