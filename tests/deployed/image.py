"""deploy/Dockerfile, built by Buildah from what `fetch` has downloaded."""

import shutil
from contextlib import contextmanager
from pathlib import Path

from tests.deployed.commands import call
from tests.deployed.fetch import BASE, ROOT, WHEELS

WHEELS_INSIDE = "/mnt"
_NAME = "srd-batch"


class Image:
    def __init__(self, folder):
        """Buildah keeps everything in `folder`, apart from this machine's own images."""
        self._folder = folder

    def build(self):
        assert BASE.exists() and WHEELS.exists(), "First run: python -m tests.deployed.fetch"
        self._make_base("python:3.11-slim")
        options = ["--pull-never", f"--volume={WHEELS.resolve()}:{WHEELS_INSIDE}:ro"]
        self.buildah("build", *options, "-f", ROOT / "deploy/Dockerfile", "-t", _NAME, ROOT)

    def _make_base(self, tag):
        """Debian with a Python in /usr/local, whose apt and pip look for nothing on the network."""
        with self.container("scratch") as (base, root):
            call("tar", "--extract", "--file", BASE, "--directory", root)
            shutil.rmtree(root / "etc/apt/sources.list.d")
            (root / "etc/apt/sources.list").write_text("")
            pip = f"[global]\nno-index = true\nfind-links = {WHEELS_INSIDE}\n"
            (root / "etc/pip.conf").write_text(pip)
            self.buildah("config", "--env=PATH=/usr/local/bin:/usr/sbin:/usr/bin", base)
            self.buildah("run", base, "/usr/bin/python3", "-m", "venv", "/usr/local")
            self.buildah("commit", base, tag)

    @contextmanager
    def container(self, image=_NAME):
        """Yields a new container's name, and the folder that is its root."""
        name = self.buildah("from", "--pull-never", image).split()[-1]
        try:
            yield name, Path(self.buildah("mount", name).split()[-1])
        finally:
            self.buildah("rm", name)

    def buildah(self, *arguments):
        storage = [f"--root={self._folder}/images", f"--runroot={self._folder}/run"]
        # Unlike overlays and an OCI runtime, these two also work inside another container.
        buildah = ["env", "BUILDAH_ISOLATION=chroot", "buildah", "--storage-driver=vfs"]
        return call(*buildah, *storage, *arguments)
