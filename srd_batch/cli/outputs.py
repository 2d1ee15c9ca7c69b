"""The flags that say what a command prints or writes, and the checks of the files they name."""

import os
import sys
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from srd_batch.cli.help import OUTPUT
from srd_batch.cli.screen import Sentence, block_lines, print_lines
from srd_batch.cli.terminal import remark
from srd_batch.errors import InputError
from srd_batch.wording import counted

if TYPE_CHECKING:
    import pyarrow as pa

    from srd_batch.networks.network import Network
    from srd_batch.text.account import Account

_SHOWN_ROWS = 10


def file_option(help: str, *flags: str) -> Any:
    return Option(*flags, metavar="FILE", help=help, rich_help_panel=OUTPUT)


Json = Annotated[bool, Option("--json", help="Print one JSON object.", rich_help_panel=OUTPUT)]
Csv = Annotated[str | None, file_option("Write the rows for a spreadsheet; - is stdout.")]
Geo = Annotated[str | None, file_option("Write the rows as .geojson, .gpkg or .parquet.")]
Map = Annotated[str | None, file_option("Draw them on a page, as .html.", "--map")]
Force = Annotated[
    bool, Option("--force", help="Replace FILE if it exists.", rich_help_panel=OUTPUT)
]
MeasuredIn = Annotated[
    list[str] | None,
    Option(
        metavar="ROLE=WORD",
        help="Words for the numbers: w=minutes, c=euros or demand=people.",
        rich_help_panel=OUTPUT,
    ),
]
Top = Annotated[
    int | None,
    Option(
        min=1,
        metavar="N",
        help="Only the worst N. Default: 10 on screen, else all.",
        rich_help_panel=OUTPUT,
    ),
]
Labels = Annotated[
    list[str] | None,
    Option(
        "--label",
        metavar="COLUMN",
        help="Put this column on the page too. By default it has only names.",
        rich_help_panel=OUTPUT,
    ),
]


def check_labels(labels: list[str] | None, page: str | None) -> None:
    if labels and not page:
        raise InputError("--label puts a column on the page. Give --map FILE.html too.")


def to_be_drawn(network: "Network", labels: list[str] | None) -> "Network":
    """With the columns of `--label`. Raises `InputError` if it cannot be drawn."""
    from srd_batch.networks.labels import chosen_labels

    if network.locations is None:
        raise InputError(
            "There are no coordinates to draw it by. Give --nodes a table with x and y, or use a "
            "file with geometry."
        )
    shown = chosen_labels(labels or (), [*network.labels, *network.node_labels])
    return replace(network, shown_labels=shown) if shown else network


def check_files(
    csv: str | None, geo: str | None, page: str | None, force: bool, as_json: bool
) -> None:
    """Before any work is done."""
    check_csv(csv, force, as_json)
    if page:
        require_html(page, "For a GIS layer, `rank` has --geo.")
    if geo:
        from srd_batch.results.layers import check_ending

        check_ending(geo)
    files = [file for file in (None if csv == "-" else csv, geo, page) if file]
    if len({os.path.normpath(file) for file in files}) < len(files):
        raise InputError("Give --csv, --geo and --map each a file of its own.")
    for file in files:
        refuse_overwrite(file, force)


def check_csv(file: str | None, force: bool, as_json: bool = False) -> None:
    """Before any work is done."""
    if file == "-" and as_json:
        raise InputError("--json and --csv - would both print. Give one, or name a file.")
    if file and file != "-":
        if "://" in file:
            raise InputError("--csv writes a local file. Give a path.")
        refuse_overwrite(file, force)


def deliver_csv(rows: "pa.Table", file: str) -> None:
    from srd_batch.results.export import whole_or_absent, write_csv

    if file == "-":
        write_csv(rows.to_reader(), [], sys.stdout.buffer)
        return
    with whole_or_absent(file) as opened:
        count = write_csv(rows.to_reader(), [], opened)
    remark(f"Wrote {file}: {counted(count, 'row')}.")


def require_html(page: str, hint: str = "") -> None:
    if not page.lower().endswith((".html", ".htm")):
        raise InputError(f"--map {page}: end the name in .html. {hint}".rstrip())


def refuse_overwrite(path: str, force: bool) -> None:
    from srd_batch.inputs.files.paths import file_name, folder_at

    if not force and file_name(path) in folder_at(path).parent.files():
        raise InputError(f"{path} exists already. Choose another name, or give --force.")


def print_answer(account: "Account", top: int | None) -> None:
    """That of `rank` or `evaluate`, and its first rows."""
    section = account.of_ranking(top or _SHOWN_ROWS) or account.of_events(top or _SHOWN_ROWS)
    assert section is not None
    terms = " ".join([account.sentences.get("today", ""), *account.plain.small_print()]).strip()
    more = "--top N shows more." * (not top and len(section.blocks[0]) == _SHOWN_ROWS)
    said = map(Sentence, account.answers.values())
    print_lines([*said, "", *block_lines([*section.blocks, terms, more])])


def deliver_page(account: "Account", page: str, about: str) -> None:
    from srd_batch.report.folds import write_answer_page

    write_answer_page(page, account, about)
    remark(f"Wrote {page}.")


def about_source(source: "Network") -> dict[str, Any]:
    """What the `--json` of `rank` and of `evaluate` begins with."""
    return {"tree": source.name, "cutoff": source.cutoff, "left_out": source.left_out.to_dict()}
