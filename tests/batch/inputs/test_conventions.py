"""What a format's own specification says is followed."""

from pathlib import Path

import pytest

from srd_batch import InputError, Study, read_network
from srd_batch.runs.submission import _pack
from tests.batch.inputs.as_kept import G, files, ranking, today, write  # noqa: F401

FLOW, LAYER = "--measure flow --closures", "--closures --fill w=length --trips all"
UTM = "--crs EPSG:32633 --undirected"
WRONG_CRS = "wrong-crs.geojson --closures --root a --to c --fill w=length --cutoff 1e5"
SPEEDS = "speed-zero.geojson --closures --trips all --fill w=length/maxspeed*3.6"
PATHS = f"gmns-paths.csv {G} --root a --to b --column w=length"


@pytest.mark.parametrize(
    ("source", "level"),
    [
        (f"{WRONG_CRS} --crs EPSG:4326", 2154.8),
        (f"z.csv {UTM} {G} --root '500000 6000000' --to '500300 6000000'", 11),
        (f"case.csv --undirected {G} --root Depot --to Harbour --names any-case", 10),
        (f"gmns-nan.csv {G} --root a --column w=length --fill length=5", 7),
        ("toll_net.tntp --closures --root 1 --to 3", 4.5),
        ("toll_net.tntp --closures --root 1 --to 3 --column w=free_flow_time", 1),
        (f"lanes.csv --root a --to c {FLOW}", 4000),
        (f"lanes.csv --root a --to c {FLOW} --column w=capacity", 1800),
        (f"parallel.csv --root 0 --to 2 --undirected {FLOW} --column w=max_i_ka", 0.6),
        (f"parallel.csv --root 0 --to 2 {FLOW} --column w=max_i_ka --column parallel=none", 0.4),
        (f"buses.csv --root 1 --to 3 {FLOW}", 60),
        (f"buses.csv --root 1 --to 3 {FLOW} --directed", 20),
    ],
)
def test_today(source, level):
    assert today(source) == level


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (WRONG_CRS, "--crs EPSG:4326 .* --crs EPSG:32736"),
        (f"case.csv --undirected {G} --root Depot --to Harbour", "--names any-case"),
        (SPEEDS, "'maxspeed' is empty"),
        ("gmns-link.csv --closures --trips od.csv --column w=length", "c = 0 is not positive"),
    ],
)
def test_refused(source, message):
    with pytest.raises(InputError, match=message):
        today(source)


def test_a_ranking_uses_no_cost():
    source = "gmns-link.csv --closures --cutoff 100 --trips od.csv --column w=length"
    assert ranking(source) == {"1→2": 980, "2→3": 980}


def test_each_circuit_fails_alone():
    found = ranking(f"parallel.csv --root 0 --to 2 {FLOW} --column w=max_i_ka")
    assert found == {"1→2": 0.6, "0→1": 0.2, "0→1 #2": 0.2}


@pytest.mark.parametrize(
    ("source", "gain"),
    [
        (PATHS, 19),
        (f"{PATHS} --column uses=none", 0.1),
        (f"{PATHS} --where allowed_uses=auto --where 'allowed_uses=walk, bike'", 0.1),
        (PATHS.replace("gmns-paths", "modes"), 19),
        (PATHS.replace("gmns-paths", "walks"), 0.1),
    ],
)
def test_a_footpath_is_no_detour(source, gain):
    rows = "a,b,0,1,ct\na,c,0,10,c\nc,b,0,10,cw\na,b,0,1.1,wb\n"
    write(modes_csv="a_node,b_node,direction,length,modes\n" + rows)
    write(walks_csv="u,v,length,highway\na,b,1,steps\na,b,1.1,\"['path', 'footway']\"\n")
    assert ranking(source)["a→b"] == gain


@pytest.mark.parametrize("file", ["rail.geojson", "overture-rail.parquet"])
def test_traffic_takes_no_railway_and_no_steps(file):
    options = {"closures": True, "trips": "all", "fill": {"w": "length"}}
    network = read_network(file, **options)
    assert len(read_network(file, **options, where={"subtype": "road"})) == len(network)
    assert {*network.labels["class"].to_pylist()} - {"service"} == {"primary"}
    assert {*network.labels["subtype"].to_pylist()} == {"road"}


def test_a_speed_of_0_is_unknown():
    fill = {"w": "length/maxspeed*3.6", "maxspeed": 30}
    network = read_network("speed-zero.geojson", closures=True, trips="all", fill=fill)
    assert network.labels["maxspeed"].to_pylist() == ["50", "50", "30", "30"]


def test_only_a_name_names_a_link():
    roads = ranking("nan.csv --undirected --closures --root A --column w=minutes --upgrade roads")
    assert "B – E" in roads and "Main Street (A – B)" in roads
    roads = ranking(f"uses.csv {G} --root 1 --to 3 --upgrade roads")
    roads |= ranking("status-name.csv --root s --closures --column w=length --upgrade roads")
    assert sorted(roads) == ["1 – 1", "s – b"]


def test_a_turkish_street_keeps_its_name():
    names = read_network("turkish.csv", "a", closures=True).labels["name"].to_pylist()
    assert names == ["Çarşı Caddesi", "Bağdat"]


def test_gmns_has_side_files_which_travel_with_it():
    header = "link_id,from_node_id,to_node_id,directed,geometry_id,length,allowed_uses\n"
    write(link_csv=header + "1,a,b,1,7,2,all\n2,a,b,1,NaN,1,slow\n3,b,c,1,NaN,3,NaN\n")
    write(geometry_csv='geometry_id,geometry\n7,"LINESTRING (5e5 0, 500050 40, 500100 0)"\n')
    write(config_csv="long_length,crs,geometry_field_format\nmile,32619,wkt\n")
    write(use_group_csv='use_group,uses\nslow,"walk, wheels"\nwheels,bike\nall,"slow, auto"\n')
    write(node_csv="node_id,x_coord,y_coord\na,5e5,0\nb,500100,0\nc,500200,0\nd,NaN,NaN\n")
    source = {"path": "link.csv", "root": "a", "closures": True, "columns": {"w": "length"}}
    Path("job").mkdir()
    _pack(Study(networks=source, grid={"N": 1}), Path("job"))
    network = Study.load("job/study.json").tree()
    assert (network.baseline_srd, network.locations.crs) == (7, "EPSG:32619")
    assert network.roles["unit of w"] == "miles"
    assert [len(line.coords) for line in network.shapes([0, 1])] == [3, 2]


def test_a_tntp_file_of_nodes_needs_no_header():
    write(node_tntp="1\t500\t10\t;\n2\t600\t20\t;\n3\t700\t10\t;\n")
    network = read_network("toll_net.tntp", 1, nodes="node.tntp", closures=True)
    assert sorted(network.locations.x) == [500, 600, 700]
