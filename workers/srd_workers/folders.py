"""A folder on a local disk or in S3, in which a file appears whole or not at all."""

import errno
import os
import secrets
import shutil
import stat
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, BinaryIO
from urllib.parse import parse_qsl, urlencode, urlsplit

import pyarrow as pa

from srd_workers.s3_objects import S3Objects

UNFINISHED_PREFIX = ".unfinished-"
"""A local file has this prefix, at the top of the folder, until it is whole."""


class Folder(ABC):
    """Paths inside it are relative, with forward slashes."""

    address: str

    def __str__(self) -> str:
        return self.address

    @property
    @abstractmethod
    def parent(self) -> "Folder": ...

    @abstractmethod
    def child(self, name: str) -> "Folder": ...

    @abstractmethod
    def files(self, folder: str = "") -> dict[str, int | None]:
        """The entries directly in `folder`, and their sizes. A folder's size is None."""

    @abstractmethod
    def open(self, path: str) -> pa.NativeFile:
        """Open a file for reading, or raise `FileNotFoundError`."""

    @abstractmethod
    def write(self, path: str, data: bytes | memoryview) -> None: ...

    @abstractmethod
    def delete(self, path: str) -> None:
        """Delete a file, or a folder if it is empty. It is no error if there is none."""

    @abstractmethod
    def move(self, path: str, to: str) -> None: ...

    def read(self, path: str) -> bytes:
        with self.open(path) as file:
            return bytes(file.read())

    def copy_from(self, other: "Folder", path: str) -> None:
        """For a file that is never changed in place. The copy outlives the original."""
        self.write(path, other.read(path))


class LocalFolder(Folder):
    def __init__(self, address: str) -> None:
        self.address = address
        self.path = Path(address).expanduser().absolute()

    @property
    def parent(self) -> "LocalFolder":
        return LocalFolder(str(Path(self.address).parent))

    def child(self, name: str) -> "LocalFolder":
        return LocalFolder(str(Path(self.address) / name))

    def files(self, folder: str = "") -> dict[str, int | None]:
        found: dict[str, int | None] = {}
        with (
            suppress(FileNotFoundError, NotADirectoryError),
            os.scandir(self.path / folder) as entries,
        ):
            for entry in entries:
                with suppress(FileNotFoundError):  # a running study renames files as we look
                    found[entry.name] = None if entry.is_dir() else entry.stat().st_size
        return found

    def open(self, path: str) -> pa.NativeFile:
        return pa.OSFile(str(self.path / path))

    def write(self, path: str, data: bytes | memoryview) -> None:
        with self.writing(path) as file:
            file.write(data)

    @contextmanager
    def writing(self, path: str) -> Iterator[BinaryIO]:
        """A file that is replaced keeps who may read it. An error names the file."""
        target = self.path / path
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with self._unfinished(like=target) as file:
                yield file
        except OSError as error:
            if error.errno is None:
                raise
            raise OSError(error.errno, error.strerror, str(Path(self.address, path))) from None
        try:
            _rename(Path(file.name), target)
        finally:
            Path(file.name).unlink(missing_ok=True)

    def write_unfinished(self, data: bytes | memoryview) -> str:
        """Write a file that no reader looks at until it is moved. Returns its name."""
        with self._unfinished() as file:
            file.write(data)
        return Path(file.name).name

    @contextmanager
    def _unfinished(self, like: Path | None = None) -> Iterator[BinaryIO]:
        unfinished = self.path / f"{UNFINISHED_PREFIX}{secrets.token_hex(8)}"
        try:
            with unfinished.open("wb") as file:
                if like is not None:
                    _copy_access(like, unfinished)
                yield file
                file.flush()
                os.fsync(file.fileno())
        except BaseException:
            unfinished.unlink(missing_ok=True)
            raise

    def move(self, path: str, to: str) -> None:
        (self.path / to).parent.mkdir(parents=True, exist_ok=True)
        _rename(self.path / path, self.path / to)

    def copy_from(self, other: Folder, path: str) -> None:
        """As a hard link, where the disk allows that."""
        (self.path / path).parent.mkdir(parents=True, exist_ok=True)
        with suppress(OSError):
            if isinstance(other, LocalFolder):
                return (self.path / path).hardlink_to(other.path / path)
        return super().copy_from(other, path)

    def delete(self, path: str) -> None:
        target = self.path / path
        if not target.is_dir():
            target.unlink(missing_ok=True)
        elif not (target.is_symlink() or target.is_mount() or any(target.iterdir())):
            target.rmdir()


