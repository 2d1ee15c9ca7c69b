"""`show`, `report`, `verify` and `diff`."""

import json
import sys
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from srd_batch.cli import outputs
from srd_batch.cli.help import OUTPUT, ROWS, Commands
from srd_batch.cli.reading import pairs_of
from srd_batch.cli.terminal import remark, say
from srd_batch.errors import InputError, RunError
from srd_batch.wording import counted, notes, size

if TYPE_CHECKING:
    import pyarrow as pa

    from srd_batch.reader import Results

app = Commands()

_LISTED = 20

_Out = Annotated[str, Argument(metavar="OUT", help="The output folder of a run.")]


def _only(metavar: str, which: str, *flags: str) -> Any:
    return Option(*flags, metavar=metavar, help=f"Only {which}.", rich_help_panel=ROWS)


_Trees = Annotated[
    list[str] | None, _only("NAME", "these networks, or trees", "--network", "--tree")
]
_Varied = Annotated[
    list[str] | None, _only("KEY=VALUE", "this value of a varied key. Default: its first", "--vary")
]
_QUERIES = ("league", "swings", "drivers", "build_order")


def _varied(results: "Results", given: list[str] | None, table: str | None) -> dict[str, list[str]]:
    """As filters, by their columns."""
    from srd_batch.study.vary import column_of, key_for, point_of

    vary, chosen = results.database.study.vary, pairs_of(given, "--vary", "cutoff=120")
    point_of(vary, {key: values[0] for key, values in chosen.items()})  # it refuses a wrong key
    names = results.database.schemas[table].names if table in results.database.schemas else []
    columns = {column_of(str(key_for(vary, key))): values for key, values in chosen.items()}
    return {f"vary_{x}" if f"vary_{x}" in names else x: values for x, values in columns.items()}


@app.command()
def show(
    out: _Out,
    tree: _Trees = None,
    vary: _Varied = None,
    norm: Annotated[list[str] | None, _only("NAME", "these norms")] = None,
    limit: Annotated[list[str] | None, _only("N", "these limits", "-N", "-n")] = None,
    budget: Annotated[list[str] | None, _only("X", "these budgets", "-K", "-k")] = None,
    target: Annotated[list[str] | None, _only("X", "these targets", "-D", "-d")] = None,
    protect: Annotated[list[str] | None, _only("P", "these numbers protected")] = None,
    funds: Annotated[
        list[str] | None, _only("X", "these budgets for hardening", "-B", "-b")
    ] = None,
    sample: Annotated[list[int] | None, _only("S", "these samples' rows")] = None,
    problem: Annotated[str | None, _only("NAME", "rows of this problem, as min_cost")] = None,
    status: Annotated[str | None, _only("NAME", "rows with this status")] = None,
    everything: Annotated[
        bool,
        Option("--all", help="Print every finding, past the one screen.", rich_help_panel=OUTPUT),
    ] = False,
    table: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Print rows of this table: results, impacts, league, build_order and so on.",
            rich_help_panel=OUTPUT,
        ),
    ] = None,
    by: Annotated[
        str | None,
        Option(
            metavar="LABEL",
            help="Add up the league, or the impacts, by this label.",
            rich_help_panel=OUTPUT,
        ),
    ] = None,
    csv: outputs.Csv = None,
    geo: outputs.Geo = None,
    force: outputs.Force = False,
) -> None:
    """Print a run's main answers on one screen, or export its rows.

    Examples:
        srd-batch show out/roads
        srd-batch show out/example --norm linf -D 460
        srd-batch show out/fleet --table league --by substation
        srd-batch show out/roads --table build_order --csv list.csv
        srd-batch show out/roads --table criticality --geo ranking.gpkg
    """
    from srd_batch.cli import details, overview
    from srd_batch.reader import open_quietly
    from srd_batch.text.omissions import omissions
    from srd_workers.tables.results import RESULTS

    given = {"tree": tree, "norm": norm, "N": limit, "protect": protect, "K": budget, "D": target}
    given["B"] = funds
    of_rows = {"sample": sample, "problem": problem, "status": status}
    filters: dict[str, Any] = {name: v for name, v in (given | of_rows).items() if v}
    if csv and geo:
        raise InputError("Give --csv or --geo, not both.")
    with open_quietly(out, allow_incomplete=not (csv or geo), memory_limit=None) as results:
        table = table or ("league" if by else None)
        filters |= _varied(results, vary, table)
        gives_rows = geo or csv or table or filters.keys() & of_rows
        if results.doubts and gives_rows:
            notes.warning(results.doubts.headline)
        if results.incomplete:
            details.print_heading(results)
            raise RunError("\n  ".join([results.incomplete, *results.manifest.failures[:10]]))
        chosen = [results.database.variants.choose(name) for name in tree or ()]
        lacking = omissions(results.database, chosen or None) if gives_rows else []
        for line in [*results.manifest.on_skipped(), *lacking] if gives_rows else ():
            notes.warning(line)
        first = RESULTS.name if results.database.study.has_series else results.database.tables[0]
        if by or (table in _QUERIES and not (geo and table == "build_order")):
            if geo or (by and table not in ("league", "impacts")):
                raise InputError(
                    "--by goes with --table league or impacts, and --geo with a stored table."
                )
            outputs.check_csv(csv, force)
            rows = _asked(results, str(table), filters, by)
            outputs.deliver_csv(rows, csv) if csv else details.print_query(rows)
        elif geo:
            from srd_batch.results.features import default_layer

            outputs.refuse_overwrite(geo, force)
            count = results.export_geo(geo, table, **filters)
            if (table or default_layer(results.database)) == "criticality":
                details.print_rankings(results, filters)
            remark(f"Wrote {geo}: {counted(count, 'feature')}.")
        elif csv == "-":
            results.export_csv(sys.stdout.buffer, table or first, **filters)
        elif csv:
            outputs.check_csv(csv, force)
            count = results.export_csv(csv, table or first, **filters)
            remark(f"Wrote {csv}: {counted(count, 'row')}.")
        elif gives_rows:
            details.print_rows(results, table or first, filters)
        elif everything:
            details.print_details(results, filters)
        else:
            overview.print_overview(results, filters, out)


