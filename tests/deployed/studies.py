"""A study that is long enough to be interrupted."""

from tests.instances import NOISE, percent


def long_study():
    """Some ten tasks, of a second or two each."""
    trees = {"random": {"generate": {"shape": "random", "edges": 50_000, "seed": 1}}}
    grid = {"norm": ["linf", "bottleneck"], "N": [10, 100, "all"], "K": percent(11)}
    return {"trees": trees, "grid": grid, "uncertainty": NOISE | {"samples": 600}}
