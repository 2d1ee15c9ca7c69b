"""The pages of `rank --map` and `evaluate --map`."""

from functools import partial

from srd_batch.findings.events import Evaluation
from srd_batch.findings.ranking import Ranking
from srd_batch.inputs.files.paths import Location
from srd_batch.report.assembly import Page
from srd_batch.report.scan_folds import events_fold, ranking_fold
from srd_batch.report.scenes import Scenes
from srd_batch.report.views import Answer, Fold, NetworkView
from srd_batch.text import events, ranking
from srd_batch.text.account import question_of
from srd_batch.text.plain import PlainWords


def write_ranking_page(file: Location, plain: PlainWords, found: Ranking) -> None:
    scenes, says = Scenes(plain), ranking.answer(plain, found)
    fold = ranking_fold(ranking.section(plain, found), scenes.of_ranking(found, says), is_open=True)
    said = ({"today": plain.today()} if found.has_gains else {}) | {"alone": says}
    _write(file, f"every {plain.words.item} ranked", plain, said, fold, scenes)


def write_events_page(file: Location, plain: PlainWords, found: Evaluation) -> None:
    scenes, details = Scenes(plain), partial(events.details, plain, found)
    fold = events_fold(plain, found, events.section(plain, found), scenes, details, is_open=True)
    said = {"today": plain.today(), "event": events.answer(plain, found)}
    _write(file, "what each event costs", plain, said, fold, scenes)


def _write(
    file: Location, about: str, plain: PlainWords, said: dict[str, str], fold: Fold, scenes: Scenes
) -> None:
    network = plain.subject.network
    view = NetworkView(
        name=network.name,
        warning=network.left_out.sentence(with_examples=False),
        answers=[Answer(key, question_of(key, plain.words), x) for key, x in said.items()],
        note=" ".join(plain.small_print()) * ("today" in said),
        drawing=scenes.drawing(),
        folds=[fold],
    )
    Page(f"{network.name}: {about}", [view], omissions=[network.left_out.sentence()]).write(file)
