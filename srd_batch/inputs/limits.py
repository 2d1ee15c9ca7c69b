"""Limits above real use. Input past them is refused before anything large is allocated."""

from srd_batch.errors import InputError

EDGES = 50_000_000
PAIRS = 25_000_000
"""Of zones, that have trips."""
SEARCHED_LINKS = 20_000_000
"""Origins × links. A search for the worst case holds a copy of the network for each origin."""
TREE_FILE_BYTES = 8 * 10**9
"""Of text, after unpacking."""
SHEET_CELLS = 100_000_000
"""In a worksheet, from A1 to its last cell. The reader takes no more of an ods file."""
SPARSE_SHEET_CELLS = 30_000_000
"""The same if 99 in 100 are empty, as they are around a stray cell. Each takes time to read."""
EXTRACT_BYTES = 2 * 10**9
"""Of an OpenStreetMap file. The place of every node in it is held in memory."""
MATRIX_ZONES = 20_000
"""Along either side of an OMX matrix."""
RASTER_SIDE = 1_000_000
RASTER_BLOCK_BYTES = 256 * 10**6
"""Of a tile or a strip, unpacked. It is the least that can be read of a raster."""
XML_DEPTH = 100
NETWORKS = 1_000_000
"""In a study, each counted once for each variant."""
VARIANTS = 10_000
SCENARIOS = 10**10
SAMPLES = 10**8
LISTED_VALUES = 10_000_000
"""In an axis that is not one single range, and so has to be held in memory."""
PROTECTIONS = 1000
EDGE_LIMITS = 100_000
"""Different values of N."""
SETTINGS_BYTES = 16 * 10**6
"""Of a study or schedule file."""
SETTINGS_VALUES = 1_000_000
"""In a study or schedule file, with YAML aliases expanded."""
SETTINGS_DEPTH = 20


def check_edge_count(count: int, origin: str) -> None:
    if count > EDGES:
        raise InputError(f"{origin}: more than the limit of {EDGES:,} edges. Split the file.")


def check_network_count(count: int, origin: str) -> None:
    if count > NETWORKS:
        raise InputError(f"{origin}: {count:,} networks and variants; the limit is {NETWORKS:,}.")


def check_pair_count(count: int, origin: str, remedy: str = "Merge some zones.") -> None:
    if count > PAIRS:
        raise InputError(f"{origin}: {count:,} pairs of zones; the limit is {PAIRS:,}. {remedy}")


def check_unpacked_size(size: int, origin: str) -> None:
    if size > TREE_FILE_BYTES:
        raise InputError(f"{origin}: too large once unpacked. Use CSV or Parquet.")
