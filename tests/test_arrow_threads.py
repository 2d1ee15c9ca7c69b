"""Arrow's threads get no memory that Python owns: freeing it as the program ends would abort it.

The race is too rare to meet in a test, so these check its causes. See docs/architecture.md.
"""

import ast
import json
import re
import subprocess
from pathlib import Path

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest

import srd_batch
import srd_workers
from srd_batch.inputs.files.buffers import file_of

PACKAGES = [Path(package.__file__).parent for package in (srd_batch, srd_workers)]
SOURCE = {path: path.read_text() for package in PACKAGES for path in package.rglob("*.py")}
THREADED_CALLS = {
    "grouping: add use_threads=False": r"\.group_by\((?!.*use_threads=False)",
    "an expression: filter by a mask": r"\bpc\.field\(",
    "Python's bytes as a file: use file_of": r"BufferReader\((pa\.py_buffer|.*read_bytes\()",
}


@pytest.mark.parametrize("remedy", THREADED_CALLS)
def test_the_source_has_none_of_the_calls_that_are_known_to_abort(remedy):
    assert [path for path, text in SOURCE.items() if re.search(THREADED_CALLS[remedy], text)] == []


def test_tables_are_joined_on_the_calling_thread():
    joins = [
        ast.unparse(call)
        for text in SOURCE.values()
        for call in ast.walk(ast.parse(text))
        if isinstance(call, ast.Call) and getattr(call.func, "attr", "") == "join"
        if call.args and len(call.args) + len(call.keywords) > 1  # a text's join takes only one
    ]
    assert joins and [call for call in joins if "use_threads=False" not in call] == []


@pytest.mark.parametrize("content", [b"", b"parent,child\n"])
def test_a_file_in_memory_keeps_no_hold_on_its_source(content):
    source = bytearray(content)
    file = file_of(memoryview(source))
    source.extend(b"more")  # Python refuses this while anything holds the memory
    assert file.read() == content


@pytest.mark.parametrize("form", ["csv", "parquet"])
def test_a_tree_is_read_from_a_pipe(form):
    tree = pa.table({"parent": ["r"], "child": ["a"], "w": [1], "u": [5], "c": [2]})
    sink = pa.BufferOutputStream()
    (pyarrow.csv.write_csv if form == "csv" else pq.write_table)(tree, sink)
    command = ["srd-batch", "solve", "/dev/stdin", "--norm", "l1", "-K", "4", "--json"]
    done = subprocess.run(command, input=sink.getvalue().to_pybytes(), capture_output=True)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["srd"] == 1 + 4 / 2
