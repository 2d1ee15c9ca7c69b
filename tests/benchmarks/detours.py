"""Detours on real road networks, beside the plain model."""

import csv
import logging
import statistics
from functools import cache

from srd_batch import read_network, solve
from tests.benchmarks.measure import SCENARIOS, Row, faster, seconds, table, timed
from tests.instances import ROADS
from tests.plain_detours import solve_plainly

_TNTP = SCENARIOS.parents[1] / "shared" / "data" / "tntp"
_CITIES = ("Helsinki", "Anaheim", "ChicagoSketch")


@cache
def city(name):
    logging.getLogger("srd_batch").setLevel(logging.ERROR)
    if name != "Helsinki":
        options = {"destinations": "zones", "fill": {"u": "3*w", "c": "capacity/100"}}
        return read_network(_TNTP / f"{name}_net.tntp", 1, routes="divert", **options)
    with (SCENARIOS / "helsinki.csv").open() as file:
        rows = list(csv.DictReader(file))
    leaves = {row["child"] for row in rows} - {row["parent"] for row in rows}
    network = read_network(ROADS, 1413816272, routes="divert", destinations=leaves)
    solve(network, K="100%", N=10)  # imports HiGHS
    return network


def _race(name, norm, limit, time_limit, **goal):
    """Our time, the plain model's with its limit as the most, both in words, and our answer."""
    network = city(name)

    def ours():
        return solve(network, norm, N=limit, time_limit=time_limit, **goal)

    taken, found = timed(ours)
    if taken < 1:
        taken = statistics.median([taken, timed(ours)[0], timed(ours)[0]])
    their_time, theirs = timed(
        lambda: solve_plainly(network, norm, limit, found.K, found.D, time_limit)
    )
    value, sign = (found.srd, 1) if found.D is None else (found.cost, -1)
    bound = value if found.bound is None else found.bound
    assert not sign * (theirs.value - bound) > 1e-5 * bound, (found, theirs)
    assert not theirs.proved or sign * (value - theirs.value) <= 1e-5 * value, (found, theirs)
    gap = abs(bound - value) / (found.gain if found.D is None else value)
    words = seconds(taken) if found.bound is None else f"stopped, {gap:.1%} from its bound"
    beside = seconds(their_time) if theirs.proved else "stopped"
    return taken, min(their_time, time_limit), f"{words} / {beside}", found, theirs


@cache
def _worst_links(name, limit):
    return _race(name, "bottleneck", limit, 60, K="100%")


def detours():
    if not _TNTP.exists():
        yield Row("Detours: skipped, since the TNTP networks are absent", "", "", "", "")
        return
    races = [_worst_links(name, limit) for name in _CITIES for limit in (3, 10, 25)]
    ours, plain = (statistics.geometric_mean(race[i] for race in races) for i in (0, 1))
    work = "Detours, 3 cities at N = 3, 10 and 25: geometric mean"
    yield faster(work, seconds(ours), f"the plain model: {seconds(plain)}", plain / ours, 10)
    ours, plain, *_ = min(races, key=lambda race: race[1] / race[0])
    yield faster("The same: the closest case", seconds(ours), seconds(plain), plain / ours, 1)
    for limit in (3, 10):
        taken, _, _, found, theirs = _race("ChicagoRegional", "bottleneck", limit, 20, K="100%")
        beside = f"the plain model: {'proved' if theirs.proved else 'not proved'}"
        met = found.status == "optimal" and not theirs.proved
        work = f"Detours, ChicagoRegional, N = {limit}, limit 20 s"
        yield Row(work, f"{found.status}: {seconds(taken)}", beside, "", "only ours proved", met)


def detour_table():
    """Each budget is half of what the ten worst links cost, and each target half their gain."""
    if not _TNTP.exists():
        return "Detours: skipped, since the TNTP networks are absent."
    rows = [
        [f"N = {n} links", *(_worst_links(name, n)[2] for name in _CITIES)] for n in (3, 10, 25)
    ]
    questions = [(norm, "K", n) for norm in ("l1", "hamming") for n in (None, 5)]
    questions += [("linf", "D", 10), ("bottleneck", "D", 10), ("l1", "D", None), ("l1", "D", 5)]
    for norm, key, limit in [*questions, ("hamming", "D", None)]:
        row = [f"`{norm}`, a {'budget' if key == 'K' else 'target'}, N = {limit or 'all'}"]
        for name in _CITIES:
            worst = _worst_links(name, 10)[3]
            price = solve(city(name), norm, K="100%", N=10).cost
            goal = {"K": price / 2} if key == "K" else {"D": worst.baseline_srd + worst.gain / 2}
            row.append(_race(name, norm, limit, 20, **goal)[2])
        rows.append(row)
    return table(["srd-batch / the plain model", *_CITIES], rows)
