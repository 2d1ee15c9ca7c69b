"""Notes belong to the thread that gives them."""

import threading

from srd_batch.wording import heard_notes, held_notes, notes


def test_a_thread_that_holds_its_notes_takes_none_of_anothers(caplog):
    with held_notes(given=False):
        notes.warning("held")
        other = threading.Thread(target=notes.warning, args=["left out"])
        other.start()
        other.join()
    assert caplog.messages == ["left out"]


def test_held_notes_are_heard_once_they_are_given(caplog):
    with heard_notes() as heard:
        with held_notes():
            notes.warning("kept")
            assert not heard
        with held_notes(given=False):
            notes.warning("dropped")
    assert [note.getMessage() for note in heard] == caplog.messages == ["kept"]
