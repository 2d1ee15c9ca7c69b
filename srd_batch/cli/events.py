"""`evaluate`."""

import json
from typing import Annotated, Any

from typer import Option

from srd_batch.cli import outputs, reading
from srd_batch.cli.help import Commands
from srd_batch.errors import InputError
from srd_batch.inputs.arguments.source_options import FAILURES

app = Commands()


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
    money: reading.Money = None,
    top: outputs.Top = None,
    measure: reading.Measure = "srd",
    direction: reading.Direction = None,
    as_json: outputs.Json = False,
    csv: outputs.Csv = None,
    page: outputs.Map = None,
    labels: outputs.Labels = None,
    force: outputs.Force = False,
    measured_in: outputs.MeasuredIn = None,
) -> None:
    """Say what each flood, or other event, costs.

    Examples:
        srd-batch evaluate roads.gpkg --closures --trips od.csv --events floods.gpkg
        srd-batch evaluate city.osm.pbf --closures --trips od.omx --events rp100.tif --map map.html
        srd-batch evaluate links.csv --closures --root DEPOT --hit street=Kaivokatu
    """
    from srd_batch.inputs.arguments.question import parse_question
    from srd_batch.solving.evaluation import evaluation
    from srd_batch.study.money import parse_money
    from srd_batch.text.account import Account
    from srd_batch.text.plain import PlainWords

    if bool(hit) == ("events" in options):
        raise InputError("Give either --events FILE, or --hit COLUMN=VALUE.")
    outputs.check_files(csv, None, page, force, as_json)
    outputs.check_labels(labels, page)
    own_words = reading.measured_in(measured_in)
    events = {", ".join(hit): reading.conditions(hit, "--hit")} if hit else options.pop("events")
    question = parse_question(measure, None, direction)
    terms = parse_money(reading.money(money))
    found = evaluation(
        network,
        events,
        question,
        options,
        terms,
        lambda x: outputs.to_be_drawn(x, labels) if page else x,
    )
    words = found.subject.posed.words.measured_in(**own_words)
    plain = PlainWords.of(found.subject, words)
    account = Account(plain, evaluated=found)
    if as_json:
        about = outputs.about_source(found.subject.network)
        about["expected_loss"] = loss.total if (loss := found.expected_loss) else None
        if loss and loss.delay is not None:
            about |= {"expected_delay": loss.delay, "expected_cut_off": loss.cut_off}
        print(json.dumps(about | {"events": found.table[:top].to_pylist()}))
    elif csv != "-":
        outputs.print_answer(account, top)
    if csv:
        outputs.deliver_csv(found.table[:top], csv)
    if page:
        outputs.deliver_page(account, page, "what each event costs")
