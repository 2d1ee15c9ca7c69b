"""`rank`."""

import json
from typing import TYPE_CHECKING, Any

from srd_batch.cli import outputs, reading
from srd_batch.cli.help import Commands
from srd_batch.cli.screen import Sentence, print_lines
from srd_batch.cli.terminal import print_table, remark, say
from srd_batch.wording import counted

if TYPE_CHECKING:
    from srd_batch.findings.ranking import Ranking

app = Commands()

_SHOWN_ROWS = 10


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
    from srd_batch.text.plain import PlainWords
    from srd_batch.text.ranking import answer, how_to_read

    outputs.check_files(csv, geo, page, force, as_json)
    outputs.check_labels(labels, page)
    own_words = reading.measured_in(measured_in)
    units = reading.units_of(upgrade, upgrade_by)
    question = parse_question(measure, units, direction)
    found = ranking.rank(
        network, question, options, lambda x: outputs.to_be_drawn(x, labels) if geo or page else x
    )
    posed = found.subject.posed
    plain = PlainWords.of(found.subject, posed.words.measured_in(**own_words))
    if as_json:
        about = outputs.about_source(posed.source)
        print(json.dumps(about | {"criticality": found.table(top).to_pylist()}))
    elif csv != "-":
        print_lines([Sentence(answer(plain, found))])
        _print_rows(found, top or _SHOWN_ROWS)
        print_lines(["", Sentence(note)] if (note := how_to_read(plain, found)) else [])
    if csv:
        outputs.deliver_csv(found.table(top), csv)
    if geo:
        from srd_batch.results.features import export_ranking

        rows = found.table(top).select([*found.naming, *found.numbers])
        remark(f"Wrote {geo}: {counted(export_ranking(rows, posed, geo), 'feature')}.")
    if page:
        from srd_batch.report.answer_pages import write_ranking_page

        write_ranking_page(page, plain, found)
        remark(f"Wrote {page}.")


def _print_rows(found: "Ranking", top: int) -> None:
    """Roads are told by their streets. Of a link's labels, only its street is shown."""
    from srd_batch.networks.labels import street_label

    subject = found.subject
    street = None if subject.case.units else street_label(subject.posed.names.labels)
    shown = [*found.naming, *([street] if street else []), *found.telling_numbers]
    rows = outputs.with_road_titles(found.table(top).select(shown), subject).to_pylist()
    if all(row.get("edge") == f"{row.get('parent')}→{row.get('child')}" for row in rows):
        rows = [{x: row[x] for x in row if x not in ("parent", "child")} for row in rows]
    if rows:
        say()
        print_table(rows, len(found.item), "--top N shows more.")
    if len(found.distinct_rows(len(rows))) < len(rows):
        flags = "--upgrade roads" if found.has_gains else "--root NODE --upgrade roads"
        say(f"  Some of these are pieces of one road. To rank whole roads: {flags}.")
