"""Keep the notes on a thousand networks short enough to be read."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from srd_batch.wording import counted, heard_notes, notes

_OF_A_KIND = 3


class RepeatedNotes:
    def __init__(self) -> None:
        self._said, self._kinds = set[str](), Counter[tuple[str, int]]()

    @contextmanager
    def thinned(self, is_part: bool) -> Iterator[None]:
        """No note is given twice, and of those on the parts of one table, only a few of a kind."""
        try:
            with heard_notes(holds=True) as held:
                yield
        finally:
            for note in held:
                if note.getMessage() not in self._said:
                    self._said.add(note.getMessage())
                    self._kinds[kind := (note.pathname, note.lineno)] += is_part
                    if not is_part or self._kinds[kind] <= _OF_A_KIND:
                        notes.handle(note)

    def sum_up(self) -> None:
        if more := sum(max(count - _OF_A_KIND, 0) for count in self._kinds.values()):
            notes.warning(f"… and {counted(more, 'more such note')} on other networks.")
