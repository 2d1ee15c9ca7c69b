"""A few hard searches, which the planner takes for a second's work."""

import psutil

from tests.benchmarks.measure import faster, run_study, scratch, seconds
from tests.instances import all_rows, hard_study


def _on_cores(count, study, out):
    """`run` with no flags, as under taskset."""
    allowed = (process := psutil.Process()).cpu_affinity()
    process.cpu_affinity(allowed[:count])
    try:
        return run_study(study, out).seconds
    finally:
        process.cpu_affinity(allowed)


def hard_searches():
    for seed in (6, 1):  # of the first twelve draws, the hardest and a middling one
        with scratch() as folder:
            study = hard_study(seed=seed, path=folder / "grid.csv")
            one, two = (_on_cores(n, study, folder / f"{n}") for n in (1, 2))
            assert all_rows(folder / "1") == all_rows(folder / "2")
        work = f"40 hard scenarios on 2 cores, seed {seed}"
        yield faster(work, seconds(two), f"on one: {seconds(one)}", one / two, 1.8)
