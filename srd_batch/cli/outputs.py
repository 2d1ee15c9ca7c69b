"""The flags that say what a command prints or writes, for those that share them."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from srd_batch.cli.help import OUTPUT
from srd_batch.errors import InputError

if TYPE_CHECKING:
    from srd_batch.networks.network import Network


def file_option(help: str, *flags: str) -> Any:
    return Option(*flags, metavar="FILE", help=help, rich_help_panel=OUTPUT)


Json = Annotated[bool, Option("--json", help="Print one JSON object.", rich_help_panel=OUTPUT)]
Csv = Annotated[str | None, file_option("Write the rows for a spreadsheet; - is stdout.")]
Geo = Annotated[str | None, file_option("Write the rows as .geojson, .gpkg or .parquet.")]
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


def about_source(source: "Network") -> dict[str, Any]:
    """What the `--json` of `rank` and of `evaluate` begins with."""
    return {"tree": source.name, "cutoff": source.cutoff, "left_out": source.left_out.to_dict()}
