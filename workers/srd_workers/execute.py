"""Run a task. Every engine comes through here."""

import logging
import pickle
import time
from collections.abc import Mapping
from logging.handlers import BufferingHandler
from typing import Any, NamedTuple

import numpy as np

from srd_workers.blocks import SharedKey
from srd_workers.core.methods import method_for
from srd_workers.core.model.case import Case
from srd_workers.core.model.method import Profile
from srd_workers.core.model.sampling import Noise, draw_case
from srd_workers.release import check_release
from srd_workers.tasks.task import Given, Outcome, Task

_notes = logging.getLogger("srd_batch")


class Packed(NamedTuple):
    """Many small trees as one pickle. Ray takes longer over each array than a copy does."""

    pickled: bytes


def _unpacked(shared: Any) -> Any:
    return pickle.loads(shared.pickled) if isinstance(shared, Packed) else shared


def prepare_shared(
    key: SharedKey, noise: Noise | None, trees: Mapping[str, Case], version: str
) -> object:
    check_release(version)
    case = draw_case(_unpacked(trees)[key.tree], noise, key.sample)
    return method_for(key.work.norm, Profile.of(case)).prepare(case, [key.work.max_edges])


def run_task(task: Task, cases: Any, names: Any, inputs: Any, prepared: object) -> Outcome:
    """The fields of `Given` come apart, as each is an object of its own in Ray's store.

    Those that the task does not need are None.
    """
    check_release(task.version)
    started = time.perf_counter()
    _keep_freed_memory()
    cases, names = _unpacked(cases), _unpacked(names)
    names = names or dict.fromkeys(cases)
    outcome = task.run(Given(cases, names, inputs or {}, prepared))
    parts = outcome.parts
    if task.destination and not outcome.rest:  # the driver gathers the parts of a task that is cut
        parts = [part.delivered(task.destination) for part in parts]
    return outcome._replace(parts=parts, seconds=time.perf_counter() - started)


def run_remotely(*arguments: Any) -> Outcome:
    """`run_task`, where its notes would not reach the user."""
    _notes.addHandler(kept := BufferingHandler(capacity=10**6))
    try:
        outcome = run_task(*arguments)
    finally:
        _notes.removeHandler(kept)
    return outcome._replace(notes=tuple(record.getMessage() for record in kept.buffer))


def _keep_freed_memory() -> None:
    """Have glibc reuse freed arrays, rather than return them and fault them in again.

    It raises its thresholds to the largest block, up to 32 MB, that it has seen freed. Without
    this, page faults take a fifth of an ensemble's time once two workers contend for them.
    """
    np.empty(30 * 2**20, np.uint8)
