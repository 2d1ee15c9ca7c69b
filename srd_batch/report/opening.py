"""What a page opens with: a few plain sentences, and the plans that its map shows beside them."""

from srd_batch.report.consequences import AnyConsequences
from srd_batch.report.critical import plan_facts
from srd_batch.report.findings import Facts
from srd_batch.results.asked import size_in_words
from srd_batch.results.brief import Brief
from srd_batch.results.database import Database
from srd_batch.results.omissions import omissions
from srd_batch.solving.plain_words import PlainWords
from srd_batch.solving.scanned import Evaluation, Ranking
from srd_batch.vocabulary import Words

_MARKED_DEFENCE = 30


def opening_of_study(
    database: Database, brief: Brief, consequences: AnyConsequences | None = None
) -> Facts:
    """Its `plans` are those of the sentences `worst` and `protect`."""
    warnings = omissions(database, [brief.name], briefly=True)
    opening = _opening(brief.words, brief.sentences, brief.plain.small_print(), " ".join(warnings))
    opening["about"] = size_in_words(database, brief.name)
    if (headline := brief.headline) is None:
        return opening
    defence = headline.defence if headline.defence_helps else None
    for key, found in (("worst", headline.attack), ("protect", defence)):
        if found is not None and found.answer is not None:
            plan = plan_facts(found.plan, brief.posed.case, bool(brief.posed.source.locations))
            plan |= consequences.on_places(*found.plan, True) if consequences else {}
            plan["closes"] = brief.words.under(headline.series.norm).closes
            opening["plans"][key] = plan | {"defence": found.item[:_MARKED_DEFENCE].tolist()}
    return opening


def opening_of_ranking(words: Words, ranking: Ranking, answer: str) -> Facts:
    """For the page of `rank`. With no root there are no journeys to tell of."""
    warning = ranking.posed.source.left_out.sentence(with_examples=False)
    if "gain" not in ranking.numbers:
        return _opening(words, {"alone": answer}, [], warning)
    plain = PlainWords.of(ranking.posed, words)
    return _opening(words, {"today": plain.today(), "alone": answer}, plain.small_print(), warning)


def opening_of_events(words: Words, found: Evaluation) -> Facts:
    """For the page of `evaluate`."""
    plain, left_out = PlainWords.of(found.posed, words), found.posed.source.left_out
    said = {"today": plain.today(), "event": plain.event(found)}
    return _opening(words, said, plain.small_print(), left_out.sentence(with_examples=False))


def _opening(
    words: Words, sentences: dict[str, str], small_print: list[str], warning: str
) -> Facts:
    questions = {
        "today": "As it is",
        "alone": f"Each {words.item} alone",
        "event": "The events",
        "worst": f"The {words.worst} case",
        "protect": "What to protect",
    }
    answers = [{"key": key, "question": questions[key], "says": x} for key, x in sentences.items()]
    return {"answers": answers, "note": " ".join(small_print), "warning": warning, "plans": {}}
