"""A page's parts on the ranking and on the events."""

from collections.abc import Callable, Sequence

from srd_batch.findings.events import Evaluation
from srd_batch.report.scenes import Scenes
from srd_batch.report.views import Choice, Fold, Option, Panel, Rows, Scene, View
from srd_batch.text import events
from srd_batch.text.blocks import Block, Section, Table
from srd_batch.text.plain import PlainWords

_MOST_EVENTS, _LEAST_EVENTS = 200, 3
_ROUTED_LINKS = 25_000_000
"""Origins × links, over all the events that a page follows through the network."""


def ranking_fold(section: Section, scene: Scene | None, is_open: bool) -> Fold:
    return Fold(
        "ranking", section.heading, [Panel(section.blocks, [scene] if scene else [])], is_open
    )


def events_fold(
    plain: PlainWords,
    found: Evaluation,
    section: Section,
    scenes: Scenes,
    details: Callable[[int], Sequence[Block]],
    is_open: bool,
) -> Fold:
    """`details` gives what is said of one row."""
    affordable = max(_ROUTED_LINKS // plain.subject.effort, _LEAST_EVENTS)
    options = []
    for row in range(min(len(found), _MOST_EVENTS, affordable)):
        blocks = details(row)
        scene = scenes.of_event(found, row, events.of_one(plain, found, row))
        options.append(
            Option(found.name(row), found.name(row), [Panel(blocks, [scene] if scene else [])])
        )
    table, *said = section.blocks
    assert isinstance(table, Table)
    choices = [{"event": option.value} for option in options[: len(table)]]
    one = Fold(
        "event",
        "Where does it hit, and who bears it?",
        [Choice("event", "The event", options)],
        True,
    )
    views: list[View] = [Rows(table, choices), Panel(said), one]
    return Fold("events", section.heading, views, is_open)
