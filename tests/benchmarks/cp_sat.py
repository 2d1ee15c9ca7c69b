"""Knapsacks by CP-SAT on one thread. It runs in an environment of its own, as its HiGHS is another.

Reads the instances and a time limit as JSON, and prints each one's seconds, and whether it is
proved.
"""

import json
import sys
import time

from ortools.sat.python import cp_model


def solved(instance, least_cost, time_limit):
    start, model, solver = time.perf_counter(), cp_model.CpModel(), cp_model.CpSolver()
    scale = 1 if all(x == int(x) for x in instance["weights"] + instance["profits"]) else 10**6
    picked = [model.new_bool_var("") for _ in instance["weights"]]
    weight, profit = (
        cp_model.LinearExpr.weighted_sum(picked, [round(x * scale) for x in instance[key]])
        for key in ("weights", "profits")
    )
    if least_cost:
        model.add(profit >= round(instance["target"] * scale))
        model.minimize(weight)
    else:
        model.add(weight <= instance["capacity"] * scale)
        model.maximize(profit)
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, time_limit
    proved = solver.solve(model) == cp_model.OPTIMAL
    return time.perf_counter() - start, proved


if __name__ == "__main__":
    instances, problems, limit = json.load(sys.stdin)
    print(json.dumps([solved(x, least_cost, limit) for x in instances for least_cost in problems]))
