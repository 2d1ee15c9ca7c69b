"""One network's view: its answers with their scenes, and the parts on its ranking and events."""

from collections.abc import Iterator, Mapping, Sequence

from srd_batch.inputs.files.paths import Location
from srd_batch.report.assembly import Page
from srd_batch.report.priorities import priority_folds
from srd_batch.report.scenes import Scenes
from srd_batch.report.views import Answer, Choice, Fold, NetworkView, Option, Panel, Rows, Scene
from srd_batch.text.account import Account
from srd_batch.text.blocks import Table

_MOST_EVENTS, _LEAST_EVENTS = 200, 3
_ROUTED_LINKS = 25_000_000
"""Origins × links, over all the events that a page follows through the network."""
_LACKS_MAP = "For a map, give `nodes` a table with x and y."


def write_answer_page(file: Location, account: Account, about: str) -> None:
    """For the `--map` of `rank`, `evaluate` and `harden`."""
    scenes, network = Scenes(account.plain), account.plain.subject.network
    view = view_of(account, scenes, opening_scenes(account, scenes))
    Page(f"{network.name}: {about}", [view], omissions=[network.left_out.sentence()]).write(file)


def opening_scenes(account: Account, scenes: Scenes) -> dict[str, Scene | None]:
    drawn, said = dict[str, Scene | None](), account.answers
    if account.ranking:
        drawn["alone"] = scenes.of_ranking(account.ranking, said["alone"])
    if found := account.events:
        row = leaders.cuts_off if (leaders := found.leaders) else 0
        drawn["event"] = scenes.of_event(found, row, said["event"])
    if account.priorities is not None:
        drawn["fix"] = scenes.of_priorities(account.priorities, said["fix"])
    return drawn


def view_of(
    account: Account, scenes: Scenes, drawn: Mapping[str, Scene | None], more: Sequence[Fold] = ()
) -> NetworkView:
    """A page with only one part has that open, and no map above it."""
    folds = [*_scan_folds(account, scenes, drawn.get("alone")), *more]
    folds += priority_folds(account, drawn.get("fix"))
    if len(folds) == 1 and not more:
        folds, drawn = [folds[0]._replace(is_open=True)], {}
    said = account.sentences
    notes = [*account.plain.small_print(), _LACKS_MAP * (not scenes.can_draw)]
    return NetworkView(
        name=account.plain.subject.network.name,
        warning=account.left_out,
        answers=[Answer(key, account.question(key), x, drawn.get(key)) for key, x in said.items()],
        note=" ".join(filter(None, notes)),
        drawing=scenes.drawing(),
        folds=folds,
    )


def _scan_folds(account: Account, scenes: Scenes, ranked: Scene | None) -> Iterator[Fold]:
    if section := account.of_ranking():
        yield Fold("ranking", section.heading, [Panel(section.blocks, ranked)])
    if (found := account.events) is None or (section := account.of_events()) is None:
        return
    affordable = max(_ROUTED_LINKS // found.subject.effort, _LEAST_EVENTS)
    options = []
    for row in range(min(len(found), _MOST_EVENTS, affordable)):
        name, blocks = found.name(row), account.of_event(row)
        scene = scenes.of_event(found, row, str(blocks[0]))
        options.append(Option(name, name, [Panel(blocks, scene)]))
    table, *said = section.blocks
    assert isinstance(table, Table)
    rows = Rows(table, [{"event": option.value} for option in options[: len(table)]])
    choice = Choice("event", "The event", options)
    one = Fold("event", "Where does it hit, and who bears it?", [choice], is_open=True)
    yield Fold("events", section.heading, [rows, Panel(said), one])
