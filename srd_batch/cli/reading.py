"""The flags that say how to read a tree's file. Every command that reads one has them."""

from typing import Annotated, Any

from typer import Argument, Option

from srd_batch.errors import InputError
from srd_batch.wording import quoted

TreePath = Annotated[
    str, Argument(metavar="TREE", help="CSV, TSV, Parquet, xlsx or JSON; a path or s3://…")
]
Columns = Annotated[
    list[str] | None,
    Option("--column", metavar="ROLE=NAME", help="Which column is which: w=minutes, or c=none."),
]
Root = Annotated[str | None, Option(metavar="NODE", help="Turn every edge away from this node.")]
Fills = Annotated[
    list[str] | None,
    Option("--fill", metavar="ROLE=RULE", help="Fill a missing w, u or c, as in 'u=3*w' or c=1."),
]
SheetName = Annotated[str | None, Option("--sheet", metavar="NAME", help="The worksheet.")]
Encoding = Annotated[str | None, Option(metavar="NAME", help="The code page, as in cp1250.")]
Decimal = Annotated[str | None, Option(metavar="point|comma", help="The decimal mark.")]


def read_options(
    columns: list[str] | None,
    fills: list[str] | None,
    sheet: str | None,
    encoding: str | None,
    decimal: str | None,
) -> dict[str, Any]:
    return {
        "columns": _pairs(columns or [], "--column", "w=minutes"),
        "fill": _pairs(fills or [], "--fill", "c=1"),
        "sheet": sheet,
        "encoding": encoding,
        "decimal": decimal,
    }


def _pairs(given: list[str], flag: str, example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in given:
        key, equals, value = map(str.strip, text.partition("="))
        if not equals or key in pairs:
            raise InputError(f"{flag} {quoted(text)}: give each role once, as in {flag} {example}.")
        pairs[key] = value
    return pairs
