"""What the figures of one tree, norm and N come to, in plain sentences."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from srd_batch.results.saturation import SHARES
from srd_batch.vocabulary import Words
from srd_batch.wording import counted, rounded_up
from srd_batch.wording import number as _number

Facts = dict[str, Any]


def number(value: float) -> str:
    return _number(value, 4)


@dataclass(frozen=True)
class Findings:
    tree: Facts
    series: Facts
    words: Words

    def all(self, samples: int) -> list[str]:
        tree, series, words = self.tree, self.series, self.words
        if math.isnan(series["reach"]):
            none = "No plan exists" if math.isnan(series["reachBound"]) else "No plan was found"
            return [f"{none}{words.within(series['N'])}, at any budget."]
        if tree["upper"] == tree["baseline"]:
            return [
                f"No {words.item} can {words.either('add to', 'cut')} the {words.measure}, which "
                f"is {number(tree['baseline'])} at any budget."
            ]
        plan = series["plans"][series["focus"]] if series["plans"] else None
        sentences = [self._reach(), self._routes(plan), *self._budget()]
        if "limits" in tree:
            sentences.append(self._few_edges())
        if plan:
            sentences += [self._chief_edges(plan), *self._losers(plan)]
        if samples:
            sentences += self._uncertainty(plan, samples)
        if series["unproved"]:
            sentences.append(
                f"Time ran out in {counted(series['unproved'], 'scenario')}. Their plans are the "
                "best found and may not be the best possible; the column `bound` says by how much."
            )
        return sentences

    def _reach(self) -> str:
        tree, series, words = self.tree, self.series, self.words
        baseline, change = tree["baseline"], series["reach"] - tree["baseline"]
        level = "at least " * (series["reachBound"] > series["reach"]) + number(series["reach"])
        text = f"The {words.measure} can {words.change} from {number(baseline)} to {level}"
        text += f" ({change / baseline:+,.0%})" if baseline else ""
        if series["N"] is None:
            return (
                f"{text}{words.within(None)} if any number of {words.item}s may be {words.moved}."
            )
        return (
            f"{text}{words.within(series['N'])}. That is {change / (tree['upper'] - baseline):.0%} "
            f"of the {words.change} that all {tree['edges']:,} allow."
        )

    def _routes(self, plan: Facts | None) -> str:
        words = self.words
        if self.tree["routes"] == "divert":
            return "Traffic diverts: after any plan, each destination takes its shortest route."
        where = words.either("around a raised", "to a lowered")
        text = f"Routes are taken as fixed: traffic does not divert {where} {words.item}."
        if plan is None or "diverted" not in plan:
            error = words.either("may overstate the harm", "may understate the saving")
            return f"{text} Where other routes exist, these figures {error}."
        lead = f"{text} Once it does, the plan for a budget of {number(plan['K'])}"
        if abs(plan["diverted"] - plan["gain"]) <= 1e-9 * plan["gain"]:
            return f"{lead} still adds {number(plan['gain'])}, since no detour pays."
        return (
            f"{lead} adds {number(plan['diverted'])} rather than {number(plan['gain'])}, and other "
            f"{words.item}s may then do more harm."
        )

    def _losers(self, plan: Facts) -> Iterator[str]:
        if not plan.get("losers"):
            return
        (node, before, after), either = plan["losers"][0], self.words.either
        destinations = counted(self.tree["destinations"], "destination")
        text = f"That plan {either('delays', 'helps')} {plan['delayed']:,} of the {destinations}"
        text += f", and moves the routes of {plan['moved']:,}" if plan.get("moved") else ""
        text += f"; {plan['cutOff']:,} are then at the cutoff" if plan.get("cutOff") else ""
        yield (
            f"{text}. The largest {either('loss', 'saving')} is at {self.tree['places'][node]}, "
            f"whose distance goes from {number(before)} to {number(after)}."
        )

    def _budget(self) -> Iterator[str]:
        budgets, change = self.series["budgets"], self.words.change
        half, most, all_but = (rounded_up(budgets[f"K_{share}"]) for share in SHARES)
        if not all_but:
            return
        if half == all_but:
            yield f"A budget of {number(half)} buys 99% or more of that {change} at once."
            return
        text = (
            f"A budget of {number(half)} buys {'90%' if most == half else 'half'} of that {change}"
        )
        text += f", and {number(most)} buys 90%." if most not in (half, all_but) else "."
        yield f"{text} More budget stops mattering at {number(all_but)}, which buys 99% or more."

    def _few_edges(self) -> str:
        tree, words = self.tree, self.words
        half, most = tree["limits"]["N_50"], tree["limits"]["N_90"]
        return (
            f"Given budget enough, {half:,} of the {words.items(tree['edges'])} can cause half of "
            f"the largest possible {words.change}, and {most:,} can cause 90%."
        )

    def _chief_edges(self, plan: Facts) -> str:
        ((first, gain), *others), titles = plan["edges"], self.tree["titles"]
        text = (
            f"At a budget of {number(plan['K'])} the {self.words.item} that {self.words.adds} most "
            f"is {titles[first]['title']}, with {gain / (plan['gain'] or 1):.0%} of the "
            f"{self.words.change}."
        )
        names = [titles[position]["title"] for position, _ in others[:2]]
        return f"{text} Next: {' and '.join(names)}." if names else text

    def _uncertainty(self, plan: Facts | None, samples: int) -> Iterator[str]:
        words = self.words
        if band := self.series["srdBand"]:
            i = (
                int(np.abs(np.array(band["x"]) - plan["K"]).argmin())
                if plan
                else len(band["x"]) // 2
            )
            yield (
                f"If the data is off as the study supposes, a budget of {number(band['x'][i])} "
                f"takes the {words.measure} to between {number(band['p5'][i])} and "
                f"{number(band['p95'][i])} in nine samples of ten ({counted(samples, 'sample')} "
                "drawn)."
            )
        if plan and "sure" in plan:
            sure = words.items(plan["sure"]) if plan["sure"] else f"no {words.item}"
            yield (
                f"At a budget of {number(plan['K'])} the plan has {words.items(plan['size'])}, and "
                f"{sure} would be chosen in at least nine samples of ten."
            )
