"""A table as the bytes of a file."""

import pyarrow as pa
from pyarrow import csv

from srd_batch.errors import InputError


def encode_table(table: pa.Table, name: str) -> memoryview:
    """The bytes of a file called `name`."""
    sink = pa.BufferOutputStream()
    plain = name.lower().removesuffix(".gz")
    if name.lower().endswith(".parquet"):
        import pyarrow.parquet as pq

        pq.write_table(table, sink, compression="zstd")
        return memoryview(sink.getvalue())
    if not plain.endswith((".csv", ".tsv")):
        raise InputError(f"{name}: end the name in .csv, .tsv, .csv.gz, .tsv.gz or .parquet.")
    delimiter = "\t" if plain.endswith(".tsv") else ","
    try:
        bare = csv.WriteOptions(delimiter=delimiter, quoting_style="none", quoting_header="none")
        csv.write_csv(table, sink, bare)
    except pa.ArrowInvalid:  # some name needs quotes
        sink = pa.BufferOutputStream()
        csv.write_csv(table, sink, csv.WriteOptions(delimiter=delimiter))
    data = sink.getvalue()
    return memoryview(data if plain == name.lower() else pa.compress(data, "gzip"))