def _copy_access(old: Path, new: Path) -> None:
    """The group and the mode, if there is an `old` file. Some disks have neither."""
    with suppress(OSError):
        known = old.stat()
        mode = stat.S_IMODE(known.st_mode)
        try:
            if known.st_gid != new.stat().st_gid:
                os.chown(new, -1, known.st_gid)
        except PermissionError:
            mode &= ~stat.S_IRWXG  # or another group would gain what that one had
        new.chmod(mode)


def _rename(source: Path, target: Path) -> None:
    """A table's folder may be a link to another disk. The file is then copied there first."""
    try:
        source.replace(target)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        with LocalFolder(str(target.parent)).writing(target.name) as copy, source.open("rb") as old:
            shutil.copyfileobj(old, copy)
        source.unlink()


class S3Folder(Folder):
    """`s3://bucket/prefix`. It may end in `?endpoint_override=…&region=…&scheme=…`."""

    def __init__(self, address: str) -> None:
        url = urlsplit(address, allow_fragments=False)  # a key may have a #
        self.address, self._query = address, url.query
        self.prefix = f"{url.netloc}{url.path}".rstrip("/")

    @property
    def filesystem(self) -> Any:
        return _connect(self.prefix.partition("/")[0], **self._options())

    @property
    def parent(self) -> "S3Folder":
        return S3Folder(f"s3://{self.prefix.rpartition('/')[0]}?{self._query}".rstrip("?"))

    def child(self, name: str) -> "S3Folder":
        return S3Folder(f"s3://{self.prefix}/{name}?{self._query}".rstrip("?"))

    def portable_address(self) -> str:
        """The address with this process's endpoint and region in it, for workers elsewhere."""
        options = {name: value for name, value in self._options().items() if value}
        return f"s3://{self.prefix}?{urlencode(options)}".rstrip("?")

    def _options(self) -> dict[str, str | None]:
        setting = os.environ.get
        return {
            "endpoint_override": setting("AWS_ENDPOINT_URL_S3", setting("AWS_ENDPOINT_URL")),
            "region": setting("AWS_REGION", setting("AWS_DEFAULT_REGION")),
        } | dict(parse_qsl(self._query))

    def files(self, folder: str = "") -> dict[str, int | None]:
        from pyarrow.fs import FileSelector

        selector = FileSelector(f"{self.prefix}/{folder}".rstrip("/"), allow_not_found=True)
        return {info.base_name: info.size for info in self.filesystem.get_file_info(selector)}

    def open(self, path: str) -> pa.NativeFile:
        return self.filesystem.open_input_file(f"{self.prefix}/{path}")

    def write(self, path: str, data: bytes | memoryview) -> None:
        self.objects.put(path, bytes(data))

    def read(self, path: str) -> bytes:
        """In one request. Arrow asks for the size first, and so cuts a file that then grows."""
        return self.objects.get(path)[0]

    @property
    def objects(self) -> S3Objects:
        endpoint, scheme = (self._options().get(key) for key in ("endpoint_override", "scheme"))
        if endpoint and "://" not in endpoint:
            endpoint = f"{scheme or 'https'}://{endpoint}"
        return S3Objects(self.prefix, self.filesystem.region, endpoint)

    def move(self, path: str, to: str) -> None:
        self.objects.copy(path, to)
        self.objects.delete(path)

    def delete(self, path: str) -> None:
        from pyarrow.fs import FileType

        kind = self.filesystem.get_file_info(f"{self.prefix}/{path}".rstrip("/")).type
        if kind == FileType.File:
            self.objects.delete(path)
        elif kind == FileType.Directory and not self.files(path):
            self.objects.delete(f"{path}/".lstrip("/"))  # some tools mark a folder with an object


@lru_cache(maxsize=8)
def _connect(
    bucket: str, endpoint_override: str | None, region: str | None, scheme: str | None = None
) -> Any:
    from pyarrow.fs import S3FileSystem, resolve_s3_region

    region = region or ("us-east-1" if endpoint_override else resolve_s3_region(bucket))
    return S3FileSystem(
        endpoint_override=endpoint_override,
        region=region,
        scheme=scheme,
        connect_timeout=10,
        request_timeout=60,
        allow_delayed_open=True,
    )


def open_folder(address: str) -> Folder:
    return S3Folder(address) if address.startswith("s3://") else LocalFolder(address)
