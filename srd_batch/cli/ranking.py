"""`rank`, and the ranking that `show` prints."""

import json
from typing import TYPE_CHECKING, Any

from srd_batch.cli import outputs, reading
from srd_batch.cli.help import Commands
from srd_batch.cli.screen import Sentence, print_lines
from srd_batch.cli.terminal import print_table, remark, say
from srd_batch.wording import counted

if TYPE_CHECKING:
    from srd_batch.solving.scanned import Ranking

app = Commands()

SHOWN_ROWS = 10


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
    from srd_batch.report.ranking import short_sentences
    from srd_batch.solving import ranking

    outputs.check_files(csv, geo, page, force, as_json)
    outputs.check_labels(labels, page)
    own_words = reading.measured_in(measured_in)
    units = reading.units_of(upgrade, upgrade_by)
    question = parse_question(measure, units, direction)
    found = ranking.rank(
        network, question, options, lambda x: outputs.to_be_drawn(x, labels) if geo or page else x
    )
    words = found.posed.words.measured_in(**own_words)
    answer, *notes = short_sentences(found, words) if page or not (as_json or csv == "-") else [""]
    if as_json:
        about = outputs.about_source(found.posed.source)
        print(json.dumps(about | {"criticality": found.table(top).to_pylist()}))
    elif csv != "-":
        print_ranking(found, [answer], top or SHOWN_ROWS, "--top N shows more.")
        print_lines(["", *map(Sentence, notes)] if notes else [])
    if csv:
        outputs.deliver_csv(found.table(top), csv)
    if geo:
        from srd_batch.results.features import export_ranking

        remark(f"Wrote {geo}: {counted(export_ranking(found, top, geo), 'feature')}.")
    if page:
        from srd_batch.report.ranking_page import write_ranking_page

        write_ranking_page(page, found, words, answer)
        remark(f"Wrote {page}.")


def print_ranking(found: "Ranking", findings: list[str], top: int, more: str) -> None:
    """Roads are told by their streets. Of a link's labels, only its street is shown."""
    from srd_batch.networks.labels import street_label
    from srd_batch.networks.titles import item_titles

    print_lines(map(Sentence, findings))
    street = None if found.posed.case.units else street_label(found.posed.names.labels)
    shown = [*found.naming, *([street] if street else []), *found.telling_numbers]
    rows = found.table(top).select(shown).to_pylist()
    if found.posed.case.question.upgrade == "roads":
        titles = item_titles(found.posed, found.item[:top].tolist()).values()
        for row in rows:
            del row["unit"]
        rows = [{"road": x.title} | row for row, x in zip(rows, titles, strict=True)]
    if all(row.get("edge") == f"{row.get('parent')}→{row.get('child')}" for row in rows):
        rows = [{x: row[x] for x in row if x not in ("parent", "child")} for row in rows]
    if rows:
        say()
        print_table(rows, len(found.item), more)
    if len(found.distinct_rows(len(rows))) < len(rows):
        flags = "--upgrade roads" if "gain" in found.numbers else "--root NODE --upgrade roads"
        say(f"  Some of these are pieces of one road. To rank whole roads: {flags}.")
