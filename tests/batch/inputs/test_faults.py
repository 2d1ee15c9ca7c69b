"""A faulty or ambiguous tree gets a message that names the file, the place and the cause."""

import gzip
import re
from datetime import date
from pathlib import Path

import networkx as nx
import openpyxl
import pyarrow as pa
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from srd_batch import InputError, Tree, generate_tree, read_tree
from tests.batch.inputs.test_forms import CLEAN, FORMS, HEADER, ROWS, parquet, read, workbook

H = "parent,child,w,u,c\n"
S = "parent;child;w;u;c\n"

FAULTS = {
    H + "a,b,1,2,1\nc,d,1,2,1\nd,c,1,2,1": "line 3: 'c' → 'd' lies on a cycle",
    H + "a,a,1,2,1": "line 2: 'a' → 'a' lies on a cycle",
    H + "a,b,1,2,1\n\nx,y,1,2,1": "line 4: 'x' has no parent, so it is a second root beside 'a'",
    H
    + "a,b,1,2,1\na,c,1,2,1\nc,b,1,2,1": "line 4: 'b' has two parents: 'c' here, and 'a' in line 2",
    H + "a,b,1,2,1\na,b,1,2,1": "line 3: 'a' → 'b' is a duplicate of line 2",
    H + "a,1.2E+18,1,2,1\nb,1.2E+18,1,2,1": "rounded long ids",
    "Title\n\n" + H + "a,b,3,2,1": "line 4: u = 2 is below w = 3",
    H + '"a\nb",c,1,2,1\nc,d,1,2,0': "line 4: c = 0 is not positive",
    H + "a,b,-1,2,1": "w = -1 is negative",
    H + "a,b,,2,1": "line 2: w is missing",
    H + "a,b,1,2": "line 2: c is missing",
    H + "a,b,1,inf,1": "u = inf is not finite",
    H + "a,b,nan,2,1": "w = 'nan' is not a finite number",
    H + "a,b,1,2 min,1": "u = '2 min' is not a finite number",
    H + "a,b,1,1e200,1": "u = 1e+200 is out of range",
    H + "a,b,1,5,2,5,1": "line 2: there are more cells than the header's 5",
    H + 'a,b,1,"1,200",1': "u = '1,200' could mean 1.200 or 1200",
    H + "a,b,1,2,1.800\na,c,1,2,7": "c = '1.800' could mean 1.800 or 1800",
    S + "a;b;1;1.200;1": "could mean",
    S + "a;b;1,5;2,5;1\na;c;1;2.5;1": "line 3: u = '2.5' is not a finite number",
    H + "a,b,1,2,1\nTotal,,1,2,1": "line 3: the child is missing",
    H + ",a,1,2,1\nx,b,1,2,1": "line 2: the parent is missing, but the row has a weight",
    H + "a,b,1,2,1\n,z,,,": "line 3: 'z' has no parent, but the root is 'a'",
    H[:-1]
    + ',x\na,b,1,2,1,"open\na,c,1,2,1,y\n': 'line 2: a quote (") opens here and never closes',
    H[:-1]
    + ',x\na,b,1,2,1,"open\na,c,1,2,1,shut"\n': 'line 2: a quote (") opens here and takes in',
    H[:-1] + ",demand\na,b,1,2,1,-2": "demand = -2 is negative",
    "parent,child,w\na,b,1": "no column for u, c",
    "a,b,1,2,1\nb,c,1,2,1": "no column for parent, child, w, u, c",
    "from,source,to,w,u,c\na,a,b,1,2,1": "'from' and 'source' could each be parent",
    "parent,child,w,w,u,c\na,b,1,1,2,1": "could each be w",
    H: "there are no edges",
    "": "the file is empty",
    '[{"parent": "a", "child": "b", "w": 1, "w": 2}]': "the key 'w' is given twice",
    '[{"parent": "a", "child": "b", "w": true, "u": 2, "c": 1}]': "edge 1: w = 'True' is not",
    '{"parent": "a", "child": "b", "w": 1, "u": 2, "c": 1}\n\n{"parent": "a"': "line 3, column",
    "[" * 100_000: "nested too deeply",
    (H + "a,Café,1,2,1").encode(
        "mac-roman"
    ): "as in 'Café'. Save it as UTF-8, or name its code page",
    (H + "a,Ö,1,2,1\n" + "a,b,1,2,1\n" * 9999).encode()
    + b"a,\xd6": "line 10002: the text is not utf-8",
    gzip.compress(CLEAN.encode(), mtime=0)[:-20]: "damaged or cut short",
    FORMS["parquet"][:-20]: "damaged or cut short",
    FORMS["xlsx"][:-50]: "not a workbook that can be opened",
    b"\x89PNG\r\n\x1a\n\0\0\0\r": "",
    parquet(
        pa.table({"parent": [1.0], "child": [2.0**60], "w": [1], "u": [2], "c": [1]})
    ): "too long to be exact",
    workbook([HEADER, ["a", 1234567890123456789.0, 1, 2, 1]]): "row 2: child",
    workbook([HEADER, ["a", date(2026, 1, 2), 1, 2, 1]]): "is stored as a date",
    workbook([HEADER, ["a", "b", date(2026, 5, 1), 2, 1]]): "row 2: w = '2026-05-01",
    workbook([HEADER, *ROWS], old=[HEADER, *ROWS]): "each hold a network",
}


