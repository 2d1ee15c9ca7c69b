"""The tables of an output folder. A new one is a module here, and an entry in `_EVERY`."""

from collections.abc import Container

from srd_workers.tables.criticality import CRITICALITY
from srd_workers.tables.defences import DEFENCES
from srd_workers.tables.edges import EDGES
from srd_workers.tables.events import EVENTS
from srd_workers.tables.frontier import FRONTIER
from srd_workers.tables.hardened import HARDENED
from srd_workers.tables.hardening import HARDENING
from srd_workers.tables.impacts import IMPACTS
from srd_workers.tables.inputs import INPUTS
from srd_workers.tables.plans import PLANS
from srd_workers.tables.results import RESULTS
from srd_workers.tables.samples import SAMPLES
from srd_workers.tables.table import (
    CurveTable,
    InputTable,
    SampleTable,
    ScanTable,
    ScenarioTable,
    Table,
)

_EVERY = (
    RESULTS,
    FRONTIER,
    EDGES,
    PLANS,
    DEFENCES,
    CRITICALITY,
    EVENTS,
    IMPACTS,
    HARDENING,
    HARDENED,
    SAMPLES,
    *INPUTS,
)
"""In the order in which a study lists them, which its manifest keeps."""

TABLES: dict[str, Table] = {x.name: x for x in _EVERY}
SCENARIO_TABLES = {x.name: x for x in _EVERY if isinstance(x, ScenarioTable)}
CURVE_TABLES = {x.name: x for x in _EVERY if isinstance(x, CurveTable)}
SAMPLE_TABLES = {x.name: x for x in _EVERY if isinstance(x, SampleTable)}
SCAN_TABLES = {x.name: x for x in _EVERY if isinstance(x, ScanTable)}
INPUT_TABLES = {x.name: x for x in _EVERY if isinstance(x, InputTable)}
SERIES_TABLES = {*SCENARIO_TABLES, *CURVE_TABLES}
BUDGET_TABLES = {x.name for x in _EVERY if x.hardens}
WORST_CASE_TABLES = SERIES_TABLES - BUDGET_TABLES - {*SAMPLE_TABLES}
"""Those that have no rows but for a grid's worst cases."""
OUTPUTS = tuple(name for name in TABLES if name not in INPUT_TABLES)
"""The tables that a study chooses from."""


def scenario_tables(outputs: Container[str], hardens: bool) -> list[str]:
    """Those of a study's that have rows for the same scenarios."""
    return [name for name, x in SCENARIO_TABLES.items() if name in outputs and x.hardens == hardens]
