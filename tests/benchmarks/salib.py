"""Sobol's indices by SALib, which drives our `solve` on all cores. It runs in `.venv-salib`.

Its argument is a study with one tree and shared lognormal factors. It writes a JSON file with a row
for each scenario and quantity, as `drivers` has them.
"""

import json
import sys
from itertools import product
from multiprocessing import Pool
from pathlib import Path

import numpy as np
from SALib.analyze import sobol as analysis
from SALib.sample import sobol as sampling

import srd_batch as srd

QUANTITIES = ["w", "room", "c", "demand"]
study = json.loads(Path(sys.argv[1]).read_text())
grid, noise, tree = study["grid"], study["uncertainty"], srd.read_tree(study["trees"])
scenarios = [*product(grid["norm"], grid["N"], grid["K"])]
edges = tree.to_arrow()
parent, child = (np.array(edges[end].to_pylist()) for end in ("parent", "child"))
number = {name: i for i, name in enumerate(dict.fromkeys([*parent, *child]))}
parent, child = (np.array([number[name] for name in ends]) for ends in (parent, child))
demand = tree.graph.demand[1:]


def answers(factors):
    """The tree is built once for all the scenarios."""
    w, room, c, load = factors
    weight = tree.w * w
    upper = weight + (tree.u - tree.w) * room
    drawn = srd.Tree.from_arrays(parent, child, weight, upper, tree.c * c, demand=demand * load)
    return [srd.solve(drawn, norm, N=limit, K=budget).gain for norm, limit, budget in scenarios]


problem = {
    "num_vars": len(QUANTITIES),
    "names": QUANTITIES,
    "dists": ["lognorm"] * len(QUANTITIES),
    "bounds": [[0, noise[name]["lognormal"]] for name in QUANTITIES],
}
with Pool() as pool:
    factors = sampling.sample(problem, noise["samples"], calc_second_order=False, seed=1)
    outcomes = np.array(pool.map(answers, factors))
rows = []
for scenario, outcome in zip(scenarios, outcomes.T, strict=True):
    found = analysis.analyze(problem, outcome, calc_second_order=False, seed=1)
    for name, total, error in zip(QUANTITIES, found["ST"], found["ST_conf"], strict=True):
        rows.append([*scenario, name, total, error])
Path(sys.argv[2]).write_text(json.dumps(rows))
