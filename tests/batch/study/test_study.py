import re
import shutil
from pathlib import Path

import pytest

from srd_batch import InputError, Study, read_tree
from srd_batch.study.grid import merge_axes
from tests.instances import PAPER

CLEAN = """\
trees: tree.csv
grid:
  norm: [linf, bottleneck]
  N: [1, all]
  K: [1000, 5%]
"""


def load(text, name="study.yaml"):
    Path(name).write_bytes(text.encode() if isinstance(text, str) else text)
    return Study.load(name)


def values(axis):
    study = load(f"trees: t.csv\ngrid:\n  K: {axis}")
    return [x for merged in merge_axes(study.grid) for x in merged.points.values().tolist()]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("study.yaml", CLEAN.encode("utf-16")),
        ("study.yaml", CLEAN.replace("\n", "\r\n").encode("utf-8-sig")),
        ("study.yaml", ("# Töölö\n" + CLEAN).encode("cp1252")),
        ("study.yml", CLEAN.replace("1000", "1e3").replace("5%", "5 %")),
        (
            "study.yaml",
            CLEAN.replace("K:", "k:")
            .replace("N:", "n:")
            .replace("norm", "Norms")
            .replace("trees", "tree"),
        ),
        (
            "study.yaml",
            CLEAN.replace("linf", "L-infinity").replace("bottleneck", "Bottleneck Hamming"),
        ),
        (
            "study.yaml",
            CLEAN.replace("linf", "l_∞").replace("bottleneck", "BH").replace("all", "null"),
        ),
        ("study.yaml", CLEAN.replace("[1000, 5%]", "1 000, 5%").replace("[1, all]", "[1.0, ALL]")),
        ("study.yaml", "trees: [tree.csv]\ngrid:\n- <<: {N: [1, all], K: 7}\n  K: [1_000, '5%']"),
        ("study.json", '{"trees": "tree.csv", "grid": {"N": [1, null], "K": [1e3, "5%"]}}'),
        ("study.toml", 'trees = "tree.csv"\n[grid]\nN = [1, "all"]\nK = [1e3, "5%"]'),
    ],
)
def test_forms(name, text):
    assert load(text, name).resolved() == load(CLEAN).resolved()


@pytest.mark.parametrize(
    ("axis", "expected"),
    [
        ("5", [5]),
        ("[3,1,2,1]", [1, 2, 3]),
        ("{from: 0.1, to: 0.3, step: 0.1}", [0.1, 0.2, 0.3]),
        ("{from: 0, to: 0.7, count: 8}", [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]),
        ("{from: 0, to: 10, step: 4}", [0, 4, 8, 10]),
        ("{from: 2, to: 2, count: 5}", [2]),
        ("{from: 0, to: 10%, step: 5%}", [0, 5, 10]),
        ("{from: 0.01, to: 1e3, count: 6, scale: log}", [0.01, 0.1, 1, 10, 100, 1000]),
        ("{from: 1, to: 16, step: 2, scale: LOG}", [1, 2, 4, 8, 16]),
        ("[0, {from: 1, to: 100, count: 3, scale: log}, 10]", [0, 1, 10, 100]),
    ],
)
def test_axes(axis, expected):
    assert values(axis) == expected


def test_a_range_of_n_is_rounded_to_whole_numbers():
    study = load("trees: t.csv\ngrid: {K: 1, N: {from: 1, to: 10, count: 7, scale: log}}")
    assert sorted(limit.value for limit in study.grid[0].limits()) == [1, 2, 3, 5, 7, 10]


def test_trees_in_every_form_are_relative_to_the_study():
    Path("my [1]/data").mkdir(parents=True)
    for name in ("a.csv", "b.csv"):
        shutil.copy(PAPER, f"my [1]/data/{name}")
    for trees, names in {
        "data/*.csv": ["a", "b"],
        "data\\a.csv": ["a"],
        "[data/b.csv, 'data/?.csv']": ["b", "a"],
        "{007: data/a.csv, no: {path: data/b.csv, root: s}}": ["007", "no"],
        "{path: data/a.csv, root: s}": ["a"],
        "{path: {generate: {shape: path, edges: 19}}}": ["path"],
        "{generate: {shape: star, edges: 19}}": ["star-19"],
    }.items():
        study = load(f"trees: {trees}\ngrid: {{K: 1}}", "my [1]/s.yaml")
        assert list(study.trees) == names
        assert {len(study.tree(name)) for name in names} == {19}


