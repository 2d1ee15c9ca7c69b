"""python -m tests.soak checks thousands of searches, and exits with 1 if any is wrong."""

import argparse
import logging
import sys
import traceback
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from tests.soak import cities, closures, tiny

KINDS = {"tiny": tiny, "cities": cities, "closures": closures}


def outcome(kind, seed):
    logging.getLogger("srd_batch").setLevel(logging.ERROR)
    warnings.simplefilter("error", RuntimeWarning)
    try:
        statuses = KINDS[kind].check(seed)
    except Exception:
        print(f"{kind}.check({seed}):\n{traceback.format_exc(-2)}", file=sys.stderr)
        return ["WRONG"]
    if "unproved" in statuses:
        print(f"{kind}.check({seed}): unproved", file=sys.stderr)
    return statuses


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tiny", type=int, default=20_000, help="tiny networks, wild numbers")
    parser.add_argument("--cities", type=int, default=2000, help="networks of 1,000 to 3,000 links")
    parser.add_argument("--closures", type=int, default=2000, help="one search against the other")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    given, wrong = parser.parse_args(), 0
    with ProcessPoolExecutor() as pool:
        for kind in KINDS:
            seeds = range(given.first, given.first + getattr(given, kind))
            found = pool.map(partial(outcome, kind), seeds, chunksize=5)
            counts = Counter(status for statuses in found for status in statuses)
            listed = ", ".join(f"{count:,} {status}" for status, count in counts.most_common())
            print(f"{kind}: {len(seeds):,} networks; {listed}", flush=True)
            wrong += counts["WRONG"]
    sys.exit(bool(wrong))


if __name__ == "__main__":
    main()
