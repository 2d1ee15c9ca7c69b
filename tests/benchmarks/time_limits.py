"""How far searches on 100,000 links go past their time limit, and the memory that they take."""

import logging
import sys
from functools import partial
from itertools import product

from srd_batch import generate_tree, solve
from tests.benchmarks.measure import at_most, command, seconds, timed, under
from tests.soak.cities import city

_LINKS = 100_000
_ASKED = [
    ("hamming", {"K": "10%"}),
    ("hamming", {"D": "1%", "N": 500}),
    ("l1", {"D": "30%"}),
    ("l1", {"K": 50, "N": 3, "measure": "shortest"}),
    ("linf", {"K": "50%", "N": 20}),
    ("bottleneck", {"K": "100%"}),
]


def time_limits():
    logging.getLogger("srd_batch").setLevel(logging.ERROR)
    sources = [city(2, _LINKS), city(3, _LINKS, closed=1e9), generate_tree("balanced", _LINKS, 1)]
    for limit in (0.1, 2):
        taken = max(
            timed(partial(solve, source, norm, **asked, protect=protect, time_limit=limit))[0]
            for source, (norm, asked), protect in product(sources, _ASKED, (None, 2))
        )
        allowed, work = 1.5 * limit + 1, f"The longest of 36 scenarios, `time_limit: {limit}`"
        yield at_most(work, seconds(taken), f"allowed: {seconds(allowed)}", taken / allowed, 1)
    peak = command(sys.executable, "-m", __name__, watch_memory=True).largest
    yield under("`protect: 1` against a plan with any number of 100,000 links", peak, 1e9)


if __name__ == "__main__":
    solve(city(2, _LINKS), K="100%", protect=1, time_limit=20)
