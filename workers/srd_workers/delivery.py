"""Get a finished part into the output folder, or else back to the driver."""

import hashlib
from contextlib import suppress

from srd_workers.folders import LocalFolder, open_folder
from srd_workers.parquet import PartWriter
from srd_workers.recipe import FOOTER_KEY, Recipe
from srd_workers.task import Destination, NotStoredError, Part


def finished(path: str, writer: PartWriter, recipe: Recipe | None) -> Part:
    data = writer.finish({} if recipe is None else {FOOTER_KEY: recipe.to_json()})
    return Part(
        path,
        writer.rows,
        len(data),
        dict(writer.statuses),
        hashlib.sha256(data.data).hexdigest(),
        data,
        curves_left_out=recipe.curves_left_out if recipe else 0,
    )


def delivered(part: Part, destination: Destination) -> Part:
    """Without its data, if that could be written from here."""
    assert part.data is not None
    folder = open_folder(destination.address)
    if isinstance(folder, LocalFolder):
        with suppress(OSError):  # this node may see the folder, and not be allowed to write
            if (folder.path / destination.mark).exists():
                return part._replace(data=None, unfinished=folder.write_unfinished(part.data.data))
        return part
    try:
        folder.write(part.path, part.data.data)
    except OSError as error:
        raise NotStoredError(str(error)) from None
    return part._replace(data=None)
