"""What the samples say of one worst case."""

from srd_batch.findings.samples import Robustness, Spread
from srd_batch.findings.worst_cases import WorstCase
from srd_batch.text.blocks import Block, Note, Section, Table
from srd_batch.text.plain import PlainWords
from srd_batch.text.study import flags_for
from srd_batch.vocabulary import Words
from srd_batch.wording import budget, counted, percentage, typed_limit

_LISTED = 12
_MANY = 20
"""The 5th and the 95th percentile of fewer samples are their extremes."""


def in_brief(words: Words, case: WorstCase, spread: Spread | None) -> str:
    if spread is None:
        return ""
    samples, norm = counted(spread.samples, "sample"), case.series.norm
    if spread.p5 is None or spread.p95 is None:
        what = "a plan exists" if case.asked.axis == "K" else "the target can be reached"
        return f"If the data is off, {what} in {percentage(spread.share_feasible)} of {samples}."
    what, span = words.measure, words.span(spread.p5, "and", spread.p95)
    if case.asked.axis == "D":
        what, span = "cost", f"{budget(spread.p5, norm, 4)} and {words.budget(spread.p95, norm, 4)}"
    text = f"If the data is off, the {what} in that case is between {span} in "
    unproved = f" No proof for {spread.unproved:,} of them." * bool(spread.unproved)
    return f"{text}{_most_of(spread.samples)}.{unproved}"


def _most_of(samples: int) -> str:
    return f"{'nine tenths' if samples >= _MANY else 'all'} of {counted(samples, 'sample')}"


def section(
    plain: PlainWords, case: WorstCase, spread: Spread | None, robust: Robustness | None
) -> Section:
    """`robust` takes long, so a page has it only for the scenario of its first screen."""
    words, own = plain.words, "Each has a plan of its own, the best for its data."
    said: list[Block] = [f"{in_brief(words, case, spread)} {own}"] if spread else []
    if robust:
        said += [_kept(words, robust), _frequencies(plain, robust)]
    elif spread and case.asked.axis == "K" and case.attack and case.attack.gain:
        series = case.series
        flags = f"--norm {series.norm} -N {typed_limit(series.limit)} -K {case.asked.as_typed}"
        if len(series.database.manifest.trees) > 1:
            flags = f"{flags_for(series.database, series.tree)} {flags}"
        said += [Note(f"For how this one plan fares in the samples: `show OUT --all {flags}`.")]
    return Section("What if the data is off?", said)


def _kept(words: Words, robust: Robustness) -> str:
    over = f"{robust.over_budget:,}" if robust.over_budget else "none"
    text = (
        f"Kept as it is, the plan takes the {words.measure} to between "
        f"{words.span(robust.p5, 'and', robust.p95)} in {_most_of(robust.samples)}. "
        f"It is over budget in {over} of them."
    )
    if robust.regret is None:
        return text
    where = "Where it is within budget, it" if robust.over_budget else "It"
    regret = words.level(robust.regret, 3)
    return f"{text} {where} falls short of a sample's own plan by {regret} at the median."


def _frequencies(plain: PlainWords, robust: Robustness) -> Table:
    names, spots = plain.items(robust.item[:_LISTED])
    heading = f"{plain.words.item}s chosen most often"
    heading += f" (of {len(robust.item):,})" * (len(robust.item) > _LISTED)
    shares = [*map(percentage, robust.frequency[:_LISTED].tolist())]
    return Table({heading: names, "In the samples' own plans": shares}, spots)
