"""Events in words."""

from dataclasses import replace

import numpy as np

from srd_batch.findings.events import Evaluation
from srd_batch.findings.scenario import Scenario
from srd_batch.text.blocks import Block, Note, Section, Spot, Table
from srd_batch.text.plain import PlainWords
from srd_batch.text.ranking import of_leaders
from srd_batch.vocabulary import Words
from srd_batch.wording import counted, number, percentage, quoted, some_of
from srd_workers.core.arrays import Floats

LISTED = 20
_STRETCHES = 12
_HOURS = {"seconds": 3600, "sec": 3600, "s": 3600, "minutes": 60, "min": 60}


def answer(plain: PlainWords, found: Evaluation) -> str:
    def of_row(row: int) -> tuple[str, str]:
        return quoted(found.name(row)), f"it {plain.effect(found.change(row).effect)}"

    if len(found) == 1:
        return of_one(plain, found, 0)
    if not (found.column("gain")[0] or found.losses[0]):
        return f"None of the {len(found):,} events makes a difference."
    if leaders := found.leaders:
        return of_leaders(f"Of {len(found):,} events, the one", leaders, of_row)
    return f"Of {len(found):,} events, the {plain.words.worst} is {': '.join(of_row(0))}."


def of_one(plain: PlainWords, found: Evaluation, row: int) -> str:
    return f"The event {quoted(found.name(row))} {plain.effect(found.change(row).effect)}."


def section(plain: PlainWords, found: Evaluation, top: int) -> Section:
    heading = f"What does each event {plain.words.for_attack('cost', 'save')}?"
    more = f"These are the first {top:,} of {len(found):,}." * (len(found) > top)
    note = Note(" ".join(filter(None, [_how_it_adds_up(found), more, *plain.terms()])))
    return Section(heading, [table(plain, found, top), *remarks(plain, found), note])


def over_samples(words: Words, ends: tuple[float, float] | None) -> str:
    if not ends:
        return ""
    words = words if words.currency is None else replace(words, length=words.currency, demand="")
    return f"Over the samples, it goes from {words.span(ends[0], 'to', ends[1])}."


def table(plain: PlainWords, found: Evaluation, top: int = LISTED) -> Table:
    def figures(values: Floats) -> list[str]:
        return [number(x, 4) for x in values[:top]]

    def percent(shares: Floats) -> list[str]:
        return ["–" if np.isnan(x) else f"{number(100 * x, 3)}%" for x in shares[:top]]

    loss, yearly = found.expected_loss, found.events.yearly[found.event]
    columns = {"event": [*map(found.name, range(min(len(found), top)))]}
    if loss:
        columns["Chance"] = percent(found.column("probability"))
    if found.column("cut_off").any():
        columns[plain.words.cut_off_heading] = figures(found.column("cut_off"))
    columns[plain.gain_heading] = figures(found.column("gain"))
    if found.has_losses:
        columns |= {"Days": figures(found.column("days")), "Loss": figures(found.losses)}
    if loss and found.has_return_periods:
        columns["Counts as"] = percent(yearly)
    if loss and loss.rests_on_cutoff:
        columns["Delay"] = figures(found.delay[found.event])
    elif loss:
        columns["In a year"] = figures(yearly * found.losses)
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
    size = words.loss(loss.total, 4) if words.currency is not None else _in_all(loss.total, plain)
    if loss.rests_on_cutoff:
        size = f"a delay of {_in_all(loss.delay or 0.0, plain)}"
        size += f", and {words.amount(loss.cut_off)} cut off" if loss.cut_off else ""
        repairs = (
            found.events.yearly[found.event] @ found.column("repair") if found.has_losses else 0
        )
        size += f", beside {words.price(float(repairs))} in repairs" * bool(repairs)
    if loss.events < len(found):
        size += f", from the {counted(loss.events, 'event')} with a probability"
    return [*said, f"The expected yearly {words.for_attack('loss', 'saving')} is {size}."]


def _in_all(total: float, plain: PlainWords) -> str:
    """Whose it is and, if it is a long time, in hours."""
    words = plain.words
    text, hour = words.level(total), _HOURS.get(words.length.lower(), np.inf)
    if total >= hour and words.routes:
        text = f"{replace(words, length='hours').level(total / hour, 3)} ({text})"
    return f"{text}{plain.summed_over()}"


def _how_it_adds_up(found: Evaluation) -> str:
    if (loss := found.expected_loss) is None:
        return ""
    text = "That loss is each event's harm times its chance in a year, added up."
    if found.has_return_periods:
        text += (
            " An event with a return period stands for those nearest to it in rarity, so it counts "
            "by its part of the area under the curve of harm against chance."
        )
    return text + " The delay is that of those who keep a route, in full." * loss.rests_on_cutoff


def details(plain: PlainWords, found: Evaluation, row: int) -> list[Block]:
    """Of one event: what it does, where it hits, and who bears it."""
    stretches = found.stretches(row)
    shown, more = stretches[:_STRETCHES], max(len(stretches) - _STRETCHES, 0)
    names, sizes = [x.name for x in shown], [f"{len(x.links):,}" for x in shown]
    return [
        of_one(plain, found, row),
        Table({"where it hits": names, "Links": sizes}, [Spot(x.links) for x in shown]),
        Note(f"And {more:,} more. `show OUT --table hits` has every link." * bool(more)),
        plain.losers(found.change(row).effect),
    ]


def beside_worst(words: Words, found: Evaluation, row: int, worst: Scenario) -> str:
    """`worst` is the worst case of the event's size."""
    gain, that = worst.gain or 0.0, "" if worst.is_proved else " that was found"
    text = f"The {words.worst} case{that} for as many {words.item}s ({worst.limit:,})"
    is_cut_off = bool(worst.cut_off or found.column("cut_off")[row])
    if is_cut_off and found.subject.case.graph.cutoff_is_default and words.routes:
        return f"{text} cuts off {words.amount(worst.cut_off) if worst.cut_off else 'nothing'}."
    share = (
        f", and the event {percentage(found.column('gain')[row] / gain)} of that" if gain else ""
    )
    return f"{text} {words.adds} {words.level(gain)}{share}."