def test_a_study_in_python_and_its_resolved_form():
    study = Study(trees={"t": PAPER}, grid={"K": range(3), "N": "10%"}, time_limit="2m")
    assert Study(**study.resolved()) == study
    assert study.time_limit == 120
    assert list(Study(trees=read_tree(PAPER), grid={"D": 1}).trees) == ["paper-example"]


BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 9)}]\n" for i in range(1, 12)
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN + "ouputs: results", "line 6: unknown key 'ouputs'. Did you mean 'outputs'?"),
        (CLEAN.replace("norm", "nrom"), "line 3, grid: unknown key 'nrom'. Did you mean 'norm'?"),
        (CLEAN + "D: 5", "unknown key 'D'. It belongs under `grid`."),
        (CLEAN + "  K: 3", "line 6: the key 'K' is given twice"),
        (CLEAN + "  k: 3", "the key 'K' is given twice"),
        (CLEAN.replace("1000", "-1"), "line 5, grid.K: the value must be 0 or more, not -1"),
        (CLEAN.replace("1000", ".inf"), "grid.K"),
        (CLEAN.replace("[1000, 5%]", "[1,000]"), "'000' is ambiguous"),
        (CLEAN.replace("[1000, 5%]", "[0,5, 1,5]"), "line 5: 0,5 could be one number or two"),
        (CLEAN.replace("[1000, 5%]", "1,5"), "'1,5' is ambiguous"),
        (CLEAN.replace("linf", "l2"), "unknown norm 'l2'"),
        (CLEAN.replace("[1, all]", "2.5"), "N must be a whole number"),
        (CLEAN + "  D: {from: 0, to: 9}", "grid.D: give a range either `count` or `step`"),
        (CLEAN + "  D: {from: 0, to: 9, cuont: 3}", "Did you mean 'count'?"),
        (CLEAN + "  D: {from: 9, to: 0, step: 1}", "`from` is above `to`"),
        (CLEAN + "  D: {from: 0, to: 9, step: 0}", "`step` must be above 0"),
        (CLEAN + "  D: {from: 1, to: 9%, count: 3}", "use % for all"),
        (CLEAN + "  D: {from: 0, to: 9, count: 3, scale: log}", "cannot start at 0"),
        (CLEAN + "  D: {from: 0, to: 1e9, step: 1e-9}", "limit of 10,000,000,000"),
        (CLEAN + "outputs: [result, edgs]", "Did you mean 'edges'?"),
        (CLEAN + "uncertainty: {samples: 5}", "say what is uncertain"),
        (CLEAN + "uncertainty: {samples: 5, w: {normal: 1}}", "Did you mean 'lognormal'?"),
        (CLEAN + "uncertainty: {samples: 5, w: {uniform: [2, 1]}}", "[low, high], in rising order"),
        (CLEAN + "uncertainty: {samples: 5, c: {uniform: [0, 1]}}", "must be above 0"),
        (CLEAN.replace("tree.csv", "'*.none'"), "no file matches"),
        (CLEAN.replace("tree.csv", "[a/t.csv, b/t.csv]"), "two sources are called 't'"),
        (CLEAN.replace("tree.csv", "{t: {generate: {edges: 1e9}}}"), "trees.t.generate.edges"),
        ("trees: t.csv", "needs budgets `K` or targets `D`"),
        ("grid: {K: 1}", "networks: this key is missing"),
        ("trees: t.csv\ngrid:\n\tK: 1", "Indent with spaces"),
        ("", "expected keys and values"),
        (BOMB, "aliases included"),
        ("a: &a [*a]", "nested deeper"),
        ("a: " + "[" * 5000, "nested deeper"),
    ],
    ids=lambda text: text[-30:],
)
def test_faults(text, message):
    with pytest.raises(InputError, match=rf"^study\.yaml.*{re.escape(message)}"):
        load(text)


def test_a_duplicate_key_in_json():
    with pytest.raises(InputError, match="'K' is given twice"):
        load('{"trees": "t.csv", "grid": {"K": 1, "K": 2}}', "study.json")
