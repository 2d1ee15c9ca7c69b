"""The unsettled core of a scenario, as a mixed-integer programme for HiGHS."""

from typing import NamedTuple

import numpy as np

from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.highs import new_model, own_threads
from srd_workers.core.sums.knapsack.relaxation import Relaxation

# HiGHS's tolerances are absolute. With the goal and the score scaled to this size they are some
# 1e-12 of each, which is far below the gap that we prove.
_SCALE = 1e5

_OPTIONS: dict[str, bool | int | float | str] = {
    "mip_rel_gap": 0.0,
    "mip_feasibility_tolerance": 1e-8,
    "small_matrix_value": 1e-12,
    # The core is reduced already, and the presolve of HiGHS 1.16 can cut off its optimum.
    "presolve": "off",
    # These cost more than they save on a few dozen variables.
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_heuristic_effort": 0.0,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Outcome(NamedTuple):
    chosen: Ints | None
    """The best plan found, settled items included. HiGHS's word for it is not taken: score it."""
    ceiling: float
    """No plan on this core that reaches the wanted score has more than this."""


def solve_core(
    relaxation: Relaxation,
    core: Ints,
    wanted: float,
    tolerance: float,
    excluded: list[Ints],
    seconds: float,
) -> Outcome:
    """Look for the best plan that scores `wanted` or more, and differs from the base in `core`."""
    import highspy

    scenario, size = relaxation.scenario, len(core)
    kept = np.setdiff1d(relaxation.under, core, assume_unique=True)
    if scenario.least_cost:
        score, load, goal = -scenario.price, -scenario.gain, -scenario.goal
    else:
        score, load, goal = scenario.gain, scenario.price, scenario.goal
    per_score, per_load = _SCALE / abs(wanted), _SCALE / abs(goal)
    # Whole prices stay whole, so that HiGHS can round its bounds. Ties are very slow otherwise.
    if scenario.whole_prices and scenario.least_cost:
        per_score = 1.0
    elif scenario.whole_prices:
        per_load = max(np.floor(per_load), 1.0)
    settled_score = float(score[kept].sum())

    model = new_model({**_OPTIONS, "time_limit": seconds, "mip_abs_gap": tolerance * per_score})

    def at_most(limit: float, columns: Ints, values: Floats) -> None:
        model.addRow(-np.inf, limit, len(columns), columns.astype(np.int32), values)

    # One binary per item says that it is in the plan. A divisible item has a share as well.
    picked = np.arange(size)
    share = picked + size if scenario.divisible else picked
    width = int(share[-1]) + 1
    model.addVars(width, np.zeros(width), np.ones(width))
    model.changeColsIntegrality(size, picked.astype(np.int32), np.ones(size, np.uint8))
    model.changeColsCost(size, share.astype(np.int32), -score[core] * per_score)
    at_most((goal - float(load[kept].sum())) * per_load, share, load[core] * per_load)
    at_most(scenario.max_edges - len(kept), picked, np.ones(size))
    if scenario.divisible:
        # Leaving out more than this of a picked item would lose more than the whole gap.
        gap = relaxation.gap(wanted)
        least = 1 - gap / np.maximum(relaxation.surplus[core], gap + 1e-300)
        for pair, least_share in zip(np.stack([picked, share], axis=1), least, strict=True):
            at_most(0.0, pair, np.array([-1.0, 1.0]))
            if least_share > 1e-6:
                at_most(0.0, pair, np.array([min(least_share, 0.999), -1.0]))
    for plan in excluded:
        if np.array_equal(np.setdiff1d(plan, core, assume_unique=True), kept):
            inside = np.isin(core, plan)
            at_most(int(inside.sum()) - 1, picked, np.where(inside, 1.0, -1.0))

    with own_threads():
        model.run()
    status, info = model.getModelStatus(), model.getInfo()
    statuses = highspy.HighsModelStatus
    if status == statuses.kInfeasible:
        return Outcome(None, -np.inf)
    if status not in (statuses.kOptimal, statuses.kTimeLimit):
        raise RuntimeError(f"HiGHS stopped with: {model.modelStatusToString(status)}")
    ceiling = settled_score - info.mip_dual_bound / per_score
    if not (solution := model.getSolution()).value_valid:
        return Outcome(None, ceiling)
    return Outcome(np.union1d(kept, core[np.array(solution.col_value[:size]) > 0.5]), ceiling)
