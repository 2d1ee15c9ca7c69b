import json
import subprocess
import sys
from pathlib import Path

import pytest

from srd_batch import Tree, __version__, read_tree, run
from srd_batch.inputs.arguments.question import parse_question
from srd_workers.tables import RESULTS
from srd_workers.tables.table import Layout
from tests.instances import ALL_NORMS, NOISE, PAPER, percent, small_study, write_study
from tests.processes import background, cli


def test_version():
    assert cli("--version").stdout == f"srd-batch {__version__}\n"


def test_solve_prints_one_object_and_infeasible_is_an_answer():
    found = json.loads(
        cli("solve", PAPER, "--norm", "bottleneck", "-D", 460, "-N", 4, "--json").stdout
    )
    assert list(found) == [*RESULTS.schema(Layout(parse_question())).names, "plan", "left_out"]
    assert (found["cost"], found["K"], len(found["plan"])) == (5, None, 3)
    assert "33.5776" in cli("solve", PAPER, "-D", 460, "-N", 4, "--method", "published").stdout
    assert "Infeasible" in cli("solve", PAPER, "-D", 940).stdout


def test_solve_imports_nothing_heavy():
    code = "import sys, atexit; atexit.register(lambda: print(*sys.modules))\n"
    code += "import srd_batch.__main__"
    done = subprocess.run(
        [sys.executable, "-c", code, "solve", PAPER, "-K", "5"], capture_output=True, text=True
    )
    modules = set(done.stdout.split())
    assert "pyarrow" in modules
    assert not modules & {"ray", "pydantic", "pandas", "duckdb", "scipy", "highspy", "rich.console"}


@pytest.mark.slow
def test_commands_import_what_they_need_in_a_new_interpreter():
    """`cli` has every module loaded. Other tests start `init`, `run`, `solve` and `report` anew."""
    run(write_study(small_study()), "out", inline=True)
    for command in (
        ("check", PAPER),
        ("rank", PAPER),
        ("evaluate", PAPER, "--hit", "edge=e1"),
        ("plan", "study.json"),
        ("show", "out"),
        ("verify", "out"),
        ("diff", "out", "out"),
        ("tree", "generate", "--edges", 5),
    ):
        with background(*command) as process:
            printed, told = process.communicate()
        assert process.returncode == 0 and printed, told


def test_bad_input_is_refused_before_anything_starts():
    Path("tree.csv").write_text("parent,child,w,u,c\na,b,3,2,1\n")
    done = cli("run", write_study(small_study(trees="tree.csv")), status=2)
    assert (done.stdout, "tree.csv: 1 fault\n  line 2: u = 2 is below w = 3" in done.stderr) == (
        "",
        True,
    )
    assert not Path("out").exists()
    assert "K must be 0 or more" in cli("solve", PAPER, "-K", "-1", status=2).stderr
    assert "no manifest.json" in cli("show", ".", status=2).stderr


def test_tree_flags():
    Path("t.csv").write_text("a;b;minutes\n2;1;1,5\n2;3;2\n")
    flags = ["--column", "parent=a", "--column", "child=b", "--column", "w=minutes", "--root", "1"]
    done = cli("check", "t.csv", *flags, "--fill", "u=2*w", "--fill", "c=4")
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert {"A tree with root '1'.", "leaves 1", "depth 2", "linf 8", "l1 14", "hamming 8"} <= set(
        lines
    )
    assert "note: t.csv: filled u with 2*w in 2 rows." in done.stderr


def test_nothing_is_overwritten_unasked():
    cli("init")
    assert "there already" in cli("init", status=2).stderr
    generate = ("tree", "generate", "--shape", "star", "--edges", 5)
    assert "--force" in cli(*generate, "--out", "tree.csv", status=2).stderr
    assert len(read_tree("tree.csv")) == 19
    cli(*generate, "--out", "tree.csv", "--force")
    assert Path("tree.csv").read_text() == cli(*generate).stdout


def test_plan_says_what_is_done_and_warns_of_a_very_long_study():
    run(write_study(small_study()), inline=True)
    write_study(small_study(uncertainty={"samples": 2, **NOISE}))
    printed = cli("plan", "study.json").stdout
    assert (
        "216 scenarios" in printed and "done     72 scenarios" in printed and "--update" in printed
    )
    long = small_study(name="long", grid={"norm": "hamming", "K": percent(10**9)})
    assert "very long study" in cli("plan", write_study(long)).stderr


def test_show_and_export():
    grid = {"norm": ALL_NORMS, "N": [4, "all"], "K": percent(5), "D": [460, 700]}
    run(small_study(grid=grid, uncertainty={"samples": 3, **NOISE}), "out", inline=True)
    printed = cli("show", "out", "--all").stdout
    assert all(part in printed for part in ("Half of that", "Kept as it is", "chosen most often"))
    assert printed.count("has frontier and edges rows") == 1
    assert (
        "under hamming with at most 4 edges"
        in cli("show", "out", "--norm", "hamming", "-N", 4, "--all").stdout
    )
    assert "33.5776" in cli("show", "out", "--norm", "linf", "-D", 460).stdout
    cli("show", "out", "--table", "plans", "--norm", "linf", "-N", 4, "-K", "50%", "--csv", "p.csv")
    assert len(Path("p.csv").read_text().splitlines()) == 1 + 4 * 4


@pytest.mark.parametrize("outputs", ["results", "frontier", "edges", "plans"])
def test_names_stay_text_in_the_terminal(outputs):
    name = "[red]\x1b[2J'; DROP"
    tree = Tree.from_arrays(["r"], [name], 1, 2, 1, labels={name: [name]})
    run(small_study(name=name, trees={name: tree}, outputs=outputs), "out", inline=True)
    printed = cli("show", "out", "--tree", name).stdout
    assert "\x1b" not in printed and "[red]\\x1b[2J'; DROP" in printed
