"""Whole sweeps of total budgets with a binding N, beside a plain HiGHS model for each scenario."""

import pytest

from srd_batch import Study, run
from srd_batch.wording import spread
from srd_workers.core.arrays import largest
from tests.benchmarks.measure import faster, medians, progress, scratch, timed
from tests.instances import HELSINKI
from tests.plain_model import solve_plainly

SOURCES = {
    "Helsinki": ({"path": str(HELSINKI)}, 25),
    "5,000 edges": ({"generate": {"edges": 5000, "seed": 1}}, 50),
}
_PLAIN_SCENARIOS, _PLAIN_SECONDS = 8, 10


def binding_limits():
    for norm in ("hamming", "l1"):
        rates = {
            name + ", with noise" * noisy: _rates(_study(name, norm, noisy))
            for name in SOURCES
            for noisy in (False, True)
        }
        progress(norm, {name: f"{a:,.0f} and {b:.3g} a second" for name, (a, b) in rates.items()})
        name, (ours, theirs) = min(rates.items(), key=lambda pair: pair[1][0] / pair[1][1])
        work = f"`{norm}`, N binding: the least gain of four sweeps ({name})"
        yield faster(work, f"{ours:,.0f}/s", f"plain HiGHS: {theirs:.3g}/s", ours / theirs, 20)


def _study(name, norm, noisy):
    """The grid spans the budgets and targets at which both the budget and N bind."""
    source, limit = SOURCES[name]
    edges = Study(trees={"t": source}, grid={"K": 1}).tree().edges
    price = edges.cost * (edges.room if norm == "l1" else 1)
    ends = largest(edges.full_gain / price, limit), largest(edges.full_gain, limit)
    axes = {
        "K": [price[x].sum() for x in ends],
        "D": [edges.baseline + edges.full_gain[x].sum() for x in ends],
    }
    grid = {
        key: {"from": round(low, 3), "to": round(high, 3), "count": 101}
        for key, (low, high) in axes.items()
    }
    noise = {"uncertainty": {"samples": 3, "seed": 1, "c": {"lognormal": 0.2}}} if noisy else {}
    return Study(trees={"t": source}, grid={"norm": norm, "N": limit, **grid}, **noise)


def _rates(study):
    """Scenarios a second: ours for a whole run, and those of HiGHS for some of its rows."""
    with scratch() as folder:
        outs = (folder / str(i) for i in range(9))
        rows = run(study, next(outs), inline=True).results.table().to_pylist()
        (ours,) = medians(lambda: run(study, next(outs), inline=True))
    theirs = 0
    for row in spread([x for x in rows if x["status"] == "optimal"], _PLAIN_SCENARIOS):
        asked = study.tree(sample=row["sample"]), row["norm"], row["N"], row["K"], row["D"]
        taken, found = timed(lambda: solve_plainly(*asked, _PLAIN_SECONDS))  # noqa: B023
        answer = row["srd" if row["D"] is None else "cost"]
        assert not found.proved or answer == pytest.approx(found.value, rel=1e-6)
        theirs += min(taken, _PLAIN_SECONDS)
    return len(rows) / ours, _PLAIN_SCENARIOS / theirs
