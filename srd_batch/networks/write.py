"""Write a tree's table to a file."""

import pyarrow as pa
from pyarrow import csv

from srd_batch.errors import InputError
from srd_batch.inputs.paths import Location, file_name, folder_at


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


def write_table(table: pa.Table, path: Location) -> None:
    name = file_name(path)
    folder_at(path).parent.write(name, encode_table(table, name))
