"""The command line. It parses, calls the library and prints.

Each command imports what it needs when it is called, so that `--help` and `solve` start at once.
"""

import atexit
import gc
import os
import sys
from typing import Annotated

import typer

from srd_batch import __version__
from srd_batch.cli import (
    cluster,
    events,
    hardening,
    ranking,
    results,
    scheduling,
    solving,
    starting,
    studies,
    trees,
    trend,
)
from srd_batch.cli.help import Commands, MainGroup
from srd_batch.cli.terminal import complain, show_notes
from srd_batch.errors import InputError, RunError

app = Commands(
    name="srd-batch",
    cls=MainGroup,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    no_args_is_help=True,
    rich_markup_mode=None,
)
for module in (starting, studies, ranking, events, solving, hardening, results, trend, cluster):
    app.add_typer(module.app)
app.command("check")(trees.check)
for name, group in (("tree", trees.app), ("jobs", cluster.jobs), ("schedule", scheduling.app)):
    app.add_typer(group, name=name, no_args_is_help=True)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"srd-batch {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Which links of a network matter most, what does a flood cost, what is the worst that a
    budget can do, and what should be fixed first?

    Start with your own file: srd-batch init roads.gpkg

    Each command has its own --help, with examples.
    """


class _NoPandas:
    """Arrow imports pandas wherever it is installed, which takes longer than most commands do."""

    def find_spec(self, fullname: str, path: object = None, target: object = None) -> None:
        if fullname == "pandas":
            raise ModuleNotFoundError("the command line does without pandas", name=fullname)


def main() -> None:
    sys.meta_path.insert(0, _NoPandas())
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # nothing here multiplies matrices
    # Imports make many objects and little garbage, and at exit there is no need to collect any.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with show_notes():
            app(prog_name="srd-batch")
    except InputError as error:
        complain(str(error))
        sys.exit(2)
    except (RunError, OSError) as error:
        is_of_file = isinstance(error, OSError) and error.filename and error.strerror
        complain(f"{error.filename}: {error.strerror}." if is_of_file else str(error))  # type: ignore[union-attr]
        sys.exit(1)
    except MemoryError:
        complain("out of memory. Use a machine with more, or a smaller network.")
        sys.exit(1)
