"""A binary heap in two arrays, with the least key first. Its size is the caller's to keep."""

from srd_workers.core.arrays import Floats, Indices
from srd_workers.core.routing.compiling import kernel


@kernel
def push(keys: Floats, values: Indices, size: int, key: float, value: int) -> int:
    """Returns the new size."""
    hole = size
    while hole:
        parent = (hole - 1) >> 1
        if keys[parent] <= key:
            break
        keys[hole], values[hole] = keys[parent], values[parent]
        hole = parent
    keys[hole], values[hole] = key, value
    return size + 1


@kernel
def drop_least(keys: Floats, values: Indices, size: int) -> int:
    """Returns the new size."""
    size -= 1
    key, value, hole = keys[size], values[size], 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        child += keys[child + 1] < keys[child]  # at the end, that is the one being placed
        if keys[child] >= key:
            break
        keys[hole], values[hole] = keys[child], values[child]
        hole = child
    keys[hole], values[hole] = key, value
    return size
