"""Open Matrix files, read by h5py. Matrices are in /data/NAME, and zones in /lookup/NAME."""

from typing import Any

import numpy as np
import pyarrow as pa

from srd_batch.errors import InputError
from srd_batch.inputs import limits
from srd_batch.inputs.arguments.column_names import means_no_column
from srd_batch.inputs.arguments.options import ReadOptions
from srd_batch.inputs.cells.sheet import Sheet
from srd_batch.inputs.cells.text import as_text
from srd_batch.inputs.extras import load_extra
from srd_batch.inputs.faults import how_to_pair
from srd_batch.inputs.files.companions import under_plain_name
from srd_batch.inputs.files.formats.layer_choice import part_called
from srd_batch.wording import counted, notes, quoted, some_of
from srd_workers.columns import number_column

MARK = b"\x89HDF\r\n"
_CELLS_AT_ONCE = 2**18


def read_omx(origin: str, options: ReadOptions) -> Sheet:
    """As a long table of the cells that are not 0. Its zones are a dictionary."""
    if options.holds != "trips":
        raise InputError(f"{origin}: this is an OMX file, which holds trips. Give it as --trips.")
    h5py = load_extra("h5py", f"{origin}: an OMX file")
    try:
        with under_plain_name(origin, ".omx") as path, h5py.File(path, locking=False) as file:
            matrix = _matrix(_datasets(file, "data"), options.sheet, origin)
            lookups = _datasets(file, "lookup")
            sides = [_zones(lookups, matrix.shape, side, options, origin) for side in (0, 1)]
            row, column, trips = _filled_cells(matrix, origin)
    except (OSError, KeyError, RuntimeError, UnicodeError) as error:
        raise InputError(f"{origin}: this is no OMX file that can be read ({error}).") from None
    zones = pa.concat_arrays(sides).dictionary_encode()
    codes = np.split(zones.indices.to_numpy(), [len(sides[0])])
    ends = [
        pa.DictionaryArray.from_arrays(number_column(code[own]), zones.dictionary, safe=False)
        for code, own in zip(codes, (row, column), strict=True)
    ]
    return Sheet(
        origin,
        ["origin", "destination", "trips"],
        [*ends, number_column(trips)],
        lambda i: f"from {quoted(ends[0][i].as_py())} to {quoted(ends[1][i].as_py())}",
    )


def _datasets(file: Any, name: str) -> dict[str, Any]:
    """Those of a group that lie in the file itself. HDF5 can also refer to other files."""
    import h5py

    def own(group: Any, key: str) -> Any:
        return group[key] if isinstance(group.get(key, getlink=True), h5py.HardLink) else None

    group = own(file, name)
    found = {key: own(group, key) for key in group} if isinstance(group, h5py.Group) else {}
    return {
        key: x
        for key, x in found.items()
        if isinstance(x, h5py.Dataset) and not (x.external or x.is_virtual)
    }


def _matrix(matrices: dict[str, Any], wanted: str | None, origin: str) -> Any:
    matrices = {name: x for name, x in matrices.items() if x.ndim == 2 and x.dtype.kind in "iuf"}
    if not matrices:
        raise InputError(f"{origin}: it has no matrix under /data, so it is no OMX file.")
    if wanted is None and len(matrices) > 1:
        raise InputError(
            f"{origin}: it has the matrices {some_of([*map(quoted, matrices)], 12)}. Choose one, "
            f"as in {quoted(f'{origin}#{next(iter(matrices))}')}."
        )
    matrix = matrices[part_called(wanted or next(iter(matrices)), matrices, "matrix", origin)]
    if max(matrix.shape) > limits.MATRIX_ZONES:
        raise InputError(
            f"{origin}: {max(matrix.shape):,} zones; the limit is {limits.MATRIX_ZONES:,}. Merge "
            "some, or list the pairs that have trips in a long table."
        )
    return matrix


def _zones(
    lookups: dict[str, Any], shape: tuple[int, int], side: int, options: ReadOptions, origin: str
) -> pa.Array:
    """The names of the rows, or of the columns."""
    count, wanted = shape[side], options.of_trips.get("lookup")
    fitting = {
        name: x
        for name, x in lookups.items()
        if x.shape == (count,) and np.all(x.attrs.get("dim", x.attrs.get("DIM", side)) == side)
    }
    if wanted is not None and not means_no_column(wanted):
        name = part_called(wanted, fitting, f"lookup of {count:,} zones called", origin)
        fitting = {wanted: fitting[name]}
    elif wanted is not None or not lookups:
        if wanted is None and not side:
            notes.warning(f"{origin}: it has no lookup, so its zones are numbered from 1.")
        return as_text(number_column(np.arange(1, count + 1)))
    names = {name: _as_names(x) for name, x in fitting.items()}
    # One with repeats gives each zone's district, say.
    names = {k: x for k, x in names.items() if wanted or len(x.unique()) == count}
    if len({tuple(x.to_pylist()) for x in names.values()}) != 1:
        raise InputError(
            f"{origin}: which lookup names its {count:,} zones? It has "
            f"{some_of([*map(quoted, lookups)], 12)}. Give "
            f"{how_to_pair('columns', 'lookup', next(iter(names or lookups)), 'trips')}, or "
            "lookup=none to number them from 1."
        )
    return next(iter(names.values()))


def _as_names(lookup: Any) -> pa.Array:
    cells = lookup.asstr("utf-8")[:] if lookup.dtype.kind in "SO" else lookup[:]
    return as_text(pa.array(cells.tolist()))


def _filled_cells(matrix: Any, origin: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Their rows, columns and values. A few rows are read at a time."""
    (height, width), missing = matrix.shape, matrix.attrs.get("NA")
    chunk = matrix.chunks[0] if matrix.chunks else 1
    step = chunk * max(1, _CELLS_AT_ONCE // max(1, chunk * width))
    columns = np.broadcast_to(np.arange(width, dtype=np.int32), (min(step, height), width))
    counts, found, values = [np.arange(0)], [np.zeros(0, np.int32)], [np.zeros(0)]
    pairs = empty = 0
    for top in range(0, height, step):
        block = matrix[top : top + step]
        is_empty = np.isnan(block) if missing is None else np.isnan(block) | np.isin(block, missing)
        has_trips = (block != 0) & ~is_empty
        counts.append(has_trips.sum(axis=1))
        found.append(columns[: len(block)][has_trips])
        values.append(block[has_trips])
        pairs, empty = pairs + len(values[-1]), empty + int(is_empty.sum())
        limits.check_pair_count(pairs, f"{origin}, in its first {top + len(block):,} rows")
    if empty:
        notes.warning(
            f"{origin}: no number of trips in {counted(empty, 'cell')}. That counts as 0."
        )
    row = np.repeat(np.arange(height, dtype=np.int32), np.concatenate(counts))
    return row, np.concatenate(found), np.concatenate(values, dtype=np.float64)
