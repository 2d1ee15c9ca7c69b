"""Figures with the user's own units."""

import pytest

from srd_batch.vocabulary import Words
from srd_workers.core.measures.srd import SRD
from srd_workers.core.model.question import Question


@pytest.mark.parametrize(
    ("units", "value", "said"),
    [
        (("minutes", "euros", "people"), 1, ["1 minute", "1 euro", "1 person"]),
        (("minutes", "euros", "people"), 1.5, ["1.5 minutes", "1.5 euros", "1.5 people"]),
        (("minutes", "euros", "people"), 11, ["11 minutes", "11 euros", "11 people"]),
        (("ms", "EUR", "gas"), 1, ["1 gas × ms", "1 EUR", "1 gas"]),
        (("", "", ""), 1, ["1", "1", "a demand of 1"]),
    ],
)
def test_a_known_plural_is_singular_after_one(units, value, said):
    words = Words(Question(measure=SRD)).measured_in(*units)
    assert [words.level(value), words.budget(value, "l1"), words.amount(value)] == said
