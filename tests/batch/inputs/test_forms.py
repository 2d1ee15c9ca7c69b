"""A tree as people save or type it reads as the clean one does."""

import csv
import gzip
import io
import json
from decimal import Decimal
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from srd_batch import InputError, Tree, generate_tree, read_tree
from srd_batch.networks.generate import SHAPES
from tests.scheduling import SERVERS

HEADER = ["parent", "child", "w", "u", "c", "street"]
ROWS = [
    ["007", "7", 1.5, 1234.25, 2.0, "Töölönkatu"],
    ["7", "NA", 0.615, 3.689, 1.0, "Mikonkatu"],
    ["7", "1e5", 1200.0, 2500.5, 3.0, "Pohjoinen, Esplanadi"],
    ["007", "1234567890123456789", 3.0, 26.0, 15.0, "Hämeentie"],
]
RECORDS = [dict(zip(HEADER, row, strict=True)) for row in ROWS]
COLUMNS = {name: [record[name] for record in RECORDS] for name in HEADER}


def text(delimiter=",", number=repr, header=HEADER, **options):
    out = io.StringIO()
    rows = [[number(cell) if isinstance(cell, float) else cell for cell in row] for row in ROWS]
    csv.writer(out, delimiter=delimiter, lineterminator="\n", **options).writerows([header, *rows])
    return out.getvalue()


def grouped(thousands, decimal):
    return lambda x: f"{x:,}".translate({ord(","): thousands, ord("."): decimal})


def workbook(rows, **other_sheets):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for name, content in other_sheets.items():
        sheet = book.create_sheet(name, 0)
        for row in content:
            sheet.append(row)
    book.save(out := io.BytesIO())
    return out.getvalue()


def parquet(table):
    pq.write_table(table, out := io.BytesIO())
    return out.getvalue()


def read(content, name="tree.csv", **options):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_tree(name, **options)


CLEAN = text()
FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    **{name: text("\t").encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "cp1252": CLEAN.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "gzipped tsv": gzip.compress(text("\t").encode()),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.rstrip(),
    "bars": text("|"),
    "spaces": text(" "),
    "all quoted": text(quoting=csv.QUOTE_ALL),
    "decimal commas": text(";", grouped("", ",")),
    "quoted decimal commas": text(",", grouped("", ",")),
    "semicolons with points": text(";"),
    "1.234,25": text(";", grouped(".", ",")),
    "1,234.25": text(",", grouped(",", ".")),
    "1 234,25": text(";", grouped("\u202f", ",")),
    "1'234.25": text(",", grouped("'", ".")),
    "exponents": text(",", lambda x: f"{x:+.8E}"),
    "currency": text(",", lambda x: f"€{x}"),
    "sep line": "sep=;\n" + text(";"),
    "titles": "Routes from parent to child,,,,,\nExported, 2026\n\n" + CLEAN,
    "comments": "# columns: parent, child, w, u, c, and the street, if any\n"
    + CLEAN
    + "# the end\n",
    "empty rows": CLEAN.replace("\n", "\n\n,,,,,\n  \n"),
    "padding": text("|").replace("|", " | "),
    "space before a quote": CLEAN.replace(',"', ', "'),
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "capitals": text(header=["PARENT", "Child", "W", "U", "C", "street"]),
    "from, to": text(header=["From", "To", "Weight (s)", "upper_bound", "Cost", "street"]),
    "source, target": text(header=["source", "target", "weight", "upper", "cost", "street"]),
    "root row": CLEAN.replace("street\n", "street\n,007,,,,\n"),
    "root row with zeros": CLEAN + ",007,0,0,0,\n",
    "pandas index": pd.DataFrame(COLUMNS).to_csv(),
    "column order": pd.DataFrame(COLUMNS)[HEADER[::-1]].to_csv(index=False),
    "json": json.dumps(RECORDS),
    "json edges": json.dumps({"name": "x", "nodes": [], "edges": RECORDS}),
    "json columns": json.dumps(COLUMNS),
    "json rows": json.dumps([HEADER, *ROWS]),
    "json by pandas": pd.DataFrame(COLUMNS).to_json(),
    "json split": pd.DataFrame(COLUMNS).to_json(orient="split"),
    "json numbers as ids": json.dumps(RECORDS)
    .replace('"7"', "7.0")
    .replace('"1234567890123456789"', "1234567890123456789"),
    "json lines": "\n".join(map(json.dumps, RECORDS)),
    "parquet": parquet(pa.table(COLUMNS)),
    "parquet decimals": parquet(pa.table(COLUMNS | {"w": [Decimal(str(w)) for w in COLUMNS["w"]]})),
    "xlsx": workbook([HEADER, *ROWS]),
    "xlsx, offset, with notes": workbook(
        [["Title"], [], [None, *HEADER], *([None, *r] for r in ROWS)], notes=[["Read me"]]
    ),
    "xlsx 7.0": workbook(
        [HEADER, *([7.0 if cell == "7" else cell for cell in row] for row in ROWS)]
    ),
    "xlsx numbers as text": workbook([HEADER, ["007", "7", "1,5", *ROWS[0][3:]], *ROWS[1:]]),
}


