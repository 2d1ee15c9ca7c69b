"""What the figures of one tree, norm and N come to, in plain sentences."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from srd_batch.networks.titles import in_a_sentence
from srd_batch.results import given_plan
from srd_batch.results.saturation import SHARES
from srd_batch.vocabulary import NO_PROOF, Words
from srd_batch.wording import counted, enough, number, percentage, some_of
from srd_workers.core.model.answers import WITHOUT_PROOF
from srd_workers.core.model.method import MOST_STEPS

Facts = dict[str, Any]


@dataclass(frozen=True)
class Findings:
    tree: Facts
    norm: str
    series: Facts
    words: Words

    def all(self, samples: int) -> list[str]:
        tree, series, words = self.tree, self.series, self.words
        if math.isnan(series["reach"]):
            none = "No plan exists" if math.isnan(series["reachBound"]) else "No plan was found"
            return [f"{none}{self._within}, at any budget."]
        if series["reachBound"] == tree["baseline"]:
            which = (
                f"No {words.item}"
                if tree["upper"] == tree["baseline"]
                else f"No plan{self._within}"
            )
            return [
                f"{which} can {words.either('add to', 'cut')} the {words.measure}, which is "
                f"{self._level(tree['baseline'])} at any budget."
            ]
        plan = series["plans"][series["focus"]] if series["plans"] else None
        routes = [self._routes(plan)] if words.routes else []
        sentences = [self._reach(), *routes, *self._budget()]
        if "limits" in tree and not series["protect"]:
            sentences.append(self._few_items())
        if plan:
            losers = self._losing_zones(plan) if "tripsCutOff" in plan else self._losers(plan)
            sentences += [self._plan(plan), *losers, *self._basis(plan)]
        sentences += self._protection(plan)
        if plan and samples:
            sentences += self._uncertainty(plan, samples)
        for status, count in series["unproved"].items():
            sentences.append(
                f"{NO_PROOF[status]} in {counted(count, 'scenario')}. Their plans are the "
                "best found and may not be the best possible; the column `bound` says by how much."
            )
        if series["lacksSteps"]:
            sentences.append(
                "The exact curve is missing: one of its steps was not proved, or it has more than "
                f"{MOST_STEPS}."
            )
        return sentences

    def _level(self, value: float) -> str:
        return self.words.level(value, 4)

    @property
    def _within(self) -> str:
        text, protect = self.words.within(self.series["N"]), self.series["protect"]
        return (
            f"{text} against the best defence of {self.words.items(protect)}" if protect else text
        )

    def _reach(self) -> str:
        tree, series, words = self.tree, self.series, self.words
        baseline, change = tree["baseline"], series["reach"] - tree["baseline"]
        is_open = abs(series["reachBound"] - baseline) > abs(change)
        to = words.either("to at least", "to at most") if is_open else "to"
        span = words.span(baseline, to, series["reach"])
        text = f"The {words.measure} can {words.change} from {span}"
        text += f" (by {percentage(abs(change) / baseline)})" if baseline else ""
        if series["N"] is None:
            return f"{text}{self._within} if any number of {words.item}s may be {words.moved}."
        share = percentage(change / (tree["upper"] - baseline))
        whole = f"the {words.change} that all {tree['edges']:,} allow"
        return f"{text}{self._within}. That is {share} of {whole}."

    def _routes(self, plan: Facts | None) -> str:
        words = self.words
        if words.diverts:
            return (
                f"Traffic diverts: after any plan, each {words.journey} takes its shortest route."
            )
        where = words.either("around a raised", "to a lowered")
        text = f"Routes are taken as fixed: traffic does not divert {where} {words.item}."
        if plan is None or "diverted" not in plan:
            error = words.either("may overstate the harm", "may understate the saving")
            return f"{text} Where other routes exist, these figures {error}."
        lead = f"{text} Once it does, the plan for a budget of {plan['label']}"
        if abs(plan["diverted"] - plan["gain"]) <= 1e-9 * plan["gain"]:
            return f"{lead} still adds {self._level(plan['gain'])}, since no detour pays."
        return (
            f"{lead} adds {words.span(plan['diverted'], 'rather than', plan['gain'])}, and other "
            f"{words.item}s may then do more harm."
        )

    def _budget(self) -> Iterator[str]:
        """Each share is bought at least; where two shares cost the same, the larger is named."""
        budgets, words = self.series["budgets"], self.words
        shares: dict[str, str] = {}
        for share in SHARES:
            low, high = budgets[f"K_{share}_above"], budgets[f"K_{share}"]
            cost = words.budget(high, self.norm, 3)
            if low < high * 0.999:
                cost = f"between {number(_rounded_down(low), 3)} and {cost}"
            shares[cost] = "half" if share == 50 else f"{share}%"
        if not budgets["K_99"]:
            return
        (cost, part), *others = shares.items()
        text = f"{part.capitalize()} of that {words.change} takes a budget of {cost}"
        more = [f"{part} takes {cost}" for cost, part in others]
        if not more:
            at_once = budgets["exact"] and budgets["K_50"] == enough(budgets["K_99"], self.norm, 3)
            yield f"{text}, and no smaller budget buys even half." if at_once else f"{text}."
        else:
            yield f"{', '.join([text, *more[:-1]])}, and {more[-1]}."

    def _few_items(self) -> str:
        tree, words = self.tree, self.words
        half, most = tree["limits"]["N_50"], tree["limits"]["N_90"]
        return (
            f"Given budget enough, {half:,} of the {words.items(tree['edges'])} can cause half of "
            f"the largest possible {words.change}, and {most:,} can cause 90%."
        )

    def _plan(self, plan: Facts) -> str:
        words, (first, gain) = self.words, plan["edges"][0]
        text = (
            f"With a budget of {plan['label']}, the {words.worst} plan "
            f"{words.moves} {words.items(plan['size'])} and {words.adds} "
            f"{self._level(plan['gain'])}."
        )
        if plan["size"] == 1 or not plan["gain"] or words.closes:  # a cut needs all its links
            named = self._titles([at for at, _ in plan["edges"]], plan["size"])
            return f"{text} It {words.moves} {named}."
        share = percentage(gain / plan["gain"])
        return f"{text} The largest share of that, {share}, falls to {self._titles([first])}."

    def _losers(self, plan: Facts) -> Iterator[str]:
        if not plan.get("losers"):
            return
        (node, before, after), either = plan["losers"][0], self.words.either
        destinations = counted(self.tree["destinations"], "destination")
        text = f"That plan {either('delays', 'helps')} {plan['delayed']:,} of the {destinations}"
        if cut_off := plan.get("cutOff", 0):
            text = (
                f"That plan cuts off {cut_off:,} of the {destinations}, and each of those counts "
                f"at the cutoff of {self._level(self.tree['cutoff'])}. It delays "
                + (f"{others:,} more" if (others := plan["delayed"] - cut_off) else "no others")
            )
        text += f", and moves the routes of {plan['moved']:,}" if plan.get("moved") else ""
        yield (
            f"{text}. Counting demand, the largest {either('loss', 'saving')} is at "
            f"{self.tree['places'][node]}, whose distance goes from "
            f"{self.words.span(before, 'to', after)}."
        )

    def _basis(self, plan: Facts) -> Iterator[str]:
        if plan.get("basisSize"):
            new = f"{plan['basisNew']:,}" if plan["basisNew"] else "none"
            yield (
                f"After that plan, the {self.tree['basisName'].lower()} has "
                f"{counted(plan['basisSize'], 'link')}, with {new} that today's does not have."
            )
        if plan.get("rebuilt"):
            yield self.words.cuts_off(plan["rebuilt"], self.tree["cutoff"])

    def _losing_zones(self, plan: Facts) -> Iterator[str]:
        if not plan.get("losers"):
            return
        words, (node, before, after) = self.words, plan["losers"][0]
        zones = f"{plan['delayed']:,} of the {counted(self.tree['destinations'], 'zone')}"
        text = f"That plan {words.either('delays', 'helps')} trips at {zones}."
        if cut_off := plan["tripsCutOff"]:
            text += f" {words.cuts_off(cut_off, self.tree['cutoff'])}"
        yield (
            f"{text} The largest {words.either('loss', 'saving')} is at "
            f"{self.tree['places'][node]}, whose mean trip goes from "
            f"{words.span(before, 'to', after)}."
        )

    def _protection(self, plan: Facts | None) -> Iterator[str]:
        goals, words = self.series["protection"], self.words
        if not goals:
            return
        goal = next((x for x in goals if plan and x.get("K") == plan["K"]), goals[0])
        first, *steps = goal["steps"]
        if first["status"] != "optimal" or not steps or ("K" in goal and not first["gain"]):
            return
        text = (
            f"Against a budget of {goal['label']}"
            if "K" in goal
            else f"For a target of {goal['label']}"
        )
        clauses = []
        for step in steps[:1] + [x for x in steps[1:3][-1:] if x["answer"] != steps[0]["answer"]]:
            count = (
                f"single {words.item}" if step["defended"] == 1 else words.items(step["defended"])
            )
            count += " found" * (step["status"] in WITHOUT_PROOF)
            if step["status"] == "optimal" and math.isclose(
                step["answer"], first["answer"], rel_tol=1e-11
            ):
                clauses.append(f"protecting {words.items(step['P'])} changes nothing")
                continue
            named = f", {self._titles(step['defence'], step['defended'])}," if not clauses else ""
            clauses.append(f"protecting the best {count}{named} {self._effect(goal, first, step)}")
        yield f"{text}, {'; '.join(clauses)}."

    def _effect(self, goal: Facts, first: Facts, step: Facts) -> str:
        words = self.words
        if "K" in goal:
            return f"cuts the {words.change} from {words.span(first['gain'], 'to', step['gain'])}"
        if step["status"] == "infeasible":
            return "puts it out of reach"
        before, after = (words.budget(x["answer"], self.norm) for x in (first, step))
        return f"takes its cost from {before} to {after}"

    def _uncertainty(self, plan: Facts, samples: int) -> Iterator[str]:
        words = self.words
        kept, *hindsight = given_plan.sentences(self.series["fared"], words)
        yield f"Suppose that the data is off, and the budget is {plan['label']}. {kept}"
        yield from hindsight
        if "sure" in plan:
            sure = words.items(plan["sure"]) if plan["sure"] else f"No {words.item}"
            yield (
                f"{sure} would be in at least nine of ten of those new plans, over all "
                f"{counted(samples, 'sample')}."
            )

    def _titles(self, positions: list[int], total: int = 0) -> str:
        titles = (self.tree["titles"][at].title for at in positions)
        return some_of([in_a_sentence(title, self.words.item) for title in titles], 3, total)


def _rounded_down(value: float) -> float:
    step = 10.0 ** (math.floor(math.log10(value)) - 2) if value else 1.0
    return math.floor(value / step) * step
