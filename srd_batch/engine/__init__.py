"""Where tasks run: in this process, or on Ray."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from srd_batch.engine.inline import InlineEngine
from srd_batch.engine.interface import Engine
from srd_batch.errors import InputError


def check_choice(address: str | None, cpus: int | None, inline: bool) -> None:
    if inline and (address or cpus):
        raise InputError("--inline runs in this process alone. Leave out --address and --cpus.")
    if cpus is not None and cpus < 1:
        raise InputError("--cpus must be 1 or more.")
    if cpus and _cluster(address):
        raise InputError("--cpus sizes an embedded Ray, but --address or RAY_ADDRESS is given.")
    if not inline and (_cluster(address) or "").startswith(("http://", "https://")):
        raise InputError(
            f"{_cluster(address)} is the address of a Jobs API. Use `srd-batch submit`, or give "
            "the cluster's own address, such as HOST:6379."
        )


def is_left_open(address: str | None, cpus: int | None, inline: bool) -> bool:
    """Whether the user has not said where tasks run, by a flag, RAY_ADDRESS or a Ray of theirs."""
    return not (inline or address or cpus or os.environ.get("RAY_ADDRESS") or _own_ray())


def is_embedded(address: str | None, cpus: int | None, inline: bool) -> bool:
    return not (inline or _cluster(address) or (_own_ray() and not (address or cpus)))


def check_platform(address: str | None, inline: bool) -> None:
    if sys.platform == "win32" and not inline and not _cluster(address) and not _own_ray():
        raise InputError(
            "On Windows srd-batch cannot keep a Ray of its own to this machine. Give --inline, use "
            "WSL, or name a cluster with --address ray://HOST:10001."
        )


@contextmanager
def open_engine(address: str | None, cpus: int | None, inline: bool) -> Iterator[Engine]:
    if inline:
        yield InlineEngine()
        return
    from srd_batch.engine.cluster import RayEngine
    from srd_batch.engine.session import ray_session

    if address or cpus or not _own_ray():
        with ray_session(_cluster(address), cpus) as call:
            yield RayEngine(call)
        return
    from srd_batch.ray_driver.tasks import RayTasks

    tasks = RayTasks()
    try:
        yield RayEngine(tasks.call)
    finally:
        tasks.cancel()


def _own_ray() -> bool:
    """Whether the caller has connected this process to a Ray."""
    return "ray" in sys.modules and bool(sys.modules["ray"].is_initialized())


def _cluster(address: str | None) -> str | None:
    address = address or os.environ.get("RAY_ADDRESS")
    return None if address == "local" else address or None
