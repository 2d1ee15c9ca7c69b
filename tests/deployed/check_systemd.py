"""The scheduler's unit under a booted systemd, installed by the commands in deploy/README.md."""

import re
import shutil

import psutil
import pytest

from srd_batch import run
from tests.deployed.commands import call, server
from tests.deployed.fetch import WHEELS
from tests.deployed.image import WHEELS_INSIDE
from tests.instances import PAPER, ROOT, all_rows, small_study, write_study
from tests.processes import wait_until

UNIT = "srd-batch-scheduler"


class Machine:
    def __init__(self, root, init):
        self.root, self._init = root, init

    def shell(self, script):
        enter = ["nsenter", "--all", f"--target={self._init.pid}"]
        return call(*enter, "env", "-i", "PATH=/usr/sbin:/usr/bin", "sh", "-ec", script)

    def unit(self):
        lines = self.shell(f"systemctl show {UNIT}").splitlines()
        return dict(line.split("=", 1) for line in lines)

    def journal(self):
        return self.shell(f"journalctl --sync; journalctl -u {UNIT}")


@pytest.fixture
def machine(image, tmp_path):
    with image.container() as (_, root):
        boot = ["systemd-nspawn", "--boot", "--register=no", "--keep-unit", f"--directory={root}"]
        boot += ["--resolv-conf=off", "--link-journal=no", "--console=read-only"]
        boot += [f"--bind-ro={WHEELS.resolve()}:{WHEELS_INSIDE}", f"--bind-ro={ROOT}:/clone"]
        with server(log := tmp_path / "boot.log", *boot) as nspawn:
            wait_until(lambda: "multi-user.target" in log.read_text() or nspawn.poll() is not None)
            assert nspawn.poll() is None, log.read_text()
            (init,) = psutil.Process(nspawn.pid).children()
            yield Machine(root, init)


def installation():
    section = (ROOT / "deploy/README.md").read_text().partition("## The scheduler under systemd")[2]
    return re.search(r"(?s)```sh\n(.*?)```", section)[1]


def test_the_unit_fires_on_ray_stops_cleanly_and_does_not_fire_twice(machine):
    *install, start = installation().splitlines()
    machine.shell("\n".join(["cd /clone", *install]))
    home = machine.root / "var/lib/srd-batch"
    shutil.copy(PAPER, home)
    study = write_study(small_study(trees=PAPER.name), home / "study.json")
    job = {"study": study.name, "cron": "@yearly", "out": "runs", "cpus": 1}
    write_study({"jobs": [job]}, home / "schedule.yaml")

    machine.shell(start)
    wait_until(lambda: re.search("complete|[Ff]ailed", machine.journal()))
    assert (home / "runs/latest").exists(), machine.journal()
    assert all_rows(home / "runs/latest") == all_rows(run(study, "inline", inline=True))
    manifest = (home / "runs/latest/manifest.json").stat()
    assert manifest.st_uid == int(machine.shell("id -u srd-batch"))

    machine.shell(f"systemctl restart {UNIT}")
    wait_until(lambda: machine.journal().count("started with 1 job") == 2)
    machine.shell(f"systemctl stop {UNIT}")
    clean = {"ActiveState": "inactive", "Result": "success", "NRestarts": "0"}
    assert clean.items() <= machine.unit().items()
    journal = machine.journal()
    assert (journal.count("firing for"), journal.count("scheduler: stopped")) == (1, 2), journal
    assert "Killing process" not in journal
