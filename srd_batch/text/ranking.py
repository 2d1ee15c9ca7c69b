"""A ranking in words."""

from collections.abc import Callable, Sequence

import numpy as np

from srd_batch.findings.ranking import Leaders, Ranking, Together
from srd_batch.text.blocks import Note, Section, Table
from srd_batch.text.plain import PlainWords
from srd_batch.vocabulary import Words
from srd_batch.wording import capitalised, number, with_article
from srd_workers.core.arrays import Ints
from srd_workers.core.model.method import PROVED_GAP


def answer(plain: PlainWords, ranking: Ranking) -> str:
    words = plain.words
    if not len(ranking.item):
        return f"No {words.item} can be {words.plainly_moved}."
    if not ranking.has_gains:
        return (
            f"Of {len(ranking.item):,} links, {ranking.cuts_off.sum():,} have no way round. "
            "A link's detour is the distance between its own ends without it."
        )
    if not ranking.harmful:
        return f"No {words.item} makes a difference if it alone is {words.plainly_moved}."

    def of_row(row: int) -> tuple[str, str]:
        name = plain.named(ranking.item[row : row + 1]).removeprefix(f"{words.item} ")
        return name, f"{words.moving_it} {plain.effect(ranking.effect(row))}"

    if leaders := ranking.leaders:
        return of_leaders(f"The {words.item}", leaders, of_row)
    matters = words.for_attack("matters", "can help")
    return f"The {words.item} that {matters} most is {': '.join(of_row(0))}."


def how_to_read(plain: PlainWords, ranking: Ranking) -> str:
    """For the rows of `criticality` as they are."""
    if not (ranking.has_gains and ranking.harmful):
        return ""
    words, today = plain.words, plain.subject.today.level
    gain = f"The gain is what {with_article(words.item)} {words.adds} alone, on today's "
    gain += f"{words.measure} of {words.level(today)}."
    return " ".join(
        filter(None, [*plain.small_print(), gain, plain.about_measure(), _counts(ranking, words)])
    )


def section(plain: PlainWords, ranking: Ranking, compared: Sequence[Together] = ()) -> Section:
    words, has_pieces = plain.words, not plain.subject.case.units and plain.words.diverts
    heading = f"What does each {words.item} {words.for_attack('cost', 'save')} alone?"
    pieces = "Where pieces of one road do the same, the table has only the first."
    said = [_counts(ranking, words), *(_together(x, words) for x in compared)]
    notes = [plain.about_measure()] * ranking.has_gains + [pieces] * has_pieces
    return Section(
        heading, [table(plain, ranking), *said * ranking.has_gains, Note(" ".join(notes).strip())]
    )


def table(plain: PlainWords, ranking: Ranking, briefly: bool = False) -> Table:
    names, spots = plain.items(ranking.item[ranking.listed])
    shown = figures(plain, ranking, ranking.listed, briefly)
    return Table({plain.words.item: names} | shown, spots, is_ranked=True)


def figures(
    plain: PlainWords, ranking: Ranking, rows: Ints, briefly: bool = False
) -> dict[str, list[str]]:
    words, numbers = plain.words, {key: x[rows] for key, x in ranking.telling_numbers.items()}
    if not ranking.has_gains:
        return {"Detour": ["none" if np.isnan(x) else number(x, 4) for x in numbers["detour"]]}
    counts = capitalised(words.demand or words.demand_noun or "demand")
    headings = {
        "cut_off": f"{counts} cut off" if words.routes and not briefly else words.cut_off_heading,
        "delayed": "" if briefly else f"{counts} {words.either('delayed', 'helped')}",
        "gain": plain.gain_heading,
    }
    shown = (key for key, heading in headings.items() if heading and np.any(numbers.get(key, 0)))
    return {headings[key]: [number(x, 4) for x in numbers[key].tolist()] for key in shown}


def kinds(plain: PlainWords, ranking: Ranking) -> tuple[str, str]:
    """For a legend: what an item does if it cuts nothing off, and if it does."""
    words = plain.words
    what = words.demand or words.demand_noun or "demand"
    if not ranking.has_gains:
        return "Has a longer way round", "Has no way round"
    if not words.routes:
        return f"Changes the {words.measure}", "Splits the network"
    return words.either(f"Only delays {what}", f"Helps {what}"), f"Cuts off {what}"


def _counts(ranking: Ranking, words: Words) -> str:
    cutoff = ranking.subject.case.graph.cutoff
    text = f"Of the {words.items(len(ranking.item))} that can be {words.plainly_moved}, "
    if np.isinf(cutoff):
        return f"{text}{ranking.harmful:,} can change the {words.measure} alone."
    return text + words.can_cut_off(int(ranking.cuts_off.sum()), ranking.harmful, cutoff)


def _together(found: Together, words: Words) -> str:
    at_least, first = (
        "" if found.is_proved else "at least ",
        f"the first {found.size:,} of the ranking",
    )
    text = f"The {words.worst} {words.items(found.size)} together {words.add} {at_least}"
    text += words.level(found.worst)
    if found.worst <= found.ranked * (1 + PROVED_GAP):
        return f"{text}, as {first} do."
    times = f"{_ratio(found.worst / found.ranked)} times" if found.ranked else "more than"
    return (
        f"{text}. That is {times} what {first} {words.add} together ({number(found.ranked)}; "
        f"one at a time, they {words.add} {number(found.one_by_one)} in all)."
    )


def _ratio(times: float) -> str:
    """With digits enough to tell it from 1."""
    return next(text for digits in range(3, 17) if (text := number(times, digits)) != "1")


def of_leaders(subject: str, leaders: Leaders, of_row: Callable[[int], tuple[str, str]]) -> str:
    """`of_row` gives a name, and a clause on what that does."""
    first = ": ".join(of_row(leaders.cuts_off))
    if leaders.delays == leaders.cuts_off:
        return f"{subject} that cuts off most, and delays most, is {first}."
    text = f"{subject} that cuts off most is {first}."
    if leaders.delays is None:
        return text
    return f"{text} The one that delays most is {': '.join(of_row(leaders.delays))}."
