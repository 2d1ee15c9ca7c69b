"""The libraries of the extra `geo`, which are large, and so optional."""

from importlib import import_module
from types import ModuleType

from srd_batch.errors import InputError


def load_extra(library: str, subject: str) -> ModuleType:
    """`subject` is what needs it, such as "roads.gpkg: a GeoPackage"."""
    try:
        return import_module(library)
    except ImportError:
        raise InputError(
            f"{subject} needs {library}, which is in the extra `geo`: pip install "
            "'srd-batch[geo]' (in a clone, '.[geo]'). GeoJSON and GeoParquet need nothing more."
        ) from None
