"""Bytes as text: in the encoding that the user or the file states, or else that chardet finds."""

import codecs
import re

from srd_batch.errors import AmbiguityError, InputError
from srd_batch.inputs import limits
from srd_batch.inputs.files.paths import open_file
from srd_batch.wording import notes, quoted, size

_IN_USE = (
    *("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"),
    *(f"cp{page}" for page in (932, 949, *range(1250, 1259))),
    *("gb18030", "big5", "mac-roman"),
)
"""What spreadsheets save in. With every code page in the running, few files would be clear."""
_AS_LIKELY = 0.85
"""Another reading with this share of the best one's confidence leaves the text in doubt."""
_SAMPLE = 2**16
_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
"""A file that starts so is Unicode, whatever code page the user has named for it."""
_DECLARED = re.compile(rb"""<\?xml[^>]*encoding=["']((?!(?i:utf))[\w-]+)""")
"""Not a UTF, which programs declare whatever they go on to write."""


def read_text(path: str) -> str:
    """A small text file, such as a study."""
    with open_file(path) as file:
        if file.size() > limits.SETTINGS_BYTES:
            raise InputError(f"{path}: larger than the limit of {size(limits.SETTINGS_BYTES)}.")
        return to_utf8(file.read(), path, "Save it as UTF-8.").decode()


def to_utf8(
    data: bytes, origin: str, remedy: str, encoding: str | None = None, usual: str | None = None
) -> bytes:
    """`data` in UTF-8 without a byte-order mark. `remedy` says how to name an encoding.

    The `usual` one is that of the files that this one came with. It counts unless this is Unicode.
    """
    if encoding is None and data.isascii() and b"\0" not in data[:_SAMPLE]:
        return data
    if not encoding and (declared := _DECLARED.match(data)):
        encoding = declared[1].decode()
    if not encoding or data.startswith(_MARKS):
        encoding = _detected(data, origin, remedy, usual)
    try:
        return data.decode(encoding).lstrip("\ufeff").encode()
    except LookupError:
        raise InputError(f"{origin}: unknown encoding {quoted(encoding)}. Try cp1252.") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"{origin}, line {line}: the text is not {encoding}. {remedy}") from None


def _detected(data: bytes, origin: str, remedy: str, usual: str | None) -> str:
    import chardet

    sample = _telling_part(data)
    found = chardet.detect_all(sample, True, include_encodings=_IN_USE, compat_names=False)
    likely = (x for x in found if x["confidence"] >= _AS_LIKELY * found[0]["confidence"])
    readings: dict[str, str] = {}
    for name in (x["encoding"] or "utf-8" for x in likely):
        readings.setdefault(sample.decode(name, "replace"), name)
    best, said = next(iter(readings.values())), [*map(_example, readings.items())]
    if usual and not best.startswith("utf"):
        return usual
    if len(readings) > 1:
        raise AmbiguityError(
            f"{origin}: the text is not UTF-8, and may be {' or '.join(said[:3])}. {remedy}",
            {"encoding": best},
            f"The text is {said[0]}.",
        )
    if not best.startswith("utf"):
        notes.warning(f"{origin}: read as {said[0]}. If that is wrong: {remedy}")
    return best


def _telling_part(data: bytes) -> bytes:
    """The words that are not ASCII. Among a table's numbers, every code page would look alike."""
    if b"\0" in data[:_SAMPLE] or not (first := re.search(rb"[\x80-\xff]", data)):
        return data[:_SAMPLE]
    words = re.compile(rb"[ @-~]{0,20}[\x80-\xff][ @-\xff]*")
    return b" ".join(words.findall(data, max(first.start() - 20, 0), first.start() + _SAMPLE))


def _example(reading: tuple[str, str]) -> str:
    text, encoding = reading
    word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    return f"{encoding}, as in {quoted(word[0])}" if word else encoding
