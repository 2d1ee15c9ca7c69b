"""`evaluate`, and the events that `show` prints."""

import json
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from srd_batch.cli import outputs, reading
from srd_batch.cli.help import FAILURES, Commands
from srd_batch.cli.screen import Sentence, print_lines
from srd_batch.cli.terminal import check_csv, deliver_csv, print_table, say
from srd_batch.errors import InputError

if TYPE_CHECKING:
    from srd_batch.solving.evaluation import Evaluation

app = Commands()

SHOWN_EVENTS = 10


@app.command()
@reading.with_source_flags()
def evaluate(
    network: reading.SourcePath,
    options: dict[str, Any],
    hit: Annotated[
        list[str] | None,
        Option(
            metavar="COLUMN=VALUE",
            help="In place of --events: the links of one. As --where.",
            rich_help_panel=FAILURES,
        ),
    ] = None,
    top: outputs.Top = None,
    measure: reading.Measure = "srd",
    as_json: outputs.Json = False,
    csv: outputs.Csv = None,
    force: outputs.Force = False,
    measured_in: outputs.MeasuredIn = None,
) -> None:
    """Say what each flood, or other event, costs.

    Examples:
        srd-batch evaluate roads.gpkg --closures --trips od.csv --events floods.gpkg
        srd-batch evaluate links.csv --closures --root DEPOT --hit street=Kaivokatu
    """
    from srd_batch.inputs.question import parse_question
    from srd_batch.report.event_findings import short_sentences
    from srd_batch.solving.evaluation import evaluation
    from srd_batch.vocabulary import Words

    if bool(hit) == ("events" in options):
        raise InputError("Give either --events FILE, or --hit COLUMN=VALUE.")
    check_csv(csv, force, as_json)
    own_words = reading.measured_in(measured_in)
    events = {", ".join(hit): reading.conditions(hit, "--hit")} if hit else options.pop("events")
    found = evaluation(
        network, events, parse_question(measure, None, options.get("direction")), options
    )
    source = found.posed.source
    if as_json:
        about = outputs.about_source(source)
        about["expected_loss"] = loss.total if (loss := found.expected_loss) else None
        if loss and loss.delay is not None:
            about |= {"expected_delay": loss.delay, "expected_cut_off": loss.cut_off}
        print(json.dumps(about | {"events": found.table[:top].to_pylist()}))
    elif csv != "-":
        words = Words.of(source, found.posed.case.question).measured_in(**own_words)
        answer, *notes = short_sentences(found, words)
        print_events(found, [answer], top or SHOWN_EVENTS, "--top N shows more.")
        print_lines(["", *map(Sentence, notes)])
    if csv:
        deliver_csv(found.table[:top], csv)


def print_events(found: "Evaluation", findings: list[str], top: int, more: str) -> None:
    print_lines(map(Sentence, findings))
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
