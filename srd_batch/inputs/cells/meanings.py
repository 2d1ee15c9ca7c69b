"""When a cell has the value that the user names, in a condition or in a row of events."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation

from srd_batch.inputs.cells.text import NO, YES

_MEMBER = re.compile(r"""'([^']*)'|"([^"]*)"|([^\s,'"]+)""")
_SIGNIFICANT = re.compile(r"\d+\.\d*[1-9]0*|\d+e\d+")
"""Such a number may be a code: section 1.10, or pole 1E3."""


class Meanings:
    """For the different cells of one column.

    True, TRUE, yes and 1 mean the same, and so do 2.5 and 2.50. But 007 is a code, not 7, and so
    are 1.1 and 1.10 in a column that has both.
    """

    def __init__(self, cells: Iterable[str]) -> None:
        self._members = {cell: [*values_in(cell), cell] for cell in cells}
        spellings = defaultdict(set)
        for word in {_word(x) for members in self._members.values() for x in members}:
            spellings[_plain_meaning(word)].add(word)
        self._are_codes = any(
            len(words) > 1 and any(map(_SIGNIFICANT.fullmatch, words))
            for words in spellings.values()
        )

    def of(self, value: str) -> object:
        word = _word(value)
        return word if self._are_codes and _SIGNIFICANT.fullmatch(word) else _plain_meaning(word)

    def within(self, cell: str) -> set[object]:
        return {*map(self.of, self._members[cell])}

    @property
    def values(self) -> list[str]:
        return [*dict.fromkeys(x for members in self._members.values() for x in members)]


def values_in(cell: str) -> list[str]:
    """The cell or, if it is a list such as OSMnx writes for a merged link, each value in it."""
    if not (cell.startswith("[") and cell.endswith("]")):
        return [cell]
    return ["".join(groups) for groups in _MEMBER.findall(cell[1:-1])] or [cell]


def _word(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).casefold().split())


def _plain_meaning(word: str) -> object:
    if word in (*YES, *NO):
        return Decimal(word in YES)
    try:
        number = Decimal(word)
    except InvalidOperation:
        return word
    is_code = (word[0] == "0" and word[1:2].isdigit()) or "_" in word
    return number if number.is_finite() and not is_code else word
