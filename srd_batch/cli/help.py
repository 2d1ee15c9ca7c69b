"""Help in plain text, with options and commands in groups, and an example for each command.

Typer groups them only through Rich, which takes longer to import than `--help` takes to run.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, TypeVar

from typer import Typer
from typer.core import TyperCommand, TyperGroup

from srd_batch.inputs.arguments.source_options import EVENTS, FAILURES, FILE, LAYERS, ROUTES, TABLES

QUESTION = "The question"
OUTPUT = "What to print or write"
ROWS = "Which answers"
_ORDER = (QUESTION, ROUTES, FAILURES, ROWS, OUTPUT, FILE, LAYERS, EVENTS, TABLES)
_Function = TypeVar("_Function", bound=Callable[..., Any])
_EXAMPLES = "\n\nExamples:\n"


class _Command(TyperCommand):
    """The docstring ends with "Examples:" and a command on each line, which is never wrapped."""

    def format_help_text(self, ctx: Any, formatter: Any) -> None:
        about, _, examples = (self.help or "").partition(_EXAMPLES)
        formatter.write_paragraph()
        with formatter.indentation():
            formatter.write_text(about)
        if lines := examples.splitlines():
            with formatter.section("Example" + "s" * (len(lines) > 1)):
                formatter.write("".join(f"  {line.strip()}\n" for line in lines))

    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups: dict[str, list[Any]] = {name: [] for name in ("Arguments", *_ORDER, "Options")}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                usual = "Arguments" if parameter.param_type_name == "argument" else "Options"
                groups[getattr(parameter, "rich_help_panel", None) or usual].append(record)
        _write(formatter, groups)


class MainGroup(TyperGroup):
    """It lists the commands under these headings, in this order."""

    headings = (
        ("Start here", ("init", "check")),
        ("Ask one question of a network", ("rank", "evaluate", "solve")),
        ("Ask many, in a study", ("plan", "run", "show", "report", "diff", "verify")),
        ("On a cluster, or on a schedule", ("submit", "jobs", "schedule")),
    )

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        heading_of = {name: heading for heading, names in self.headings for name in names}
        groups = defaultdict(list)
        for name in {**heading_of, **self.commands}:
            summary = self.commands[name].get_short_help_str(limit=100)
            groups[heading_of.get(name, "More")].append((f"{name:<8}", summary))
        _write(formatter, groups)


def _write(formatter: Any, groups: dict[str, list[Any]]) -> None:
    for heading, records in groups.items():
        if records:
            with formatter.section(heading):
                formatter.write_dl(records, col_max=24)


class Commands(Typer):
    """Its commands have such help."""

    def command(self, *names: Any, **settings: Any) -> Callable[[_Function], _Function]:
        return super().command(*names, cls=_Command, **settings)