def _asked(results: "Results", query: str, filters: dict[str, Any], by: str | None) -> "pa.Table":
    if query == "impacts":
        return results.impacts(str(by), **filters)
    if query != "league":
        return getattr(results, query)(**filters)
    import pyarrow as pa
    import pyarrow.compute as pc

    rows = results.league(by, **{key: x for key, x in filters.items() if key != "tree"})
    if "tree" in filters and not by:
        return rows.filter(pc.is_in(rows["tree"], pa.array(filters["tree"])))
    return rows


@app.command()
def report(
    out: _Out, tree: _Trees = None, vary: _Varied = None, labels: outputs.Labels = None
) -> None:
    """Write OUT/report.html, one page that works offline.

    Examples:
        srd-batch report out/roads
    """
    from srd_batch.report.page import write_report

    varied = {key: x[0] for key, x in pairs_of(vary, "--vary", "cutoff=120").items()}
    address, length = write_report(out, tree, labels or (), varied)
    say(f"Wrote {address} ({size(length)})")


@app.command()
def verify(
    out: _Out,
    repair: Annotated[
        bool, Option("--repair", help="Remove damaged parts and restore the manifest, for `run`.")
    ] = False,
) -> None:
    """Check a run's files, and its rows against each other. Exit with 1 at a fault.

    Examples:
        srd-batch verify out/roads --repair
    """
    from srd_batch.inputs.files.paths import folder_at
    from srd_batch.store import verification
    from srd_batch.store.latest import follow_latest
    from srd_batch.store.manifest import FILE

    verdict = verification.verify(folder := follow_latest(folder_at(out)), repair)
    for file, fault in list(verdict.faults.items())[:_LISTED]:
        say(f"  {file}: {fault}")
    for file in verdict.strays[:_LISTED]:
        say(f"  {file}: not a part")
    faults = counted(len(verdict.faults) + len(verdict.strays), "fault")
    say(f"{folder}: {counted(verdict.whole, 'part')} whole, {faults}.")
    if verdict.without_checksum:
        say(f"With no checksum on record, {verdict.without_checksum:,} could only be read through.")
    if verdict.miscount:
        say(f"{verdict.miscount}.")
    if verdict.strays:
        say("Other readers take what is not a part for more rows. Move it out, and verify again.")
        raise Exit(1)
    if verdict.faults and not repair:
        say(f"Next: {'verify --repair, and then ' * (FILE in verdict.faults)}run the study again.")
        raise Exit(1)
    if not verdict.complete:
        lead = "Repaired, but" if verdict.faults else "It is"
        say(f"{lead} incomplete: `run` does just what is missing.")
        raise Exit(0 if repair else 1)
    if verdict.faults:
        say("Repaired, and complete.")
    if _print_contradictions(folder.address):
        raise Exit(1)


def _print_contradictions(out: str) -> int:
    """Returns how many there are. Rows that are only in doubt are listed too."""
    from srd_batch.reader import open_quietly
    from srd_batch.results.contradictions import contradictions, unchecked_norms

    count = 0
    with open_quietly(out, allow_incomplete=False, memory_limit=None) as results:
        for count, sentence in enumerate(contradictions(results.database), 1):
            if count <= _LISTED:
                say(f"  {sentence}")
        say(f"{counted(count, 'row')} beaten by another row's plan.")
        if norms := unchecked_norms(results.database):
            say(f"Not compared, as they are many and took no search: {', '.join(norms)}.")
        for line in results.doubts.lines():
            say(line)
        if count and not results.doubts:
            say("That is a fault of srd-batch. Keep the folder, and report it.")
    return count


@app.command()
def diff(
    before: Annotated[str, Argument(metavar="A", help="The output folder of a run.")],
    after: Annotated[str, Argument(metavar="B", help="That of a later one.")],
    as_json: outputs.Json = False,
) -> None:
    """Say how two runs differ in their inputs, answers and plans.

    Examples:
        srd-batch diff out/before out/after
    """
    from srd_batch.cli.comparison import print_comparison
    from srd_batch.reader import open_results
    from srd_batch.results.comparison import compare

    with open_results(before) as one, open_results(after) as other:
        found = compare(one.inputs, other.inputs)
    if as_json:
        print(json.dumps(found))
    else:
        print_comparison(found, other.manifest.source_noun)
