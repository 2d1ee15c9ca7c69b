"""python -m tests.benchmarks [NAME …] prints the figures of docs/performance.md, with targets."""

import os
import sys

from srd_batch.engine.privacy import private_environment
from tests.benchmarks import (
    agency_files,
    binding,
    closures,
    detours,
    driver,
    fleets,
    hardening,
    knapsacks,
    layers,
    long_runs,
    measures,
    networks,
    paper,
    protection,
    questions,
    readers,
    scale,
    searches,
    single,
    small,
    sweep,
    time_limits,
    trips,
)
from tests.benchmarks.measure import scratch, table

TARGETS = (
    single.million_edges,
    single.beside_highs,
    sweep.whole_run,
    scale.ensemble,
    scale.noise_by_name,
    long_runs.hard_searches,
    driver.fed_cores,
    sweep.memory,
    sweep.reading_memory,
    scale.large_trees,
    scale.small_trees,
    fleets.many_networks,
    fleets.firings,
    fleets.beside_salib,
    single.start_up,
    small.first_study,
    small.estimates,
    searches.total_budgets,
    binding.binding_limits,
    knapsacks.public_knapsacks,
    knapsacks.whole_frontiers,
    networks.million_links,
    networks.one_destination,
    layers.layers,
    agency_files.extracts,
    agency_files.matrices,
    agency_files.rasters,
    detours.detours,
    closures.closures,
    closures.rankings,
    trips.all_origins,
    trips.scan_alone,
    trips.default_cutoff,
    trips.fixed_trips,
    trips.worst_for_trips,
    trips.many_events,
    trips.ten_million_pairs,
    readers.reports,
    readers.shown_rankings,
    time_limits.time_limits,
    questions.shortest,
    questions.unpruned,
    questions.units_and_lowering,
    protection.protection,
    hardening.anaheim_budgets,
    hardening.chicago_budgets,
    hardening.hardened_fleet,
    measures.flow_curves,
    measures.spanning_graphs,
)
TABLES = (
    detours.detour_table,
    closures.closure_table,
    closures.closure_gaps,
    measures.city_measures,
    paper.timing_table,
    driver.projection,
)


def main(names):
    known = [benchmark.__name__ for benchmark in (*TARGETS, *TABLES)]
    if unknown := set(names) - set(known):
        sys.exit(f"Unknown: {', '.join(unknown)}. Choose from: {', '.join(known)}.")
    rows = []
    for benchmark in TARGETS:
        if benchmark.__name__ in (names or known):
            print(f"{benchmark.__name__} …", file=sys.stderr)
            rows += benchmark()
    marks = {True: "yes", False: "**no**", None: ""}
    if rows:
        header = ["Work", "srd-batch", "Beside", "Ratio", "Target", "Met"]
        cells = [[*row[:-1], marks[None if row.met is None else bool(row.met)]] for row in rows]
        print(table(header, cells), end="\n\n", flush=True)
    for benchmark in TABLES:
        if benchmark.__name__ in (names or known):
            print(benchmark(), end="\n\n", flush=True)
    sys.exit(0 if all(row.met is None or row.met for row in rows) else 1)


with scratch() as home:
    assert "ray" not in sys.modules  # it reads its settings as it is imported
    os.environ.update(private_environment(home))
    main(sys.argv[1:])
