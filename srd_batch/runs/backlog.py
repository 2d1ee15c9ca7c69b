"""The jobs that wait for a core: those that came back unfinished, and then the planned ones."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from typing import Any

from srd_batch.planner.effort import Work
from srd_batch.planner.halving import halves, scout_for, scout_halves, scouts
from srd_batch.planner.job import Job, Scouting, Solving
from srd_batch.planner.workload import Workload
from srd_workers.blocks import Block


class Backlog:
    """Once there are no more jobs for the cores, those with searches are halved to fill them.

    A series whose scenarios share searches cannot be halved. Scouts then do its searches side by
    side, while its own job waits. That one goes last, and finds nearly all that it needs done.
    """

    def __init__(self, workload: Workload, jobs: Iterable[Job[Any]], work: Work) -> None:
        self._workload, self._planned = workload, iter(jobs)
        self._waiting: list[Job[Any]] = []
        self.left = work
        """Of all jobs that are not settled, whether they wait or run."""

    def take(self, places: int, idle_cores: int = 0) -> list[Job[Any]]:
        """At most `places` jobs. Scouts may search in vain, so they go only to `idle_cores`."""
        self._draw(places)
        while len(self._waiting) < places and self._divide(len(self._waiting) < idle_cores):
            pass
        taken, self._waiting = self._waiting[:places], self._waiting[places:]
        return taken

    def could_use_more_cores(self) -> bool:
        self._draw(2)
        is_divisible = (
            self._halves(x) or scouts(self._workload, x) for x in self._waiting if x.searches
        )
        return len(self._waiting) > 1 or any(is_divisible)

    def settle(self, job: Job[Any], rest: tuple[Block, ...] = ()) -> Work:
        """Take note of a job that has ended, and left `rest`. Returns the work that it got done."""
        again = None
        if rest:
            again = scout_for(job, rest) if job.scouting else self._workload.piece(job, rest)
        if again:
            self._waiting.insert(0, replace(again, was_cut=True))
        elif scouting := job.scouting:
            scouting.scouts_out -= 1
            if not scouting.scouts_out:
                self._waiting.insert(0, scouting.job)
        done = job.work - (again.work if again else Work())
        self.left -= done
        return done

    def put_back(self, job: Job[Any]) -> None:
        self._waiting.insert(0, job)

    def _draw(self, count: int) -> None:
        self._waiting += islice(self._planned, max(count - len(self._waiting), 0))

    def _divide(self, may_scout: bool) -> bool:
        """Replace the largest job that can be divided by its pieces."""
        by_size = sorted(enumerate(self._waiting), key=lambda pair: -pair[1].work.seconds)
        for place, job in (pair for pair in by_size if pair[1].searches):
            if pieces := self._halves(job) or (self._scouts_for(job) if may_scout else []):
                self._waiting[place : place + 1] = pieces
                self.left += sum((piece.work for piece in pieces), Work()) - job.work
                return True
        return False

    def _halves(self, job: Solving) -> list[Solving]:
        return [] if job.scouting else halves(self._workload, job)

    def _scouts_for(self, job: Solving) -> list[Solving]:
        if scouting := job.scouting:
            if pieces := scout_halves(job):
                scouting.scouts_out += 1  # two take the place of one
            return pieces
        if not job.was_cut or job.was_scouted:  # only a job that has proved long gets any
            return []
        pieces = scouts(self._workload, job)  # they take over its work, as far as progress goes
        scouting = Scouting(replace(job, work=Work(), was_scouted=True), len(pieces))
        return [replace(scout, scouting=scouting) for scout in pieces]
