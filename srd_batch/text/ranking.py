"""A ranking in words."""

from collections.abc import Callable

import numpy as np

from srd_batch.findings.ranking import Leaders, Ranking, Together
from srd_batch.text.blocks import Note, Section, Table
from srd_batch.text.plain import PlainWords
from srd_batch.vocabulary import Words
from srd_batch.wording import number
from srd_workers.core.arrays import Ints
from srd_workers.core.model.method import PROVED_GAP

LISTED = 10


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


def section(plain: PlainWords, ranking: Ranking, top: int) -> Section:
    words, rows = plain.words, ranking.listed(top)
    heading = f"What does each {words.item} {words.for_attack('cost', 'save')} alone?"
    notes = [plain.about_measure()] * ranking.has_gains
    if len(rows) and rows[-1] >= len(rows):
        notes.append("Of the pieces of one road that do the same, only the first is listed.")
        notes.append("To rank whole roads: `--upgrade roads`." * ranking.has_gains)
    counts = _counts(plain, ranking) if ranking.has_gains else ""
    return Section(heading, [table(plain, ranking, rows), counts, Note(" ".join(notes).strip())])


def table(plain: PlainWords, ranking: Ranking, rows: Ints, briefly: bool = False) -> Table:
    names, spots = plain.items(ranking.item[rows])
    return Table({plain.words.item: names} | figures(plain, ranking, rows, briefly), spots, True)


def figures(
    plain: PlainWords, ranking: Ranking, rows: Ints, briefly: bool = False
) -> dict[str, list[str]]:
    words, numbers = plain.words, {key: x[rows] for key, x in ranking.numbers.items()}
    if not ranking.has_gains:
        return {"Detour": ["none" if np.isnan(x) else number(x, 4) for x in numbers["detour"]]}
    counts, tells_of_delays = words.counted_heading, plain.has_places and not briefly
    headings = {
        "cut_off": f"{counts} cut off" if tells_of_delays else words.cut_off_heading,
        "delayed": f"{counts} {words.either('delayed', 'helped')}" * tells_of_delays,
        "gain": plain.gain_heading,
    }
    shown = (key for key, heading in headings.items() if heading and np.any(numbers[key] > 0))
    return {headings[key]: [number(x, 4) for x in numbers[key].tolist()] for key in shown}


def kinds(plain: PlainWords, ranking: Ranking) -> tuple[str, str]:
    """For a legend: what an item does if it cuts nothing off, and if it does."""
    words, what = plain.words, plain.words.counted_as
    if not ranking.has_gains:
        return "Has a longer way round", "Has no way round"
    if not words.routes:
        return f"Changes the {words.measure}", "Splits the network"
    return words.either(f"Only delays {what}", f"Helps {what}"), f"Cuts off {what}"


def _counts(plain: PlainWords, ranking: Ranking) -> str:
    words, cutoff = plain.words, ranking.subject.case.graph.cutoff
    text = f"Of the {words.items(len(ranking.item))} that can be {words.plainly_moved}, "
    if np.isinf(cutoff) or (words.routes and not plain.has_places):
        return f"{text}{ranking.harmful:,} can change the {words.measure} alone."
    return text + words.can_cut_off(int(ranking.cuts_off.sum()), ranking.harmful, cutoff)


def about_map(words: Words, ranking: Ranking, drawn: int) -> str:
    wider = f"{words.adds} more" if ranking.has_gains else "has a longer detour"
    some = f" The first {drawn:,} of {ranking.harmful:,} are coloured." * (drawn < ranking.harmful)
    return f"A wider line {wider}, and the numbers are ranks.{some}"


def together(found: Together, words: Words) -> str:
    worst = f"{words.worst} {words.items(found.size)}"
    first = f"the first {found.size:,} of the ranking"
    if found.worst < found.ranked * (1 - PROVED_GAP):
        ranked = f"{first} {words.add} together: {words.level(found.ranked)}"
        return f"The search for the {worst} was stopped, and found less than {ranked}."
    worst += " that were found" * (not found.is_proved)
    if found.cut_off and words.routes:
        most, ranked = (words.amount(x) if x else "nothing" for x in found.cut_off)
        return f"The {worst} together cut off {most}, and {first} cut off {ranked}."
    text = f"The {worst} together {words.add} {words.level(found.worst)}"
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
