"""`rank`."""

import json
from typing import Any

from srd_batch.cli import outputs, reading
from srd_batch.cli.help import Commands
from srd_batch.cli.terminal import remark
from srd_batch.wording import counted

app = Commands()


@app.command()
@reading.with_source_flags(*reading.OF_EVENTS)
def rank(
    network: reading.SourcePath,
    options: dict[str, Any],
    top: outputs.Top = None,
    measure: reading.Measure = "srd",
    direction: reading.Direction = None,
    upgrade: reading.Upgrade = None,
    upgrade_by: reading.UpgradeBy = None,
    as_json: outputs.Json = False,
    csv: outputs.Csv = None,
    geo: outputs.Geo = None,
    page: outputs.Map = None,
    labels: outputs.Labels = None,
    force: outputs.Force = False,
    measured_in: outputs.MeasuredIn = None,
) -> None:
    """Rank every link by what it costs if it alone fails.

    Examples:
        srd-batch rank roads.gpkg --closures --trips all --fill w=length --map ranking.html
        srd-batch rank links.csv --closures --root DEPOT --upgrade roads --csv ranking.csv
    """
    from srd_batch.inputs.arguments.question import parse_question
    from srd_batch.solving import ranking
    from srd_batch.text.account import Account
    from srd_batch.text.plain import PlainWords

    outputs.check_files(csv, geo, page, force, as_json)
    outputs.check_labels(labels, page)
    own_words = reading.measured_in(measured_in)
    units = reading.units_of(upgrade, upgrade_by)
    question = parse_question(measure, units, direction)
    found = ranking.rank(
        network, question, options, lambda x: outputs.to_be_drawn(x, labels) if geo or page else x
    )
    posed = found.subject.posed
    account = Account(PlainWords.of(found.subject, posed.words.measured_in(**own_words)), found)
    if as_json:
        about = outputs.about_source(posed.source)
        print(json.dumps(about | {"criticality": found.table(top).to_pylist()}))
    elif csv != "-":
        outputs.print_answer(account, top)
    if csv:
        outputs.deliver_csv(found.table(top), csv)
    if geo:
        from srd_batch.results.features import export_ranking

        naming = ["unit"] if posed.case.units else ["edge", "parent", "child"]
        rows = found.table(top).select([*naming, *found.numbers])
        remark(f"Wrote {geo}: {counted(export_ranking(rows, posed, geo), 'feature')}.")
    if page:
        outputs.deliver_page(account, page, f"every {account.words.item} ranked")
