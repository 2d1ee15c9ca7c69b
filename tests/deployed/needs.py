"""The checks by name, and what each needs of this machine."""

import os
import shutil
import subprocess
import sys

_EVERY_CHECK = {"unshare": "util-linux", "ip": "iproute2"}
_IMAGE = {"buildah": "buildah", "mmdebstrap": "mmdebstrap"}
PROGRAMS = {
    "image": _IMAGE,
    "systemd": _IMAGE | {"systemd-nspawn": "systemd-container", "nsenter": "util-linux"},
    "slurm": {
        "munged": "munge",
        "slurmctld": "slurmctld",
        "slurmd": "slurmd",
        "sbatch": "slurm-client",
        "ps": "procps",
    },
    "ceph": {
        "ceph": "ceph-common",
        "monmaptool": "ceph-base",
        "ceph-mon": "ceph-mon",
        "ceph-osd": "ceph-osd",
        "radosgw": "radosgw",
    },
}
"""For each check, the programs that it calls and their Debian packages."""

ISOLATED = ["unshare", "--net", "--pid", "--fork", "--kill-child", "--mount-proc"]
"""A command under this has no network, and none of its processes or mounts outlives it."""


def chosen_checks(names):
    """The named checks, or all. Exits, and says why, if one of them cannot run here."""
    if unknown := [name for name in names if name not in PROGRAMS]:
        sys.exit(f"There is no check called {unknown[0]}. Choose from: {', '.join(PROGRAMS)}.")
    checks = list(names or PROGRAMS)
    if lacking := [*_lacking_packages(checks), *_lacking_rights()]:
        sys.exit("\n  ".join(["The deployment checks cannot run here.", *lacking]))
    return checks


def _lacking_packages(checks):
    for check in checks:
        programs = _EVERY_CHECK | PROGRAMS[check]
        if packages := sorted({programs[name] for name in programs if not shutil.which(name)}):
            yield f"{check} needs Debian packages: apt-get install {' '.join(packages)}"


def _lacking_rights():
    if os.geteuid() != 0:
        yield "They need root, to make namespaces and to start the servers."
    elif shutil.which("unshare"):
        tried = subprocess.run([*ISOLATED, "true"], capture_output=True, text=True)
        if tried.returncode:
            yield f"They need the right to make namespaces, CAP_SYS_ADMIN ({tried.stderr.strip()})."
