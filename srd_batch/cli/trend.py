"""`trend`."""

import json
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from srd_batch.cli import outputs
from srd_batch.cli.help import Commands
from srd_batch.cli.terminal import print_table, say
from srd_batch.wording import counted, number

if TYPE_CHECKING:
    import pyarrow as pa

app = Commands()

_FIRINGS, _NETWORKS = 5, 10


@app.command()
def trend(
    runs: Annotated[str, Argument(metavar="RUNS", help="The `out` of a scheduled job.")],
    as_json: outputs.Json = False,
    csv: outputs.Csv = None,
    force: outputs.Force = False,
) -> None:
    """Say how each network has fared from one firing to the next.

    Examples:
        srd-batch trend runs/nightly --csv trend.csv
    """
    from srd_batch.schedule.trend import trend

    outputs.check_csv(csv, force, as_json)
    rows = trend(runs)
    if csv:
        outputs.deliver_csv(rows, csv)
    if as_json:
        print(json.dumps({"trend": rows.to_pylist()}))
    elif not csv:
        _print_latest(rows)


def _print_latest(rows: "pa.Table") -> None:
    """A column for each of the last firings, and a row for each of the latest one's leaders."""
    import pyarrow as pa
    import pyarrow.compute as pc

    from srd_batch.schedule.trend import answer_in

    dues, headline = rows["due"].unique().to_pylist(), rows["headline"][-1]
    alike = rows.filter(pc.equal(rows["headline"], headline))
    shown = alike["due"].unique().to_pylist()[-_FIRINGS:]
    latest = alike.filter(pc.equal(alike["due"], shown[-1]))
    value = "cost" if alike["gain"].null_count == len(alike) else "gain"
    leaders = latest["tree"][:_NETWORKS].to_pylist()
    cells = {
        (row["tree"], row["due"]): f"{number(answer_in(row), 4)} ({number(row['rank'])})"
        for row in alike.filter(pc.is_in(alike["tree"], pa.array(leaders))).to_pylist()
    }
    say(f"{counted(len(dues), 'firing')}, from {dues[0]}. The {value} and the rank at {headline}:")
    is_daily = len({due[:10] for due in shown}) == len(shown)
    headings = {due: due[:10] if is_daily else due[5:19].replace("T", " ") for due in shown}
    table = [
        {"network": name} | {headings[due]: cells.get((name, due), "–") for due in shown}
        for name in leaders
    ]
    print_table(table, len(latest))
    say(f"For all {counted(len(rows), 'row')}, give --csv FILE or --json.")
