"""A sweep with a defence, beside the same without."""

from functools import partial

from srd_batch import run
from tests.benchmarks.measure import at_most, medians, scratch, seconds
from tests.instances import percent


def sweep(**more):
    grid = {"N": {"from": 10, "to": 5000, "count": 50}, "K": percent(10_000), "D": percent(10_000)}
    study = {"trees": {"generate": {"edges": 50_000, "seed": 1}}, "grid": grid | more}
    with scratch() as folder:
        run(study, folder, inline=True)


def protection():
    plain, *others = medians(sweep, *(partial(sweep, protect=x) for x in (1, 3)), rounds=3)
    for count, ours in zip((1, 3), others, strict=True):
        work = f"2,000,000 scenarios with `protect: {count}`, and their `defences`"
        beside, target = f"unprotected: {seconds(plain)}", 3 if count == 1 else 3.5
        yield at_most(work, seconds(ours), beside, ours / plain, target)
