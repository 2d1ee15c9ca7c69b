"""`evaluate`, and the events that `show` prints."""

import json
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option, Typer

from srd_batch.cli import reading
from srd_batch.cli.terminal import check_csv, deliver_csv, print_table, say
from srd_batch.errors import InputError

if TYPE_CHECKING:
    from srd_batch.solving.evaluation import Evaluation

app = Typer()

SHOWN_EVENTS = 10


@app.command()
@reading.with_source_flags()
def evaluate(
    network: reading.SourcePath,
    options: dict[str, Any],
    hit: Annotated[
        list[str] | None,
        Option(metavar="COLUMN=VALUE", help="In place of --events: the links of one. As --where."),
    ] = None,
    top: Annotated[
        int | None,
        Option(min=1, metavar="N", help="Only the worst N. Default: 10 on screen, else all."),
    ] = None,
    measure: reading.Measure = "srd",
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
    csv: Annotated[
        str | None, Option(metavar="FILE", help="Write the rows for a spreadsheet; - is stdout.")
    ] = None,
    force: Annotated[bool, Option("--force", help="Replace FILE if it exists.")] = False,
) -> None:
    """Say what each flood, or other event, costs.

    For example: srd-batch evaluate roads.csv --closures --trips od.csv --events floods.gpkg
    """
    from srd_batch.inputs.question import parse_question
    from srd_batch.report.event_findings import sentences
    from srd_batch.solving.evaluation import evaluation
    from srd_batch.vocabulary import Words

    if bool(hit) == ("events" in options):
        raise InputError("Give either --events FILE, or --hit COLUMN=VALUE.")
    check_csv(csv, force, as_json)
    events = {", ".join(hit): reading.conditions(hit, "--hit")} if hit else options.pop("events")
    found = evaluation(
        network, events, parse_question(measure, None, options.get("direction")), options
    )
    source = found.posed.source
    if as_json:
        about = {"tree": source.name, "cutoff": source.network.cutoff if source.network else None}
        about["expected_loss"] = loss.total if (loss := found.expected_loss) else None
        print(json.dumps(about | {"events": found.table[:top].to_pylist()}))
    elif csv != "-":
        findings = sentences(found, Words.of(source, found.posed.case.question))
        print_events(found, findings, top or SHOWN_EVENTS, "--top N shows more.")
    if csv:
        deliver_csv(found.table[:top], csv)


def print_events(found: "Evaluation", findings: list[str], top: int, more: str) -> None:
    for sentence in findings:
        say(sentence)
    rows = found.table
    shown = [
        x
        for x in rows.column_names
        if not x.startswith("baseline") and rows[x].null_count < len(rows)
    ]
    if not found.posed.source.measure.has_routes and not found.posed.case.question.counts_cut_off:
        shown.remove("cut_off")
    say()
    print_table(rows[:top].select(shown).to_pylist(), len(rows), more)
