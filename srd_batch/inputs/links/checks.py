"""Check each link's numbers, once they are filled and the link is turned the way it runs."""

import numpy as np

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.links.edge_list import EdgeList
from srd_batch.wording import counted, notes
from srd_workers.core.arrays import Flags

_CLOSURES = " To have raising close a link, give --closures, or --routes divert and a --cutoff."


def checked(links: EdgeList, options: ReadOptions) -> EdgeList:
    """The links that can be used. Their `faults` gain whatever is wrong with their numbers."""
    origin = links.faults.origin
    are_closed = options.routes and np.isinf(options.measure.closed_weight)
    if are_closed and (closed := links.numbers["w"] == np.inf).any():
        notes.warning(
            f"{origin}: left out {counted(int(closed.sum()), 'link')} whose w is infinite, as in "
            f"{links.faults.place(int(closed.argmax()))}."
        )
        links = links.take(np.flatnonzero(~closed))
    if not len(links.child):
        links.faults.check()
        raise InputError(f"{origin}: there are no edges. Add one row per edge below the header.")
    _check_numbers(links, options)
    return links


def _check_numbers(links: EdgeList, options: ReadOptions) -> None:
    numbers, faults = links.numbers, links.faults

    def rule(broken: Flags, says: str, remedy: str) -> None:
        def describe(row: int) -> str:
            return says.format_map({role: f"{x[row]:.15g}" for role, x in numbers.items()})

        if broken.any():
            faults.add(np.flatnonzero(broken), describe, remedy)

    for role in options.fill if not faults.count else ():
        undefined = np.isnan(numbers[role]) & ~links.blank[role]
        rule(undefined, f"the rule for {role} gives no number", "It has 0/0, or 0 times inf.")
    for role in options.numbers:
        says, remedy = links.when_missing[role]
        rule(links.blank[role], says.replace("{", "{{").replace("}", "}}"), remedy)
    weight, bound, cost = (numbers[role] for role in options.numbers)
    rule(weight < 0, "w = {w} is negative", "A weight must be 0 or more.")
    if "u" in numbers:
        rule(bound < weight, "u = {u} is below w = {w}", "The upper bound u must be w or more.")
    else:
        remedy = "The lower bound l must lie between 0 and w."
        rule(bound > weight, "l = {l} is above w = {w}", remedy)
        rule(bound < 0, "l = {l} is negative", remedy)
    rule(cost <= 0, "c = {c} is not positive", "A cost must be more than 0.")
    if "demand" in numbers:
        rule(numbers["demand"] < 0, "demand = {demand} is negative", "A demand must be 0 or more.")
    for role, values in numbers.items():
        infinite = np.isinf(values)
        is_unlimited = not options.has_lengths and role in ("w", "l")
        if not (is_unlimited or (role == "u" and (options.cutoff or options.closures))):
            remedy = "Give a finite number." + _CLOSURES * (role == "u")
            rule(infinite, f"{role} = {{{role}}} is not finite", remedy)
        extreme = ((values > 1e75) & ~infinite) | ((values < 1e-75) & (values > 0))
        says = f"{role} = {{{role}}} is out of range"
        rule(extreme, says, "Use units in which numbers lie between 1e-75 and 1e75.")
