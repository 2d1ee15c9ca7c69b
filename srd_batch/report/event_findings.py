"""Events in sentences."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from srd_batch.results.events import expected_loss
from srd_batch.results.inputs import StoredInputs
from srd_batch.results.worst_cases import Worst, WorstCases
from srd_batch.solving.plain_words import PlainWords
from srd_batch.solving.scanned import Evaluation
from srd_batch.vocabulary import Words
from srd_batch.wording import counted, percentage, quoted, some_of


def event_findings(inputs: StoredInputs, found: Evaluation, worst: WorstCases) -> list[str]:
    """Those of a study, which has worst cases and perhaps samples."""
    tree = found.posed.source.name
    words, samples = inputs.database.words_for(tree), inputs.database.samples
    said = sentences(found, words, worst.beside(found.event[0]))
    if samples and found.expected_loss is not None and not found.expected_loss.rests_on_cutoff:
        loss = expected_loss(inputs, {"tree": tree}, in_parts=False)["expected_loss"].to_numpy()[1:]
        span = words.span(float(loss.min()), "to", float(loss.max()))
        said.append(f"Over {counted(samples, 'sample')}, that goes from {span}.")
    return said


def sentences(found: Evaluation, words: Words, worst: Worst | None = None) -> list[str]:
    """`worst` goes beside the first event."""
    rows, (first,) = found.table, found.table[:1].to_pylist()
    today = f"{words.measure} of {words.level(first[f'baseline_{words.question.measure.name}'])}"
    said = [f"No event changes the {today}."]
    if first["gain"]:
        lead = quoted(first["event"])
        if len(rows) > 1 and not found.leaders:
            lead = f"Of {len(rows):,} events, the {words.worst} is {lead}. It"
        said = [PlainWords.of(found.posed, words).event(found)] if found.leaders else []
        said += [f"{lead} {_effect(first, words)}, on today's {today}.{_cuts(first, words)}"]
        said += [beside_worst(first["gain"], worst, words)] if worst else []
    return [*said, *on_idle(found, words), *on_expected_loss(found, words)]


def short_sentences(found: Evaluation, words: Words) -> list[str]:
    """The answer in plain words, and then what is needed to read the events' table."""
    today = f"{words.measure} of {words.level(found.posed.case.baseline)}"
    gain = f"The gain is what an event {words.adds}, on today's {today}."
    plain = PlainWords.of(found.posed, words)
    return [
        plain.event(found),
        " ".join([*plain.small_print(), gain]),
        *on_idle(found, words),
        *on_expected_loss(found, words),
    ]


def on_idle(found: Evaluation, words: Words) -> Iterator[str]:
    rows = found.table
    if len(idle := np.flatnonzero(rows["edges_upgraded"].to_numpy() == 0)):
        listed = some_of([*map(quoted, rows["event"].take(idle[:5]))], total=len(idle))
        hit = f"{counted(len(idle), 'event')} hit{'s' * (len(idle) == 1)}"
        yield f"{hit} no link that can be {words.moved}: {listed}."


def of_one(row: Mapping[str, Any], words: Words) -> str:
    """For a row of `events`."""
    return f"It {_effect(row, words)}.{_cuts(row, words)}"


def beside_worst(gain: float, worst: Worst, words: Words) -> str:
    at_least, at_most = ("", "") if worst.is_proved else ("at least ", "at most ")
    text = f"The {words.worst} case for as many {words.item}s ({worst.size:,})"
    text += f" {words.adds} {at_least}{words.level(worst.gain)}"
    if not worst.gain:
        return f"{text}."
    return f"{text}, so the event does {at_most}{percentage(gain / worst.gain)} of that."


def _effect(row: Mapping[str, Any], words: Words) -> str:
    links = counted(row["edges_upgraded"], "link")
    return f"hits {links} and {words.adds} {words.level(row['gain'])}"


def _cuts(row: Mapping[str, Any], words: Words) -> str:
    return f" {words.event_cuts_off(row['cut_off'])}" if row["cut_off"] else ""


def on_expected_loss(found: Evaluation, words: Words) -> Iterator[str]:
    if (loss := found.expected_loss) is None:
        return
    size = words.level(loss.total)
    if loss.rests_on_cutoff:
        size = f"a delay of {words.level(loss.delay)} in all"
        size += f", and {words.amount(loss.cut_off)} cut off" if loss.cut_off else ""
    text = f"The expected yearly {words.for_attack('loss', 'saving')} is {size}"
    if loss.events < len(found.table):
        text += f", from the {counted(loss.events, 'event')} with a probability"
    yield f"{text}."
