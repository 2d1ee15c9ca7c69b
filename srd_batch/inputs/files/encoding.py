"""Text files in whatever encoding they were saved."""

import codecs
import re
import unicodedata

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.files.paths import open_file
from srd_batch.wording import notes, quoted, size

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)

_WORD = re.compile(r"[A-Za-z]*[^\x00-\x7f]+(?:[A-Za-z]+[^\x00-\x7f]*)*")
_WESTERN_SIGNS = "’‘“”–—…€£°²³µ·×§«»ºª½®™©\xa0"


def read_text(path: str) -> str:
    """A small text file, such as a study."""
    with open_file(path) as file:
        if file.size() > limits.SETTINGS_BYTES:
            raise InputError(f"{path}: larger than the limit of {size(limits.SETTINGS_BYTES)}.")
        return to_utf8(file.read(), path, None, "Save it as UTF-8.").decode()


def to_utf8(data: bytes, origin: str, encoding: str | None, remedy: str) -> bytes:
    """`data` in UTF-8 without a byte-order mark. `remedy` says how to name an encoding."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    chosen = marked or encoding or _wide_encoding(data[:4096])
    if chosen is None and data.isascii():
        return data
    try:
        text = data.decode(chosen or "utf-8")
    except LookupError:
        raise InputError(f"{origin}: unknown encoding {quoted(encoding)}. Try cp1252.") from None
    except UnicodeError as error:
        text = _as_western(data) if chosen is None else ""
        if not text:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            known = f"not valid {chosen}" if chosen else "not UTF-8, and its encoding is unclear"
            raise InputError(f"{origin}, line {line}: the text is {known}. {remedy}") from None
        example = quoted(next(_WORD.finditer(text))[0])
        notes.warning(
            f"{origin}: read as Windows-1252, as in {example}. If that is wrong: {remedy}"
        )
    return text.lstrip("\ufeff").encode()


def _wide_encoding(start: bytes) -> str | None:
    """UTF-16 without a mark shows in its zero bytes."""
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 16:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _as_western(data: bytes) -> str:
    """The text as Windows-1252 if its words look right that way, or else nothing.

    A code page cannot be proved from the bytes. Read as the wrong one, though, words come out with
    signs, capitals or carons in their middle, or with no plain letter at all.
    """
    try:
        text = data.decode("cp1252")
    except UnicodeError:
        return ""
    if re.search("[ÂÃ][^\x00-\x7f]", text):  # partly UTF-8
        return ""
    for word in set(_WORD.findall(text)):
        letters = all(unicodedata.category(c) in ("Ll", "Lu") or c in _WESTERN_SIGNS for c in word)
        if not letters or re.search(r"[ŠšŽžŸ]|[À-ÿ]{4}|[a-z][ŒÀ-Þ]|\w[³“”£]+[a-z]", word):
            return ""
    return text
