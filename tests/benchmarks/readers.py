"""`report` beside that of the paper's example, and `show` beside `verify`."""

import numpy as np
import pyarrow.csv

from srd_batch import read_network
from tests.benchmarks.closures import SHARED, SKIPPED
from tests.benchmarks.measure import (
    COMMAND,
    SCENARIOS,
    Row,
    at_most,
    command,
    medians,
    run_study,
    scratch,
    seconds,
)

_TNTP = SHARED / "data" / "tntp"
_HELSINKI = {
    "path": str(SCENARIOS / "helsinki-roads.csv"),
    "nodes": str(SCENARIOS / "helsinki-places.csv"),
    "trips": "all",
    "cutoff": 900,
}
_SKETCH = {
    "path": str(_TNTP / "ChicagoSketch_net.tntp"),
    "nodes": str(_TNTP / "ChicagoSketch_node.tntp"),
    "trips": "all",
    "cutoff": 240,
}
_REGIONAL = {"path": str(_TNTP / "ChicagoRegional_net.tntp"), "trips": "all", "cutoff": 240}
_EVENTS, _LINKS_HIT = 20, 12


def _with_events(source, file):
    """Each hits links that are chosen at random."""
    network, random = read_network(**_arguments(source)), np.random.default_rng(1)
    link = np.concatenate(
        [random.choice(len(network), _LINKS_HIT, replace=False) for _ in range(_EVENTS)]
    )
    columns = {"event": [f"event {i // _LINKS_HIT}" for i in range(len(link))]}
    columns |= {
        end: network.node_names(x[link])
        for end, x in zip(("from", "to"), network.ends, strict=True)
    }
    pyarrow.csv.write_csv(pyarrow.table(columns | {"probability": [0.05] * len(link)}), file)
    return source | {"closures": True, "events": str(file)}


def _arguments(source):
    return {"source": source["path"], "closures": True} | {
        k: x for k, x in source.items() if k != "path"
    }


def reports():
    cities = {"Helsinki": _HELSINKI} | ({"ChicagoSketch": _SKETCH} if SHARED.exists() else {})
    with scratch() as folder:
        run_study(SCENARIOS / "paper-example.yaml", paper := folder / "paper")
        for name, source in cities.items():
            study = {"networks": _with_events(source, folder / "events.csv"), "upgrade": "roads"}
            study |= {"grid": {"N": 1, "protect": [0, 1]}}
            study["outputs"] = ["results", "plans", "criticality", "events"]
            run_study(study, out := folder / name)
            floor, ours = medians(
                *(lambda x=x: command(COMMAND, "report", x) for x in (paper, out))
            )
            work = f"`report`: {name}, with trips and {_EVENTS} events"
            yield at_most(
                work, seconds(ours), f"the paper's example: {seconds(floor)}", ours / floor, 2
            )


def shown_rankings():
    if not SHARED.exists():
        yield Row(SKIPPED, "", "", "", "")
        return
    for name, source in {"ChicagoSketch": _SKETCH, "ChicagoRegional": _REGIONAL}.items():
        with scratch() as folder:
            study = {"networks": source | {"closures": True}, "outputs": ["criticality"]}
            run = run_study(study, out := folder / "out").seconds
            verify, show = medians(
                *(lambda x=x, y=out: command(COMMAND, x, y) for x in ("verify", "show"))
            )
        beside = f"`verify`: {seconds(verify)}; the run: {seconds(run)}"
        work = f"`show` on {name}'s ranking: what it adds to `verify`, in fifteenths of the run"
        yield at_most(work, seconds(show), beside, 15 * (show - verify) / run, 1)
