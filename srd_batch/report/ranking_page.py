"""A page with rankings and events alone: for `--map`, and for a study that has no grid."""

import html
from collections.abc import Iterable

from srd_batch.inputs.files.paths import Location, file_name, folder_at
from srd_batch.networks.network import Network
from srd_batch.report.assembly import Gathered, assemble, omissions_section
from srd_batch.report.consequences import about_measure
from srd_batch.report.event_view import events_alone
from srd_batch.report.findings import Facts
from srd_batch.report.maps import network_map
from srd_batch.report.opening import opening_of_events, opening_of_ranking
from srd_batch.report.ranking import ranking_facts, sentences
from srd_batch.solving.scanned import Evaluation, Ranking
from srd_batch.vocabulary import Words

_SCRIPTS = ("opening.js", "ranking.js", "events.js", "ranking-page.js")


def write_ranking_page(file: Location, ranking: Ranking, words: Words, answer: str) -> None:
    """`answer` is the ranking's plain sentence."""
    source, opening = ranking.posed.source, opening_of_ranking(words, ranking, answer)
    _write(file, source, words, scan_view(source, words, ranking, None, opening))


def write_events_page(file: Location, found: Evaluation, words: Words) -> None:
    source, opening = found.posed.source, opening_of_events(words, found)
    _write(file, source, words, scan_view(source, words, None, events_alone(found, words), opening))


def _write(file: Location, source: Network, words: Words, view: Facts) -> None:
    page = ranking_page(source.name, [view], 1, words, [source.left_out.sentence()])
    folder_at(file).parent.write(file_name(file), page.encode())


def scan_view(
    source: Network, words: Words, ranking: Ranking | None, events: Facts | None, opening: Facts
) -> Facts:
    facts = ranking and ranking_facts(ranking, sentences(ranking, words))
    view: Facts = {"name": source.name, "ranking": facts, "events": events}
    view |= {"opening": opening, "plain": source.is_plain}
    if source.is_plain:
        return view
    view |= {"closes": words.closes, "cutoff": source.cutoff}
    view |= about_measure(source.case, words)
    marked = [edge for item in (facts["items"] if facts else ()) for edge in item["edges"]]
    return view | network_map(source, marked, [view, *(events["scenes"] if events else ())])


def ranking_page(
    title: str, views: Iterable[Facts], total: int, words: Words, warnings: list[str]
) -> str:
    """`total` is how many trees there are, of which the page may not hold all."""
    gathered = Gathered.of(views, total, words.source)
    subjects = {"ranking": f"every {words.item} ranked", "events": "what each event costs"}
    subtitle = ", and ".join(text for key, text in subjects.items() if gathered.first[key])
    texts = {"title": html.escape(title), "subtitle": html.escape(subtitle or subjects["events"])}
    texts["omissions"] = omissions_section(warnings)
    return assemble("ranking.html", _SCRIPTS, gathered, words, {}, **texts)
