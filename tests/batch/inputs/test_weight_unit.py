"""The unit of w is taken from a header only where that leaves no doubt."""

import pytest

from srd_batch import InputError, read_network
from srd_batch.inputs.cells.weight_unit import UNIT_OF_W, unit_named_by
from tests.instances import READING

UNITS = {
    "minutes": "minutes",
    "travel_seconds": "seconds",
    "Time (s)": "seconds",
    "time (min)": "minutes",
    "length_m": "metres",
    "LENGTH_KM": "km",
    "meters": "metres",
    **dict.fromkeys(("w", "s", "time", "length", "time_min", "cost_per_km", "EUR/km", "12"), ""),
}


def test_headers():
    assert {header: unit_named_by(header) for header in UNITS} == UNITS


def test_a_measured_length_is_in_metres_and_a_rule_has_no_unit():
    def unit(rule):
        options = {"closures": True, "trips": "all", "undirected": True, "fill": rule}
        return read_network(READING / "street.geojson", **options, columns={"w": None}).roles.get(
            UNIT_OF_W
        )

    assert (unit({"w": "length"}), unit({"w": "length/14"})) == ("metres", None)
    with pytest.raises(InputError, match="give --fill w=length"):
        unit(None)
