"""Events in words."""

import numpy as np

from srd_batch.findings.events import Evaluation
from srd_batch.findings.scenario import Scenario
from srd_batch.text.blocks import Block, Note, Section, Spot, Table
from srd_batch.text.plain import PlainWords
from srd_batch.text.ranking import of_leaders
from srd_batch.vocabulary import Words
from srd_batch.wording import counted, number, percentage, quoted, some_of, with_unit

_LISTED = 20
_STRETCHES = 12
_HOURS = {
    **dict.fromkeys(("seconds", "sec", "s"), 3600),
    **dict.fromkeys(("minutes", "min"), 60),
}


def answer(plain: PlainWords, found: Evaluation) -> str:
    def of_row(row: int) -> tuple[str, str]:
        return quoted(found.name(row)), f"it {plain.effect(found.change(row).effect)}"

    if len(found) == 1:
        return of_one(plain, found, 0)
    if not found.column("gain")[0]:
        return f"None of the {len(found):,} events makes a difference."
    if leaders := found.leaders:
        return of_leaders(f"Of {len(found):,} events, the one", leaders, of_row)
    return f"Of {len(found):,} events, the {plain.words.worst} is {': '.join(of_row(0))}."


def of_one(plain: PlainWords, found: Evaluation, row: int) -> str:
    return f"The event {quoted(found.name(row))} {plain.effect(found.change(row).effect)}."


def how_to_read(plain: PlainWords) -> str:
    """For the rows of `events` as they are."""
    words, today = plain.words, plain.subject.today.level
    gain = f"The gain is what an event {words.adds}, on today's {words.measure} of "
    return " ".join(
        [*plain.small_print(), f"{gain}{words.level(today)}.", plain.about_measure()]
    ).strip()


def section(
    plain: PlainWords, found: Evaluation, loss_range: tuple[float, float] | None = None
) -> Section:
    words = plain.words
    said: list[Block] = [table(plain, found), *remarks(plain, found), Note(_how_it_adds_up(found))]
    if loss_range:
        said.insert(
            -1, f"Over the samples, it goes from {words.span(loss_range[0], 'to', loss_range[1])}."
        )
    more = f"These are the first {_LISTED} of {len(found):,}. " * (len(found) > _LISTED)
    heading = f"What does each event {words.for_attack('cost', 'save')}?"
    return Section(heading, [*said, Note(f"{more}{plain.about_measure()}".strip())])


def table(plain: PlainWords, found: Evaluation) -> Table:
    rows, words, loss = range(min(len(found), _LISTED)), plain.words, found.expected_loss
    chance, cut_off, gain = (
        found.column(x)[: len(rows)] for x in ("probability", "cut_off", "gain")
    )
    columns = {"event": [*map(found.name, rows)]}
    if loss:
        columns["Chance"] = ["–" if np.isnan(x) else f"{number(100 * x, 3)}%" for x in chance]
    if cut_off.any():
        columns[words.cut_off_heading] = [number(x, 4) for x in cut_off]
    columns[plain.gain_heading] = [number(x, 4) for x in gain]
    if loss and not loss.rests_on_cutoff:
        if found.has_return_periods:
            weights = found.events.yearly[found.event[: len(rows)]]
            columns["Counts as"] = [f"{number(100 * x, 3)}%" for x in weights]
        columns["In a year"] = [number(x, 4) for x in found.yearly[: len(rows)]]
    return Table(columns)


def remarks(plain: PlainWords, found: Evaluation) -> list[str]:
    """On the events that hit nothing, and on the expected loss."""
    words, said = plain.words, []
    if len(idle := np.flatnonzero(found.column("edges_upgraded") == 0)):
        names = some_of([quoted(found.name(row)) for row in idle[:5]], total=len(idle))
        hit = f"{counted(len(idle), 'event')} hit{'s' * (len(idle) == 1)}"
        said.append(f"{hit} no link that can be {words.plainly_moved}: {names}.")
    if (loss := found.expected_loss) is None:
        return said
    size = _in_all(loss.total, plain)
    if loss.rests_on_cutoff:
        size = f"a delay of {_in_all(loss.delay or 0.0, plain)}"
        size += f", and {words.amount(loss.cut_off)} cut off" if loss.cut_off else ""
    if loss.events < len(found):
        size += f", from the {counted(loss.events, 'event')} with a probability"
    return [*said, f"The expected yearly {words.for_attack('loss', 'saving')} is {size}."]


def _in_all(total: float, plain: PlainWords) -> str:
    """Whose it is and, if it is a long time, in hours."""
    words = plain.words
    text, hour = words.level(total), _HOURS.get(words.length.lower(), np.inf)
    if total >= hour and words.routes:
        text = f"{with_unit(number(total / hour, 3), 'hours')} ({text})"
    return f"{text}{plain.summed_over()}"


def _how_it_adds_up(found: Evaluation) -> str:
    if (loss := found.expected_loss) is None:
        return ""
    text = "That is each event's harm times its chance in a year, added up."
    if found.has_return_periods:
        text += (
            " An event with a return period stands for those nearest to it in rarity, so it counts "
            "by its part of the area under the curve of harm against chance."
        )
    if found.column("cut_off").any() and not loss.rests_on_cutoff:
        text += " What is cut off counts at the cutoff."
    return text


def details(plain: PlainWords, found: Evaluation, row: int) -> list[Block]:
    """Of one event: what it does, where it hits, and who bears it."""
    stretches = found.stretches(row)
    shown, more = stretches[:_STRETCHES], max(len(stretches) - _STRETCHES, 0)
    columns = {
        "where it hits": [x.name for x in shown],
        "Links": [f"{len(x.links):,}" for x in shown],
    }
    return [
        of_one(plain, found, row),
        Table(columns, [Spot(x.links) for x in shown]),
        Note(f"And {more:,} more. `show OUT --table hits` has every link." * bool(more)),
        plain.losers(found.change(row).effect),
    ]


def beside_worst(words: Words, gain: float, size: int, worst: Scenario | None) -> str:
    """`size` is the event's, and `worst` the worst case of that size if it is known."""
    if not size or words.question.floor is not None:
        return ""
    as_many = f"{words.worst} case for as many {words.item}s"
    if worst is None or worst.gain is None:
        return Note(f"For the {as_many}, add `{{N: {size}}}` to the study's list of grids.")
    at_least, at_most = ("", "") if worst.is_proved else ("at least ", "at most ")
    text = f"The {as_many} ({size:,}) {words.adds} {at_least}{words.level(worst.gain)}"
    if not worst.gain:
        return f"{text}."
    return f"{text}, so the event does {at_most}{percentage(gain / worst.gain)} of that."
