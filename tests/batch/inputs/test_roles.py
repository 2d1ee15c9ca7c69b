"""A column is not always what its name suggests."""

import pytest

from srd_batch import InputError, read_tree, solve
from tests.batch.inputs.test_forms import read
from tests.instances import FAULTS, FILL, read_fault


def test_the_u_of_osmnx_is_a_node():
    options = {"columns": {"w": "length"}, "fill": FILL}
    assert solve(read_tree(FAULTS / "osm-uv.csv", **options), K="100%").srd == 450
    assert read("u,v,key,length\n5,6,0,100\n", **options).u.tolist() == [300]
    assert read("parent,child,w,u,c,v\n1,2,1,7,1,50\n").u.tolist() == [7]


@pytest.mark.parametrize("nothing", ["none", "", None])
def test_a_fill_that_fills_nothing_says_how_to_free_its_column(nothing, caplog):
    content = "from,to,w,cost\nr,a,1,250\n"
    with pytest.raises(InputError, match=r"c=1 fills nothing.* c=none .* c=cost"):
        read(content, fill=FILL)
    assert read(content, columns={"c": "cost"}, fill=FILL).c.tolist() == [250]
    assert "c=1 fills nothing" in caplog.text
    tree = read(content, columns={"c": nothing}, fill=FILL)
    assert (tree.c.tolist(), tree.to_arrow()["cost"].to_pylist()) == ([1], ["250"])


@pytest.mark.parametrize(
    "ends", ["from_bus,to_bus", "start_node_name,end_node_name", "F_BUS,T_BUS"]
)
def test_the_ends_as_other_fields_name_them(ends):
    assert read(f"name,{ends},w\nL1,r,a,1\n", fill=FILL).root == "r"


@pytest.mark.parametrize("mark", ["", "1"])
def test_a_river_whose_outlet_is_blank_or_itself(mark, caplog):
    content = f"id,down,length\n2,1,10\n1,{mark},4\n3,1,20\n"
    options = {"columns": {"parent": "down", "w": "length"}, "fill": FILL}
    tree = read(content, **options)
    assert (tree.root, tree.baseline_srd) == ("outlet", 14 + 24)
    assert "line 3: '1' has a weight but no parent" in caplog.text
    assert read(content, root=1, **options).baseline_srd == 30
    assert read(content.replace(",4\n", ",\n"), **options).baseline_srd == 30
    with pytest.raises(InputError, match=r"several outlets|cycle"):
        read(content + "4,,1\n", **options)


def test_a_source_with_no_target_is_a_label():
    lines = read_fault("source-label.csv", "0 0", columns={"w": "length"})
    assert lines.baseline_srd == 300 and "source" in lines.labels
    for ends in ("from,to", "u,v"):
        tree = read(f"source,{ends},w\nsurvey,r,a,1\n", fill=FILL)
        assert (tree.root, [*tree.names.labels]) == ("r", ["source"])
    rows = 'id,source,w,geometry\n1,,,\n2,{},4,"LINESTRING (0 0, 9 0)"\n'
    assert read(rows.format(1), fill=FILL).root == "1"
    assert read(rows.format("Bing"), fill=FILL, where={"id": 2}).root == "0 0"


def test_rows_that_are_left_out_need_no_line():
    options = {"columns": {"w": "length"}, "where": {"kind": "road"}}
    assert read_fault("mixed-rows.csv", "0 0", **options).baseline_srd == 100
