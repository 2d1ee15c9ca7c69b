"""One solved scenario in words."""

import math
from collections.abc import Mapping
from typing import Any

from srd_batch.vocabulary import NO_PROOF, Words
from srd_batch.wording import counted, number


def summary(row: Mapping[str, Any], words: Words, protected: int) -> str:
    """`row` is one of `results`, and `protected` the size of its defence."""
    words = words.under(row["norm"])
    measure, norm, limit = words.question.measure.name, row["norm"], words.within(row["N"])
    if protected:
        limit += f"{' and' if limit else ' with'} {words.items(protected)} protected"
    budget, cost = (words.budget(row[key], norm) for key in ("K", "cost"))
    stopped = NO_PROOF.get(row["status"])
    is_spare = row["percent"] == 100 and row["N"] is not None
    if row["edges_upgraded"] is None:
        if row["K"] is None:
            return f"Infeasible: no budget takes the {words.measure} to {number(row['D'])}{limit}."
        if row["status"] == "infeasible" and is_spare:
            return f"Infeasible: no plan exists{limit}, whatever the budget."
        if row["status"] == "infeasible":
            return f"Infeasible: no plan exists for a budget of {budget}{limit}."
        return f"{stopped} before any plan for a budget of {budget}{limit} was found or ruled out."
    change = f"from {words.span(row[f'baseline_{measure}'], 'to', row[measure], 6)}"
    edges = counted(row["edges_upgraded"], words.link)
    if row.get("units_upgraded") is not None:
        edges = f"{words.items(row['units_upgraded'])} ({edges})"
    target = words.a_level_of(row["D"])
    if row["cost"] is None:
        return (
            f"{stopped} before any plan{limit} reached {target}, or was proved not to. "
            f"The nearest {words.moves} {edges} and takes it {change}."
        )
    if row["K"] is None and not row["edges_upgraded"]:
        return f"The target, {target}, is met already: it is {words.level(row[measure])} today."
    if row["K"] is not None:
        lead = "With budget to spare, a plan" if is_spare else f"A budget of {budget}"
        text = (
            f"{lead} under {norm}{limit} takes the {words.measure} {change}. "
            f"The plan {words.moves} {edges} and costs {cost}."
        )
    else:
        text = (
            f"Reaching {target} under {norm}{limit} costs {cost}. "
            f"The plan {words.moves} {edges} and takes the {words.measure} {change}."
        )
    return (
        text if row["bound"] is None else f"{text} {stopped} before a proof; {_bound(row, words)}."
    )


def _bound(row: Mapping[str, Any], words: Words) -> str:
    bound = number(row["bound"], 10)
    if not row.get("protect"):
        return f"the bound is {bound}"
    if math.isinf(row["bound"]):
        return "a better defence may put the target out of reach"
    if row["D"] is None:
        return f"no defence keeps it {words.either('below', 'above')} {bound}"
    return f"no defence makes it cost more than {bound}"
