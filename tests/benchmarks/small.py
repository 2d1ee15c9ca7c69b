"""A study too small for Ray, and how well the planner can tell."""

from pathlib import Path

import srd_batch
from srd_batch import Study, run
from srd_batch.planner.workload import Workload
from srd_batch.study.checked_trees import CheckedTrees
from tests.benchmarks.measure import at_most, medians, progress, run_study, scratch, seconds
from tests.instances import HELSINKI, NOISE, fire_service, percent

_NOISY = {"uncertainty": {"samples": 3, **NOISE}}
SEARCHES = {
    "percentages": {
        "grid": {
            "norm": ["l1", "hamming"],
            "N": [10, 25, 100],
            "K": percent(101),
            "D": percent(101),
        }
    }
    | _NOISY,
    "where N binds": {
        "grid": {"norm": "l1", "N": 25, "K": {"from": 300, "to": 3000, "count": 1000}}
    },
    "no limit": {"grid": {"norm": "hamming", "K": percent(101), "D": percent(101)}} | _NOISY,
    "detours": {
        "trees": fire_service(routes="divert"),
        "grid": {"norm": "linf", "N": [3, 10], "K": [5, 20, 80, 320], "D": [10_000, 12_000]},
    },
    "protection": {
        "grid": {
            "norm": "hamming",
            "N": 25,
            "K": {"from": 10, "to": 80, "count": 36},
            "protect": [1, 3],
        }
    },
}


def first_study():
    study = Path(srd_batch.__file__).parent / "starter" / "study.yaml"
    with scratch() as folder:
        ours, inline = medians(
            lambda: run_study(study, folder / "a"),
            lambda: run_study(study, folder / "b", "--inline"),
            rounds=9,
        )
    yield at_most(
        "`run` on the study of `init`",
        seconds(ours),
        f"`--inline`: {seconds(inline)}",
        ours / inline,
        1.2,
    )


def estimates():
    found = []
    for name, keys in SEARCHES.items():
        study = Study(**{"trees": str(HELSINKI)} | keys)
        estimate = Workload(study, CheckedTrees(study).summaries).work.seconds
        with scratch() as one, scratch() as other:
            taken = min(
                run(study, x, inline=True).manifest.timings.task_seconds for x in (one, other)
            )
        found.append((max(estimate / taken, taken / estimate), name, estimate, taken))
        progress(name, {"estimated": seconds(estimate), "taken": seconds(taken)})
    ratio, name, estimate, taken = max(found)
    work = f"The planner's estimate, worst of {len(found)} studies of Helsinki ({name})"
    yield at_most(work, seconds(estimate), f"taken: {seconds(taken)}", ratio, 3)
