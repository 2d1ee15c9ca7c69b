"""Installed outside the checkout, `init` and then `run` work."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.instances import ROOT


def call(*command):
    environment = os.environ | {"PYTHONPATH": ""}  # it may lead to the checkout
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_installed(origin, tmp_path):
    source = tmp_path / "source"
    source.mkdir()
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore", "srd_batch", "workers"):
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, source / name)
    if origin == "wheel":
        call(sys.executable, "-m", "build", "--wheel", "--no-isolation", source)
        (package,) = (source / "dist").glob("*.whl")
    else:
        author = ("-c", "user.name=test", "-c", "user.email=test@example.org")
        for step in (["init"], ["add", "."], [*author, "commit", "-m", "test"]):
            call("git", "-C", source, *step)
        package = f"git+{source.as_uri()}"

    # The new environment borrows our dependencies, but not the link to the checkout.
    venv.create("env")
    python, command = tmp_path / "env/bin/python", tmp_path / "env/bin/srd-batch"
    (packages,) = tmp_path.glob("env/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    call(
        python,
        "-m",
        "pip",
        "install",
        "--no-index",
        "--no-deps",
        "--no-build-isolation",
        "--ignore-installed",
        package,
    )
    shutil.rmtree(source)
    homes = call(
        python, "-c", "import srd_batch as a, srd_workers as b; print(a.__file__, b.__file__)"
    )
    assert homes.count(str(packages)) == 2

    call(command, "init")
    assert "260 scenarios, done" in call(command, "run", "--cpus", 2)
    call(command, "report", "out/example")
    assert Path("out/example/report.html").exists()
