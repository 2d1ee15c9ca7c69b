"""A Slurm of two nodes on this machine, with all its state in one folder."""

import os
import re
import secrets
import socket
import subprocess
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil

from tests.deployed.commands import call, server
from tests.processes import is_alive, wait_until
from tests.s3 import free_port

NODES = {"first": "127.0.0.2", "second": "127.0.0.3"}

# A requeued job waits for `cred_expire` seconds, which is 120 by default.
_SETTINGS = """
ClusterName=check
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={port}
SlurmUser=root
AuthInfo=socket={folder}/munge.socket,cred_expire=10
StateSaveLocation={folder}/state
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdSpoolDir={folder}/spool-%n
SlurmdPidFile={folder}/%n.pid
SlurmdParameters=config_overrides
SchedulerParameters=sched_interval=1,batch_sched_delay=0
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/affinity
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
DefMemPerCPU=2000
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
NodeName=DEFAULT Sockets=1 CoresPerSocket=2 ThreadsPerCore=1 RealMemory=8000
PartitionName=usual Nodes=ALL Default=YES PriorityTier=1
PartitionName=urgent Nodes=ALL PriorityTier=2
"""


@contextmanager
def slurm_cluster(folder):
    """Yields the variables for Slurm's commands. The nodes do not share their TMPDIR."""
    folder.chmod(0o755)  # munged insists
    (scratch := folder / "t").mkdir()
    (key := folder / "munge.key").touch(mode=0o600)
    key.write_bytes(secrets.token_bytes(128))
    host = socket.gethostname().partition(".")[0]
    text = _SETTINGS.format(folder=folder, host=host, port=free_port())
    for name, address in NODES.items():
        text += f"NodeName={name} NodeAddr={address} Port={free_port()}\n"
    (settings := folder / "slurm.conf").write_text(text)
    with ExitStack() as stack:
        files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
        munged = ["munged", "--foreground", f"--socket={folder}/munge.socket", *files]
        stack.enter_context(server(folder / "munge.log", *munged))
        wait_until((folder / "munge.socket").exists, 10)
        stack.enter_context(server(folder / "slurmctld.log", "slurmctld", "-D", "-f", settings))
        own_scratch = ["unshare", "--mount", "sh", "-c", 'mount -t tmpfs none "$0" && exec "$@"']
        for name, prefix in zip(NODES, ([], [*own_scratch, scratch]), strict=True):
            slurmd = ["slurmd", "-D", "-f", settings, "-N", name]
            stack.enter_context(server(folder / f"{name}.log", *prefix, *slurmd))
        variables = {"SLURM_CONF": str(settings), "TMPDIR": str(scratch)}
        wait_until(lambda: _idle_nodes(variables) == len(NODES), 60)
        yield variables


def _idle_nodes(variables):
    command = ["sinfo", "--noheader", "--Node", "--partition=usual", "--format=%T"]
    listed = subprocess.run(command, capture_output=True, text=True, env=os.environ | variables)
    return listed.stdout.split().count("idle")


class Job:
    def __init__(self, *arguments):
        """Submits it, with these arguments for sbatch."""
        self.id = call("sbatch", "--parsable", *arguments).split()[-1]

    def __getitem__(self, field):
        return re.search(rf"\b{field}=(\S*)", call("scontrol", "show", "job", self.id))[1]

    @property
    def log(self):
        path = Path(f"slurm-{self.id}.out")
        return path.read_text() if path.exists() else ""

    @property
    def has_ended(self):
        return self["JobState"] in ("COMPLETED", "FAILED", "CANCELLED", "TIMEOUT")

    def wait_for(self, condition):
        wait_until(lambda: condition() or self.has_ended, 240)
        assert not self.has_ended, self.log

    def exit_status(self):
        wait_until(lambda: self.has_ended, 240)
        status, signal = map(int, self["ExitCode"].split(":"))
        return -signal or status

    def processes(self):
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                if process.environ().get("SLURM_JOB_ID") == self.id:
                    # Ray's workers write their titles over their variables.
                    found += [process, *process.children(recursive=True)]
        return list(filter(is_alive, set(found)))

    def raylets(self):
        """The process that is Ray on each node, by the node's name."""
        found = {}
        for process in self.processes():
            with suppress(psutil.Error):
                if process.name() == "raylet":
                    found[process.environ()["SLURMD_NODENAME"]] = process
        return found
