"""Check every byte of an output folder, and put it in a state from which `run` can mend it."""

from contextlib import nullcontext
from dataclasses import dataclass, field

from srd_batch.errors import InputError
from srd_batch.store import contents
from srd_batch.store.lock import lock_folder
from srd_batch.store.manifest import FILE, DamagedManifestError, Manifest, load_copy, load_manifest
from srd_batch.store.parts import each, inspect, readable
from srd_workers.folders import Folder


@dataclass
class Verdict:
    whole: int = 0
    without_checksum: int = 0
    faults: dict[str, str] = field(default_factory=dict)
    """File → what is wrong with it."""
    strays: list[str] = field(default_factory=list)
    """Files that readers would take for parts. They are not ours, so a repair leaves them."""
    miscount: str | None = None
    complete: bool = False
    """Whether nothing is left for `run` to do, after any repair."""


def verify(folder: Folder, repair: bool) -> Verdict:
    if not (contents.stored_parts(folder) or load_copy(folder) or load_manifest(folder)):
        raise InputError(f"{folder}: there is no {FILE}, and no part. Name the --out of a run.")
    with lock_folder(folder) if repair else nullcontext():
        manifest, fault = _best_manifest(folder)
        verdict = Verdict(faults={FILE: fault} if fault else {}, strays=contents.strays(folder))
        stored = contents.stored_parts(folder)
        whole, faults = readable(folder, manifest) if manifest else ({}, {})
        unsure = [
            path
            for path in stored
            if path not in faults and not (path in whole and whole[path].record.sha256)
        ]
        for path, record in each(folder, lambda x: inspect(folder, x), unsure).items():
            if record is None:
                faults[path] = "damaged"
            elif manifest and manifest.complete and path not in manifest.parts:
                faults[path] = "not in the manifest"
        verdict.faults |= faults
        verdict.whole = len(stored.keys() - faults.keys())
        verdict.without_checksum = len(set(unsure) - faults.keys())
        lost = manifest is None or bool(faults.keys() & manifest.parts.keys())
        verdict.miscount = manifest.miscount if manifest and manifest.complete else None
        verdict.complete = bool(manifest and manifest.complete and not (lost or verdict.miscount))
        if repair and verdict.faults:
            _repair(folder, manifest, verdict)
    return verdict


def _best_manifest(folder: Folder) -> tuple[Manifest | None, str | None]:
    """The manifest or else its copy, and what is wrong with the first."""
    copy = load_copy(folder)
    try:
        manifest = load_manifest(folder)
    except DamagedManifestError:
        return copy, "damaged"
    if manifest is None:
        return copy, "missing"
    if copy and copy.complete and manifest.complete and copy != manifest:
        return copy, "damaged"
    return manifest, None


def _repair(folder: Folder, manifest: Manifest | None, verdict: Verdict) -> None:
    if verdict.faults.get(FILE) == "damaged":
        folder.move(FILE, contents.DAMAGED_MANIFEST)
    if manifest is not None:
        kept = {path: part for path, part in manifest.parts.items() if path not in verdict.faults}
        switching = manifest.switching and len(kept) == len(manifest.parts)
        mended = manifest.model_copy(
            update={"parts": kept, "complete": verdict.complete, "switching": switching}
        )
        mended.save(folder, with_copy=True)
    for path, fault in verdict.faults.items():
        if fault == "not in the manifest":
            folder.move(path, f"{contents.PREVIOUS}/{path}")
        elif path != FILE:
            folder.delete(path)
