"""Paths and `s3://` addresses, as users give them."""

import re
from os import PathLike, fspath
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pyarrow as pa

from srd_batch.errors import InputError, suggestion
from srd_batch.inputs.files.buffers import file_of
from srd_workers.folders import Folder, S3Folder, open_folder

Location = str | PathLike[str]


_WITH_LAYERS = "gpkg|sqlite|db|zip|xlsx|omx|tiff?"
_TABLES = f"{_WITH_LAYERS}|shp|fgb|(geo)?jsonl?|(geo)?parquet|feather|arrow|csv|tsv"
_S3_OPTIONS = ("endpoint_override", "region", "scheme")


def is_remote(place: Location) -> bool:
    return fspath(place).startswith("s3://")


def folder_at(place: Location) -> Folder:
    address = fspath(place).removeprefix("file://")
    if is_remote(address):
        url = urlsplit(address, allow_fragments=False)
        if "@" in address.partition("?")[0] and ":" in url.netloc:
            raise InputError(
                "An s3:// address must not hold keys, since it is printed and stored. "
                "Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY instead."
            )
        if not url.netloc:
            raise InputError(f"{address}: no bucket is named. Write s3://BUCKET/FOLDER.")
        for option, _ in parse_qsl(url.query, keep_blank_values=True):
            if option not in _S3_OPTIONS:
                raise InputError(f"unknown S3 option '{option}'. {suggestion(option, _S3_OPTIONS)}")
    elif "://" in address or address.startswith("s3:/"):
        raise InputError(f"{address}: only local paths and s3://BUCKET/… addresses are supported.")
    return open_folder(address)


def file_name(place: Location) -> str:
    return Path(fspath(place).partition("?")[0] if is_remote(place) else place).name


def looks_like_table(name: str) -> bool:
    """Whether a name among the roots or the destinations may be that of a file."""
    return re.search(rf"(?i)\.({_TABLES})(\.gz)?([?#].*)?$", name) is not None


def split_layer(place: Location) -> tuple[Location, str | None]:
    """`city.gpkg#clinics` is a layer of a file, unless a file has that very name."""
    match = re.fullmatch(rf"(?is)(.*\.(?:{_WITH_LAYERS})(?:\?[^#]*)?)#(.+)", fspath(place))
    return (match[1], match[2]) if match and not Path(place).exists() else (place, None)


def open_file(place: Location) -> pa.NativeFile:
    """Open a file for reading, or say why that cannot be done."""
    location = folder_at(place)
    try:
        if isinstance(location, S3Folder):
            return location.filesystem.open_input_file(location.prefix)
        path = Path(location.address).expanduser()
        if path.is_dir():
            raise InputError(f"{fspath(place)}: this is a folder. Name a file.")
        # A pipe cannot be read twice, so its content is kept.
        return pa.OSFile(str(path)) if path.is_file() else file_of(path.read_bytes())
    except FileNotFoundError:
        raise InputError(f"{fspath(place)}: no such file. Check the path.") from None
    except OSError as error:
        raise InputError(f"{fspath(place)}: cannot be read: {error.strerror or error}") from None


def beside(base: Path, given: str) -> str:
    """A path from a study or schedule file, which is relative to that file's folder."""
    if "://" in given:
        return given
    path = base / Path(given).expanduser()
    return str(path if path.exists() else base / Path(given.replace("\\", "/")).expanduser())
