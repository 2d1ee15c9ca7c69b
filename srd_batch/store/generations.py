"""Move a run's parts into the tables, and the parts that they replace out of them."""

from collections.abc import Collection

from srd_batch.store import contents
from srd_batch.store.contents import NEXT, PREVIOUS
from srd_batch.store.manifest import FILE, Manifest
from srd_batch.store.parts import Stored, each
from srd_workers.folders import Folder


def set_aside(folder: Folder, parts: Collection[Stored], described_by: Manifest) -> None:
    """Make room for `parts` in `PREVIOUS`, by deleting the generation before them."""
    previous = folder.child(PREVIOUS)
    contents.delete_parts(previous)
    records = {part.path: part.record for part in parts}
    described_by.model_copy(update={"complete": False, "switching": False, "parts": records}).save(
        previous
    )


def switch(folder: Folder, leaving: Collection[Stored], arriving: Collection[str]) -> None:
    """All leave before any arrives from `NEXT`, so that no reader meets a row twice."""
    each(folder, lambda part: folder.move(part.path, f"{PREVIOUS}/{part.path}"), leaving)
    each(folder, lambda path: folder.move(f"{NEXT}/{path}", path), arriving)
    if contents.has_report(folder):
        folder.delete(contents.REPORT_FILE)
    if NEXT in (entries := folder.files()):
        contents.delete_parts(folder.child(NEXT))
        for name in (f"{NEXT}/{FILE}", NEXT):
            folder.delete(name)
    if PREVIOUS in entries:
        contents.tidy(folder.child(PREVIOUS))
    contents.tidy(folder)
