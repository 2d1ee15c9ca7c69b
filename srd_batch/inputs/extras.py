"""GDAL comes with pyogrio, which is optional."""

from types import ModuleType

from srd_batch.errors import InputError


def load_pyogrio(subject: str) -> ModuleType:
    try:
        import pyogrio
    except ImportError:
        raise InputError(
            f"{subject} needs pyogrio, which is the extra `geo`: pip install 'srd-batch[geo]' "
            "(in a clone, '.[geo]'). GeoJSON and GeoParquet need nothing more."
        ) from None
    module: ModuleType = pyogrio
    return module
