"""Total budgets with a binding N, beside the release of commit 86555f2.

Run as a script it times one sweep, with whichever srd-batch is first on the path.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

RELEASE = "86555f2"
ROOT = Path(__file__).parents[2]
SOURCES = {
    "Helsinki": ({"path": str(ROOT / "scenarios" / "helsinki.csv")}, 25),
    "5,000 edges": ({"generate": {"edges": 5000, "seed": 1}}, 50),
}


def binding_limits():
    from tests.benchmarks.measure import faster, scratch

    with scratch() as folder:
        archive = subprocess.run(
            ["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True
        )
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        for norm in ("hamming", "l1"):
            rates = []
            for name in SOURCES:
                for noisy in (False, True):
                    ours, theirs = _rates(folder, _study(name, norm, noisy))
                    rates.append((ours / theirs, ours, theirs, name + ", with noise" * noisy))
            print(rates, file=sys.stderr)
            ratio, ours, theirs, name = min(rates)
            work = f"`{norm}`, N binding: the least gain of four sweeps ({name})"
            yield faster(work, f"{ours:,.0f}/s", f"{RELEASE}: {theirs:,.0f}/s", ratio, 10)


def _study(name, norm, noisy):
    """The grid spans the budgets and targets at which both the budget and N bind."""
    from srd_batch import Study
    from srd_workers.core.arrays import largest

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
    return {"trees": {"t": source}, "grid": {"norm": norm, "N": limit, **grid}, **noise}


def _rates(release, study):
    """Ours and the release's, timed in turns, since the machine's speed drifts."""
    rounds = [[_rate(code, study) for code in (ROOT, release)] for _ in range(3)]
    assert np.allclose(rounds[0][0][1], rounds[0][1][1], rtol=1e-8, atol=0)
    return np.median([[rate for rate, _ in both] for both in rounds], axis=0).tolist()


def _rate(code, study):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(code), str(code / "workers")])}
    command = [sys.executable, "-P", __file__, json.dumps(study)]
    return json.loads(
        subprocess.run(command, env=environment, capture_output=True, check=True).stdout
    )


if __name__ == "__main__":
    from srd_batch import run

    study, times = json.loads(sys.argv[1]), []
    while len(times) < 2 or (sum(times) < 2 and len(times) < 9):  # the first also imports
        with tempfile.TemporaryDirectory() as out:
            start, done = time.perf_counter(), run(study, out, inline=True)
            times.append(time.perf_counter() - start)
            rows = done.results.table().to_pylist()
    answers = [row["srd" if row["D"] is None else "cost"] or 0 for row in rows]
    print(json.dumps([done.scenarios / np.median(times[1:]), answers]))
