"""`show --geo`, read back by GDAL."""

from pathlib import Path

import geopandas as gpd
import pyogrio
import pytest
import shapely

from srd_batch import InputError, frontier, read_network, run, solve
from tests.instances import FIRE_STATION, PLACES, ROADS, fire_service, small_study, write_study
from tests.processes import cli

LINES = [
    shapely.LineString([(385000.125, 6671000), (385050, 6671090), (385100, 6671000)]),
    shapely.MultiLineString([[(385200, 6671000), (385100, 6671000)]]),  # against its link
    shapely.LineString([(385000.125, 6671000), (385200, 6671000)]),
]


@pytest.mark.parametrize("ending", ["geojson", "gpkg", "parquet"])
def test_a_plan_has_the_users_ids_geometry_and_system(ending):
    columns = {"from": ["r", "a", "r"], "to": ["a", "b", "b"], "w": [1, 1, 9], "u": 12, "c": 1}
    columns |= {"link_id": ["007", "=1+1", "x"], "FID": ["p", "q", "r"]}
    gpd.GeoDataFrame(columns, geometry=LINES, crs=3067).to_parquet("roads.parquet")
    source = {"path": "roads.parquet", "routes": "fixed", "root": "r"}
    run(small_study(trees=source, grid={"norm": "linf", "K": [2, 5]}), "out", inline=True)
    assert "2 features" in cli("show", "out", "-K", 5, "--geo", f"plan.{ending}").stderr
    read = gpd.read_parquet if ending == "parquet" else pyogrio.read_dataframe
    plan = read(f"plan.{ending}")
    assert plan.crs.to_epsg() == 3067
    assert plan[["link_id", "label_FID", "new_w"]].to_numpy().tolist() == [
        ["007", "p", 6],
        ["=1+1", "q", 6],
    ]
    assert (shapely.get_coordinates(plan.geometry) == shapely.get_coordinates(LINES[:2])).all()


def test_critical_edges_and_the_plan_among_them_at_a_budget():
    study = small_study(trees=fire_service(), grid={"norm": "linf", "N": 10}, outputs="edges")
    results = run(study, "out", inline=True).results
    network = read_network(ROADS, FIRE_STATION, nodes=PLACES, routes="fixed")
    assert results.export_geo("all.gpkg") == len(frontier(network, "linf", 10).edges)
    results.export_geo("plan.geojson", K="3%")
    plan = pyogrio.read_dataframe("plan.geojson")
    assert {*plan.edge} == {*solve(network, K="3%", N=10).plan["edge"].to_pylist()}
    assert (
        plan.crs.to_epsg() == 4326
        and shapely.box(24.9, 60.1, 25, 60.2).contains(plan.geometry).all()
    )
    assert "--force" in cli("show", "out", "--geo", "all.gpkg", status=2).stderr
    with pytest.raises(InputError, match="end the name in"):
        results.export_geo("plan.shp")


def test_without_coordinates_there_is_no_layer():
    with pytest.raises(InputError, match="no coordinates for 'paper-example'"):
        run(small_study(), inline=True).results.export_geo("plan.geojson")
    assert not Path("plan.geojson").exists()


def test_geometry_is_never_printed():
    Path("t.csv").write_text('parent,child,w,u,c,WKT\nr,a,1,2,1,"LINESTRING (0 0, 1 1)"\n')
    cli("run", write_study(small_study(trees="t.csv")), "--inline", "--out", "out")
    commands = [("solve", "t.csv", "-K", 1, "--json"), ("check", "t.csv"), ("show", "out")]
    commands += [("show", "out", "--table", table) for table in ("plans", "links")]
    assert not [command for command in commands if "LINESTRING" in cli(*command).stdout]
    assert "LINESTRING (0 0, 1 1)" in cli("show", "out", "--table", "links", "--csv", "-").stdout
