"""Small tables read the same however they are saved, and damaged ones get a clear refusal."""

import os
import random
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest

from srd_batch import InputError, evaluate, read_network
from srd_batch.cli.reading import conditions

TABLES = {
    "links": "edge,from,to,w\nab,a,b,1.5\nbc,b,c,1\nad,a,d,3\ndc,d,c,3.25",
    "long": "origin,destination,trips\na,c,10.5\na,b,2",
    "square": "origin,a,b,c\na,0,2,10.5\nb,0,0,0",
    "events": "event,edge,depth,return_period\nx,bc,0.5,10\nx,ad,0,10\ny,ab,0.15,50\ny,dc,0.1,50",
}
SAVED = {
    "semicolons": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs": lambda text: text.replace(",", "\t"),
    "bars": lambda text: text.replace(",", " | "),
    "capitals": lambda text: text[: text.index("\n")].upper() + text[text.index("\n") :],
    "empty rows": lambda text: text.replace("\n", "\r\n,,\r\n\r\n"),
    "title rows": lambda text: f"Survey of 2026\nSource: the city,\n\n{text}\n",
    "empty first column": lambda text: "," + text.replace("\n", "\n,"),
    "worksheet": lambda text: f"Survey of 2026\n\n{text}",
}


def save(name, text, as_worksheet=False):
    if not as_worksheet:
        Path(name).write_text(text, newline="")
        return
    book = openpyxl.Workbook()
    for line in text.split("\n"):
        book.active.append([float(x) if x[:1].isdigit() else x for x in line.split(",")])
    book.save(name)


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize("form", SAVED)
def test_a_table_reads_as_the_clean_one_does(table, form):
    for name, text in TABLES.items():
        save(name, text)
    save(table, SAVED[form](TABLES[table]), form == "worksheet")
    trips, depth = "square" if table == "square" else "long", {0.1: 2, 0.3: "closed"}
    found = evaluate("links", "events", trips=trips, closures=True, cutoff=99, depth=depth)
    assert found.select(["event", "baseline_srd", "gain", "probability"]).to_pydict() == {
        "event": ["x", "y"],
        "baseline_srd": [29.25] * 2,
        "gain": [10.5 * 3.75, 12.5 * 1.5],
        "probability": [0.1, 0.02],
    }


NET = (
    "<NUMBER OF ZONES> 2\n<FIRST THRU NODE> 1\n<NUMBER OF LINKS> 3\n<TOLL FACTOR> 0.1\n"
    "<END OF METADATA>\n~\tinit\tterm\tcapacity\tlength\tfftt\tb\tpower\tspeed\ttoll\ttype\t;\n"
    + "".join(f"\t{x}\t9\t1\t2\t0.15\t4\t0\t5\t1\t;\n" for x in ("1\t2", "2\t3", "3\t1"))
)
RING = {"from": [1, 2, 3], "to": [2, 3, 1], "w": [1, 2, 4], "km/h": [5, 6, 0], "k": [*"aab"]}


def links(**options):
    return lambda text: read_network(save("t", text) or "t", closures=True, **options)


def beside(key, name, **options):
    return lambda text: read_network(
        RING, closures=True, **{key: save(name, text) or name}, **options
    )


PARSED = {
    "TNTP": (NET, links(trips="all")),
    "TNTP trips": (
        "<NUMBER OF ZONES> 3\n<TOTAL OD FLOW> 9.0\n<END OF METADATA>\nOrigin 1\n 2 : 5.0; 3 : 4;\n",
        beside("trips", "t.tntp"),
    ),
    "TNTP nodes": ("1 50 60 ;\n2 70 60 ;\n3 60 90 ;\n", beside("nodes", "t.tntp", root=1)),
    "DIMACS": ("c roads\np sp 3 3\na 1 2 5\na 2 3 7\na 3 1 2\n", links(root=1)),
    "DIMACS nodes": ("p aux sp co 3\nv 1 5 6\nv 2 7 6\nv 3 6 9\n", beside("nodes", "t", root=1)),
    "matrix": (
        "zone,1,2,3,Total\n1,-,5,2.5,7.5\n2,1,,0,1\nTotal,1,5,2.5,8.5\n",
        beside("trips", "t"),
    ),
    "fill": ("2*w*km/h/3.6 + 1e+1", lambda text: read_network(RING, 1, fill={"u": text, "c": 1})),
    "condition": (
        "w>=1 k!=c km/h<9 k=a",
        lambda text: read_network(
            RING, 1, closures=True, where=conditions(text.split(" "), "--where")
        ),
    ),
}
PIECES = [
    *"\n\r\t ;,:.-+*/=<>!~([\"'0e∞٣²\0",
    *("", "nan", "inf", "1e999", "-1", "9" * 30, "9" * 5000, "Origin", "<END OF METADATA>"),
]


def mutated(text, draw):
    for _ in range(draw.randint(1, 3)):
        start, other = (draw.randrange(len(text) + 1) for _ in range(2))
        piece = draw.choice([draw.choice(PIECES)] * 3 + [text[other : other + 12]])
        text = text[:start] + piece + text[start + draw.choice([0, 0, 1, 1, 3, 20, 999]) :]
    return text


@pytest.mark.parametrize("name", PARSED)
def test_a_mutation_ends_in_an_answer_or_a_refusal(name):
    text, read = PARSED[name]
    draw, answers = random.Random(name), 0
    for _ in range(int(os.environ.get("EXAMPLES", 150))):
        with suppress(InputError):
            answers += (
                1 if 0 <= read(mutated(text, draw)).baseline_srd < 1e200 else pytest.fail(name)
            )
    assert answers
