"""`harden`."""

import json
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

from srd_batch.cli import outputs, reading
from srd_batch.cli.help import Commands
from srd_batch.cli.screen import Sentence, block_lines, print_lines
from srd_batch.cli.solving import NORMS, as_json_object, asks, print_solution
from srd_batch.cli.terminal import remark
from srd_batch.errors import InputError
from srd_batch.wording import counted

if TYPE_CHECKING:
    from srd_batch.solving.hardened import Hardening

app = Commands()

_SHOWN_ROWS, _LONGEST_NAME = 10, 70


@app.command()
@reading.with_source_flags()
def harden(
    network: reading.SourcePath,
    options: dict[str, Any],
    funds: Annotated[
        list[str] | None, asks("X", "What may be spent: a number or a percentage.", "-B", "-b")
    ] = None,
    money: reading.Money = None,
    max_edges: Annotated[
        str | None, asks("N", "In place of events: the worst N links, or roads.", "-N", "-n")
    ] = None,
    budget: Annotated[
        str | None, asks("X", "Or the worst case for this budget.", "-K", "-k")
    ] = None,
    target: Annotated[
        str | None, asks("X", "Or make this level dear to reach.", "-D", "-d")
    ] = None,
    norm: Annotated[str | None, asks("NAME", NORMS)] = None,
    measure: reading.Measure = "srd",
    upgrade: reading.Upgrade = None,
    upgrade_by: reading.UpgradeBy = None,
    time_limit: Annotated[float, asks("SECONDS", "For each budget; with no -B, for all.")] = 60.0,
    top: outputs.Top = None,
    as_json: outputs.Json = False,
    csv: outputs.Csv = None,
    geo: outputs.Geo = None,
    page: outputs.Map = None,
    labels: outputs.Labels = None,
    force: outputs.Force = False,
    measured_in: outputs.MeasuredIn = None,
) -> None:
    """Say what to fix first, and whether it pays.

    Examples:
        srd-batch harden roads.gpkg --closures --trips od.csv --events floods.gpkg --csv list.csv
        srd-batch harden feeder.csv --events each -B 5e5 --money per_w=8 --money years=30
        srd-batch harden roads.gpkg --closures --root DEPOT --fill h=900*length -N 3 -B 5e6
    """
    from srd_batch.inputs.arguments.question import parse_question
    from srd_batch.solving.hardening import Asked, hardening
    from srd_batch.text.account import Account
    from srd_batch.text.plain import PlainWords

    outputs.check_files(csv, geo, page, force, as_json)
    outputs.check_labels(labels, page)
    if target is not None and (csv or geo or page):
        raise InputError("Against a target D there is no build order to write. Use --json.")
    own_words = reading.measured_in(measured_in)
    found = hardening(
        network,
        options.pop("events", None),
        parse_question(measure, reading.units_of(upgrade, upgrade_by)),
        options,
        Asked(funds or None, reading.money(money), max_edges, budget, target, norm, time_limit),
        lambda x: outputs.to_be_drawn(x, labels) if page or geo else x,
    )
    found = replace(found, words=found.words.measured_in(**own_words))
    rows = found.build_order()[:top] if target is None and (as_json or csv or geo) else None
    if as_json:
        about = outputs.about_source(found.subject.network) | found.to_dict()
        about |= {"worst": as_json_object(found.worst)} if found.worst else {}
        more = {} if rows is None else {"curve": found.curve, "build_order": rows}
        print(json.dumps(about | {key: table.to_pylist() for key, table in more.items()}))
    elif found.worst and target is not None:
        print_solution(found.worst, own_words)
    elif csv != "-":
        _print_list(found, bool(funds), top)
    if csv and rows is not None:
        outputs.deliver_csv(rows, csv)
    if geo and rows is not None:
        remark(f"Wrote {geo}: {counted(found.priorities.export(rows, geo), 'feature')}.")
    if page:
        account = Account(PlainWords.of(found.subject, found.words), listed=found.priorities)
        outputs.deliver_page(account, page, "what to fix first")


def _print_list(found: "Hardening", has_budgets: bool, top: int | None) -> None:
    from srd_batch.text import priorities
    from srd_batch.text.plain import PlainWords

    words, listed = found.words, found.priorities
    said = [priorities.of_budget(words, listed, plan) for plan in listed.curve if has_budgets]
    terms = " ".join(PlainWords.of(found.subject, words).small_print())
    if has_budgets and found.worst and found.worst.edges_upgraded:
        said.append(found.worst.in_plain_words().removesuffix(terms).strip())
    said.append(priorities.answer(words, listed))
    blocks = [*priorities.section(words, listed, top or _SHOWN_ROWS).blocks]
    blocks += [terms]
    blocks += [
        "--top N shows more, and --csv FILE has all." * (not top and len(listed) > _SHOWN_ROWS)
    ]
    print_lines([*map(Sentence, said), "", *block_lines(blocks, longest=_LONGEST_NAME)])
