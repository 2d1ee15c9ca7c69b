"""The samples of Helsinki leave nothing out, and the edge of their map decides nothing."""

import pytest

from srd_batch import Study, criticality
from tests.instances import ROOT

STUDIES = [
    *(ROOT / "scenarios" / f"{x}.yaml" for x in ("closed-roads", "evacuation", "fire-station")),
    ROOT / "scenarios" / "city-trips.yaml",
    ROOT / "srd_batch" / "starter" / "city" / "city.yaml",
]


@pytest.mark.parametrize("file", STUDIES, ids=lambda file: file.stem)
def test_nothing_is_left_out(file):
    study = Study.load(file)
    for source in study.trees.values():
        read = source.load(study.question, needs_cost=False)
        assert not (source.leave_out or read.left_out or read.unreachable)


@pytest.mark.parametrize("file", STUDIES[-2:], ids=lambda file: file.stem)
def test_the_street_before_the_station_matters_most_and_none_cuts_a_place_off(file):
    study = Study.load(file)
    rows = criticality(study.tree("helsinki"), upgrade="roads").to_pydict()
    assert rows["unit"][0].startswith("Kaivokatu") and not any(rows["cut_off"])