@pytest.mark.parametrize(
    ("content", "message"), FAULTS.items(), ids=[*map(str, range(len(FAULTS)))]
)
def test_fault(content, message):
    with pytest.raises(InputError, match=rf"(?s)^tree\.csv.*{re.escape(message)}"):
        read(content)


def test_all_faults_come_at_once_with_the_first_few_of_each_kind():
    rows = [f"a,n{i},5,1,1" for i in range(40)] + ["a,b,1,2,0", "b,n1,1,x,1"]
    with pytest.raises(InputError) as error:
        read(H + "\n".join(rows))
    for part in (
        "43 faults",
        "line 6: u = 1",
        "35 more",
        "line 42: c = 0",
        "u = 'x'",
        "two parents",
    ):
        assert part in str(error.value)
    assert "line 7:" not in str(error.value)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: read_tree("absent.csv"), "absent.csv: no such file"),
        (lambda: read_tree("."), "this is a folder"),
        (lambda: read_tree("s3://key:secret@bucket/t.csv"), "must not hold keys"),
        (lambda: read_tree(7), "Cannot read a network from int"),
        (lambda: read(CLEAN, root="8"), "the root '8' is not one of its nodes"),
        (
            lambda: read(H + "a,b,1,2,1\nb,c,1,2,1\nc,a,1,2,1", root="a"),
            "line 3: .* closes a cycle",
        ),
        (lambda: read(H + "a,b,1,2,1\nx,y,1,2,1", root="b"), "line 3: .* not connected"),
        (lambda: read(CLEAN, columns={"w": "stret"}), "Did you mean 'street'"),
        (lambda: read(CLEAN, fill={"edge": 1}), "fill: unknown key 'edge'"),
        (lambda: read(CLEAN, fill={"u": "3**"}), "fill: cannot read|no column"),
        (lambda: Tree.from_arrays([0, 0], [1], 1, 2, 1), "parent has 2, child has 1"),
        (lambda: Tree.from_networkx(nx.path_graph(3)), "needs a root"),
        (lambda: generate_tree("random", 10**12), "limit of 50,000,000 edges"),
    ],
)
def test_bad_calls(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("cell", ["XFD100000", "XFD11100", "XFD2000"])
def test_a_stray_cell_far_out_is_refused_before_the_sheet_is_read(cell):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active[cell] = "x"
    book.save("t.xlsx")
    with pytest.raises(InputError, match=f"reaches to cell {cell}"):
        read_tree("t.xlsx")


@pytest.mark.parametrize("name", ["t.csv", "t.csv.gz", "t.parquet"])
def test_too_many_edges_are_refused_before_parsing(name, monkeypatch):
    generate_tree("star", 3000).write(name)
    monkeypatch.setattr("srd_batch.inputs.limits.EDGES", 100)
    monkeypatch.setattr("srd_batch.inputs.files.formats.read_delimited", None)
    monkeypatch.setattr("srd_batch.inputs.files.formats.table_sheet", None)
    with pytest.raises(InputError, match="limit of 100 edges"):
        read_tree(name)


@settings(max_examples=400, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from(sorted(FORMS)), st.integers(0, 10**6), st.integers(0, 9), st.binary(max_size=3)
)
def test_a_damaged_file_gives_a_tree_or_a_message(form, position, removed, inserted):
    content = FORMS[form].encode() if isinstance(FORMS[form], str) else FORMS[form]
    position %= len(content)
    Path("t").write_bytes(content[:position] + inserted + content[position + removed :])
    try:
        tree = read_tree("t")
    except InputError as error:
        assert str(error).startswith("t")
    else:
        assert ((tree.w <= tree.u) & (tree.c > 0)).all()
