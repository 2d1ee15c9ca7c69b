"""A filled value is the one that a user would have typed."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from srd_batch import InputError, read_tree, solve, tree_from_network
from srd_batch.inputs.cells.decimals import sum_of_products
from tests.batch.inputs.test_forms import read
from tests.instances import FAULTS, FILL, read_fault


def typed(factors):
    exact = Fraction(1)
    for value, divides in factors:
        exact *= Fraction(repr(value)) ** (-1 if divides else 1)
    return float(exact)


def test_a_budget_that_equals_a_filled_cost_buys_it():
    tree = read_tree(FAULTS / "fill.csv", fill={"c": "3*w"})
    assert tree.c.tolist() == [0.3, 0.6, 2.1]
    assert solve(tree, "bottleneck", K=0.3).srd == pytest.approx(5.9)
    assert solve(tree, "hamming", K=0.9).srd == pytest.approx(10.7)


@given(st.lists(st.tuples(st.floats(1e-30, 1e30), st.booleans()), min_size=1, max_size=4))
def test_any_product_is_rounded_once(factors):
    assert sum_of_products([[(np.array([x]), divides) for x, divides in factors]], 1)[0] == typed(
        factors
    )


@pytest.mark.parametrize("decimals", [1, 3, 12, 17])
def test_whole_columns_are_rounded_once(decimals):
    random = np.random.default_rng(decimals)
    a, b = (10 ** random.uniform(-1, 4, (2, 20_000))).round(decimals)
    found = sum_of_products([[(a, False), (b, True), (np.array([3.6]), False)]], len(a))
    pairs = zip(a.tolist(), b.tolist(), strict=True)
    assert found.tolist() == [typed([(x, False), (y, True), (3.6, False)]) for x, y in pairs]


def test_w_is_filled_before_the_rules_that_use_it():
    content = "from,to,length,speed (km/h),km/h\nr,a,250,30,3\n"
    tree = read(content, fill={"c": "u / km/h", "u": "3*w", "w": "length/speed (km/h)*3.6"})
    assert (*tree.w, *tree.u, *tree.c) == (30, 90, 30)


@pytest.mark.parametrize(
    ("rule", "value"),
    [
        ("a+b", 0.3),
        ("0.04*a + 0.02*b", 0.008),
        ("1e+1*a+2", 3),
        ("+2+time+1", 10),
        ("b/a*3+a+hov3+x", 15.1),
    ],
)
def test_a_rule_adds_as_decimals_do(rule, value):
    tree = read("from,to,a,b,time,hov3+x\nr,x,0.1,0.2,7,9\n", fill=FILL | {"w": rule})
    assert tree.w.tolist() == [value]


def test_a_gap_in_w():
    options = {"columns": {"w": "length"}, "fill": FILL | {"w": 0}}
    assert tree_from_network(FAULTS / "pump.csv", "R", **options).tree.w.tolist() == [0, 5]


def test_a_rule_reads_the_column_that_it_names():
    content = "from,to,length,weight\nr,a,2,40\n"
    tree = read(content, columns={"w": "length"}, fill={"u": "2*length", "c": "weight"})
    assert (*tree.u, *tree.c) == (4, 40)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("a/b", "line 2: w = inf is not finite"),
        ("b/b", "line 2: the rule for w gives no number"),
        ("a/0", "cannot read"),
        ("-1*a", "cannot read"),
        ("a**2", "cannot read"),
        ("a-b", "no column 'a-b'"),
        ("a+", "cannot read"),
        ("a++b", "cannot read"),
        ("__import__('os').getcwd()", "no column"),
    ],
)
def test_bad_rules(rule, message):
    with pytest.raises(InputError, match=message):
        read("from,to,a,b\nr,x,1,0\n", fill={"w": rule, "u": 9, "c": 1})


BY_SPEED = {"w": "length/maxspeed*3.6"}


def test_any_column_can_have_a_default():
    with pytest.raises(
        InputError, match=r"(?s)line 3: w is missing: 'maxspeed' is.*'maxspeed=VALUE'"
    ):
        read_fault("speed-blank.csv", "A", fill=BY_SPEED)
    for default, seconds in ((30, 120), ("30 km/h", 120), ("30 mph", 120 / 1.609344)):
        found = read_fault("speed-blank.csv", "A", fill=BY_SPEED | {"maxspeed": default})
        assert found.distances() == pytest.approx({"B": 72, "C": 72 + seconds})
    with pytest.raises(InputError, match=r"unknown key 'maxsped'.* Did you mean 'maxspeed'"):
        read_fault("speed-blank.csv", "A", fill=BY_SPEED | {"maxsped": 30})


@pytest.mark.parametrize("speeds", [[2.5, None], [2.5, math.nan], ["2,5", "NULL"]])
def test_a_default_is_a_number_whatever_the_file_s_decimal_mark(speeds):
    rows = {"from": ["r", "r"], "to": ["a", "b"], "speed": speeds}
    assert read_tree(rows, fill=FILL | {"w": "speed", "speed": 1.125}).w.tolist() == [2.5, 1.125]


def test_defaults_come_before_rows_are_chosen_and_reach_the_nodes():
    rows = {"from": ["r"] * 3, "to": ["a", "b", "c"], "w": 1, "kind": ["road", None, "path"]}
    nodes = {"node": ["a", "b"], "people": [2, None]}
    options = {"where": {"kind": "road"}, "columns": {"demand": "people"}, "nodes": nodes}
    assert read_tree(rows, fill=FILL | {"kind": "road", "demand": 5}, **options).baseline_srd == 7


@pytest.mark.parametrize(
    ("header", "speeds"),
    [("speed", [48.28032, 50, 18.52, 7.5]), ("speed_mph", [30, 50, 11.50779, 4.660284])],
)
def test_speeds_with_a_unit(header, speeds):
    cells = ["30 mph", "50", "10knots", "7,5 KM/H"]
    rows = {"from": "r", "to": [*"abcd"], header: cells}
    assert read_tree(rows, fill=FILL | {"w": header}).w == pytest.approx(speeds)
    assert len(read_tree(rows | {"w": 1}, fill=FILL, where={header: {"above": 25}})) == 2


def test_a_default_speed_replaces_cells_that_state_none(caplog):
    rows = {"from": "r", "to": [*"abcd"], "maxspeed": ["40", "none", "50;30", "FI:urban"]}
    with pytest.raises(InputError, match="give the others one with --fill 'maxspeed=VALUE'"):
        read_tree(rows, fill=FILL | {"w": "maxspeed"})
    assert read_tree(rows, fill=FILL | {"w": "maxspeed", "maxspeed": 7}).w.tolist() == [40, 7, 7, 7]
    assert "in 3 rows, also in place of 'none', '50;30', 'FI:urban'" in caplog.text