@pytest.mark.parametrize("form", FORMS)
def test_form(form):
    tree = read(FORMS[form])
    assert tree.to_arrow().to_pylist() == RECORDS
    assert tree.content_hash == read_tree(RECORDS).content_hash


def graph(kind, turned=False):
    made = kind()
    for tail, head, w, u, c, street in ROWS:
        made.add_edge(
            *((head, tail) if turned else (tail, head)), weight=w, u=u, c=c, street=street
        )
    return made


@pytest.mark.parametrize(
    "make",
    [
        lambda: Tree.from_table(pa.table(COLUMNS)),
        lambda: Tree.from_table(pd.DataFrame(COLUMNS)),
        lambda: Tree.from_table(
            pd.DataFrame(COLUMNS).astype({"parent": "category"}).set_index("child")
        ),
        lambda: Tree.from_table(pd.DataFrame(COLUMNS | {"parent": ["007", 7, 7.0, "007"]})),
        lambda: Tree.from_table(pl.DataFrame(COLUMNS).cast({"child": pl.Categorical})),
        lambda: Tree.from_arrays(
            *map(np.array, list(COLUMNS.values())[:5]), labels={"street": COLUMNS["street"]}
        ),
        lambda: Tree.from_networkx(graph(nx.DiGraph)),
        lambda: Tree.from_networkx(graph(nx.Graph, turned=True), root="007"),
    ],
)
def test_from_python(make):
    assert sorted(make().to_arrow().to_pylist(), key=str) == sorted(RECORDS, key=str)


def test_a_tree_does_not_change_with_the_arrays_it_came_from():
    parent, weight = np.array([0, 0]), np.array([1.0, 2.0])
    tree = Tree.from_arrays(parent, parent + np.array([1, 2]), weight, 5, 1)
    parent[:], weight[:] = 9, 0
    assert (tree.w.tolist(), tree.root) == ([1, 2], "0")


def test_node_numbers_that_pandas_wrote_as_floats():
    frame = pd.DataFrame(
        {"parent": [None, 1, 2], "child": [1, 2, 3], "w": [None, 1, 1], "u": [None, 2, 2], "c": 1}
    )
    for tree in (read_tree(frame), read(frame.to_csv(index=False))):
        assert tree.to_arrow()["parent"].to_pylist() == ["1", "2"]
    assert read("parent,child,w,u,c\n1.0,1.1,1,2,1\n1.0,1,1,2,1").to_arrow()[
        "child"
    ].to_pylist() == ["1.1", "1"]


