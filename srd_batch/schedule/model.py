"""The schedule file."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime, timedelta
from itertools import takewhile
from os import fspath
from pathlib import Path
from typing import Any, Self
from zoneinfo import ZoneInfo, available_timezones

from cronsim import CronSim, CronSimError
from pydantic import Field, PrivateAttr, ValidationInfo, field_validator, model_validator

from srd_batch.engine.choice import EngineChoice
from srd_batch.errors import InputError, suggestion
from srd_batch.inputs.arguments.amounts import parse_amount
from srd_batch.inputs.files.paths import Location, beside, folder_at
from srd_batch.networks.build import default_name
from srd_batch.study.settings_file import read_settings
from srd_batch.study.validation import Seconds, Section, Whole
from srd_batch.wording import quoted
from srd_workers.folders import Folder

_NICKNAMES = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
}


def folder_name(due: str) -> str:
    return due.replace(":", "-")


class ScheduledJob(Section):
    name: str = ""
    study: str
    cron: str
    timezone: str = "UTC"
    out: str
    address: str | None = None
    cpus: Whole | None = None
    inline: bool = False
    retries: Whole = 0
    timeout: Seconds | None = None
    keep: Whole | None = Field(None, ge=1)
    report: bool = False
    on_success: list[str] | None = Field(None, min_length=1)
    on_failure: list[str] | None = Field(None, min_length=1)
    on_change: list[str] | None = Field(None, min_length=1)
    change: float | None = None
    """As a share."""

    @field_validator("change", mode="before")
    @classmethod
    def _share(cls, given: Any) -> float | None:
        amount = None if given is None else parse_amount(given)
        if amount and not amount.percent and amount.value >= 1:
            raise InputError(f"give a share such as 10%, not {quoted(given)}.")
        return amount and amount.value / (100 if amount.percent else 1)

    @field_validator("on_success", "on_failure", "on_change", mode="before")
    @classmethod
    def _command(cls, given: Any) -> Any:
        if isinstance(given, str):
            raise InputError("give the command as a list, such as [sh, -c, 'echo $SRD_STATUS'].")
        return given

    @field_validator("study", "out")
    @classmethod
    def _located(cls, path: str, info: ValidationInfo) -> str:
        return folder_at(beside(info.context or Path.cwd(), path)).address

    @field_validator("keep", mode="before")
    @classmethod
    def _all(cls, given: Any) -> Any:
        return None if str(given).lower() == "all" else given

    @field_validator("cron")
    @classmethod
    def _fires(cls, cron: str) -> str:
        cron = _NICKNAMES.get(cron.lower(), cron)
        try:
            next(CronSim(cron, datetime.now(UTC)))
        except (CronSimError, StopIteration) as error:
            raise InputError(
                f"{quoted(cron)} is not a cron expression that fires ({str(error) or 'never'}). "
                "Write minute, hour, day, month and weekday, as in '30 2 * * mon-fri'."
            ) from None
        return cron

    @field_validator("timezone")
    @classmethod
    def _known(cls, zone: str) -> str:
        zones = {name.lower(): name for name in available_timezones()}
        if zone.lower() not in zones:
            raise InputError(
                f"unknown time zone {quoted(zone)}. {suggestion(zone, zones.values())}"
            )
        return zones[zone.lower()]

    @model_validator(mode="after")
    def _named(self) -> Self:
        if not self.submits:
            EngineChoice(self.address, self.cpus, self.inline).check()
        elif self.cpus or self.inline:
            raise InputError(
                "`cpus` and `inline` are for this machine. Leave them or `address` out."
            )
        object.__setattr__(self, "name", self.name or default_name(self.study))
        if not re.fullmatch(r"\w[\w .-]*", self.name):
            raise InputError(
                f"give the job a `name` of letters and digits, not {quoted(self.name)}."
            )
        return self

    @property
    def submits(self) -> bool:
        """Whether `address` is that of a Jobs API."""
        return (self.address or "").startswith(("http://", "https://"))

    def folder_for(self, due: str) -> Folder:
        """Always under the present `out`. A history may have come along with a copy."""
        return folder_at(self.out).child(folder_name(due))

    def firings(self, after: datetime) -> Iterator[datetime]:
        """The coming times, in UTC.

        As in Debian's cron, a fixed time that summer time skips fires right after the change, and
        one that it repeats fires once.
        """
        times = CronSim(self.cron, after.astimezone(ZoneInfo(self.timezone)))
        return (moment for time in times if (moment := time.astimezone(UTC)) > after)

    def last_firing(self, now: datetime) -> datetime | None:
        """The latest time that has come, in UTC."""
        for back in (timedelta(seconds=4**power) for power in range(16)):
            if passed := list(takewhile(lambda time: time <= now, self.firings(now - back))):
                return passed[-1]
        return None


class Schedule(Section):
    jobs: list[ScheduledJob] = Field(min_length=1)
    history: str
    _folder: Path = PrivateAttr(default_factory=Path.cwd)

    @property
    def folder(self) -> Path:
        """That of the schedule's file. Commands run in it."""
        return self._folder

    def job(self, name: str) -> ScheduledJob:
        jobs = {job.name: job for job in self.jobs}
        if name not in jobs:
            raise InputError(f"No job {quoted(name)}. {suggestion(name, jobs)}")
        return jobs[name]

    @field_validator("jobs", mode="before")
    @classmethod
    def _listed(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        return [
            {"name": name, **job} if isinstance(job, Mapping) else job
            for name, job in given.items()
        ]

    @field_validator("history")
    @classmethod
    def _located(cls, path: str, info: ValidationInfo) -> str:
        if "://" in path:
            raise InputError("the history is an SQLite file. Give a local path.")
        return beside(info.context or Path.cwd(), path)

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        for key in ("name", "out"):
            value, count = Counter(getattr(job, key) for job in self.jobs).most_common(1)[0]
            if count > 1:
                raise InputError(f"two jobs have the `{key}` {quoted(value)}. Give each its own.")
        return self

    @classmethod
    def load(cls, path: Location) -> "Schedule":
        settings = read_settings(fspath(path))
        if not any(str(key).lower() == "history" for key in settings.values):
            settings.values["history"] = f"{default_name(path)}.history.sqlite"
        schedule = cls.from_settings(settings, folder := Path(path).absolute().parent)
        schedule._folder = folder
        return schedule
