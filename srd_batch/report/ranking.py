"""A ranking in sentences, and as the page draws it."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from srd_batch.networks.titles import item_titles
from srd_batch.results.inputs import StoredInputs
from srd_batch.results.ranking import Together, together
from srd_batch.results.search_time import SearchTime
from srd_batch.solving.plain_words import PlainWords
from srd_batch.solving.scanned import Ranking
from srd_batch.vocabulary import Words
from srd_batch.wording import number, with_article
from srd_workers.core.model.method import PROVED_GAP

_LISTED = 10
_DRAWN_EDGES = 4000


def ranking_findings(inputs: StoredInputs, ranking: Ranking, search_time: SearchTime) -> list[str]:
    """The sentences on a study's ranking of one tree."""
    words = inputs.database.words_for(ranking.posed.source.name)
    return sentences(ranking, words, together(inputs, ranking, search_time))


def sentences(ranking: Ranking, words: Words, compared: Iterable[Together] = ()) -> list[str]:
    if not len(ranking.item) or "gain" not in ranking.numbers:
        return [PlainWords.of(ranking.posed, words).alone(ranking)]
    return [*_on_each_alone(ranking, words), *(_on_together(x, words) for x in compared)]


def short_sentences(ranking: Ranking, words: Words) -> list[str]:
    """The answer in plain words, and then what is needed to read the ranking's table."""
    if "gain" not in ranking.numbers or not ranking.numbers["gain"].any():
        return sentences(ranking, words)
    plain = PlainWords.of(ranking.posed, words)
    today = f"{words.measure} of {words.level(ranking.posed.case.baseline)}"
    gain = f"The gain is what {with_article(words.item)} {words.adds} alone, on today's {today}."
    return [
        plain.alone(ranking),
        " ".join([*plain.small_print(), gain, _on_counts(ranking, words)]),
    ]


def _on_each_alone(ranking: Ranking, words: Words) -> Iterator[str]:
    case, numbers, first = ranking.posed.case, ranking.numbers, int(ranking.item[0])
    gain, cut_off, delayed = (float(numbers[x][0]) for x in ("gain", "cut_off", "delayed"))
    today, delays = words.level(case.baseline), words.either("delays", "helps")
    alone = f"{words.moved.title()} alone"
    if not gain:
        yield f"{alone}, no {words.item} changes the {words.measure} of {today}."
        return
    if ranking.leaders:
        yield from (PlainWords.of(ranking.posed, words).alone(ranking), _on_counts(ranking, words))
        return
    effects = [f"cuts off {words.amount(cut_off)}"] * bool(cut_off)
    effects += [f"{delays} {words.amount(delayed)}"] * bool(delayed)
    on_demand = f": it {' and '.join(effects)}" if words.routes else ""
    yield (
        f"{alone}, the {words.worst} {words.item} is "
        f"{item_titles(ranking.posed, [first])[first].title}. It {words.adds} "
        f"{words.level(gain)}, on today's {words.measure} of {today}{on_demand}."
    )
    yield _on_counts(ranking, words)


def _on_counts(ranking: Ranking, words: Words) -> str:
    cutting, harmful = (np.count_nonzero(ranking.numbers[x]) for x in ("cut_off", "gain"))
    cutoff = ranking.posed.case.graph.cutoff
    text = f"Of the {words.items(len(ranking.item))} that can be {words.moved}, "
    if np.isinf(cutoff):
        return f"{text}{harmful:,} can change the {words.measure} alone."
    return text + words.can_cut_off(int(cutting), int(harmful), cutoff)


def _on_together(found: Together, words: Words) -> str:
    count, at_least = f"{found.size:,}", "" if found.is_proved else "at least "
    text = f"The worst {words.items(found.size)} together {words.add} {at_least}"
    text += words.level(found.worst)
    first = f"the first {count} of the ranking"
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


def ranking_facts(ranking: Ranking, findings: list[str]) -> dict[str, Any]:
    """`items` has the worst ones, each with its `edges`, its `harm` and its numbers.

    Those that the page lists have `titles`. Of pieces of one road that do the same, it lists one.
    """
    case, numbers = ranking.posed.case, ranking.telling_numbers
    if "gain" in numbers:
        harm, cuts = numbers["gain"], ranking.numbers["cut_off"] > 0
    else:
        harm = numbers["detour"] - case.graph.weight[ranking.item]
        cuts = np.isnan(harm)
    harmful = int(np.count_nonzero(cuts | (harm > 0)))  # those come first
    items: list[dict[str, Any]] = []
    drawn = 0
    while len(items) < harmful and drawn < _DRAWN_EDGES:
        edges = ranking.item[(row := len(items)) : row + 1]
        item = {"position": int(edges[0]), "harm": harm[row], "cuts": bool(cuts[row])}
        if case.units is not None:
            edges = case.units.link_of(case.units.members(edges)[1])[:_DRAWN_EDGES]
        items.append(item | {"edges": edges.tolist()} | {x: y[row] for x, y in numbers.items()})
        drawn += len(edges)
    listed = ranking.item[ranking.distinct_rows(len(items))[:_LISTED]]
    titles = item_titles(ranking.posed, listed.tolist())
    return {"findings": findings, "items": items, "harmful": harmful, "titles": titles}
