"""Names that differ only in case or spacing: `DEPOT` and `Depot`, or `Bus 1` and `Bus1`."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from srd_batch.errors import AmbiguityError
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.text import as_text, is_text, text_bytes
from srd_batch.inputs.faults import how_to_set
from srd_batch.wording import quoted, some_of
from srd_workers.core.arrays import Ints

_IDLE_SPACE = re.compile(r"(?<!\d) | (?!\d)")
"""A space between two digits is kept, since `1 23` is not `12 3`."""


def folded(names: pa.Array) -> pa.Array:
    """Equal for the names that differ only so."""
    names = as_text(names)
    if text_bytes(names).view(np.int8).min(initial=33) > 32:  # ASCII, and no space
        return pc.ascii_lower(names)
    keys = pc.ascii_lower(pc.replace_substring(names, " ", ""))
    is_odd = pc.match_substring_regex(names, r"[^ -~]|\d +\d")
    odd = (unicodedata.normalize("NFC", x).casefold() for x in names.filter(is_odd).to_pylist())
    spaced = pa.array([_IDLE_SPACE.sub("", " ".join(x.split())) for x in odd], keys.type)
    return pc.replace_with_mask(keys, is_odd, spaced)


def as_first_spelt(names: pa.Array) -> pa.Array:
    keys = folded(names)
    return names.take(pc.index_in(keys, keys))


def in_any_case(names: pa.Array, known: pa.Array) -> Ints:
    """For each name, the position of the one among `known` that it matches so, or -1."""
    coded = folded(known).dictionary_encode()
    code = coded.indices.to_numpy()
    position = np.full(len(coded.dictionary) + 1, -1)
    position[code] = np.where(np.bincount(code)[code] == 1, np.arange(len(code)), -1)
    found: Ints = position[pc.index_in(folded(names), coded.dictionary).fill_null(-1).to_numpy()]
    return found


def spelt_like(names: pa.Array, known: pa.Array) -> pa.Array:
    """Each name that matches just one of `known` in any case, spelt as that. Both are text."""
    if pc.all(pc.is_in(names, known := known.unique())).as_py():
        return names
    position = in_any_case(names, known)
    return pc.coalesce(known.take(pa.array(position, mask=position < 0)), names)


def refuse_two_spellings(names: pa.Array, origin: str) -> None:
    """`names` are those of the nodes, each once."""
    if spelt := first_clash(names):
        alike = some_of([*map(quoted, spelt)])
        raise AmbiguityError(
            f"{origin}: some nodes differ only in case or spacing, such as {alike}. If those are "
            f"one node, give {how_to_set('names', 'any-case')}; if not, --names exact.",
            {"names": "any-case"},
            f"{alike} are one node. Or: exact.",
        )


def first_clash(names: pa.Array) -> list[str]:
    """Some of these different names that differ only so, if there are any."""
    if not is_text(names) or not _may_clash(names):
        return []
    code = folded(names).dictionary_encode().indices.to_numpy()
    clashing = np.flatnonzero(np.bincount(code)[code] > 1)
    return list(names.filter(code == code[clashing[0]]).to_pylist()) if len(clashing) else []


def _may_clash(names: pa.Array) -> bool:
    """Ids such as N1 and N2 have no space, and no letter in both cases."""
    is_used = np.zeros(256, np.bool_)
    is_used[text_bytes(as_text(names))] = True
    in_both_cases = is_used[ord("A") : ord("Z") + 1] & is_used[ord("a") : ord("z") + 1]
    return bool(in_both_cases.any() or is_used[:33].any() or is_used[128:].any())


def with_one_spelling(sheet: Sheet, positions: Iterable[int]) -> Sheet:
    """In these columns, each name is spelt as it is most often."""
    texts = {i: as_text(sheet.columns[i]) for i in positions}
    names, count = pc.value_counts(pa.concat_arrays([*texts.values()])).flatten()
    by_use = [("count", "descending"), ("name", "ascending")]
    names = names.take(pc.sort_indices(pa.table({"count": count, "name": names}), by_use))
    if (usual := as_first_spelt(names)).equals(names):
        return sheet
    spelt = {i: usual.take(pc.index_in(text, names)) for i, text in texts.items()}
    return replace(sheet, columns=[spelt.get(i, x) for i, x in enumerate(sheet.columns)])