def test_options(caplog):
    content = "a;b;time;lanes;c\nx;r;1,250;2;\nx;y;2;3;7\n".encode("cp1251").replace(
        b"y", "Мост".encode("cp1251")
    )
    tree = read(
        content,
        columns={"from": "A", "child": "b", "w": "time"},
        root="r",
        fill={"u": "3*w", "c": "lanes * 0.5"},
        decimal="comma",
        encoding="cp1251",
    )
    assert tree.to_arrow().to_pylist() == [
        {"parent": "r", "child": "x", "w": 1.25, "u": 3.75, "c": 1.0, "lanes": "2"},
        {"parent": "x", "child": "Мост", "w": 2.0, "u": 6.0, "c": 7.0, "lanes": "3"},
    ]
    assert caplog.messages == [
        "tree.csv: filled u with 3*w in 2 rows.",
        "tree.csv: filled c with lanes*0.5 in 1 row.",
    ]


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (CLEAN.encode("cp1252"), "read as cp1252, as in 'Töölönkatu'"),
        ("parent,child,w,u,c\na,b,1,2,1\n# a,c,1,2,1", "line 3: left out, since # starts"),
        ("parent,child,w,weight,u,c\na,b,1,9,9,1", "'w' is used"),
    ],
)
def test_nothing_is_assumed_silently(content, note, caplog):
    read(content)
    assert note in caplog.text


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        ("parent,child,w,u,c\na,b,1,1.234,1\na,c,1,2,1", "--decimal point, or --decimal comma"),
        ("parent,child,w,u,c,demand\na,b,1,2,1,\na,c,1,2,1,3", "--fill demand=0"),
        ("parent,child,w,u,c,demands\na,b,1,2,1,5", "demand=demands .* demand=none"),
    ],
)
def test_what_has_two_readings_is_refused(content, keys):
    with pytest.raises(InputError, match=keys):
        read(content)


def test_choosing_a_sheet():
    content = workbook([HEADER, *ROWS], old=[HEADER, ROWS[0]])
    assert len(read(content, sheet="OLD")) == 1


@pytest.mark.parametrize(
    "name", ["t.csv", "t.tsv", "t.csv.gz", "t.parquet", pytest.param("s3", marks=SERVERS)]
)
def test_a_written_tree_reads_back(name, request):
    place = f"{request.getfixturevalue('bucket')}/trees/t.csv" if name == "s3" else name
    tree = read_tree(
        [record | {"demand": 2.5, "edge": f"#{i}"} for i, record in enumerate(RECORDS)]
    )
    tree.write(place)
    assert read_tree(place).content_hash == tree.content_hash


@pytest.mark.parametrize(
    ("shape", "depth", "leaves"),
    [("path", 14, 1), ("star", 1, 14), ("balanced", 3, 8), ("caterpillar", 7, 8)],
)
def test_generated_shapes(shape, depth, leaves):
    tree = generate_tree(shape, 14)
    assert (tree.depth, tree.leaves) == (depth, leaves)


@pytest.mark.parametrize("shape", SHAPES)
def test_generated_trees_are_valid_and_seeded(shape):
    made = generate_tree(shape, 99, seed=4)
    assert (
        read_tree(made.to_arrow()).content_hash
        == made.content_hash
        == generate_tree(shape, 99, 4).content_hash
    )
    assert made.content_hash != generate_tree(shape, 99, 5).content_hash


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Çarşı Caddesi", "cp1254"),
        ("Мост", "cp1251"),
        ("Białystok", "cp1250"),
        ("Peñalver", "cp1252"),
        ("Töölö", "mac-roman"),
        ("東京通り", "cp932"),
    ],
)
def test_a_code_page_is_found(name, encoding):
    tree = read(f"parent,child,w,u,c\nr,{name},1,2,1\n".encode(encoding))
    assert tree.to_arrow()["child"].to_pylist() == [name]


@pytest.mark.parametrize("saved_as", ["utf-8-sig", "utf-16", "utf-32"])
def test_a_byte_order_mark_comes_before_the_named_code_page(saved_as):
    tree = read("id,parent,child,w,u,c\n1,r,Töölö,1,2,1\n".encode(saved_as), encoding="cp1252")
    assert tree.to_arrow()["child"].to_pylist() == ["Töölö"]


@pytest.mark.parametrize(("name", "encoding"), [("Śląsk", "ISO-8859-2"), ("Мост", "KOI8-R")])
def test_xml_is_read_in_the_encoding_that_it_declares(name, encoding, caplog):
    graph = nx.DiGraph([("r", name, {"w": 1, "u": 2, "c": 1})])
    nx.write_graphml_xml(graph, "tree.graphml", encoding=encoding)
    assert read_tree("tree.graphml").to_arrow()["child"].to_pylist() == [name]
    assert "read as" not in caplog.text
